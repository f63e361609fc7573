"""The changes that the anneal tries on one block, or on two."""

from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.overlap.floorplan import (
    FAR,
    GAP,
    LEAST,
    MAY_TURN,
    ON_WALL,
    QUARTER,
    SIZE,
    Box,
    Floorplan,
    X,
    Y,
    box_of,
    cost_at,
    put,
)
from qapnet.solver.blocks.scaled import PARTNER_SLOTS
from qapnet.solver.blocks.walls import against_wall
from qapnet.solver.jit.compile import inlined, outlined
from qapnet.solver.kernels.random import exponential, next_random, random_below

# The odds of one block's moves, and of a pair's, as running totals.
SHIFTS, RESHAPES, JUMPS = 7, 13, 16
FAR_SWAPS, ANY_SWAPS, NEAR_SWAPS, MIRRORS, DIVISIONS = 2, 3, 4, 6, 8
OWN_TRIALS, PAIR_TRIALS = 6, 2  # in a visit
TWO = np.float32(2)
FITTING = 1.999998  # half sides to a side, less their rounding


@inlined
def signed_unit(plan: Floorplan) -> Any:
    """From −1 to 1."""
    plan.state.random = next_random(plan.state.random)
    return np.float32(np.int32(plan.state.random >> np.uint64(32))) * np.float32(2.0**-31)


@inlined
def random_partner(plan: Floorplan, block: int) -> Any:
    return plan.partners[block, random_below(plan.state, PARTNER_SLOTS)]


@inlined
def shaped(plan: Floorplan, block: int, half_width: Any) -> Any:
    """The half sides that it may have, with a width near this."""
    shape = plan.shapes[block]
    if shape[QUARTER] > 0:
        half = min(max(half_width, shape[LEAST]), shape[QUARTER] / shape[LEAST + 1])
        return half, shape[QUARTER] / half
    is_turned = abs(half_width - shape[LEAST + 1]) < abs(half_width - shape[LEAST])
    turn = int(is_turned & (shape[MAY_TURN] > 0))
    across, along = shape[LEAST + turn], shape[LEAST + 1 - turn]
    bounds = plan.bounds[block]
    fits = (FITTING * across <= bounds[2] - bounds[0]) & (FITTING * along <= bounds[3] - bounds[1])
    return (across, along) if fits else (along, across)


@inlined
def inside(plan: Floorplan, block: int, x: Any, y: Any, halves: Any) -> Box:
    """Within its bounds, and against a wall if it has to be."""
    (across, along), bounds = halves, plan.bounds[block]
    x = max(min(x, bounds[2] - across), bounds[0] + across)
    y = max(min(y, bounds[3] - along), bounds[1] + along)
    box = Box(np.float32(x), np.float32(y), np.float32(across), np.float32(along))
    if plan.shapes[block, ON_WALL]:
        at = against_wall(plan.walls, bounds, box.x, box.y, box.across, box.along)
        return Box(at[0], at[1], box.across, box.along)
    return box


@inlined
def varied(plan: Floorplan, block: int, box: Box) -> Box:
    """Shifted, reshaped, or put down near a flow partner or near its own place."""
    kind, choice = random_below(plan.state, JUMPS), random_below(plan.state, 36)
    dx, dy, size = signed_unit(plan), signed_unit(plan), plan.shapes[block, SIZE]
    reach = np.float32(plan.state.range_limit) * abs(signed_unit(plan))
    if kind < SHIFTS:
        x = box.x + dx * reach * size * np.float32(choice % 3 != 0)
        y = box.y + dy * reach * size * np.float32(choice % 3 != 1)
        return inside(plan, block, x, y, (box.across, box.along))
    if kind < RESHAPES:
        is_turn = (choice < 9) | (plan.shapes[block, QUARTER] == 0)
        halves = shaped(plan, block, box.along if is_turn else box.across + box.across * dx * reach)
        # A side, a corner or the centre stays where it is.
        x = box.x + np.float32(choice % 3 - 1) * (halves[0] - box.across)
        y = box.y + np.float32(choice // 3 % 3 - 1) * (halves[1] - box.along)
        return inside(plan, block, x, y, halves)
    near = box_of(plan, random_partner(plan, block) if choice < 24 else block)
    halves = shaped(plan, block, box.along if choice & 1 else box.across)
    return inside(plan, block, near.x + dx * TWO * size, near.y + dy * TWO * size, halves)


@inlined
def neighbour(plan: Floorplan, block: int, anchor: int, draws: int) -> Any:
    """The nearest to the anchor of a few other free blocks."""
    xs, ys, nearest, least = plan.boxes[X], plan.boxes[Y], block, np.float32(FAR)
    for _ in range(draws):
        other = random_below(plan.state, len(plan.flow))
        apart = abs(xs[other] - xs[anchor]) + abs(ys[other] - ys[anchor])
        nearest, least = (other, apart) if (apart < least) & (other != block) else (nearest, least)
    return nearest


@inlined
def fitted(plan: Floorplan, block: int, frame: Box, axis: int) -> Any:
    """The half sides with which it is as wide as the frame, or with an axis of 1 as high."""
    own = box_of(plan, block)
    return shaped(plan, block, own.across * own.along / frame.along if axis else frame.across)


@inlined
def around(one: Box, other: Box) -> Box:
    left = min(one.x - one.across, other.x - other.across)
    right = max(one.x + one.across, other.x + other.across)
    low = min(one.y - one.along, other.y - other.along)
    high = max(one.y + one.along, other.y + other.along)
    return Box((left + right) / TWO, (low + high) / TWO, (right - left) / TWO, (high - low) / TWO)


@inlined
def mirrored(plan: Floorplan, block: int, frame: Box, axis: int) -> Box:
    box = box_of(plan, block)
    x, y = (box.x, TWO * frame.y - box.y) if axis else (TWO * frame.x - box.x, box.y)
    return inside(plan, block, x, y, (box.across, box.along))


@inlined
def exchanged(plan: Floorplan, a: int, b: int, kind: int) -> tuple[Box, Box]:
    """In each other's places; or mirrored in the box around both; or dividing that box anew."""
    one, other, axis = box_of(plan, a), box_of(plan, b), random_below(plan.state, 2)
    if kind < NEAR_SWAPS:
        first, second = fitted(plan, a, other, axis), fitted(plan, b, one, axis)
        return inside(plan, a, other.x, other.y, first), inside(plan, b, one.x, one.y, second)
    frame = around(one, other)
    if kind < MIRRORS:
        beside = abs(one.x - other.x) * (one.along + other.along)
        axis = int(beside <= abs(one.y - other.y) * (one.across + other.across))
        return mirrored(plan, a, frame, axis), mirrored(plan, b, frame, axis)
    first, second = fitted(plan, a, frame, axis), fitted(plan, b, frame, axis)
    sign = np.float32(2 * random_below(plan.state, 2) - 1)
    gap = max(plan.boxes[GAP, a], plan.boxes[GAP, b]) / TWO
    dx, dy = (sign, np.float32(0)) if axis else (np.float32(0), sign)
    one = inside(plan, a, frame.x + dx * (second[0] + gap), frame.y + dy * (second[1] + gap), first)
    other = inside(
        plan, b, frame.x - dx * (first[0] + gap), frame.y - dy * (first[1] + gap), second
    )
    return one, other


@inlined
def is_accepted(plan: Floorplan, change: Any, noise: Array) -> Any:
    return change < np.float32(plan.state.temperature) * exponential(plan.state, noise)


@outlined
def try_pair(plan: Floorplan, a: int, noise: Array) -> None:
    """The other block is one near a flow partner, any at all, or one near this block."""
    kind = random_below(plan.state, DIVISIONS)
    anchor = random_partner(plan, a) if kind < FAR_SWAPS else a
    b = neighbour(plan, a, anchor, 1 if FAR_SWAPS <= kind < ANY_SWAPS else 1 + len(plan.flow) // 4)
    if a == b:
        return
    one, other = box_of(plan, a), box_of(plan, b)
    first, second = exchanged(plan, a, b, kind)
    change = cost_at(plan, a, first) - cost_at(plan, a, one)
    put(plan, a, first)
    change += cost_at(plan, b, second) - cost_at(plan, b, other)
    if is_accepted(plan, change, noise):
        put(plan, b, second)
    else:
        put(plan, a, one)


@outlined
def visit(plan: Floorplan, block: int, noise: Array) -> None:
    box = box_of(plan, block)
    cost = cost_at(plan, block, box)
    for _ in range(OWN_TRIALS):
        trial = varied(plan, block, box)
        new_cost = cost_at(plan, block, trial)
        if is_accepted(plan, new_cost - cost, noise):
            box, cost = trial, new_cost
    put(plan, block, box)
    for _ in range(PAIR_TRIALS):
        try_pair(plan, block, noise)
