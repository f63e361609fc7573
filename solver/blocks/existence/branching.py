"""Depth-first search. A node branches on an overlap, on a block's shape, or on a corner."""

from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.existence.propagation import (
    CORNER,
    DEEPEST,
    EARLIEST,
    END,
    FEASIBLE,
    INFEASIBLE,
    KIND,
    LATEST,
    LEAST,
    MOST,
    OPTION,
    RELATION,
    SEARCHING,
    SHAPE,
    SLACK,
    TOO_DEEP,
    A,
    B,
    Tree,
    gap_between,
    propagate,
)
from qapnet.solver.jit.compile import inlined, kernel, outlined

COARSE = 0.25  # a block that lacks more of its area has its width settled before its overlaps
ALL_KEPT, NONE_POSSIBLE = -1, -2  # in place of a separation
NO_OVERLAP = 5  # in place of the number of ways to part two blocks


@inlined
def length_of(tree: Tree, across: float, along: float) -> Any:
    return np.hypot(across, along) if tree.is_euclidean else abs(across) + abs(along)


@inlined
def centres_of(own: Array, axis: int) -> Any:
    """The first and the last that it may have."""
    last = min(own[LATEST + axis] + own[MOST + axis] / 2, own[END + axis] - own[LEAST + axis] / 2)
    return own[axis] + own[LEAST + axis] / 2, last


@inlined
def offsets(one: Array, other: Array, axis: int) -> Any:
    """Between two centres: the least, that at the earliest corners, and the most."""
    (a, last_a), (b, last_b) = centres_of(one, axis), centres_of(other, axis)
    return max(a - last_b, b - last_a, 0.0), abs(a - b), max(last_a - b, last_b - a)


@outlined
def broken_separation(tree: Tree) -> int:
    """One that the earliest corners break."""
    found = ALL_KEPT
    for row in range(len(tree.pairs)):
        one, other = tree.bounds[tree.pairs[row, 0]], tree.bounds[tree.pairs[row, 1]]
        across, along = offsets(one, other, 0), offsets(one, other, 1)
        low, high = tree.limits[row, 0], tree.limits[row, 1]
        nearest = length_of(tree, across[0], along[0])
        farthest = length_of(tree, across[2], along[2])
        if nearest > high + SLACK or farthest < low - SLACK:
            return NONE_POSSIBLE
        if not low - 5 * SLACK <= length_of(tree, across[1], along[1]) <= high + 5 * SLACK:
            found = row
    return found


@inlined
def set_branch(tree: Tree, kind: int, a: int, b: int) -> None:
    branch = tree.branches[tree.state.depth]
    branch[KIND], branch[A], branch[B], branch[OPTION] = kind, a, b, -1


@inlined
def branch_on_separation(tree: Tree, row: int) -> None:
    """Halve the widest interval that bears on it."""
    widest = -1.0
    for end in range(2):
        block = tree.pairs[row, end]
        own = tree.bounds[block]
        for axis in range(2 * (block < tree.free)):
            span = min(own[LATEST + axis], own[END + axis] - own[LEAST + axis]) - own[axis]
            if max(span, own[MOST + axis] - own[LEAST + axis]) > widest:
                widest = max(span, own[MOST + axis] - own[LEAST + axis])
                set_branch(tree, CORNER if span == widest else SHAPE, block, axis)


@outlined
def branch_on_overlap(tree: Tree) -> int:
    """Of those at the earliest corners, the one with the fewest ways out. Returns how many."""
    fewest, largest = NO_OVERLAP, 0.0
    for a in range(tree.free):
        one = tree.bounds[a]
        for b in range(a + 1, len(tree.areas)):
            other, gap = tree.bounds[b], gap_between(tree, a, b) - SLACK
            ways, overlaps = 0, tree.is_solid[b]
            for axis in range(2):
                after_one = one[axis] + one[LEAST + axis] + gap
                after_other = other[axis] + other[LEAST + axis] + gap
                overlaps &= (after_one > other[axis]) & (after_other > one[axis])
                ways += after_one + other[LEAST + axis] <= other[END + axis]
                ways += after_other + one[LEAST + axis] <= one[END + axis]
            size = min(tree.areas[a], tree.areas[b])
            if overlaps and (ways < fewest or (ways == fewest and size > largest)):
                fewest, largest = ways, size
                set_branch(tree, RELATION, a, b)
    tree.state.work += 4 * tree.free * len(tree.areas)
    return fewest


@inlined
def examine(tree: Tree) -> bool:
    """Choose how to branch. False if there is no layout under this node."""
    if not propagate(tree):
        return False
    row = broken_separation(tree)
    ways = branch_on_overlap(tree)
    if row == NONE_POSSIBLE or ways == 0:
        return False
    loosest, most_lack = 0, 0.0
    for block in range(tree.free):
        own = tree.bounds[block]
        lack = 1 - own[LEAST] * own[LEAST + 1] / tree.areas[block]
        loosest, most_lack = (block, lack) if lack > most_lack else (loosest, most_lack)
    if ways > 1 and most_lack > COARSE:
        set_branch(tree, SHAPE, loosest, 0)
    elif ways == NO_OVERLAP and row != ALL_KEPT:
        branch_on_separation(tree, row)
    elif ways == NO_OVERLAP and most_lack > 4 * SLACK:
        set_branch(tree, SHAPE, loosest, 0)
    elif ways == NO_OVERLAP:
        tree.state.status = FEASIBLE
    return True


@inlined
def descend(tree: Tree) -> None:
    """Into the option that the branching at this depth has come to."""
    depth = tree.state.depth
    for block in range(tree.free):
        for column in range(MOST + 2):
            if tree.branches[depth, OPTION]:
                tree.bounds[block, column] = tree.saved[depth, block, column]
            else:
                tree.saved[depth, block, column] = tree.bounds[block, column]
    tree.state.depth, branch = depth + 1, tree.branches[depth]
    if branch[KIND] == RELATION:
        return
    own, axis = tree.bounds[branch[A]], branch[B]
    if branch[KIND] == CORNER:
        middle = (own[axis] + min(own[LATEST + axis], own[END + axis] - own[LEAST + axis])) / 2
        own[(EARLIEST if branch[OPTION] else LATEST) + axis] = middle
    elif tree.is_soft[branch[A]]:
        middle, shorter = np.sqrt(own[LEAST] * own[MOST]), branch[OPTION]
        own[MOST + shorter] = tree.areas[branch[A]] / middle if shorter else middle
    else:
        own[MOST + branch[OPTION]] = own[LEAST + branch[OPTION]]


@kernel
def explore(tree: Tree) -> bool:
    """True once the search has ended."""
    state = tree.state
    while state.status == SEARCHING and state.work < state.work_limit:
        is_open = state.is_examined or examine(tree)
        if state.status == FEASIBLE:
            break
        branch = tree.branches[state.depth]
        if is_open and branch[OPTION] < (3 if branch[KIND] == RELATION else 1):
            branch[OPTION], state.is_examined = branch[OPTION] + 1, 0
            descend(tree)
            state.status = TOO_DEEP if state.depth == DEEPEST - 1 else SEARCHING
        elif state.depth:
            state.depth, state.is_examined = state.depth - 1, 1
        else:
            state.status = INFEASIBLE
    return bool(state.status != SEARCHING)
