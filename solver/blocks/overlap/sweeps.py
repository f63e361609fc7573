"""The kernels: sweeps over the blocks of each member of a population."""

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.overlap.floorplan import GAP, SIZE, Floorplan, put, update_weights
from qapnet.solver.blocks.overlap.moves import (
    OWN_TRIALS,
    PAIR_TRIALS,
    TWO,
    inside,
    shaped,
    signed_unit,
    visit,
)
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.jit.simd import lanes, load, store

ENERGY, OVERLAP = range(2)  # a member's scores: their means over its last step
SWEEPS_AN_UPDATE = 4  # of the weights


def visit_work(plan: Floorplan) -> int:
    flows = plan.flow.shape[1] if plan.limits.size else plan.flow.shape[1] // 2
    pricing = 6 + (plan.weights.shape[1] + flows) // 8
    return int(150 + (1 + OWN_TRIALS + 4 * PAIR_TRIALS) * pricing + len(plan.flow))


@inlined
def copy_boxes(source: Array, target: Array, free: int) -> None:
    for block in range(free):
        for row in range(GAP):
            target[row, block] = source[row, block]


@inlined
def copy_weights(source: Array, target: Array) -> None:
    for block in range(len(target)):
        for k in range(0, len(target[block]), lanes(target)):
            store(target[block], k, load(source[block], k))


@kernel
def sweep_population(
    plan: Floorplan, boxes: Array, weights: Array, scores: Array, updates: int, noise: Array
) -> bool:
    """True once each member has had this many updates of its weights."""
    state, free = plan.state, len(plan.flow)
    while state.work < state.work_limit:
        member = state.next_member
        if state.visits == 0:
            copy_boxes(boxes[member], plan.boxes, free)
            copy_weights(weights[member], plan.weights)
            scores[member, ENERGY] = scores[member, OVERLAP] = 0
        visit(plan, state.visits % free, noise)
        state.visits, state.work = state.visits + 1, state.work + state.visit_work
        if state.visits % (SWEEPS_AN_UPDATE * free) == 0:
            energy, overlap, is_valid = update_weights(plan)
            if is_valid and energy < state.best_energy:
                state.best_energy, state.has_new_best = energy, 1
                copy_boxes(plan.boxes, plan.best, free)
            scores[member, ENERGY] += energy / updates
            scores[member, OVERLAP] += overlap / updates
        if state.visits == SWEEPS_AN_UPDATE * free * updates:
            copy_boxes(plan.boxes, boxes[member], free)
            copy_weights(plan.weights, weights[member])
            state.visits, state.next_member = 0, (member + 1) % len(boxes)
            if state.next_member == 0:
                return True
    return False


@kernel
def scatter(plan: Floorplan, boxes: Array) -> None:
    """Each member's blocks anywhere within their bounds, as square as they may be."""
    for member in range(len(boxes)):
        for block in range(len(plan.flow)):
            bounds = plan.bounds[block]
            x = bounds[0] + abs(signed_unit(plan)) * (bounds[2] - bounds[0])
            y = bounds[1] + abs(signed_unit(plan)) * (bounds[3] - bounds[1])
            halves = shaped(plan, block, plan.shapes[block, SIZE] / TWO)
            put(plan, block, inside(plan, block, x, y, halves))
        copy_boxes(plan.boxes, boxes[member], len(plan.flow))
