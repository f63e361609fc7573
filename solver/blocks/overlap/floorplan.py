"""Blocks as boxes anywhere on the floor, and what one of them costs there."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.plan import Rectangles
from qapnet.solver.blocks.scaled import ScaledProblem
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, outlined
from qapnet.solver.jit.simd import (
    absolute,
    greater,
    lanes,
    lesser,
    load,
    padded_zeros,
    root,
    splat,
    store,
    total,
)
from qapnet.solver.running.driver import KernelState

# The rows of `boxes`: the centre, half the sides, the gap that the block wants, and the most that
# is kept to it.
X, Y, HALF, GAP, MOST_GAP = 0, 1, 2, 4, 5
# The columns of `shapes`: a quarter of the area, or 0 for a machine; the least half side along each
# axis; whether it may turn; the side of a square of its area; and whether it touches a wall.
QUARTER, LEAST, MAY_TURN, SIZE, ON_WALL = 0, 1, 3, 4, 5
NOWHERE = -1e3  # as half a side, so that nothing overlaps a point
FAR = 9  # longer than any distance on the floor
SEPARATION_WIDTH = 10  # times `least_width`: a broken separation counts as an overlap so wide
ROUNDING = 3e-7  # on every gap and limit, so that short floats hide no overlap


class Box(NamedTuple):
    """Its centre, and half its width and height."""

    x: Any
    y: Any
    across: Any
    along: Any


class FloorplanState(KernelState):
    temperature: float
    base_weight: float  # of an overlap's area. Each pair's own weight decays to it
    most_weight: float
    weight_growth: float  # at each update, for each unit of the pair's overlap
    weight_rate: float  # at each update: the share by which it grows, however small the overlap
    weight_decay: float  # at each update: the share of its excess that a weight loses
    range_limit: float  # of a shift, as a share of the block's size
    least_width: float  # added to each overlap's, so that one of two corners is not nearly free
    margin: float  # that is aimed at beyond each gap, since overlaps only tend to 0
    best_energy: float
    next_member: int  # of the population
    visits: int  # to that member's blocks, in this step
    visit_work: int


@dataclass(frozen=True)
class Floorplan(Bundle):
    boxes: Array
    bounds: Array  # of the free blocks: left, bottom, right and top
    walls: Array  # likewise
    shapes: Array  # of the free blocks
    flow: Array  # from each free block to all but the obstacles
    flow_shares: Array  # 0.5 for a free block, whose flows are met from both ends, else 1
    partners: Array
    limits: Array  # the least and the most distance, shaped like `flow`; or empty
    weights: Array  # of the overlap of each free block with each other block
    is_euclidean: bool
    best: Array  # the free blocks' boxes in the best valid layout
    state: FloorplanState


def boxes_of(problem: ScaledProblem, rectangles: Rectangles) -> Array:
    halves = rectangles[:, 2:] / 2
    centres = rectangles[:, :2] + halves
    return np.hstack([centres, np.where(problem.is_solid[:, None], halves, NOWHERE)]).T


def new_floorplan(problem: ScaledProblem) -> Floorplan:
    free, count = problem.free, len(problem.areas)
    boxes = padded_zeros((MOST_GAP + 1, count), np.float32)
    boxes[HALF:GAP] = NOWHERE
    boxes[:GAP, :count] = np.nan_to_num(boxes_of(problem, problem.stated))
    boxes[GAP, :count] = problem.gaps + ROUNDING
    boxes[MOST_GAP, :count] = FAR * problem.keeps_gap + ROUNDING
    quarters = np.where(problem.is_soft, problem.areas / 4, 0)
    shapes = quarters, problem.least_sides / 2, problem.may_turn, np.sqrt(problem.areas)
    flow_shares = padded_zeros((problem.linked,), np.float32)
    flow_shares[:free], flow_shares[free:] = 0.5, 1
    return Floorplan(
        boxes=boxes,
        bounds=problem.bounds[:free].astype(np.float32),
        walls=(problem.walls + 4 * ROUNDING * np.array([-1, -1, 1, 1])).astype(np.float32),
        shapes=np.column_stack([*shapes, problem.on_wall])[:free].astype(np.float32),
        flow=problem.flow[:free],
        flow_shares=flow_shares,
        partners=problem.partners,
        limits=limits_of(problem),
        weights=padded_zeros((free, count), np.float32),
        is_euclidean=problem.is_euclidean,
        best=boxes[:GAP, :free].copy(),
        state=FloorplanState(),
    )


def limits_of(problem: ScaledProblem) -> Array:
    rows = problem.free if len(problem.pairs) else 0
    limits = padded_zeros((2, rows, problem.linked), np.float32)
    limits[0], limits[1] = -FAR, FAR
    for (a, b), (low, high) in zip(problem.pairs.tolist(), problem.limits.tolist(), strict=True):
        for one, other in ((a, b), (b, a)):
            if one < rows and low > 0:
                limits[0, one, other] = max(limits[0, one, other], low + ROUNDING)
            if one < rows and high < FAR:
                limits[1, one, other] = min(limits[1, one, other], high - ROUNDING)
    return limits


@inlined
def box_of(plan: Floorplan, block: int) -> Box:
    boxes = plan.boxes
    return Box(boxes[X, block], boxes[Y, block], boxes[HALF, block], boxes[HALF + 1, block])


@inlined
def put(plan: Floorplan, block: int, box: Box) -> None:
    boxes = plan.boxes
    boxes[X, block], boxes[Y, block], boxes[HALF, block], boxes[HALF + 1, block] = box


@inlined
def overlaps(plan: Floorplan, block: int, box: Box, k: int) -> Any:
    """With the vector of blocks from k: the least shift that ends each, and its area.

    Both count from the far sides, so that a column in the middle of a block is costly.
    """
    row, boxes = plan.boxes[X], plan.boxes
    gap = greater(load(boxes[GAP], k), splat(row, boxes[GAP, block]))
    gap = lesser(gap, load(boxes[MOST_GAP], k))
    across = load(boxes[HALF], k) + gap - absolute(load(row, k) - splat(row, box.x))
    along = load(boxes[HALF + 1], k) + gap - absolute(load(boxes[Y], k) - splat(row, box.y))
    margin = np.float32(plan.state.margin)
    across, along = across + splat(row, box.across + margin), along + splat(row, box.along + margin)
    depth = greater(lesser(across, along), splat(row, 0))
    return depth, depth * (greater(across, along) + splat(row, plan.state.least_width))


@inlined
def distances(plan: Floorplan, box: Box, k: int) -> Any:
    row = plan.boxes[X]
    dx, dy = load(row, k) - splat(row, box.x), load(plan.boxes[Y], k) - splat(row, box.y)
    return root(dx * dx + dy * dy) if plan.is_euclidean else absolute(dx) + absolute(dy)


@inlined
def shortfalls(plan: Floorplan, block: int, lengths: Any, k: int) -> Any:
    """As `overlaps`, but of the separations."""
    row, lows, highs = plan.boxes[X], load(plan.limits[0, block], k), load(plan.limits[1, block], k)
    depth = greater(lows - lengths, lengths - highs) + splat(row, plan.state.margin)
    depth = greater(depth, splat(row, 0))
    return depth, depth * splat(row, SEPARATION_WIDTH * plan.state.least_width)


@inlined
def cost_at(plan: Floorplan, block: int, box: Box) -> Any:
    """Of its flows and its penalties, if it had this box."""
    flow, weights = plan.flow[block], plan.weights[block]
    cost = splat(flow, 0)
    for k in range(0, len(flow), lanes(flow)):
        lengths = distances(plan, box, k)
        cost = cost + load(flow, k) * lengths
        if len(plan.limits[0]):
            cost = cost + load(weights, k) * shortfalls(plan, block, lengths, k)[1]
    for k in range(0, len(weights), lanes(flow)):
        cost = cost + load(weights, k) * overlaps(plan, block, box, k)[1]
    return total(cost)


@inlined
def updated(plan: Floorplan, weights: Any, areas: Any, excess: Any) -> Any:
    state, row = plan.state, plan.boxes[X]
    base = splat(row, state.base_weight)
    weights = base + greater(weights - base, splat(row, 0)) * splat(row, 1 - state.weight_decay)
    rates = lesser(excess * splat(row, 1e9), splat(row, state.weight_rate))  # 0 without an excess
    weights = weights + weights * rates + splat(row, state.weight_growth) * areas
    return lesser(weights, splat(row, state.most_weight))


@outlined
def update_weights(plan: Floorplan) -> Any:
    """Raise the weights of pairs that overlap, and let the others decay.

    Returns the energy, the area of the overlaps, and whether all are within the margin.
    """
    row = plan.boxes[X]
    energy = overlap = violations = zero = splat(row, 0)
    for block in range(len(plan.flow)):
        box, weights = box_of(plan, block), plan.weights[block]
        plan.boxes[HALF, block] = NOWHERE
        for k in range(0, len(weights), lanes(row)):
            depths, areas = overlaps(plan, block, box, k)
            if k < len(plan.flow[block]):
                lengths = distances(plan, box, k)
                energy = energy + load(plan.flow[block], k) * lengths * load(plan.flow_shares, k)
                if len(plan.limits[0]):
                    depth, area = shortfalls(plan, block, lengths, k)
                    depths, areas = greater(depths, depth), areas + area
            excess = greater(depths - splat(row, plan.state.margin), zero)
            overlap, violations = overlap + areas, violations + excess
            store(weights, k, updated(plan, load(weights, k), areas, excess))
        plan.boxes[HALF, block], weights[block] = box.across, 0
    return total(energy), total(overlap) / 2, total(violations) == 0
