"""A start from today's slots: the moves that save most by a planner's rule, picks times distance.

Here a slot's distance is the detour that it causes. A limit on moves becomes a price for each, as
in Lagrangian relaxation, which falls until the limit is reached. One that has moved may move again
for nothing, so whatever is displaced takes the best slot that is left.
"""

from dataclasses import dataclass
from typing import Any

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.jit.indexing import index
from qapnet.solver.kernels.graph import SparseLayout
from qapnet.solver.kernels.graph_moves import mark_ties, swap_delta, trade_places
from qapnet.solver.kernels.random import random_below
from qapnet.solver.kernels.rules import move_change, overload_change, violation_change
from qapnet.solver.methods.sparse_annealing.trials import occupant

MOST_PROBES = 1500  # slots, for one product


@dataclass(frozen=True)
class Rule(Bundle):
    demand: Array  # of each neuron
    detours: Array  # of each location
    costs: Array  # those, and its pick cost
    cheapest: Array  # the locations that are not pinned, by their costs


@inlined
def best_swap(layout: SparseLayout, rule: Rule, a: int) -> Any:
    """The place and the neuron there, or -1."""
    state, rules, here = layout.state, layout.rules, index(layout.location_of[a])
    best, partner, most, step = -1, -1, 1e-9 * rule.demand[a], len(rule.cheapest) // MOST_PROBES + 1
    refund = state.move_weight * (1 - 2 * (rules.home[a] == here))
    for rank in range(random_below(state, step), len(rule.cheapest), step):
        there = rule.cheapest[rank]
        nearer = rule.costs[here] - rule.costs[there]
        if rule.demand[a] * nearer + min(refund, 0.0) <= most:
            break
        b, state.work = occupant(layout, there, random_below(state, 4)), state.work + 8
        change = move_change(rules, a, b, here, there)
        gain = (rule.demand[a] - rule.demand[b]) * nearer - state.move_weight * change
        if gain <= most or layout.graph.is_pinned[b] or state.moves + change > rules.max_moves:
            continue
        state.work += 30
        if overload_change(rules, a, b, here, there) > 0 or not rules.allowed[a, there]:
            continue
        gain = (rule.demand[a] - rule.demand[b]) * (rule.detours[here] - rule.detours[there])
        gain -= swap_delta(layout, a, b, here, there) + state.move_weight * change
        if gain > most and violation_change(rules, layout.location_of, a, b) <= 0:
            best, partner, most = there, b, gain
    return best, partner


@kernel
def sweep_by_rule(layout: SparseLayout, rule: Rule) -> bool:
    """The most ordered choose first. True at the end of a sweep."""
    state, mobile = layout.state, layout.graph.mobile
    while state.batch < len(mobile) and state.work < state.work_limit:
        a, state.batch, state.work = index(mobile[state.batch]), state.batch + 1, state.work + 15
        mark_ties(layout, a, True)
        there, b = best_swap(layout, rule, a)
        mark_ties(layout, a, False)
        if there >= 0:
            trade_places(layout, a, b, index(layout.location_of[a]), there)
    return bool(state.batch == len(mobile))
