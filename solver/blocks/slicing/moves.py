"""The changes that the anneal tries on a tree."""

from typing import Any

from qapnet.solver.blocks.scaled import PARTNER_SLOTS
from qapnet.solver.blocks.slicing.tree import (
    AXIS,
    CUTS,
    FIRST,
    IS_TURNED,
    OWN_CLAIM,
    PARENT,
    SECOND,
    Tree,
    edit,
)
from qapnet.solver.jit.compile import inlined
from qapnet.solver.kernels.random import random_below

# The odds of the moves, as running totals. The last needs spare floor, or a block that may turn.
SWAPS, REGRAFTS, ROTATIONS, TURNS, MIRRORS, LEAF_CHANGES = 30, 70, 85, 92, 100, 115
ANCESTOR, PARTNER, NEARBY = 30, 35, 45  # in percent
LARGEST_CLAIM = 1000


@inlined
def is_likely(tree: Tree, percent: int) -> bool:
    return bool(random_below(tree.state, 100) < percent)


@inlined
def random_ancestor(tree: Tree, node: int) -> Any:
    """The node, or by chance one above it; never the root."""
    top = tree.nodes[len(tree.nodes) - 1, FIRST]
    while tree.nodes[node, PARENT] != top and is_likely(tree, ANCESTOR):
        node = tree.nodes[node, PARENT]
    return node


@inlined
def target_for(tree: Tree, leaf: int) -> Any:
    """A flow partner, a block near the leaf or near such a partner, or any leaf."""
    model, state = tree.model, tree.state
    kind = random_below(state, 100)
    if leaf >= model.free or kind >= PARTNER + NEARBY:
        return random_below(state, len(model.leaves))
    anchor = model.partners[leaf, random_below(state, PARTNER_SLOTS)] if kind < PARTNER else leaf
    if anchor != leaf and anchor < model.free and kind % 2:
        return anchor
    xs, ys, nearest, least = tree.centres[0, 0], tree.centres[0, 1], leaf, 9.0
    for _ in range(2 + model.free // 8):
        other = random_below(state, model.free)
        apart = abs(xs[other] - xs[anchor]) + abs(ys[other] - ys[anchor]) + 9 * (other == leaf)
        nearest, least = (other, apart) if apart < least else (nearest, least)
    return nearest


@inlined
def is_within(tree: Tree, node: int, ancestor: int) -> bool:
    if ancestor < len(tree.model.leaves):
        return node == ancestor
    while node != ancestor and node != len(tree.nodes) - 1:
        node = tree.nodes[node, PARENT]
    return node == ancestor


@inlined
def side_of(tree: Tree, node: int) -> int:
    return int(tree.nodes[tree.nodes[node, PARENT], FIRST] != node)


@inlined
def attach(tree: Tree, node: int, parent: int, side: int) -> None:
    edit(tree, parent, side, node)
    edit(tree, node, PARENT, parent)


@inlined
def flip(tree: Tree, node: int, field: int) -> None:
    edit(tree, node, field, 1 - tree.nodes[node, field])


@inlined
def swap(tree: Tree, a: int, b: int) -> None:
    parent, side = tree.nodes[a, PARENT], side_of(tree, a)
    attach(tree, a, tree.nodes[b, PARENT], side_of(tree, b))
    attach(tree, b, parent, side)


@inlined
def regraft(tree: Tree, a: int, b: int, axis: int, side: int) -> None:
    """Take a out, together with its cut, and put it beside b."""
    cut = tree.nodes[a, PARENT]
    sibling = tree.nodes[cut, 1 - side_of(tree, a)]
    attach(tree, sibling, tree.nodes[cut, PARENT], side_of(tree, cut))
    b = sibling if b == cut else b
    attach(tree, cut, tree.nodes[b, PARENT], side_of(tree, b))
    attach(tree, a, cut, side)
    attach(tree, b, cut, 1 - side)
    edit(tree, cut, AXIS, axis)


@inlined
def rotate(tree: Tree, node: int) -> None:
    """(a | b) | c becomes a | (b | c). Parallel cuts stay put, but other groups can then move."""
    upper = tree.nodes[node, PARENT]
    side = side_of(tree, node)
    outer, middle = tree.nodes[node, side], tree.nodes[node, 1 - side]
    other = tree.nodes[upper, 1 - side]
    attach(tree, outer, upper, side)
    attach(tree, node, upper, 1 - side)
    attach(tree, middle, node, side)
    attach(tree, other, node, 1 - side)


@inlined
def mirror(tree: Tree, top: int, axis: int) -> None:
    """All under a node, along an axis; or with an axis of 2, along its diagonal."""
    pending, count = tree.lists[CUTS], 1
    pending[0] = top
    while count:
        count -= 1
        node = pending[count]
        is_cut = node >= len(tree.model.leaves)
        if axis == 2 and (is_cut or tree.model.may_turn[node]):
            flip(tree, node, AXIS if is_cut else IS_TURNED)
        if is_cut:
            first, second = tree.nodes[node, FIRST], tree.nodes[node, SECOND]
            pending[count], pending[count + 1], count = first, second, count + 2
            if tree.nodes[node, AXIS] == axis:
                edit(tree, node, FIRST, second)
                edit(tree, node, SECOND, first)


@inlined
def change_leaf(tree: Tree, leaf: int) -> None:
    """Turn a machine, or change a claim. Mostly it is a dummy's, since a block's only pads it."""
    model, state = tree.model, tree.state
    if model.may_turn[leaf] and is_likely(tree, 60):
        flip(tree, leaf, IS_TURNED)
        return
    if is_likely(tree, 80):
        leaf = model.free + random_below(state, max(len(model.leaves) - model.free, 1))
        leaf = min(leaf, len(model.leaves) - 1)
    claim = tree.nodes[leaf, OWN_CLAIM]
    if claim == 0:
        claim = 1 + random_below(state, LARGEST_CLAIM >> random_below(state, 6))
    elif is_likely(tree, 20):
        claim = 0
    else:
        claim = min((claim * (70 + random_below(state, 70)) + 50) // 100, LARGEST_CLAIM)
    edit(tree, leaf, OWN_CLAIM, claim)


@inlined
def propose(tree: Tree) -> None:
    """Make one change; or none, if the nodes that come up do not allow it."""
    model, state, leaves = tree.model, tree.state, len(tree.model.leaves)
    kind = random_below(state, LEAF_CHANGES if model.has_leaf_changes else MIRRORS)
    leaf, cut = random_below(state, leaves), leaves + random_below(state, leaves - 1)
    if kind < REGRAFTS:
        a, b = random_ancestor(tree, leaf), random_ancestor(tree, target_for(tree, leaf))
        if is_within(tree, b, a):
            return
        if kind >= SWAPS:
            regraft(tree, a, b, random_below(state, 2), random_below(state, 2))
        elif not is_within(tree, a, b):
            swap(tree, a, b)
    elif kind < ROTATIONS:
        if tree.nodes[cut, PARENT] != len(tree.nodes) - 1:
            rotate(tree, cut)
    elif kind < TURNS:
        edit(tree, cut, AXIS, random_below(state, 2))
        if is_likely(tree, 50):
            swap(tree, tree.nodes[cut, FIRST], tree.nodes[cut, SECOND])
    elif kind < MIRRORS:
        mirror(tree, cut, random_below(state, 3))
    else:
        change_leaf(tree, leaf)
