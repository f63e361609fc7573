"""The energy by its definition, in the problem's own numbers."""

from typing import Any

from qapnet.solver.arrays import Array, Layout, Permutation
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.kernels.rules import RuleTables, recount_rules, swap_keeps_rules


@kernel
def energy_terms(flow: Array, distance: Array, placement: Array, permutation: Permutation) -> Any:
    """The flow term and the placement term of equation (5)."""
    zero = flow.dtype.type(0)
    flow_cost = placement_cost = zero
    for i in range(len(flow)):
        distances = distance[permutation[i]]
        row_cost = zero
        for j in range(len(flow)):
            row_cost += flow[i, j] * distances[permutation[j]]
        flow_cost += row_cost
        placement_cost += placement[i, permutation[i]]
    return flow_cost, placement_cost


@kernel
def swap_changes(
    flow: Array,
    distance: Array,
    placement: Array,
    rules: RuleTables,
    location_of: Layout,
    a: int,
    changes: Array,
) -> None:
    """Write the ΔE of each valid swap of facility a with a later neuron, without potentials."""
    moves = recount_rules(rules, location_of)
    for b in range(a + 1, len(location_of)):
        if not rules.active or swap_keeps_rules(rules, location_of, moves, a, b):
            before = contribution(flow, distance, placement, location_of, a, b)
            location_of[a], location_of[b] = location_of[b], location_of[a]
            changes[b] = contribution(flow, distance, placement, location_of, a, b) - before
            location_of[a], location_of[b] = location_of[b], location_of[a]


@inlined
def contribution(
    flow: Array, distance: Array, placement: Array, location_of: Layout, a: int, b: int
) -> Any:
    """Equation (16) with C, and with each term once."""
    total = flow.dtype.type(0)
    for i in (a, b):
        if i < len(flow):
            here = location_of[i]
            total += placement[i, here]
            for j in range(len(flow)):
                total += flow[i, j] * distance[here, location_of[j]]
                if j != a and j != b:
                    total += flow[j, i] * distance[location_of[j], here]
    return total
