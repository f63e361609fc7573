"""Depth-first branch and bound. A node's children are the ways to fill one row, or one column."""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.exact.nodes import Nodes, bound_of, release, shape_at
from qapnet.solver.exact.symmetry_breaking import Symmetries, has_earlier_image, still_usable
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel

# Every child's own bound is worked out before choosing, where the subtree promises to be large:
# by its share of the root's gap, and its rows. Past this many children that would take too long.
WIDE_GAP, FEWEST_ROWS, MOST_CHILDREN = 0.6, 10, 500
ROW, COLUMN = range(2)


@dataclass(frozen=True)
class Tree(Bundle):
    """Arrays have a row for each depth."""

    nodes: Nodes
    of_facilities: Symmetries
    of_places: Symmetries
    usable: Array  # the symmetries of each that still hold
    gaps: Array  # for each row and column: how far under the cutoff that child's bound may be
    children: Array  # row and column
    weights: Array  # each child's expected share of the node's subtree
    count: Array
    taken: Array  # how many have been entered
    root_gap: Array  # one element


def new_tree(nodes: Nodes, of_facilities: Symmetries, of_places: Symmetries) -> Tree:
    depths, m = nodes.places.shape
    usable = np.tile(
        [(1 << len(each.permutations)) - 1 for each in (of_facilities, of_places)], (depths, 1)
    )
    lists = np.zeros((depths, m, 2), np.int64), np.zeros((depths, m))
    counts = np.zeros(depths, np.int64), np.zeros(depths, np.int64)
    gaps = np.zeros((depths, depths, m))
    return Tree(nodes, of_facilities, of_places, usable, gaps, *lists, *counts, np.zeros(1))


@inlined
def reduce_costs(tree: Tree, depth: int, gap: float) -> None:
    """A pair's reduced cost adds to the bound. Past the cutoff, it is ruled out for all below."""
    nodes, matching, (rows, columns) = tree.nodes, tree.nodes.matching, shape_at(tree.nodes, depth)
    for k in range(columns):
        nodes.prices[depth, k] = matching.column_price[k]
    for i in range(rows):
        for k in range(columns):
            left = gap - (matching.cost[i, k] - matching.row_price[i] - matching.column_price[k])
            tree.gaps[depth, i, k] = max(left, 0.0)
            nodes.linear[depth, i, k] = nodes.linear[depth, i, k] if left > 0 else np.inf


@inlined
def look_ahead(tree: Tree, depth: int, cutoff: float) -> None:
    nodes, gaps, (rows, columns) = tree.nodes, tree.gaps[depth], shape_at(tree.nodes, depth)
    for i in range(rows):
        for k in range(columns):
            if gaps[i, k] > 0:
                bound = bound_of(nodes, depth, i, k, cutoff)
                gaps[i, k] = max(min(gaps[i, k], cutoff - bound), 0.0)
                release(nodes, depth, i, k)
                nodes.linear[depth, i, k] = nodes.linear[depth, i, k] if gaps[i, k] > 0 else np.inf


@inlined
def subtree_size(gap: float, is_own_bound: bool) -> float:
    """Up to a factor. A reduced cost says less about it than a child's own bound does."""
    square = gap * gap
    return square * square if is_own_bound else square


@inlined
def list_children(tree: Tree, depth: int, gap: float, is_own_bound: bool) -> None:
    """Of the row or the column whose subtrees promise to be smallest together."""
    nodes, gaps, (rows, columns) = tree.nodes, tree.gaps[depth], shape_at(tree.nodes, depth)
    # For each index: is it a child in its own right, and the sum over the line that it heads.
    row_counts, column_counts, column_sums = (
        nodes.amounts[0],
        nodes.distances[0],
        nodes.distances[1],
    )
    for k in range(columns):
        usable, place = tree.usable[depth, COLUMN], nodes.places[depth, k]
        column_counts[k] = not has_earlier_image(tree.of_places, usable, nodes.is_vacant, place)
        column_sums[k] = 0
    least, line, is_row, scale = np.inf, 0, True, 1 / gap
    for i in range(rows):
        usable, facility = tree.usable[depth, ROW], nodes.facilities[depth, i]
        is_image = has_earlier_image(tree.of_facilities, usable, nodes.is_unplaced, facility)
        row_counts[i] = not is_image
        total = 0.0
        for k in range(columns):
            size = subtree_size(gaps[i, k] * scale, is_own_bound)
            total += size * column_counts[k]
            column_sums[k] += size * row_counts[i]
        least, line = (total, i) if total < least else (least, line)
    # A column must be filled only where none is spare.
    for k in range(columns if rows == columns and not nodes.rules.is_shared else 0):
        if column_sums[k] < least:
            least, line, is_row = column_sums[k], k, False
    count = 0
    for other in range(columns if is_row else rows):
        i, k = (line, other) if is_row else (other, line)
        if gaps[i, k] > 0 and (column_counts[k] if is_row else row_counts[i]):
            tree.children[depth, count, ROW], tree.children[depth, count, COLUMN] = i, k
            size = subtree_size(gaps[i, k] * scale, is_own_bound)
            tree.weights[depth, count] = size / (least + 1e-300)
            count += 1
    tree.count[depth] = count


@inlined
def open_node(tree: Tree, depth: int, bound: float, cutoff: float, is_passing: bool) -> None:
    """List the children of a node whose bound has just been worked out."""
    tree.count[depth] = tree.taken[depth] = 0
    if bound >= cutoff:
        return
    gap, (rows, columns) = cutoff - bound, shape_at(tree.nodes, depth)
    tree.root_gap[0] = tree.root_gap[0] if depth else gap
    reduce_costs(tree, depth, gap)
    is_large = gap > WIDE_GAP * tree.root_gap[0] and rows >= FEWEST_ROWS
    looks_ahead = is_large and rows * columns <= MOST_CHILDREN and not is_passing
    if looks_ahead:
        look_ahead(tree, depth, cutoff)
    list_children(tree, depth, gap, looks_ahead)
    tree.nodes.state.work += 5 * rows * columns


@kernel
def enter(tree: Tree, depth: int, row: int, column: int, cutoff: float, is_passing: bool) -> float:
    """Make a child, or with a row of -1 the root, and open it. Return its bound.

    `is_passing` says that its children are of no interest.
    """
    nodes, child = tree.nodes, depth + (row >= 0)
    if row >= 0:
        facility, place = nodes.facilities[depth, row], nodes.places[depth, column]
        usable = tree.usable[depth]
        tree.usable[child, ROW] = still_usable(tree.of_facilities, usable[ROW], facility)
        tree.usable[child, COLUMN] = still_usable(tree.of_places, usable[COLUMN], place)
    bound = bound_of(nodes, depth, row, column, cutoff)
    is_leaf = child == len(nodes.is_unplaced)
    open_node(tree, child, np.inf if is_leaf else bound, cutoff, is_passing)
    nodes.state.depth = child
    return bound


@kernel
def explore(tree: Tree, top: int, cutoff: float) -> bool:
    """Go on through the subtree of the node at depth `top`. It pauses at each layout."""
    nodes, state = tree.nodes, tree.nodes.state
    while state.work < state.work_limit:
        depth = state.depth
        if tree.taken[depth] < tree.count[depth]:
            child = tree.children[depth, tree.taken[depth]]
            tree.taken[depth] += 1
            bound = enter(tree, depth, child[ROW], child[COLUMN], cutoff, False)
            if bound < cutoff and state.depth == len(nodes.is_unplaced):
                state.has_new_best, state.work_limit = 1, 0
        elif depth == top:
            return True
        else:
            child = tree.children[depth - 1, tree.taken[depth - 1] - 1]
            release(nodes, depth - 1, child[ROW], child[COLUMN])
            state.depth -= 1
    return False
