"""The changes that the anneal tries on a floor without aisles. Most end in exact contact."""

from typing import Any

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.contact.draws import (
    FAR_SWAP,
    NEAR_JUMP,
    OVERTAKE,
    RESHAPE,
    SHIFT,
    SLIDE,
    anchor_for,
    neighbour,
    partner_of,
    signed_unit,
    small_share,
)
from qapnet.solver.blocks.contact.hall import (
    CENTRE,
    GAP,
    HALF,
    IS_AWAY,
    MOST_GAP,
    Hall,
    free_run,
    reshape,
    touch,
)
from qapnet.solver.blocks.walls import against_wall
from qapnet.solver.jit.compile import inlined, outlined
from qapnet.solver.kernels.random import random_below


@outlined
def confine(hall: Hall, block: int) -> None:
    """Within its bounds, and against a wall if it has to be."""
    touch(hall, block)
    spot, bounds = hall.spots[block], hall.stock.bounds[block]
    for axis in range(2):
        half = spot[HALF + axis]
        spot[CENTRE + axis] = max(
            min(spot[CENTRE + axis], bounds[2 + axis] - half), bounds[axis] + half
        )
    if hall.stock.on_wall[block]:
        x, y, across, along = spot[CENTRE], spot[CENTRE + 1], spot[HALF], spot[HALF + 1]
        spot[CENTRE], spot[CENTRE + 1] = against_wall(hall.stock.walls, bounds, x, y, across, along)
    spot[IS_AWAY] = 1


@outlined
def put_in(hall: Hall, block: int, frame: Array, half: float, axis: int) -> None:
    """With this half side along the axis, at a corner, a side or the centre of the frame."""
    touch(hall, block)
    spot, choice = hall.spots[block], random_below(hall.state, 9)
    x, y, across, along = frame[CENTRE], frame[CENTRE + 1], frame[HALF], frame[HALF + 1]
    reshape(hall, block, axis, half, 0.0)
    spot[CENTRE] = x + (choice % 3 - 1) * (across - spot[HALF])
    spot[CENTRE + 1] = y + (choice // 3 - 1) * (along - spot[HALF + 1])


@inlined
def put_like(hall: Hall, block: int, frame: Array) -> None:
    """As wide or as high as the frame, or in its own shape, perhaps turned."""
    choice, own = random_below(hall.state, 6), hall.settled[block]
    half = frame[HALF + (choice & 1)] if choice < 4 else own[HALF]
    put_in(hall, block, frame, half, choice & 1)


@inlined
def slide(hall: Hall, block: int, axis: int, sense: int) -> None:
    """Up to what is in its way, or until it faces a flow partner."""
    spot = hall.spots[block]
    run = free_run(hall, block, axis, sense)
    ahead = sense * (hall.spots[partner_of(hall, block), CENTRE + axis] - spot[CENTRE + axis])
    spot[CENTRE + axis] += sense * (min(run, ahead) if ahead > 0 else run)


@inlined
def put_beside(hall: Hall, block: int, anchor: int, axis: int, sense: int) -> None:
    spot, other, hulls = hall.spots[block], hall.settled[anchor], hall.hulls
    is_solid = other[HALF] >= 0
    wanted = (spot[HALF], spot[HALF + 1], other[HALF + 1 - axis])[random_below(hall.state, 3)]
    put_in(hall, block, other, wanted, 1 - axis)
    gap = min(max(hulls[GAP, block], hulls[GAP, anchor]), hulls[MOST_GAP, anchor])
    apart = other[HALF + axis] + gap + spot[HALF + axis] if is_solid else spot[HALF + axis]
    spot[CENTRE + axis] = other[CENTRE + axis] + sense * apart
    if not is_solid or random_below(hall.state, 3) == 0:
        offset = signed_unit(hall) * (spot[HALF + 1 - axis] + max(other[HALF + 1 - axis], 0.0))
        spot[CENTRE + 1 - axis] = other[CENTRE + 1 - axis] + offset


@inlined
def scatter(hall: Hall, block: int) -> None:
    touch(hall, block)
    spot, bounds = hall.spots[block], hall.stock.bounds[block]
    side = hall.stock.quarters[block] ** 0.5 * (1 + signed_unit(hall) / 2)
    reshape(hall, block, 0, side, 2 * hall.stock.quarters[block] / (bounds[3] - bounds[1]))
    for axis in range(2):
        spot[CENTRE + axis] = bounds[axis] + abs(signed_unit(hall)) * (
            bounds[2 + axis] - bounds[axis]
        )


@inlined
def stretch(hall: Hall, block: int, axis: int, sense: int) -> Any:
    """One side goes up to what is in its way, and the opposite one stays."""
    spot = hall.spots[block]
    half, back = spot[HALF + axis], spot[CENTRE + axis] - sense * spot[HALF + axis]
    put_in(hall, block, spot, half + free_run(hall, block, axis, sense) / 2, axis)
    spot[CENTRE + axis] = back + sense * spot[HALF + axis]


@outlined
def move_loosely(hall: Hall, block: int, kind: int) -> bool:
    touch(hall, block)
    spot, choice = hall.spots[block], random_below(hall.state, 16)
    axis, sense, other = choice & 1, (choice & 2) - 1, random_below(hall.state, hall.stock.free)
    if kind == SHIFT:
        spot[CENTRE + axis] += small_share(hall) * (spot[HALF + axis] + hall.state.side)
    elif kind == SLIDE:
        slide(hall, block, axis, sense)
    elif kind == RESHAPE and choice < 4 and hall.stock.is_soft[block]:
        stretch(hall, block, axis, sense)
    elif kind == RESHAPE:
        is_turned = choice < 8 or not hall.stock.is_soft[block]
        put_in(
            hall,
            block,
            spot,
            spot[HALF + 1] if is_turned else spot[HALF] * (1 + small_share(hall)),
            0,
        )
    elif kind == OVERTAKE and hall.home_counts[other]:  # into a place that may have been left
        put_like(hall, block, hall.homes[other, 0])
    elif OVERTAKE < kind <= FAR_SWAP:
        other = neighbour(hall, block, anchor_for(hall, block, kind))
        put_like(hall, block, hall.settled[other])
        put_like(hall, other, hall.settled[block])
        confine(hall, other)
    elif (kind == NEAR_JUMP) | (kind == OVERTAKE):
        scatter(hall, block)
        confine(hall, block)
        slide(hall, block, axis, sense)
        slide(hall, block, 1 - axis, 2 * (choice >> 3) - 1)
    else:
        put_beside(hall, block, anchor_for(hall, block, kind), axis, sense)
        if choice < 4:
            confine(hall, block)
            slide(hall, block, 1 - axis, 2 * random_below(hall.state, 2) - 1)
    confine(hall, block)
    return True
