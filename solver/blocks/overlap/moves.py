"""The changes that the anneal tries on one block, or on two."""

from typing import Any

import numpy as np

from solver.arrays import Array
from solver.blocks.overlap.plan import (
    GAP,
    HALF,
    LEAST,
    MAY_TURN,
    PARTNER_SLOTS,
    QUARTER,
    SIZE,
    Plan,
    box_of,
    cost_at,
    put,
)
from solver.jit.compile import inlined, outlined
from solver.kernels.random import NOISE_LENGTH, next_random, random_below

# The odds of one block's moves, as running totals.
SHIFTS, RESHAPES, JUMPS = 7, 13, 16
OWN_TRIALS, PAIR_TRIALS = 6, 2  # in a visit


@inlined
def signed_unit(plan: Plan) -> Any:
    """From −1 to 1."""
    plan.state.random = next_random(plan.state.random)
    return np.float32(np.int32(plan.state.random >> np.uint64(32))) * np.float32(2.0**-31)


@inlined
def shaped(plan: Plan, block: int, half_width: Any) -> Any:
    """The half sides that it may have, with a width near this."""
    traits = plan.traits[block]
    if traits[QUARTER] > 0:
        half = min(max(half_width, traits[LEAST]), traits[QUARTER] / traits[LEAST + 1])
        return half, traits[QUARTER] / half
    is_turned = abs(half_width - traits[LEAST + 1]) < abs(half_width - traits[LEAST])
    turn = int(is_turned & (traits[MAY_TURN] > 0))
    fits = (2 * traits[LEAST + turn] <= plan.floor[0] * 1.000001) & (
        2 * traits[LEAST + 1 - turn] <= plan.floor[1] * 1.000001
    )
    turn = turn if fits else 1 - turn
    return traits[LEAST + turn], traits[LEAST + 1 - turn]


@inlined
def inside(plan: Plan, x: Any, y: Any, halves: Any) -> Any:
    across, along = halves
    x, y = max(min(x, plan.floor[0] - across), across), max(min(y, plan.floor[1] - along), along)
    return np.float32(x), np.float32(y), np.float32(across), np.float32(along)


@inlined
def area_of(plan: Plan, block: int) -> Any:
    """A quarter of it."""
    return plan.boxes[HALF, block] * plan.boxes[HALF + 1, block]


@inlined
def varied(plan: Plan, block: int, box: Any, kind: int) -> Any:
    x, y, across, along = box
    one, other, sides = signed_unit(plan), signed_unit(plan), random_below(plan.state, 36)
    stride = np.float32(plan.state.stride) * abs(signed_unit(plan))
    if kind < SHIFTS:
        step = stride * plan.traits[block, SIZE]
        return inside(
            plan,
            x + one * step * np.float32(sides % 3 != 0),
            y + other * step * np.float32(sides % 3 != 1),
            (across, along),
        )
    if kind < RESHAPES:
        is_turn = (sides < 9) | (plan.traits[block, QUARTER] == 0)
        halves = shaped(plan, block, along if is_turn else across * (np.float32(1) + one * stride))
        # A side, a corner or the centre stays where it is.
        x += np.float32(sides % 3 - 1) * (halves[0] - across)
        return inside(plan, x, y + np.float32(sides // 3 % 3 - 1) * (halves[1] - along), halves)
    near = box_of(
        plan, plan.partners[block, random_below(plan.state, PARTNER_SLOTS)] if sides < 24 else block
    )
    reach = np.float32(2) * plan.traits[block, SIZE]
    return inside(
        plan,
        near[0] + one * reach,
        near[1] + other * reach,
        shaped(plan, block, along if sides & 1 else across),
    )


@inlined
def neighbour(plan: Plan, block: int, anchor: int, draws: int) -> Any:
    """The nearest to the anchor of a few free blocks."""
    xs, ys, nearest, least = plan.boxes[0], plan.boxes[1], block, np.float32(9)
    for _ in range(draws):
        other = random_below(plan.state, len(plan.flow))
        apart = (
            abs(xs[other] - xs[anchor])
            + abs(ys[other] - ys[anchor])
            + np.float32(9 * (other == block))
        )
        nearest, least = (other, apart) if apart < least else (nearest, least)
    return nearest


@inlined
def fitted(plan: Plan, block: int, box: Any, axis: int) -> Any:
    """In another's place, and as wide or as high as that one."""
    half = box[2] if axis == 0 else area_of(plan, block) / box[3]
    return inside(plan, box[0], box[1], shaped(plan, block, half))


@inlined
def exchanged(plan: Plan, a: int, b: int, kind: int) -> Any:
    one, other = box_of(plan, a), box_of(plan, b)
    if kind == 0:
        axis = random_below(plan.state, 2)
        return fitted(plan, a, other, axis), fitted(plan, b, one, axis)
    left, right = (
        min(one[0] - one[2], other[0] - other[2]),
        max(one[0] + one[2], other[0] + other[2]),
    )
    low, high = min(one[1] - one[3], other[1] - other[3]), max(one[1] + one[3], other[1] + other[3])
    if kind == 1:
        # Mirrored within the box around both.
        x, y = left + right, low + high
        if abs(one[0] - other[0]) * (one[3] + other[3]) > abs(one[1] - other[1]) * (
            one[2] + other[2]
        ):
            return (x - one[0], one[1], one[2], one[3]), (
                x - other[0],
                other[1],
                other[2],
                other[3],
            )
        return (one[0], y - one[1], one[2], one[3]), (other[0], y - other[1], other[2], other[3])
    # That box is divided anew, either way.
    sign, gap = (
        np.float32(2 * random_below(plan.state, 2) - 1),
        max(plan.boxes[GAP, a], plan.boxes[GAP, b]) / np.float32(2),
    )
    x, y = (left + right) / np.float32(2), (low + high) / np.float32(2)
    if random_below(plan.state, 2):
        first, second = shaped(plan, a, right - x), shaped(plan, b, right - x)
        return inside(plan, x, y + sign * (second[1] + gap), first), inside(
            plan, x, y - sign * (first[1] + gap), second
        )
    first, second = (
        shaped(plan, a, area_of(plan, a) / (high - y)),
        shaped(plan, b, area_of(plan, b) / (high - y)),
    )
    return inside(plan, x + sign * (second[0] + gap), y, first), inside(
        plan, x - sign * (first[0] + gap), y, second
    )


@inlined
def allowance(plan: Plan, noise: Array) -> Any:
    return np.float32(plan.state.temperature) * noise[random_below(plan.state, NOISE_LENGTH)]


@outlined
def try_pair(plan: Plan, a: int, noise: Array) -> None:
    kind = random_below(plan.state, 8)
    anchor = plan.partners[a, random_below(plan.state, PARTNER_SLOTS)] if kind < 2 else a
    b = neighbour(plan, a, anchor, 1 + (len(plan.flow) // 4 if kind != 2 else 0))
    if a == b:
        return
    one, other = box_of(plan, a), box_of(plan, b)
    first, second = exchanged(plan, a, b, max(kind // 2 - 1, 0))
    change = cost_at(plan, a, first) - cost_at(plan, a, one)
    put(plan, a, first)
    change += cost_at(plan, b, second) - cost_at(plan, b, other)
    if change < allowance(plan, noise):
        put(plan, b, second)
    else:
        put(plan, a, one)


@outlined
def visit(plan: Plan, block: int, noise: Array) -> None:
    box = box_of(plan, block)
    cost = cost_at(plan, block, box)
    for _ in range(OWN_TRIALS):
        trial = varied(plan, block, box, random_below(plan.state, JUMPS))
        new_cost = cost_at(plan, block, trial)
        if new_cost - cost < allowance(plan, noise):
            box, cost = trial, new_cost
    put(plan, block, box)
    for _ in range(PAIR_TRIALS):
        try_pair(plan, block, noise)
