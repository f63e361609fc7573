"""The kernels: sweeps over the facilities, with penalty weights that adapt."""

from qapnet.solver.arrays import Array
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.jit.indexing import index
from qapnet.solver.kernels.graph import SparseLayout
from qapnet.solver.kernels.graph_moves import keep_if_best, mark_ties, swap_delta
from qapnet.solver.kernels.random import exponential, random_below
from qapnet.solver.methods.sparse_annealing.location_swap import try_location_swap
from qapnet.solver.methods.sparse_annealing.trials import occupant, visit
from qapnet.solver.running.driver import LONGEST_SLICE

BATCH = 256  # facilities
WEIGHT_STEP = 1.1  # a sweep
PROHIBITIVE = 1e30


@inlined
def visit_strip(layout: SparseLayout, noise: Array) -> bool:
    """False if the slice ends first. Each batch is visited `repeats` times while it is cached."""
    state = layout.state
    while state.batch < state.strip_size:
        if state.work >= state.work_limit:
            return False
        size = min(BATCH, state.strip_size - state.batch)
        a, state.visits = index(layout.strip[state.batch + state.visits % size]), state.visits + 1
        if state.visits >= size * state.repeats:
            state.batch, state.visits = state.batch + size, 0
        if not layout.is_candidate[a] and layout.location_of[a] == layout.graph.home[a]:
            state.work += 4
        elif visit(layout, a, noise) and state.energy < state.best_energy:
            keep_if_best(layout)
    state.batch, state.work = 0, state.work + 10
    return True


@inlined
def swap_locations(layout: SparseLayout, noise: Array) -> None:
    state, m = layout.state, len(layout.occupant)
    for _ in range(int(state.strip_size * state.location_swaps)):
        if state.work >= state.work_limit + LONGEST_SLICE:
            break
        k, q = random_below(state, m), random_below(state, m)
        if k != q and layout.is_in_strip[k] and layout.is_in_strip[q]:
            try_location_swap(layout, k, q, state.temperature * exponential(state, noise))
            keep_if_best(layout)


@inlined
def adapted(weight: float, is_too_low: bool, temperature: float) -> float:
    weight *= WEIGHT_STEP if is_too_low else 1 / WEIGHT_STEP
    return min(max(weight, temperature / 16), PROHIBITIVE)


@kernel
def sweep(layout: SparseLayout, noise: Array) -> bool:
    """True once no sweeps are left. After each, the penalty weights adapt."""
    state, rules = layout.state, layout.rules
    while state.sweeps_left > 0 and state.work < state.work_limit and visit_strip(layout, noise):
        state.sweeps_left -= 1
        swap_locations(layout, noise)
        state.temperature *= 1 - state.cooling_rate
        if state.has_soft_rules:
            violations = state.violations + state.overload / rules.typical_size
            is_over = violations > state.target_violations
            state.penalty_weight = adapted(state.penalty_weight, is_over, state.temperature)
        if rules.max_moves < layout.n:
            is_over = state.moves > rules.max_moves + state.target_violations
            state.move_weight = adapted(state.move_weight, is_over, state.temperature)
            state.move_weight = min(state.move_weight, state.most_move_weight)
    return bool(state.sweeps_left == 0)


@kernel
def sample_deltas(layout: SparseLayout, deltas: Array) -> None:
    """The ΔE of random swaps with near places."""
    mobile = layout.graph.mobile
    for number in range(len(deltas) if len(mobile) else 0):
        a = index(mobile[random_below(layout.state, len(mobile))])
        here = index(layout.location_of[a])
        near = layout.graph.near[here]
        there = index(near[1 + random_below(layout.state, min(8, len(near) - 1))])
        b = occupant(layout, there, random_below(layout.state, 1024))
        mark_ties(layout, a, True)
        delta = swap_delta(layout, a, b, here, there)
        mark_ties(layout, a, False)
        deltas[number] = 0 if a == b or layout.graph.is_pinned[b] else delta
