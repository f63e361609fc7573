"""Two shared locations exchange all their occupants, so that tied groups move as one."""

from typing import Any

import numpy as np

from solver.jit.compile import inlined, outlined
from solver.kernels.graph import Walker, recount


@outlined
def crowd_delta(walker: Walker, k: int, q: int) -> float:
    """The part of the exchange's ΔE that falls to those who leave k for q."""
    graph, delta = walker.graph, 0.0
    for seat in range(1, walker.crowd[k]):
        a = walker.occupants[k, seat]
        if len(graph.placement):
            delta += graph.placement[a, q] - graph.placement[a, k]
        for e in range(graph.first[a], graph.first[a] + graph.degree[a]):
            old = np.int64(walker.location_of[graph.partner[e]])
            is_moving = (old == k) | (old == q)
            new, offset = k + q - old if is_moving else old, np.int64(graph.offset[e])
            step = graph.distance[q, new + offset] - graph.distance[k, old + offset]
            delta += graph.weight[e] * step * (0.5 if is_moving else 1.0)
        walker.tally.work += 3 * graph.degree[a]
    return delta


@inlined
def priced_energy(walker: Walker) -> Any:
    tally = walker.tally
    faults = tally.faults + tally.overload / walker.rules.typical_size
    return tally.energy + tally.price_of_faults * faults + tally.price_of_moves * tally.moves


@outlined
def exchange_crowds(walker: Walker, k: int, q: int) -> None:
    for a in range(walker.n):
        here = np.int64(walker.location_of[a])
        walker.location_of[a] = q if here == k else k if here == q else here
    recount(walker)


@inlined
def try_crowds(walker: Walker, k: int, q: int, allowance: float) -> None:
    """Energy and overload are cheap to foresee. The other rules are judged after the fact."""
    rules = walker.rules
    larger = rules.capacities[q] - rules.capacities[k]
    after = max(-rules.room[k] - larger, 0) + max(larger - rules.room[q], 0)
    overload = after - max(-rules.room[k], 0) - max(-rules.room[q], 0)
    left = allowance - walker.tally.price_of_faults * overload / rules.typical_size
    is_empty = walker.crowd[k] + walker.crowd[q] == 2
    if not is_empty and crowd_delta(walker, k, q) + crowd_delta(walker, q, k) < left:
        before = priced_energy(walker)
        exchange_crowds(walker, k, q)
        if priced_energy(walker) - before >= allowance:
            exchange_crowds(walker, k, q)
