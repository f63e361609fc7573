"""A slicing tree (Otten, 1982), and the rectangular cell that each of its leaves gets.

A cut gives each side the area that it needs and a share of the spare floor. It is then moved as far
as the least widths and the obstacles on either side require. After a change to the tree, only the
cells that differ are laid out again.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.slicing.model import CLAIM, HIGH, LEAST, LOW, NEED, SLACK, SlicingModel
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, outlined
from qapnet.solver.jit.simd import absolute, lanes, load, padded_zeros, root, splat, total
from qapnet.solver.running.driver import KernelState

# A node's fields: its parent; a cut's children and axis; a leaf's claim on the spare floor, and
# whether it is turned. The last node only holds the root, as its first child.
FIRST, SECOND, PARENT, AXIS, OWN_CLAIM, IS_TURNED = range(6)
FIELDS = 6
# The lengths of a trial's lists.
EDITED, STALE, CUTS, MOVED = range(4)
TINY = 1e-300
EVEN_CLAIM = 1e-3  # of an area, so that spare floor that nobody claims is spread evenly


class TreeState(KernelState):
    best_energy: float
    temperature: float
    penalty_weight: float  # of a unit of shortfall
    next_member: int  # of the population, to have its trials


@dataclass(frozen=True)
class Tree(Bundle):
    """Of arrays with a leading axis of two, row 0 is the state and row 1 the trial's."""

    model: SlicingModel
    nodes: Array
    sums: Array  # over each node's leaves; the columns are those of `SlicingModel.leaves`
    cells: Array  # 2 × nodes × (x, y, width, height)
    shortfall: Array  # 2 × blocks: by how much a cell is too small
    centres: Array  # 2 × (x, y) × blocks, free first
    halves: Array  # 0.5 for a block that the trial moves, else 1
    is_stale: Array
    lists: Array
    counts: Array
    old_fields: Array  # in the order of the edits
    old_sums: Array
    best: Array  # the cells of the best valid layout's blocks
    state: TreeState


def new_tree(model: SlicingModel) -> Tree:
    size, count = 2 * len(model.leaves), len(model.fixed_centres)
    centres, halves = padded_zeros((2, 2, count), np.float32), padded_zeros((count,), np.float32)
    centres[:, :, :count], halves[:] = model.fixed_centres.T, 1
    sums = np.zeros((size, model.leaves.shape[1]))
    return Tree(
        model,
        nodes=np.zeros((size, FIELDS), np.int64),
        sums=sums,
        cells=np.zeros((2, size, 4)),
        shortfall=np.zeros((2, model.free)),
        centres=centres,
        halves=halves,
        is_stale=np.zeros(size, bool),
        lists=np.zeros((4, size + 16), np.int64),
        counts=np.zeros(4, np.int64),
        old_fields=np.zeros((size + 16, 2), np.int64),
        old_sums=sums.copy(),
        best=np.zeros((model.free, 4)),
        state=TreeState(),
    )


@inlined
def edit(tree: Tree, node: int, field: int, value: int) -> None:
    count = tree.counts[EDITED]
    tree.lists[EDITED, count] = node
    tree.old_fields[count, 0], tree.old_fields[count, 1] = field, tree.nodes[node, field]
    tree.nodes[node, field], tree.counts[EDITED] = value, count + 1


@inlined
def mark_edited(tree: Tree) -> None:
    """An edit makes stale the sums of its node, and of all above."""
    for number in range(tree.counts[EDITED]):
        node = tree.lists[EDITED, number]
        while node != len(tree.nodes) - 1 and not tree.is_stale[node]:
            tree.is_stale[node] = True
            node = tree.nodes[node, PARENT]


@inlined
def sum_leaf(tree: Tree, leaf: int) -> None:
    own, sums, turn = tree.model.leaves[leaf], tree.sums[leaf], tree.nodes[leaf, IS_TURNED]
    for column in range(len(sums)):
        sums[column] = own[column]
    sums[CLAIM] = tree.nodes[leaf, OWN_CLAIM]
    if tree.model.may_turn[leaf]:
        sums[LEAST], sums[LEAST + 1] = own[LEAST + turn], own[LEAST + 1 - turn]


@inlined
def sum_cut(tree: Tree, node: int) -> bool:
    """False if the obstacles on its two sides leave no place for the cut."""
    axis, sums = tree.nodes[node, AXIS], tree.sums[node]
    first, second = tree.sums[tree.nodes[node, FIRST]], tree.sums[tree.nodes[node, SECOND]]
    sums[NEED] = first[NEED] + second[NEED]
    if not tree.model.has_limits:
        return True
    sums[CLAIM] = first[CLAIM] + second[CLAIM]
    sums[LEAST + axis] = first[LEAST + axis] + second[LEAST + axis]
    sums[LEAST + 1 - axis] = max(first[LEAST + 1 - axis], second[LEAST + 1 - axis])
    for each in range(2):
        sums[LOW + each] = min(first[LOW + each], second[LOW + each])
        sums[HIGH + each] = max(first[HIGH + each], second[HIGH + each])
    return bool(first[HIGH + axis] <= second[LOW + axis])


@outlined
def refresh_sums(tree: Tree) -> bool:
    """Of the stale nodes, from the leaves up. False if a cut would cross an obstacle."""
    stale, leaves, count, number = tree.lists[STALE], len(tree.model.leaves), 1, 0
    stale[0] = tree.nodes[len(tree.nodes) - 1, FIRST]
    while number < count:
        if stale[number] >= leaves:
            for side in range(2):
                stale[count] = tree.nodes[stale[number], side]
                count += tree.is_stale[stale[count]]
        number += 1
    tree.counts[STALE], is_possible = count, True
    for number in range(count - 1, -1, -1):
        node = stale[number]
        for column in range(HIGH + 2):
            tree.old_sums[node, column] = tree.sums[node, column]
        if node < leaves:
            sum_leaf(tree, node)
        elif not sum_cut(tree, node):
            is_possible = False
    return is_possible


@inlined
def first_width(tree: Tree, node: int, start: float, extent: float, across: float) -> Any:
    """Of the node's first child, along the node's axis."""
    axis, sums = tree.nodes[node, AXIS], tree.sums[node]
    first, second = tree.sums[tree.nodes[node, FIRST]], tree.sums[tree.nodes[node, SECOND]]
    if not tree.model.has_limits:
        return extent * first[NEED] / (sums[NEED] + TINY)
    spare = extent * across - sums[NEED]
    if spare > 0:
        claim = first[CLAIM] + EVEN_CLAIM * first[NEED]
        share = claim / (sums[CLAIM] + EVEN_CLAIM * sums[NEED] + TINY)
        width = (first[NEED] + spare * share) / across
    else:
        width = extent * first[NEED] / (sums[NEED] + TINY)
    if sums[LEAST + axis] <= extent + SLACK:
        width = min(max(width, first[LEAST + axis]), extent - second[LEAST + axis])
    return min(max(width, first[HIGH + axis] - start, 0.0), second[LOW + axis] - start, extent)


@outlined
def lay_out(tree: Tree) -> None:
    """Write the trial's cells, and list the cuts and the blocks whose cells may have changed."""
    old, new, cuts, moved = tree.cells[0], tree.cells[1], tree.lists[CUTS], tree.lists[MOVED]
    cuts[0], number, cut_count, moved_count = tree.nodes[len(tree.nodes) - 1, FIRST], 0, 1, 0
    for column in range(4):
        new[cuts[0], column] = tree.model.floor[column]
    while number < cut_count:
        node, number = cuts[number], number + 1
        axis = tree.nodes[node, AXIS]
        start, side = new[node, axis], new[node, 1 - axis]
        extent, across = new[node, 2 + axis], new[node, 3 - axis]
        width = first_width(tree, node, start, extent, across)
        for which in range(2):
            child = tree.nodes[node, which]
            cell, was = new[child], old[child]
            is_same = (was[axis] == start) & (was[2 + axis] == width)
            is_same &= (was[1 - axis] == side) & (was[3 - axis] == across) & ~tree.is_stale[child]
            cell[axis], cell[1 - axis], cell[2 + axis], cell[3 - axis] = start, side, width, across
            cuts[cut_count] = moved[moved_count] = child
            cut_count += ~is_same & (child >= len(tree.model.leaves))
            moved_count += ~is_same & (child < tree.model.free)
            start, width = start + width, extent - width
    tree.counts[CUTS], tree.counts[MOVED] = cut_count, moved_count


@inlined
def displacement(model: SlicingModel, block: int, cell: Array) -> float:
    """How far the cell reaches out of the block's zone, and lies from an edge that it needs."""
    bounds, floor, outside, inward = model.bounds[block], model.floor, 0.0, np.inf
    for axis in range(2):
        low, high = cell[axis], cell[axis] + cell[2 + axis]
        outside += max(bounds[axis] - low, high - bounds[2 + axis], 0.0)
        inward = min(inward, low - floor[axis], floor[axis] + floor[2 + axis] - high)
    return float(outside + inward * model.on_wall[block])


@outlined
def measure_blocks(tree: Tree) -> tuple[float, int]:
    """The trial's change in the summed shortfall, and in the number of blocks that have one."""
    model, change, violations = tree.model, 0.0, 0
    for number in range(tree.counts[MOVED]):
        block = tree.lists[MOVED, number]
        cell, least = tree.cells[1, block], tree.sums[block]
        lack = max(least[LEAST] - cell[2], 0.0) + max(least[LEAST + 1] - cell[3], 0.0)
        area = max(cell[2] - model.gap[0], 0.0) * max(cell[3] - model.gap[0], 0.0)
        lack += max(model.areas[block] - area, 0.0) * model.inverse_sides[block]
        lack += displacement(model, block, cell) if len(model.bounds) else 0.0
        lack = lack * model.shortfall_weights[block] if lack > SLACK else 0.0
        change += lack - tree.shortfall[0, block]
        violations += (lack > 0) - (tree.shortfall[0, block] > 0)
        tree.shortfall[1, block], tree.halves[block] = lack, 0.5
        for axis in range(2):
            tree.centres[1, axis, block] = cell[axis] + cell[2 + axis] / 2
    return change, violations


@inlined
def centre_of(tree: Tree, block: int, axis: int) -> Any:
    """In the trial, and to all its digits."""
    if block >= tree.model.free:
        return tree.model.fixed_centres[block, axis]
    cell = tree.cells[1 if tree.halves[block] < 1 else 0, block]
    return cell[axis] + cell[2 + axis] / 2


@outlined
def separation_shortfall(tree: Tree) -> float:
    model, lack = tree.model, 0.0
    for row in range(len(model.pairs)):
        a, b = model.pairs[row, 0], model.pairs[row, 1]
        dx = centre_of(tree, a, 0) - centre_of(tree, b, 0)
        dy = centre_of(tree, a, 1) - centre_of(tree, b, 1)
        apart = np.sqrt(dx * dx + dy * dy) if model.is_euclidean else abs(dx) + abs(dy)
        lack += max(model.limits[row, 0] - apart, apart - model.limits[row, 1], 0.0)
    return lack


@inlined
def distances_from(tree: Tree, row: int, block: int, k: int) -> Any:
    """To the vector of blocks from k."""
    xs, ys = tree.centres[row, 0], tree.centres[row, 1]
    dx, dy = load(xs, k) - splat(xs, xs[block]), load(ys, k) - splat(ys, ys[block])
    return root(dx * dx + dy * dy) if tree.model.is_euclidean else absolute(dx) + absolute(dy)


@inlined
def energy_change(tree: Tree) -> Any:
    change = splat(tree.halves, 0)
    for number in range(tree.counts[MOVED]):
        block = tree.lists[MOVED, number]
        for k in range(0, len(tree.halves), lanes(tree.halves)):
            step = distances_from(tree, 1, block, k) - distances_from(tree, 0, block, k)
            change = change + load(tree.model.flow[block], k) * load(tree.halves, k) * step
    return total(change)


@outlined
def end_trial(tree: Tree, is_kept: bool) -> None:
    source, target = (1, 0) if is_kept else (0, 1)
    for number in range(tree.counts[MOVED]):
        block = tree.lists[MOVED, number]
        tree.halves[block] = 1
        for axis in range(2):
            tree.centres[target, axis, block] = tree.centres[source, axis, block]
    for number in range(tree.counts[STALE]):
        tree.is_stale[tree.lists[STALE, number]] = False
    if is_kept:
        adopt_cells(tree)
    else:
        undo_edits(tree)
    for kind in range(4):
        tree.counts[kind] = 0


@inlined
def adopt_cells(tree: Tree) -> None:
    for kind in (CUTS, MOVED):
        for number in range(tree.counts[kind]):
            node = tree.lists[kind, number]
            for column in range(4):
                tree.cells[0, node, column] = tree.cells[1, node, column]
            if kind == MOVED:
                tree.shortfall[0, node] = tree.shortfall[1, node]


@inlined
def undo_edits(tree: Tree) -> None:
    for number in range(tree.counts[EDITED] - 1, -1, -1):
        field, value = tree.old_fields[number, 0], tree.old_fields[number, 1]
        tree.nodes[tree.lists[EDITED, number], field] = value
    for number in range(tree.counts[STALE]):
        node = tree.lists[STALE, number]
        for column in range(HIGH + 2):
            tree.sums[node, column] = tree.old_sums[node, column]
