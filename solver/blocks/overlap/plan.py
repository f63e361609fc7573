"""Blocks as boxes anywhere on a floor whose longer side is 1, and what one of them costs there."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.blocks.problem import BlockProblem, Rectangles
from solver.jit.bundle import Bundle
from solver.jit.compile import inlined, outlined
from solver.jit.simd import (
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
from solver.running.driver import KernelState

# The rows of `boxes`: the centre, half the sides, and the gap that the block wants.
X, Y, HALF, GAP = 0, 1, 2, 4
# The columns of `traits`. A machine has a least half side for each axis, and no area.
QUARTER, LEAST, MAY_TURN, SIZE = 0, 1, 3, 4
NOWHERE = -1e3  # as half a side, so that nothing overlaps a point
PARTNER_SLOTS = 16
SEPARATION_WIDTH = 10  # corners: a broken separation counts as an overlap so wide
ROUNDING = 5e-7  # on every gap and limit, so that short floats hide no overlap


class PlanState(KernelState):
    temperature: float
    stiffness: float  # the weight that each pair's returns to
    growth: float  # of a pair's weight at a weighing, for each unit of its overlap
    boost: float  # of that weight, as a share, however small the overlap
    decay: float  # of that weight's excess
    stride: float  # of a shift, as a share of the block's size
    corner: float  # a length, which keeps an overlap of two corners from being nearly free
    margin: float  # that is aimed at beyond each gap, since overlaps only tend to 0
    heaviest: float  # of the weights
    best_energy: float
    next_member: int
    visits: int  # to that member's blocks, since its turn began
    visit_work: int


@dataclass(frozen=True)
class Plan(Bundle):
    """Blocks are numbered with the free ones first, and the obstacles last."""

    boxes: Array
    floor: Array
    traits: Array
    flow: Array  # both ways together, from each free block to all but the obstacles
    halves: Array  # 0.5 for a free block, whose flows are met from both ends, else 1
    partners: Array
    limits: Array  # the least and the most distance, shaped like `flow`; or empty
    weights: Array  # from each free block to all
    is_euclidean: bool
    best: Array  # the free blocks' boxes in the best valid layout
    state: PlanState


@dataclass(frozen=True)
class Frame:
    """What leads from a problem to a plan, and back."""

    problem: BlockProblem
    order: Array  # the problem's block for each of the plan's
    free: int
    unit: float

    @classmethod
    def of(cls, problem: BlockProblem) -> "Frame":
        order = np.argsort(problem.is_fixed * 1 + problem.is_obstacle, kind="stable")
        return cls(problem, order, int((~problem.is_fixed).sum()), float(problem.floor.max()))

    def boxes(self, rectangles: Rectangles) -> Array:
        own = rectangles[self.order] / self.unit
        halves = np.where(self.problem.is_solid[self.order, None], own[:, 2:] / 2, NOWHERE)
        return np.hstack([own[:, :2] + own[:, 2:] / 2, halves]).T

    def rectangles(self, boxes: Array) -> Rectangles:
        """With exact shapes, which the plan's short floats do not have."""
        problem, blocks = self.problem, self.order[: self.free]
        centres, halves = np.split(boxes[:GAP, : self.free].T.astype(float) * self.unit, 2, axis=1)
        least, areas = problem.least_sides[blocks], problem.areas[blocks]
        widths = np.minimum(np.maximum(2 * halves[:, 0], least[:, 0]), areas / least[:, 1])
        sides = problem.rigid_sides(halves, blocks)
        sides = np.where(problem.is_soft[blocks, None], np.c_[widths, areas / widths], sides)
        rectangles = problem.stated.copy()
        corners = np.maximum(np.minimum(centres - sides / 2, problem.floor - sides), 0)
        rectangles[blocks] = np.hstack([corners, sides])
        return rectangles


def new_plan(frame: Frame) -> Plan:
    problem, order, free, unit = frame.problem, frame.order, frame.free, frame.unit
    blocks, linked = order[:free], order[: int((~problem.is_obstacle).sum())]
    boxes = padded_zeros((5, len(order)), np.float32)
    boxes[HALF:GAP] = NOWHERE
    boxes[:GAP, : len(order)] = np.nan_to_num(frame.boxes(problem.stated))
    boxes[GAP, : len(order)] = problem.gaps[order] / unit + ROUNDING
    areas = problem.areas[blocks] / unit**2
    columns = areas / 4 * problem.is_soft[blocks], problem.least_sides[blocks] / unit / 2
    traits = np.column_stack([*columns, problem.may_turn[blocks], np.sqrt(areas)])
    both = problem.flow[np.ix_(blocks, linked)] + problem.flow[np.ix_(linked, blocks)].T
    np.fill_diagonal(both, 0)
    flow = padded_zeros(both.shape, np.float32)
    flow[:, : len(linked)] = both / (np.sqrt(np.square(np.abs(both).sum(axis=1)).mean()) or 1)
    limits = padded_zeros((2, free * bool(problem.separations), len(linked)), np.float32)
    limits[0], limits[1], rank = -9, 9, order.argsort()
    for a, b, low, high in problem.separations:
        for one, other in ((rank[a], rank[b]), (rank[b], rank[a])):
            if one < free:
                least = low / unit + ROUNDING if low > 0 else -9
                limits[0, one, other] = max(limits[0, one, other], least)
                limits[1, one, other] = min(limits[1, one, other], high / unit - ROUNDING)
    halves = padded_zeros((len(linked),), np.float32)
    halves[:], halves[:free] = 1, 0.5
    odds = (np.maximum(both, 0) / (np.abs(both).max() or 1) + 1e-9).cumsum(axis=1)
    marks = (np.arange(PARTNER_SLOTS) + 0.5) / PARTNER_SLOTS
    return Plan(
        boxes,
        (problem.floor / unit).astype(np.float32),
        traits.astype(np.float32),
        flow,
        halves,
        np.array([np.searchsorted(row, marks * row[-1]) for row in odds]),
        limits,
        padded_zeros((free, len(order)), np.float32),
        problem.metric == "euclidean",
        boxes[:GAP, :free].copy(),
        PlanState(),
    )


@inlined
def overlaps(plan: Plan, block: int, box: Any, k: int) -> Any:
    """With the vector of blocks from k: the least shift that ends each, and its area.

    Both count from the far sides, so that a column in the middle of a block is costly.
    """
    row, boxes = plan.boxes[X], plan.boxes
    gap = greater(load(boxes[GAP], k), splat(row, boxes[GAP, block]))
    across = load(boxes[HALF], k) + gap - absolute(load(row, k) - splat(row, box[0]))
    along = load(boxes[HALF + 1], k) + gap - absolute(load(boxes[Y], k) - splat(row, box[1]))
    margin = np.float32(plan.state.margin)
    across, along = across + splat(row, box[2] + margin), along + splat(row, box[3] + margin)
    depth = greater(lesser(across, along), splat(row, 0))
    return depth, depth * (greater(across, along) + splat(row, plan.state.corner))


@inlined
def distances(plan: Plan, box: Any, k: int) -> Any:
    row = plan.boxes[X]
    dx, dy = load(row, k) - splat(row, box[0]), load(plan.boxes[Y], k) - splat(row, box[1])
    return root(dx * dx + dy * dy) if plan.is_euclidean else absolute(dx) + absolute(dy)


@inlined
def lacks(plan: Plan, block: int, lengths: Any, k: int) -> Any:
    """The same of separations."""
    row, lows, highs = plan.boxes[X], load(plan.limits[0, block], k), load(plan.limits[1, block], k)
    lack = greater(lows - lengths, lengths - highs) + splat(row, plan.state.margin)
    lack = greater(lack, splat(row, 0))
    return lack, lack * splat(row, SEPARATION_WIDTH * plan.state.corner)


@inlined
def cost_at(plan: Plan, block: int, box: Any) -> Any:
    """Of its flows and its overlaps, if it had this centre and these half sides."""
    flow, weights = plan.flow[block], plan.weights[block]
    cost = splat(flow, 0)
    for k in range(0, len(flow), lanes(flow)):
        lengths = distances(plan, box, k)
        cost = cost + load(flow, k) * lengths
        if len(plan.limits[0]):
            cost = cost + load(weights, k) * lacks(plan, block, lengths, k)[1]
    for k in range(0, len(weights), lanes(flow)):
        cost = cost + load(weights, k) * overlaps(plan, block, box, k)[1]
    return total(cost)


@inlined
def box_of(plan: Plan, block: int) -> Any:
    boxes = plan.boxes
    return boxes[X, block], boxes[Y, block], boxes[HALF, block], boxes[HALF + 1, block]


@inlined
def put(plan: Plan, block: int, box: Any) -> None:
    boxes = plan.boxes
    boxes[X, block], boxes[Y, block], boxes[HALF, block], boxes[HALF + 1, block] = box


@inlined
def reweighed(plan: Plan, weights: Any, areas: Any, faults: Any) -> Any:
    state, row = plan.state, plan.boxes[X]
    stiffness = splat(row, state.stiffness)
    weights = stiffness + greater(weights - stiffness, splat(row, 0)) * splat(row, 1 - state.decay)
    boost = weights * lesser(faults * splat(row, 1e9), splat(row, state.boost))
    return lesser(weights + boost + splat(row, state.growth) * areas, splat(row, state.heaviest))


@outlined
def reweigh(plan: Plan) -> Any:
    """Raise the weights of pairs that overlap, and let the others fall back.

    Returns the energy, the area of the overlaps, and whether all are within the margin.
    """
    row = plan.boxes[X]
    energy = overlap = faults = zero = splat(row, 0)
    for block in range(len(plan.flow)):
        box, weights = box_of(plan, block), plan.weights[block]
        plan.boxes[HALF, block] = NOWHERE
        for k in range(0, len(weights), lanes(row)):
            depths, areas = overlaps(plan, block, box, k)
            if k < len(plan.flow[block]):
                lengths = distances(plan, box, k)
                energy = energy + load(plan.flow[block], k) * lengths * load(plan.halves, k)
                if len(plan.limits[0]):
                    lack, area = lacks(plan, block, lengths, k)
                    depths, areas = greater(depths, lack), areas + area
            own = greater(depths - splat(row, plan.state.margin), zero)
            overlap, faults = overlap + areas, faults + own
            store(weights, k, reweighed(plan, load(weights, k), areas, own))
        plan.boxes[HALF, block], weights[block] = box[2], 0
    return total(energy), total(overlap) / 2, total(faults) == 0
