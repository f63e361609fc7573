"""Two shared locations exchange all their occupants, so that tied groups move as one."""

from typing import Any

import numpy as np

from qapnet.solver.jit.compile import inlined, outlined
from qapnet.solver.jit.indexing import index
from qapnet.solver.kernels.graph import SparseLayout
from qapnet.solver.kernels.graph_moves import length, swap_delta, trade_places
from qapnet.solver.kernels.rules import overload_change, violation_change


@outlined
def leavers_delta(layout: SparseLayout, k: int, q: int) -> tuple[float, int]:
    """The part of the exchange's ΔE that falls to those who leave k for q, and their number."""
    graph, delta, count, a = layout.graph, 0.0, 0, index(layout.ring[layout.n + k, 1])
    while a < layout.n:
        delta += np.inf if graph.is_pinned[a] else 0
        if len(graph.placement):
            delta += graph.placement[a, q] - graph.placement[a, k]
        for e in range(graph.first[a], graph.first[a] + graph.degree[a]):
            old = index(layout.location_of[graph.partner[e]])
            is_moving = (old == k) | (old == q)
            new, offset = k + q - old if is_moving else old, index(graph.offset[e])
            step = length(graph, q, new + offset) - length(graph, k, old + offset)
            delta += graph.weight[e] * step * (0.5 if is_moving else 1.0)
        layout.state.work += 3 * graph.degree[a]
        a, count = index(layout.ring[a, 1]), count + 1
    return delta, count


@inlined
def penalised_energy(layout: SparseLayout) -> Any:
    state = layout.state
    violations = state.violations + state.overload / layout.rules.typical_size
    return state.energy + state.penalty_weight * violations + state.move_weight * state.moves


@outlined
def move_first(layout: SparseLayout, k: int, q: int, count: int) -> None:
    """So many of k's occupants go to q, where they join the end of the ring."""
    state, vacancy = layout.state, layout.n + q
    for _ in range(count):
        a = index(layout.ring[layout.n + k, 1])
        state.energy += swap_delta(layout, a, vacancy, k, q)
        state.violations += violation_change(layout.rules, layout.location_of, a, vacancy)
        state.overload += overload_change(layout.rules, a, vacancy, k, q)
        trade_places(layout, a, vacancy, k, q)
        state.work += 20 + 16 * layout.graph.degree[a]


@inlined
def try_location_swap(layout: SparseLayout, k: int, q: int, allowance: float) -> None:
    """The links and the overload are cheap to foresee. All else is judged after the fact."""
    rules = layout.rules
    larger = rules.capacities[q] - rules.capacities[k]
    after = max(-rules.room[k] - larger, 0) + max(larger - rules.room[q], 0)
    overload = after - max(-rules.room[k], 0) - max(-rules.room[q], 0)
    left = allowance - layout.state.penalty_weight * overload / rules.typical_size
    (outward, leavers), (inward, comers) = leavers_delta(layout, k, q), leavers_delta(layout, q, k)
    if outward + inward < left:
        before = penalised_energy(layout)
        move_first(layout, k, q, leavers)
        move_first(layout, q, k, comers)
        if penalised_energy(layout) - before >= allowance:
            move_first(layout, k, q, comers)
            move_first(layout, q, k, leavers)
