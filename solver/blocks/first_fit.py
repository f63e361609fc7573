"""A first layout by construction: each block goes to the lowest, and then leftmost, place it fits.

That is the bottom-left rule of Baker, Coffman and Rivest (1980). It is tried from two walls, with
the blocks in the order of their flows and by size.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.problem import BlockProblem
from qapnet.solver.blocks.run import BlockRun, offer_if_valid
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.running.driver import Driver, KernelState

SHARE = 0.1  # of the budget, for all attempts
SLACK = 1e-12  # of the floor


class FitState(KernelState):
    placed: int  # boxes, the fixed ones among them


@dataclass(frozen=True)
class Fit(Bundle):
    """The fixed blocks come first, and then the others in their turn."""

    floor: Array
    shapes: Array  # for each block, its widths and heights, the most wanted first
    gaps: Array  # a wall's is negative
    boxes: Array  # left, bottom, right and top
    from_left: Array  # the boxes, sorted so
    state: FitState


@inlined
def gap_to(fit: Fit, other: int) -> float:
    return float(0 if fit.gaps[other] < 0 else max(fit.gaps[fit.state.placed], fit.gaps[other]))


@inlined
def leftmost(fit: Fit, y: float, width: float, height: float) -> float:
    """The x of the next block at this y, or infinity."""
    block, x, slack = fit.state.placed, 0.0, SLACK * max(fit.floor[0], fit.floor[1])
    has_shifted = True
    while has_shifted and x + width <= fit.floor[0] + slack:
        has_shifted = False  # gaps differ, so one pass may miss a box
        for rank in range(block):
            other = fit.from_left[rank]
            box, gap = fit.boxes[other], gap_to(fit, other) - slack
            is_level = (box[1] < y + height + gap) & (y < box[3] + gap)
            if is_level & (box[0] < x + width + gap) & (x < box[2] + gap):
                x, has_shifted = box[2] + gap + slack, True
        fit.state.work += 2 * block
    return x if x + width <= fit.floor[0] + slack else np.inf


@inlined
def put_lowest(fit: Fit) -> bool:
    block, boxes, lowest = fit.state.placed, fit.boxes, np.inf
    for shape in range(fit.shapes.shape[1]):
        width, height = fit.shapes[block, shape, 0], fit.shapes[block, shape, 1]
        for below in range(-1, block if width > 0 else -1):
            y = 0.0 if below < 0 else boxes[below, 3] + gap_to(fit, below)
            is_new = y < lowest and (below < 1 or boxes[below, 3] != boxes[below - 1, 3])
            if is_new and y + height <= fit.floor[1] * (1 + SLACK):
                x = leftmost(fit, y, width, height)
                if x < np.inf:
                    boxes[block, 0], boxes[block, 1], lowest = x, y, y
                    boxes[block, 2], boxes[block, 3] = x + width, y + height
    return lowest < np.inf


@kernel
def fill(fit: Fit) -> bool:
    """True once all are placed, or one fits nowhere."""
    state, order = fit.state, fit.from_left
    while state.placed < len(fit.boxes) and state.work < state.work_limit:
        if not put_lowest(fit):
            return True
        rank = state.placed
        while rank and fit.boxes[order[rank - 1], 0] > fit.boxes[state.placed, 0]:
            order[rank], rank = order[rank - 1], rank - 1
        order[rank], state.placed = state.placed, state.placed + 1
    return bool(state.placed == len(fit.boxes))


def shapes_of(problem: BlockProblem) -> Array:
    """A machine as it is and turned; a department square, and then ever narrower both ways."""
    least, areas = problem.least_sides, problem.areas[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):  # points, which are fixed
        narrow, wide = least[:, :1], areas / least[:, 1:]
        widths = narrow * (wide / narrow) ** np.array([0.5, 0.75, 0.25, 1, 0])
        shapes = np.stack([widths, areas / widths], axis=2)
    rigid = np.zeros_like(shapes)
    rigid[:, 0], rigid[:, 1] = least, least[:, ::-1] * problem.may_turn[:, None]
    return np.where(problem.is_soft[:, None, None], shapes, rigid)


def orders_of(problem: BlockProblem, free: Array) -> Iterator[Array]:
    """Along the flows, by their Fiedler vector; by area; and by either side."""
    flow = np.maximum(problem.flow + problem.flow.T, 0)[np.ix_(free, free)]
    flow = flow / (flow.max() or 1) + 1e-6
    yield free[np.linalg.eigh(np.diag(flow.sum(axis=1)) - flow)[1][:, :2][:, -1].argsort()]
    for sizes in (problem.areas, *problem.least_sides.T):
        yield free[np.argsort(-sizes[free], kind="stable")]


def offer_first_fit(run: BlockRun) -> None:
    """It does not heed separations, so with those it may give nothing."""
    problem, state = run.problem, FitState()
    fixed, shapes = np.flatnonzero(problem.is_fixed & problem.is_solid), shapes_of(problem)
    corners, sides = np.hsplit(problem.stated, 2)
    gaps = np.where(problem.is_wall, -1.0, problem.gaps)
    driver, most_work = Driver(run.budget, state), int(SHARE * run.budget.nominal_work())
    # Rows across the shorter side come first, since they keep the order's neighbours together.
    across = problem.floor.argsort(kind="stable")
    for order in orders_of(problem, np.flatnonzero(~problem.is_fixed)):
        for axes in (across, across[::-1]):
            blocks = np.append(fixed, order)
            boxes = np.hstack([corners[:, axes], (corners + sides)[:, axes]])[blocks]
            from_left = np.append(boxes[: len(fixed), 0].argsort(), np.zeros_like(order))
            sized, boxes = map(np.ascontiguousarray, (shapes[blocks][..., axes], boxes))
            fit = Fit(problem.floor[axes], sized, gaps[blocks], boxes, from_left, state)
            state.placed = len(fixed)
            driver.run(partial(fill, fit), most_work - state.work)
            if state.placed == len(blocks):
                low, high = (each[:, axes] for each in np.hsplit(fit.boxes[len(fixed) :], 2))
                rectangles = problem.stated.copy()
                rectangles[order] = np.hstack([low, problem.exact_sides(high - low, order)])
                offer_if_valid(run, rectangles, "first_fit")
                return
