"""Enumeration by backtracking: for tiny problems, and for proofs that no layout exists.

It is slower than branch and bound, but it works in a model's own numbers, at any scale.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array, Energy, Layout, off_diagonal
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.kernels.rules import RuleTables, is_kept
from qapnet.solver.model.model import Model
from qapnet.solver.model.rule_tables import rule_tables
from qapnet.solver.running.budget import NO_LIMIT, Budget
from qapnet.solver.running.driver import Driver, KernelState


class EnumerationState(KernelState):
    facility: int  # that is being placed; those before it have their places
    incumbent: Energy


@dataclass(frozen=True)
class Tree(Bundle):
    flow: Array
    distance: Array
    placement: Array
    remainder: Array  # the least that the facilities after i can add
    location_of: Array  # -1 before a facility's first try
    sizes: Array  # 1 each, unless locations are shared
    room: Array
    cost: Array  # of the facilities before i
    state: EnumerationState


@inlined
def fits(tree: Tree, rules: RuleTables, i: int, k: int) -> bool:
    if not rules.allowed[i, k]:
        return False
    for row in range(rules.first[i], rules.first[i + 1]):
        partner = rules.partners[row]
        if partner < i and not is_kept(rules, row, k, tree.location_of[partner]):
            return False
    moves = 0
    if rules.max_moves < len(rules.home):
        for j in range(len(rules.home)):
            home = rules.home[j]
            if j <= i:
                moves += tree.location_of[j] != home
            else:
                moves += home < 0 or tree.room[home] - (home == k) * tree.sizes[i] < tree.sizes[j]
    return moves <= rules.max_moves


@kernel
def backtrack(tree: Tree, rules: RuleTables) -> bool:
    """It pauses at each layout under the incumbent. True once there are no more."""
    flow, distance, location_of, state = tree.flow, tree.distance, tree.location_of, tree.state
    while state.work < state.work_limit:
        i = state.facility
        k = location_of[i] + 1
        while k < len(distance) and tree.room[k] < tree.sizes[i]:
            k += 1
        if k == len(distance):
            if i == 0:
                return True
            state.facility -= 1
            tree.room[location_of[i - 1]] += tree.sizes[i - 1]
            continue
        location_of[i] = k
        state.work += 10 + 2 * len(flow)
        if rules.active and not fits(tree, rules, i, k):
            continue
        cost = tree.cost[i] + tree.placement[i, k] + flow[i, i] * distance[k, k]
        for j in range(i):
            there = location_of[j]
            cost += flow[i, j] * distance[k, there] + flow[j, i] * distance[there, k]
        if cost + tree.remainder[i] < state.incumbent:
            tree.cost[i + 1] = cost
            if i == len(flow) - 1:
                state.incumbent, state.has_new_best = cost, 1
                return False
            tree.room[k] -= tree.sizes[i]
            location_of[i + 1] = -1
            state.facility += 1
    return False


class Enumeration:
    """Facilities are placed in `order`. `on_layout` is given each new incumbent."""

    def __init__(
        self,
        model: Model,
        order: Array,
        incumbent: Energy,
        budget: Budget,
        on_layout: Callable[[Layout], object],
    ) -> None:
        model, ones = model.of_facilities(order), np.ones(max(model.n, model.m), np.int64)
        self.state = EnumerationState(int if model.is_whole else float)
        self.state.incumbent, location_of = incumbent, np.full(model.n, -1)
        sizes, capacities = model.packing or (ones, ones)
        matrices = model.flow, model.distance, model.placement, remainders(model)
        cost = np.zeros(model.n + 1, model.flow.dtype)
        self._tree = Tree(*matrices, location_of, sizes, capacities.copy(), cost, self.state)
        self._rules, back = rule_tables(model), order.argsort()
        self._driver = Driver(
            budget, self.state, lambda: on_layout(model.layout_of(location_of[back]))
        )

    def complete(self, most_work: int = NO_LIMIT) -> bool:
        """False if this much more work was not enough."""
        return self._driver.run(lambda: backtrack(self._tree, self._rules), most_work)


def remainders(model: Model) -> Array:
    """For each facility, the least that those after it can add, wherever they go."""

    def cheapest(flow: Array, distances: Array) -> Array:
        ends = (distances.min(), distances.max()) if distances.size else (0, 0)
        least: Array = flow * np.where(flow > 0, *ends)
        return least

    pairs = cheapest(model.flow, model.distance if model.packing else off_diagonal(model.distance))
    least = np.tril(pairs, -1).sum(axis=1) + np.triu(pairs, 1).sum(axis=0)
    least += cheapest(model.flow.diagonal(), model.distance.diagonal())
    least += model.placement.min(axis=1)
    remainder: Array = least.sum() - least.cumsum()
    remainder[-1] = 0
    return remainder
