"""Whether a few blocks can be placed at all: a search that ends with a layout, or with a proof.

It branches on which of two overlapping blocks is left of or below the other, and bounds each corner
by longest paths, as Moffitt and Pollack (2006) do for rigid rectangles. Here a block's width is an
interval too, which is halved until its area fits; and so is a corner, until a separation holds.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.blocks.problem import BlockProblem, Rectangles
from solver.jit.bundle import Bundle
from solver.jit.compile import inlined, kernel, outlined
from solver.running.driver import KernelState

MOST_FREE, DEEPEST, MOST_PASSES = 12, 2000, 50
SLACK = 1e-10  # of the floor's longer side
COARSE = 0.25  # a block that lacks more of its area has its width settled before its overlaps
# A block's bounds, each for x and for y: of its corner, of its far side, and of its sides.
EARLIEST, LATEST, END, LEAST, MOST = range(0, 10, 2)
# A branching's fields, and its kinds.
KIND, A, B, OPTION = range(4)
RELATION, SHAPE, CORNER = range(3)
SEARCHING, FOUND, IMPOSSIBLE, UNDECIDED = range(4)


class ExistenceState(KernelState):
    depth: int
    verdict: int
    is_fresh: int  # the node at this depth has not been looked at


@dataclass(frozen=True)
class Existence(Bundle):
    """Blocks are numbered with the free ones first."""

    bounds: Array
    saved: Array  # the free blocks' bounds at each depth
    branches: Array
    areas: Array
    is_soft: Array
    is_solid: Array
    gaps: Array
    twins: Array  # an earlier block that is just like this one, or −1
    pairs: Array
    limits: Array
    is_euclidean: bool
    state: ExistenceState


def new_existence(problem: BlockProblem) -> Existence:
    order, unit = np.argsort(problem.is_fixed, kind="stable"), problem.floor.max()
    free, stated = int((~problem.is_fixed).sum()), problem.stated[order] / unit
    least, areas = problem.least_sides[order] / unit, problem.areas[order] / unit**2
    turns, is_soft = problem.may_turn[order, None], problem.is_soft[order]
    most = np.where(turns, least.max(axis=1, keepdims=True), least)
    most[is_soft] = areas[is_soft, None] / least[is_soft, ::-1]
    least = np.where(turns, least.min(axis=1, keepdims=True), least)
    corners, floor = stated[free:, :2], np.tile(problem.floor / unit, (free, 1))
    of_fixed = [corners, corners, corners + least[free:], least[free:], least[free:]]
    bounds = np.block([[0 * floor, floor, floor, least[:free], most[:free]], of_fixed])
    separations = np.array(problem.separations).reshape(-1, 4)
    pairs, gaps = order.argsort()[separations[:, :2].astype(int)], problem.gaps[order] / unit
    kinds = [
        (*bounds[i], areas[i], is_soft[i], gaps[i], (i + 1) * (i in pairs)) for i in range(free)
    ]
    twins = [max((k for k in range(i) if kinds[k] == kinds[i]), default=-1) for i in range(free)]
    state = ExistenceState()
    state.is_fresh = 1
    return Existence(
        bounds,
        np.zeros((DEEPEST, free, MOST + 2)),
        np.zeros((DEEPEST, 4), np.int64),
        areas,
        is_soft,
        problem.is_solid[order],
        gaps,
        np.array(twins),
        pairs,
        separations[:, 2:] / unit,
        problem.metric == "euclidean",
        state,
    )


def found_layout(problem: BlockProblem, search: Existence) -> Rectangles:
    own, is_free = search.bounds[: len(search.twins)] * problem.floor.max(), ~problem.is_fixed
    sides = np.c_[own[:, LEAST], problem.areas[is_free] / own[:, LEAST]]
    sides = np.where(problem.is_soft[is_free, None], sides, problem.rigid_sides(sides, is_free))
    rectangles = problem.stated.copy()
    rectangles[is_free] = np.hstack([own[:, :LATEST], sides])
    return rectangles


@inlined
def relation_of(search: Existence, depth: int) -> Any:
    """The block that comes first, the other, and the axis."""
    a, b, option = (
        search.branches[depth, A],
        search.branches[depth, B],
        search.branches[depth, OPTION],
    )
    return (b, a, option // 2) if option % 2 else (a, b, option // 2)


@inlined
def narrow_shape(search: Existence, block: int, own: Array) -> bool:
    """False if it no longer fits between its bounds."""
    for axis in range(2):
        own[MOST + axis] = min(own[MOST + axis], own[END + axis] - own[EARLIEST + axis] + SLACK)
        if (
            own[MOST + axis] < own[LEAST + axis] - SLACK
            or own[EARLIEST + axis] > own[LATEST + axis] + SLACK
        ):
            return False
        if search.is_soft[block]:
            own[LEAST + 1 - axis] = max(
                own[LEAST + 1 - axis], search.areas[block] / own[MOST + axis]
            )
        elif (
            own[MOST + axis] * own[LEAST + axis] < search.areas[block] * (1 - SLACK)
            or own[MOST + axis] <= own[LEAST + axis]
        ):
            # It cannot lie along this axis.
            own[LEAST + 1 - axis] = search.areas[block] / own[LEAST + axis]
    return bool(own[LEAST] <= own[MOST] + SLACK)


@outlined
def propagate(search: Existence) -> bool:
    """False if the bounds contradict each other."""
    free, before = len(search.twins), -1.0
    for _ in range(MOST_PASSES):
        for depth in range(search.state.depth):
            if search.branches[depth, KIND] == RELATION:
                a, b, axis = relation_of(search, depth)
                one, other, gap = (
                    search.bounds[a],
                    search.bounds[b],
                    max(search.gaps[a], search.gaps[b]),
                )
                if b < free:
                    other[axis] = max(other[axis], one[axis] + one[LEAST + axis] + gap)
                if a < free:
                    start = min(other[END + axis] - other[LEAST + axis], other[LATEST + axis])
                    one[END + axis] = min(one[END + axis], start - gap)
        tightness = 0.0
        for block in range(free):
            own = search.bounds[block]
            if search.twins[block] >= 0:
                own[EARLIEST] = max(own[EARLIEST], search.bounds[search.twins[block]][EARLIEST])
            if not narrow_shape(search, block, own):
                return False
            for axis in range(2):
                tightness += own[axis] + own[LEAST + axis] + 2 - own[END + axis]
        search.state.work += 5 * search.state.depth + 15 * free
        if tightness <= before:
            break
        before = tightness
    return True


@inlined
def length_of(search: Existence, across: float, along: float) -> Any:
    return np.hypot(across, along) if search.is_euclidean else abs(across) + abs(along)


@inlined
def centres_of(own: Array, axis: int) -> Any:
    """The first and the last that it may have."""
    last = min(own[LATEST + axis] + own[MOST + axis] / 2, own[END + axis] - own[LEAST + axis] / 2)
    return own[axis] + own[LEAST + axis] / 2, last


@inlined
def spread(one: Array, other: Array, axis: int) -> Any:
    """Of two centres: the least, that at the earliest corners, and the most."""
    (a, last_a), (b, last_b) = centres_of(one, axis), centres_of(other, axis)
    return max(a - last_b, b - last_a, 0.0), abs(a - b), max(last_a - b, last_b - a)


@outlined
def broken_separation(search: Existence) -> int:
    """One that the earliest corners break; −1 if none, or −2 if one cannot be kept."""
    found = -1
    for row in range(len(search.pairs)):
        one, other = search.bounds[search.pairs[row, 0]], search.bounds[search.pairs[row, 1]]
        across, along, low, high = (
            spread(one, other, 0),
            spread(one, other, 1),
            search.limits[row, 0],
            search.limits[row, 1],
        )
        if (
            length_of(search, across[0], along[0]) > high + SLACK
            or length_of(search, across[2], along[2]) < low - SLACK
        ):
            return -2
        if not low - 5 * SLACK <= length_of(search, across[1], along[1]) <= high + 5 * SLACK:
            found = row
    return found


@inlined
def set_branch(search: Existence, kind: int, a: int, b: int) -> None:
    branch = search.branches[search.state.depth]
    branch[KIND], branch[A], branch[B], branch[OPTION] = kind, a, b, -1


@inlined
def branch_on_separation(search: Existence, row: int) -> None:
    """Halve the widest interval that bears on it."""
    widest = -1.0
    for end in range(2):
        block = search.pairs[row, end]
        own = search.bounds[block]
        for axis in range(2 * (block < len(search.twins))):
            span = min(own[LATEST + axis], own[END + axis] - own[LEAST + axis]) - own[axis]
            if max(span, own[MOST + axis] - own[LEAST + axis]) > widest:
                widest = max(span, own[MOST + axis] - own[LEAST + axis])
                set_branch(search, CORNER if span == widest else SHAPE, block, axis)


@outlined
def branch_on_overlap(search: Existence) -> int:
    """Of those at the earliest corners, the one with the fewest ways out. That number, or 5."""
    fewest, largest = 5, 0.0
    for a in range(len(search.twins)):
        one = search.bounds[a]
        for b in range(a + 1, len(search.areas)):
            other, gap = search.bounds[b], max(search.gaps[a], search.gaps[b]) - SLACK
            ways, overlaps = 0, search.is_solid[b]
            for axis in range(2):
                after_one, after_other = (
                    one[axis] + one[LEAST + axis] + gap,
                    other[axis] + other[LEAST + axis] + gap,
                )
                overlaps &= (after_one > other[axis]) & (after_other > one[axis])
                ways += after_one + other[LEAST + axis] <= other[END + axis]
                ways += after_other + one[LEAST + axis] <= one[END + axis]
            size = min(search.areas[a], search.areas[b])
            if overlaps and (ways < fewest or (ways == fewest and size > largest)):
                fewest, largest = ways, size
                set_branch(search, RELATION, a, b)
    search.state.work += 4 * len(search.twins) * len(search.areas)
    return fewest


@inlined
def examine(search: Existence) -> bool:
    """Choose how to branch. False if there is no layout under this node."""
    if not propagate(search):
        return False
    row = broken_separation(search)
    ways = branch_on_overlap(search)
    if row == -2 or ways == 0:
        return False
    vaguest, most_lack = 0, 0.0
    for block in range(len(search.twins)):
        own = search.bounds[block]
        lack = 1 - own[LEAST] * own[LEAST + 1] / search.areas[block]
        vaguest, most_lack = (block, lack) if lack > most_lack else (vaguest, most_lack)
    if ways > 1 and most_lack > COARSE:
        set_branch(search, SHAPE, vaguest, 0)
    elif ways == 5 and row >= 0:
        branch_on_separation(search, row)
    elif ways == 5 and most_lack > 4 * SLACK:
        set_branch(search, SHAPE, vaguest, 0)
    elif ways == 5:
        search.state.verdict = FOUND
    return True


@inlined
def descend(search: Existence) -> None:
    """Into the option that the branching at this depth has come to."""
    depth = search.state.depth
    for block in range(len(search.twins)):
        for column in range(MOST + 2):
            if search.branches[depth, OPTION]:
                search.bounds[block, column] = search.saved[depth, block, column]
            else:
                search.saved[depth, block, column] = search.bounds[block, column]
    search.state.depth, branch = depth + 1, search.branches[depth]
    if branch[KIND] == RELATION:
        return
    own, axis = search.bounds[branch[A]], branch[B]
    if branch[KIND] == CORNER:
        middle = (own[axis] + min(own[LATEST + axis], own[END + axis] - own[LEAST + axis])) / 2
        own[(EARLIEST if branch[OPTION] else LATEST) + axis] = middle
    elif search.is_soft[branch[A]]:
        middle, shorter = np.sqrt(own[LEAST] * own[MOST]), branch[OPTION]
        own[MOST + shorter] = search.areas[branch[A]] / middle if shorter else middle
    else:
        own[MOST + branch[OPTION]] = own[LEAST + branch[OPTION]]


@kernel
def settle(search: Existence) -> bool:
    """True once there is a verdict."""
    state = search.state
    while state.verdict == SEARCHING and state.work < state.work_limit:
        is_open = not state.is_fresh or examine(search)
        if state.verdict == FOUND:
            break
        branch = search.branches[state.depth]
        if is_open and branch[OPTION] < (3 if branch[KIND] == RELATION else 1):
            branch[OPTION], state.is_fresh = branch[OPTION] + 1, 1
            descend(search)
            state.verdict = UNDECIDED if state.depth == DEEPEST - 1 else SEARCHING
        elif state.depth:
            state.depth, state.is_fresh = state.depth - 1, 0
        else:
            state.verdict = IMPOSSIBLE
    return bool(state.verdict != SEARCHING)
