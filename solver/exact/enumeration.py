"""Complete search in a model's own numbers: for tiny problems, and for proofs of infeasibility."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.arrays import Array, Energy, Layout, off_diagonal
from solver.jit.bundle import Bundle
from solver.jit.compile import inlined, kernel
from solver.kernels.rules import PARTNER, RuleTables, is_kept
from solver.kernels.tally import Tally, new_tally
from solver.model.model import Model
from solver.model.rule_tables import rule_tables

PAUSED, FOUND, EXHAUSTED = range(3)


@dataclass(frozen=True)
class Tree(Bundle):
    """Facilities are placed in order; `tally.first` is the one being placed."""

    flow: Array
    distance: Array
    placement: Array
    remainder: Array  # the least that the facilities after i can add
    location_of: Array  # -1 before a facility's first try
    sizes: Array  # 1 each, unless locations are shared
    room: Array
    cost: Array  # of the facilities before i


@inlined
def fits(tree: Tree, rules: RuleTables, i: int, k: int) -> bool:
    if not rules.allowed[i, k]:
        return False
    for row in range(rules.first[i], rules.first[i + 1]):
        partner = rules.separations[row, PARTNER]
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
def next_layout(tree: Tree, rules: RuleTables, tally: Tally, ceiling: Any) -> int:
    flow, distance, location_of = tree.flow, tree.distance, tree.location_of
    while tally.work < tally.work_limit:
        i = tally.first
        k = location_of[i] + 1
        while k < len(distance) and tree.room[k] < tree.sizes[i]:
            k += 1
        if k == len(distance):
            if i == 0:
                return EXHAUSTED
            tally.first -= 1
            tree.room[location_of[i - 1]] += tree.sizes[i - 1]
            continue
        location_of[i] = k
        tally.work += 10 + 2 * len(flow)
        if rules.active and not fits(tree, rules, i, k):
            continue
        cost = tree.cost[i] + tree.placement[i, k] + flow[i, i] * distance[k, k]
        for j in range(i):
            there = location_of[j]
            cost += flow[i, j] * distance[k, there] + flow[j, i] * distance[there, k]
        if cost + tree.remainder[i] < ceiling:
            tree.cost[i + 1] = cost
            if i == len(flow) - 1:
                return FOUND
            tree.room[k] -= tree.sizes[i]
            location_of[i + 1] = -1
            tally.first += 1
    return PAUSED


class Enumeration:
    def __init__(self, model: Model, order: Array, rng: np.random.Generator) -> None:
        """Facilities are placed in `order`."""
        self._order = order
        self._model = model = model.of_facilities(order)
        self._rules = rule_tables(model)
        self._tally = new_tally(rng)
        sizes, capacities = model.packing or (
            np.ones(size, np.int64) for size in (model.n, model.m)
        )
        self._tree = Tree(
            model.flow,
            model.distance,
            model.placement,
            remainders(model),
            location_of=np.full(model.n, -1),
            sizes=sizes,
            room=capacities.copy(),
            cost=np.zeros(model.n + 1, model.flow.dtype),
        )
        self.is_exhausted = False

    @property
    def work(self) -> int:
        return int(self._tally["work"])

    @property
    def energy(self) -> Energy:
        """Of the layout last found."""
        energy: Energy = self._tree.cost[-1].item()
        return energy

    def advance(self, work: int, ceiling: Energy) -> Layout | None:
        """The next valid layout with an energy under the ceiling, if this much work finds one."""
        self._tally["work_limit"] = self.work + work
        ceiling = self._model.flow.dtype.type(ceiling)
        outcome = next_layout(self._tree, self._rules, self._tally, ceiling)
        self.is_exhausted = outcome == EXHAUSTED
        if outcome != FOUND:
            return None
        return self._model.layout_of(self._tree.location_of[self._order.argsort()])


def remainders(model: Model) -> Array:
    """For each facility, the least that those after it can add, wherever they go."""

    def cheapest(flow: Array, distances: Array) -> Array:
        ends = (distances.min(), distances.max()) if distances.size else (0, 0)
        least: Array = flow * np.where(flow > 0, *ends)
        return least

    pairs = cheapest(model.flow, model.distance if model.packing else off_diagonal(model.distance))
    least = np.tril(pairs, -1).sum(axis=1) + np.triu(pairs, 1).sum(axis=0)
    least += cheapest(model.flow.diagonal(), model.distance.diagonal()) + model.placement.min(
        axis=1
    )
    remainder: Array = least.sum() - least.cumsum()
    remainder[-1] = 0
    return remainder
