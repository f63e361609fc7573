"""One visit to a facility: several swaps with near places are priced, and at most one is made.

Aiming, pricing and deciding are loops of their own. The first two then have no branch that depends
on chance, and the processor works on several trials at once.
"""

from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.compile import inlined
from qapnet.solver.jit.indexing import index
from qapnet.solver.kernels.allowed import is_suited
from qapnet.solver.kernels.graph import TRIALS, Graph, SparseLayout
from qapnet.solver.kernels.graph_moves import mark_ties, swap_delta, trade_places
from qapnet.solver.kernels.random import NOISE_LENGTH, next_random
from qapnet.solver.kernels.rules import (
    move_change,
    overload_change,
    violation_change,
    violations_of,
)

BESIDE_A_PARTNER = 5  # of the trials. The rest aim beside the facility's own place
ANYWHERE, HOME = 128, 800  # out of 1024 visits: the last trial aims there instead
REACH = 48  # of the nearest places, the nearer the likelier
NEVER = np.float32(np.inf)


@inlined
def aim(layout: SparseLayout, a: int, here: int) -> None:
    graph, targets, bits = layout.graph, layout.trials.targets, layout.state.random
    reach, is_shared = min(REACH, graph.near.shape[1] - 1), layout.rules.is_shared
    for trial in range(TRIALS):
        bits = next_random(bits)
        link, rank = index(bits >> np.uint64(54)), index(bits >> np.uint64(44)) & 1023
        anchor, step = here, 1 + (rank * rank * reach >> 20)
        if trial < BESIDE_A_PARTNER:
            partner = graph.partner[graph.first[a] + (link * link * graph.degree[a] >> 20)]
            anchor = index(layout.location_of[partner])
            step = rank * rank * rank * (reach + 1) >> 30 if is_shared else step
        targets[trial] = graph.near[anchor, step]
    bits = layout.state.random = next_random(bits)
    kind, anywhere = index(bits >> np.uint64(54)), index(bits >> np.uint64(30)) & 2**24 - 1
    last = graph.home[a] if (graph.home[a] >= 0) & (kind >= 1024 - HOME) else targets[TRIALS - 1]
    targets[TRIALS - 1] = anywhere * len(graph.near) >> 24 if kind < ANYWHERE else last


@inlined
def occupant(layout: SparseLayout, k: int, bits: int) -> Any:
    """A neuron at k. At a shared location they take turns, and one in four is the vacancy."""
    if not layout.rules.is_shared:
        return index(layout.occupant[k])
    if bits & 3 == 0 or not layout.is_in_strip[k]:
        return layout.n + k
    layout.occupant[k] = layout.ring[layout.occupant[k], 1]
    return index(layout.occupant[k])


@inlined
def price(layout: SparseLayout, a: int, here: int, noise: Array) -> None:
    """Each trial's ΔE, and by how much that passes what the Metropolis test allows it."""
    state, rules, trials = layout.state, layout.rules, layout.trials
    temperature, move_weight = np.float32(state.temperature), np.float32(state.move_weight)
    overload_weight = np.float32(state.penalty_weight / rules.typical_size)
    state.random = next_random(state.random)
    bits = index(state.random >> np.uint64(32))
    for trial in range(TRIALS):
        there = trials.targets[trial]
        b = trials.partners[trial] = occupant(layout, there, bits >> 16 + 2 * trial)
        delta = trials.deltas[trial] = swap_delta(layout, a, b, here, there)
        excess = delta - temperature * noise[np.uint64(bits + trial & NOISE_LENGTH - 1)]
        if rules.is_shared:
            excess += overload_weight * np.float32(overload_change(rules, a, b, here, there))
        if move_weight > 0:
            excess += move_weight * np.float32(move_change(rules, a, b, here, there))
        is_open = (there != here) & layout.is_in_strip[there] & ~layout.graph.is_pinned[b]
        trials.excesses[trial] = excess if is_open else NEVER


@inlined
def keeps_sizes(layout: SparseLayout, a: int, b: int, here: int, there: int) -> bool:
    """They stay hard where other rules are soft, since what does not fit seldom gets back."""
    allowed, is_vacancy = layout.rules.allowed, b >= layout.n
    return is_suited(allowed, a, there) and (is_vacancy or is_suited(allowed, b, here))


@inlined
def decide(layout: SparseLayout, a: int, here: int) -> bool:
    """Make the best swap that passes with its change in violations, if there is one."""
    state, rules, trials, relief = layout.state, layout.rules, layout.trials, 0.0
    if state.violations:
        relief = 2 * state.penalty_weight * violations_of(rules, layout.location_of, a, a, a)
    while True:
        best, least = 0, NEVER
        for trial in range(TRIALS):
            excess = trials.excesses[trial]
            best, least = (trial, excess) if excess < least else (best, least)
        if least >= relief:
            return False
        b, there = trials.partners[best], trials.targets[best]
        violations = violation_change(rules, layout.location_of, a, b) if rules.active else 0
        fits = not rules.active or keeps_sizes(layout, a, b, here, there)
        if fits and least + state.penalty_weight * violations < 0:
            state.energy += trials.deltas[best]
            state.violations += violations
            state.overload += overload_change(rules, a, b, here, there)
            trade_places(layout, a, b, here, there)
            return True
        trials.excesses[best], state.work = NEVER, state.work + 30


@inlined
def visit(layout: SparseLayout, a: int, noise: Array) -> bool:
    """True if the facility has moved."""
    here = index(layout.location_of[a])
    aim(layout, a, here)
    mark_ties(layout, a, True)
    price(layout, a, here, noise)
    mark_ties(layout, a, False)
    has_moved = decide(layout, a, here)
    layout.state.work += visit_work(layout.graph, a, has_moved)
    return has_moved


@inlined
def visit_work(graph: Graph, a: int, has_moved: bool) -> Any:
    links = index(graph.degree[a])
    if graph.vectors.axes:
        return 100 + links * (3 + 4 * has_moved)
    if graph.has_potentials:
        return 70 + links * (1 + len(graph.near) // 8 * has_moved)
    return 100 + links * (16 if len(graph.distance) else 60) * (2 + has_moved) // 2
