"""A node of the search: bounds on each block, narrowed by the relations that were branched on."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.scaled import ScaledProblem
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, outlined
from qapnet.solver.running.driver import KernelState

DEEPEST, MOST_PASSES = 2000, 50
SLACK = 5e-11
# A block's bounds, each for x and for y: of its corner, of its far side, and of its sides.
EARLIEST, LATEST, END, LEAST, MOST = range(0, 10, 2)
# A branching's fields, and its kinds.
KIND, A, B, OPTION = range(4)
RELATION, SHAPE, CORNER = range(3)
SEARCHING, FEASIBLE, INFEASIBLE, TOO_DEEP = range(4)


class TreeState(KernelState):
    depth: int
    status: int
    is_examined: int  # the node at this depth has its branching


@dataclass(frozen=True)
class Tree(Bundle):
    bounds: Array
    saved: Array  # the free blocks' bounds at each depth
    branches: Array
    free: int
    areas: Array
    is_soft: Array
    is_solid: Array
    gaps: Array
    keeps_gap: Array
    twins: Array  # an earlier block that is just like this one, or −1
    pairs: Array  # of the separations
    limits: Array
    is_euclidean: bool
    state: TreeState


def new_tree(problem: ScaledProblem) -> Tree:
    bounds, free = root_bounds(problem), problem.free
    kinds = np.column_stack([bounds, problem.areas, problem.is_soft, problem.gaps]).tolist()
    alike = [i for i in range(free) if i not in problem.pairs]
    twins = np.full(free, -1)
    for i in alike:
        twins[i] = max((k for k in alike if k < i and kinds[k] == kinds[i]), default=-1)
    return Tree(
        bounds,
        saved=np.zeros((DEEPEST, free, MOST + 2)),
        branches=np.zeros((DEEPEST, 4), np.int64),
        free=free,
        areas=problem.areas,
        is_soft=problem.is_soft,
        is_solid=problem.is_solid,
        gaps=problem.gaps,
        keeps_gap=problem.keeps_gap,
        twins=twins,
        pairs=problem.pairs,
        limits=problem.limits,
        is_euclidean=problem.is_euclidean,
        state=TreeState(),
    )


def root_bounds(problem: ScaledProblem) -> Array:
    free, sides, is_soft = problem.free, problem.least_sides, problem.is_soft
    least = np.where(problem.may_turn[:, None], sides.min(axis=1, keepdims=True), sides)
    most = np.where(problem.may_turn[:, None], sides.max(axis=1, keepdims=True), sides)
    most[is_soft] = problem.areas[is_soft, None] / sides[is_soft, ::-1]
    corners, floor = problem.stated[free:, :2], np.tile(problem.floor, (free, 1))
    places = np.block([[0 * floor, floor, floor], [corners, corners, corners + sides[free:]]])
    return np.hstack([places, least, most])


@inlined
def relation_of(branch: Array) -> Any:
    """The block that comes first, the other, and the axis."""
    a, b, option = branch[A], branch[B], branch[OPTION]
    return (b, a, option // 2) if option % 2 else (a, b, option // 2)


@inlined
def gap_between(tree: Tree, a: int, b: int) -> Any:
    return max(tree.gaps[a], tree.gaps[b]) * (tree.keeps_gap[a] & tree.keeps_gap[b])


@inlined
def keep_apart(tree: Tree, a: int, b: int, axis: int) -> None:
    one, other, gap = tree.bounds[a], tree.bounds[b], gap_between(tree, a, b)
    if b < tree.free:
        other[axis] = max(other[axis], one[axis] + one[LEAST + axis] + gap)
    if a < tree.free:
        start = min(other[END + axis] - other[LEAST + axis], other[LATEST + axis])
        one[END + axis] = min(one[END + axis], start - gap)


@inlined
def narrow_shape(tree: Tree, block: int, own: Array) -> bool:
    """False if it no longer fits between its bounds."""
    area = tree.areas[block]
    for axis in range(2):
        least, across = own[LEAST + axis], LEAST + 1 - axis
        most = min(own[MOST + axis], own[END + axis] - own[EARLIEST + axis] + SLACK)
        own[MOST + axis] = most
        if most < least - SLACK or own[EARLIEST + axis] > own[LATEST + axis] + SLACK:
            return False
        if tree.is_soft[block]:
            own[across] = max(own[across], area / most)
        elif most * least < area * (1 - SLACK) or most <= least:
            own[across] = area / least  # a machine that cannot lie along this axis
    return bool(own[LEAST] <= own[MOST] + SLACK)


@outlined
def propagate(tree: Tree) -> bool:
    """False if the bounds contradict each other."""
    before = -1.0
    for _ in range(MOST_PASSES):
        for depth in range(tree.state.depth):
            if tree.branches[depth, KIND] == RELATION:
                a, b, axis = relation_of(tree.branches[depth])
                keep_apart(tree, a, b, axis)
        tightness = 0.0
        for block in range(tree.free):
            own = tree.bounds[block]
            if tree.twins[block] >= 0:
                own[EARLIEST] = max(own[EARLIEST], tree.bounds[tree.twins[block], EARLIEST])
            if not narrow_shape(tree, block, own):
                return False
            for axis in range(2):
                tightness += own[axis] + own[LEAST + axis] + 2 - own[END + axis]
        tree.state.work += 5 * tree.state.depth + 15 * tree.free
        if tightness <= before:
            break
        before = tightness
    return True
