"""Depth-first enumeration of every valid layout whose energy is under a ceiling."""

from dataclasses import dataclass
from typing import Any

from solver.arrays import Array
from solver.jit.bundle import Bundle
from solver.jit.compile import inlined, kernel
from solver.kernels.rules import PARTNER, RuleTables, is_kept
from solver.kernels.tally import Tally

PAUSED, FOUND, EXHAUSTED = range(3)


@dataclass(frozen=True)
class Tree(Bundle):
    """Facilities are placed in order; `tally.first` is the one being placed."""

    flow: Array
    distance: Array
    placement: Array
    remainder: Array  # the least that the facilities after i can add
    location_of: Array  # -1 before a facility's first try
    taken: Array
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
                moves += home < 0 or home == k or tree.taken[home]
    return moves <= rules.max_moves


@kernel
def next_layout(tree: Tree, rules: RuleTables, tally: Tally, ceiling: Any) -> int:
    flow, distance, location_of = tree.flow, tree.distance, tree.location_of
    while tally.work < tally.work_limit:
        i = tally.first
        k = location_of[i] + 1
        while k < len(distance) and tree.taken[k]:
            k += 1
        if k == len(distance):
            if i == 0:
                return EXHAUSTED
            tally.first -= 1
            tree.taken[location_of[i - 1]] = False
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
            tree.taken[k], location_of[i + 1] = True, -1
            tally.first += 1
    return PAUSED
