"""The changes that the anneal tries on a tree."""

from typing import Any

from solver.blocks.slicing.site import PARTNER_SLOTS
from solver.blocks.slicing.tree import AXIS, CUTS, FIRST, PARENT, SECOND, Tree, edit
from solver.jit.compile import inlined
from solver.kernels.tally import random_below

# Out of 100 trials, as running totals. The rest change a leaf, where there is spare floor.
SWAPS, REGRAFTS, ROTATIONS, TURNS, MIRRORS = (
    30,
    70,
    85,
    92,
    100,
)
WITH_LEAF_CHANGES = 115
CLIMBING, AIMING, WANDERING = 30, 35, 45  # in percent
LARGEST_PULL = 1000


@inlined
def is_likely(tree: Tree, percent: int) -> bool:
    return bool(random_below(tree.tally, 100) < percent)


@inlined
def climbed(tree: Tree, node: int) -> Any:
    """The node, or by chance one above it; never the root."""
    top = tree.genes[len(tree.genes) - 1, FIRST]
    while tree.genes[node, PARENT] != top and is_likely(tree, CLIMBING):
        node = tree.genes[node, PARENT]
    return node


@inlined
def target_for(tree: Tree, leaf: int) -> Any:
    """A flow partner, a block near the leaf or near such a partner, or any leaf."""
    site, tally = tree.site, tree.tally
    kind = random_below(tally, 100)
    if leaf >= site.movable or kind >= AIMING + WANDERING:
        return random_below(tally, len(site.traits))
    anchor = site.partners[leaf, random_below(tally, PARTNER_SLOTS)] if kind < AIMING else leaf
    if anchor != leaf and anchor < site.movable and kind % 2:
        return anchor
    xs, ys, nearest, least = tree.centres[0, 0], tree.centres[0, 1], leaf, 9.0
    for _ in range(2 + site.movable // 8):
        other = random_below(tally, site.movable)
        apart = abs(xs[other] - xs[anchor]) + abs(ys[other] - ys[anchor]) + 9 * (other == leaf)
        nearest, least = (other, apart) if apart < least else (nearest, least)
    return nearest


@inlined
def is_within(tree: Tree, node: int, ancestor: int) -> bool:
    if ancestor < len(tree.site.traits):
        return node == ancestor
    while node != ancestor and node != len(tree.genes) - 1:
        node = tree.genes[node, PARENT]
    return node == ancestor


@inlined
def side_of(tree: Tree, node: int) -> int:
    return int(tree.genes[tree.genes[node, PARENT], FIRST] != node)


@inlined
def attach(tree: Tree, node: int, parent: int, side: int) -> None:
    edit(tree, parent, side, node)
    edit(tree, node, PARENT, parent)


@inlined
def swap(tree: Tree, a: int, b: int) -> None:
    parent, side = tree.genes[a, PARENT], side_of(tree, a)
    attach(tree, a, tree.genes[b, PARENT], side_of(tree, b))
    attach(tree, b, parent, side)


@inlined
def regraft(tree: Tree, a: int, b: int, axis: int, side: int) -> None:
    """Take a out, together with its cut, and put it beside b."""
    cut = tree.genes[a, PARENT]
    sibling = tree.genes[cut, 1 - side_of(tree, a)]
    attach(tree, sibling, tree.genes[cut, PARENT], side_of(tree, cut))
    b = sibling if b == cut else b
    attach(tree, cut, tree.genes[b, PARENT], side_of(tree, b))
    attach(tree, a, cut, side)
    attach(tree, b, cut, 1 - side)
    edit(tree, cut, AXIS, axis)


@inlined
def rotate(tree: Tree, node: int) -> None:
    """(a | b) | c becomes a | (b | c). Parallel cuts stay put, but other groups can then move."""
    upper = tree.genes[node, PARENT]
    side = side_of(tree, node)
    outer, middle = tree.genes[node, side], tree.genes[node, 1 - side]
    other = tree.genes[upper, 1 - side]
    attach(tree, outer, upper, side)
    attach(tree, node, upper, 1 - side)
    attach(tree, middle, node, side)
    attach(tree, other, node, 1 - side)


@inlined
def reflect(tree: Tree, top: int, mirrored_axis: int) -> None:
    """Mirror all under a node along an axis; or with an axis of 2, along its diagonal."""
    pending, count = tree.lists[CUTS], 1
    pending[0] = top
    while count:
        count -= 1
        node = pending[count]
        is_cut = node >= len(tree.site.traits)
        if mirrored_axis == 2 and (is_cut or tree.site.may_turn[node]):
            edit(tree, node, AXIS, 1 - tree.genes[node, AXIS])
        if is_cut:
            first, second = tree.genes[node, FIRST], tree.genes[node, SECOND]
            pending[count], pending[count + 1], count = first, second, count + 2
            if tree.genes[node, AXIS] == mirrored_axis:
                edit(tree, node, FIRST, second)
                edit(tree, node, SECOND, first)


@inlined
def change_leaf(tree: Tree, leaf: int) -> None:
    """Turn a machine, or change a pull. Mostly it is a filler's, since a block's only pads it."""
    site, tally = tree.site, tree.tally
    if site.may_turn[leaf] and is_likely(tree, 60):
        edit(tree, leaf, AXIS, 1 - tree.genes[leaf, AXIS])
        return
    if is_likely(tree, 80):
        leaf = site.movable + random_below(tally, max(len(site.traits) - site.movable, 1))
        leaf = min(leaf, len(site.traits) - 1)
    pull = tree.genes[leaf, FIRST]
    if pull == 0:
        pull = 1 + random_below(tally, LARGEST_PULL >> random_below(tally, 6))
    elif is_likely(tree, 20):
        pull = 0
    else:
        pull = min((pull * (70 + random_below(tally, 70)) + 50) // 100, LARGEST_PULL)
    edit(tree, leaf, FIRST, pull)


@inlined
def propose(tree: Tree) -> None:
    """Make one change; or none, if the nodes that come up do not allow it."""
    site, tally, leaves = tree.site, tree.tally, len(tree.site.traits)
    kind = random_below(tally, WITH_LEAF_CHANGES if site.has_leaf_changes else MIRRORS)
    leaf, cut = random_below(tally, leaves), leaves + random_below(tally, leaves - 1)
    if kind < REGRAFTS:
        a, b = climbed(tree, leaf), climbed(tree, target_for(tree, leaf))
        if is_within(tree, b, a):
            return
        if kind >= SWAPS:
            regraft(tree, a, b, random_below(tally, 2), random_below(tally, 2))
        elif not is_within(tree, a, b):
            swap(tree, a, b)
    elif kind < ROTATIONS:
        if tree.genes[cut, PARENT] != len(tree.genes) - 1:
            rotate(tree, cut)
    elif kind < TURNS:
        edit(tree, cut, AXIS, random_below(tally, 2))
        if is_likely(tree, 50):
            swap(tree, tree.genes[cut, FIRST], tree.genes[cut, SECOND])
    elif kind < MIRRORS:
        reflect(tree, cut, random_below(tally, 3))
    else:
        change_leaf(tree, leaf)
