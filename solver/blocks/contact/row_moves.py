"""The changes that the anneal tries along aisles. Each returns False if it cannot be made."""

from typing import Any

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.contact.draws import (
    FAR_SWAP,
    OVERTAKE,
    RESHAPE,
    SHIFT,
    SLIDE,
    STEP_BACK,
    anchor_for,
    neighbour,
    partner_of,
    signed_unit,
    small_share,
)
from qapnet.solver.blocks.contact.hall import (
    CENTRE,
    FOOT,
    GAP,
    HALF,
    LOOSE,
    RECESS,
    ROW,
    SETBACK,
    STOP,
    STRETCH,
    Hall,
    free_run,
    travel,
)
from qapnet.solver.blocks.contact.rows import (
    beside,
    delist,
    enlist,
    make_way,
    node_below,
    put_stop,
    ripple,
    shape_for,
    stretch_at,
    was_near,
)
from qapnet.solver.blocks.contact.site import AXIS, FIRST_STOP, LAST_STOP, ROOM, ROW_SLOTS, SENSE
from qapnet.solver.jit.compile import inlined, outlined
from qapnet.solver.jit.simd import total
from qapnet.solver.kernels.random import random_below


@outlined
def put_in_row(hall: Hall, block: int, row: int, stop: float, half: float, recess: float) -> bool:
    """Its neighbours have yet to make way."""
    delist(hall, block)
    below = node_below(hall, row, stop, block)
    shape_for(hall, block, row, half, recess)
    enlist(hall, block, below)
    return put_stop(hall, block, stop)


@inlined
def join_row(hall: Hall, block: int) -> bool:
    """A block that stands as today is in no row, so that nothing pushes it."""
    spot, row = hall.spots[block], hall.home_rows[block]
    if spot[ROW] >= 0:
        return True
    axis = hall.site.row_marks[row, AXIS]
    return put_in_row(hall, block, row, spot[CENTRE + axis], spot[HALF + axis], 0.0)


@inlined
def shift(hall: Hall, block: int, kind: int) -> bool:
    """By a little; or up to what is in its way; or to face a flow partner."""
    spot, choice = hall.spots[block], random_below(hall.state, 12)
    axis, sense = hall.site.row_marks[int(spot[ROW]), AXIS], 2 * (choice & 1) - 1
    if kind == SHIFT:
        step = small_share(hall) * (spot[FOOT] + hall.state.side)
    elif choice < 6:
        step = sense * free_run(hall, block, axis, sense)
    else:
        step = hall.spots[partner_of(hall, block), CENTRE + axis] - spot[STOP]
        if abs(step) > spot[FOOT] + hall.state.side:
            return False
    trailing = -1 if step > 0 else 1
    pulls = choice % 3 == 0 and was_near(hall, block, trailing)
    put_stop(hall, block, spot[STOP] + step)
    make_way(hall, block, trailing * pulls)
    return bool(step != 0)


@inlined
def change_shape(hall: Hall, block: int) -> bool:
    """Turned; a little wider or narrower; or as deep as there is room for. One side may stay."""
    spot, choice = hall.spots[block], random_below(hall.state, 24)
    row, foot, kept = int(spot[ROW]), spot[FOOT], choice % 3 - 1
    axis, sense = hall.site.row_marks[row, AXIS], hall.site.row_marks[row, SENSE]
    half, depth = spot[HALF + axis], spot[HALF + 1 - axis]
    if choice < 3 or not hall.stock.is_soft[block]:
        wanted = depth
    elif choice < 15:
        wanted = half + half * small_share(hall)
    else:
        wanted = half * depth / max(depth + free_run(hall, block, 1 - axis, sense) / 2, depth / 2)
    shape_for(hall, block, row, wanted, spot[RECESS])
    if spot[HALF + axis] == half or not put_stop(
        hall, block, spot[STOP] + kept * (foot - spot[FOOT])
    ):
        return False
    make_way(hall, block, (-kept if kept else 2) * random_below(hall.state, 2))
    return True


@inlined
def step_back(hall: Hall, block: int) -> bool:
    """Behind its neighbours, or forward again as far as it can."""
    spot, choice = hall.spots[block], random_below(hall.state, 4)
    row = int(spot[ROW])
    axis, sense = hall.site.row_marks[row, AXIS], hall.site.row_marks[row, SENSE]
    if spot[RECESS] and choice:
        recess = (spot[SETBACK] - free_run(hall, block, 1 - axis, -sense)) * (choice > 1)
    else:
        recess = abs(signed_unit(hall)) * (hall.site.rows[row, ROOM] - 2 * spot[HALF + 1 - axis])
    shape_for(hall, block, row, spot[HALF + axis], recess if recess > 1e-6 else 0.0)
    fits = put_stop(hall, block, spot[STOP])
    make_way(hall, block, 2 * random_below(hall.state, 2))
    return fits


@inlined
def overtake(hall: Hall, block: int) -> bool:
    """It passes one or more neighbours, which move up into its place."""
    sense, last = 2 * random_below(hall.state, 2) - 1, block
    for _ in range(
        1 + random_below(hall.state, 1 + random_below(hall.state, 1 + hall.state.passes))
    ):
        last = beside(hall, last, sense) if beside(hall, last, sense) < hall.stock.free else last
    if last == block:
        return False
    spot, row = hall.spots[block], hall.spots[block, ROW]
    delist(hall, block)
    enlist(hall, block, last if sense > 0 else beside(hall, last, -1))
    spot[ROW] = row
    put_stop(hall, block, hall.spots[last, STOP] + sense * (hall.spots[last, FOOT] - spot[FOOT]))
    make_way(hall, block, 0)
    return True


@inlined
def place_near(hall: Hall, anchor: int) -> Any:
    """A row, and a stop along it."""
    site, spot, slot = hall.site, hall.spots[anchor], random_below(hall.state, ROW_SLOTS + 1)
    if slot == ROW_SLOTS:
        row = random_below(hall.state, len(site.rows))
    else:
        row = site.rows_beside[int(spot[STRETCH]), slot]
    axis = site.row_marks[row, AXIS]
    return row, spot[CENTRE + axis] + signed_unit(hall) * (spot[HALF + axis] + 2 * hall.state.side)


@inlined
def half_like(hall: Hall, block: int, width: float, depth: float) -> Any:
    """The half width that it is to aim at in the place of one with these half sides."""
    choice = random_below(hall.state, 8)
    if choice < 3:
        return width
    if choice < 5:
        return hall.stock.quarters[block] / depth
    spot = hall.settled[block]
    return min(spot[HALF], spot[HALF + 1]) * (choice < 7)


@inlined
def rise_at(hall: Hall, block: int, spot: Array) -> Any:
    """Of its flows' cost, less what its present spot costs beside them."""
    own = hall.settled[block]
    hall.state.work += 10 + hall.marks.shape[1] // 4
    rise = total(travel(hall, block, spot) - travel(hall, block, own))
    return rise - hall.penalties[block] - hall.stock.trip_totals[block] * own[SETBACK]


@inlined
def is_promising(hall: Hall, rise: float) -> Any:
    """Most far moves are turned down so, before any neighbour is pushed."""
    return rise < hall.state.allowance + hall.state.hope * hall.state.side


@inlined
def jump(hall: Hall, block: int, anchor: int) -> bool:
    """The blocks on one side of its old place may close the gap."""
    spot, choice = hall.spots[block], random_below(hall.state, 12)
    row, stop = place_near(hall, anchor)
    probe, own = hall.probe, hall.site.rows[row]
    probe[CENTRE], probe[CENTRE + 1] = hall.spots[anchor, CENTRE], hall.spots[anchor, CENTRE + 1]
    probe[STOP] = min(max(stop, own[FIRST_STOP]), own[LAST_STOP])
    probe[STRETCH] = stretch_at(hall, row, probe[STOP])
    if not is_promising(hall, rise_at(hall, block, probe)):
        return False
    sense, axis = 2 * (choice & 1) - 1, hall.site.row_marks[row, AXIS]
    other = beside(hall, block, sense) if spot[ROW] >= 0 and choice < 8 else hall.stock.free
    is_followed = other < hall.stock.free and was_near(hall, block, sense)
    delist(hall, block)
    if is_followed:
        pulls = was_near(hall, other, sense)
        put_stop(hall, other, spot[STOP] + sense * (hall.spots[other, FOOT] - spot[FOOT]))
        ripple(hall, other, sense, pulls)
    half = min(spot[HALF], spot[HALF + 1]) * (choice % 3 > 0)
    if choice == 11:
        half = max(spot[HALF], spot[HALF + 1])
    hint = anchor if anchor != block else min(other, hall.stock.free - 1)
    beyond, is_loose = hall.spots[anchor], hall.settled[anchor, ROW] < 0
    shape_for(hall, block, row, half, 0.0)
    spot[ROW] = LOOSE
    if is_loose and random_below(hall.state, 2):  # right beside it, since it gives no way
        apart = (
            beyond[HALF + axis] + spot[FOOT] + max(hall.hulls[GAP, block], hall.hulls[GAP, anchor])
        )
        stop = beyond[CENTRE + axis] + (apart if stop > beyond[CENTRE + axis] else -apart)
    enlist(hall, block, node_below(hall, row, stop, hint))
    spot[ROW] = row
    fits = put_stop(hall, block, stop)
    make_way(hall, block, 0)
    return fits


@inlined
def other_near(hall: Hall, block: int, anchor: int) -> Any:
    free = hall.stock.free
    if hall.state.has_homes and random_below(hall.state, 2):
        return neighbour(hall, block, anchor)
    row, stop = place_near(hall, anchor)
    below = node_below(hall, row, stop, anchor)
    above = beside(hall, below, 1)
    is_above = below >= free or (
        above < free and stop > hall.spots[below, STOP] + hall.spots[below, FOOT]
    )
    other = above if is_above else below
    return other if other < free else block


@inlined
def swap(hall: Hall, a: int, b: int) -> bool:
    if a == b or not is_promising(
        hall, rise_at(hall, a, hall.spots[b]) + rise_at(hall, b, hall.spots[a])
    ):
        return False
    if not (join_row(hall, a) and join_row(hall, b)):
        return False
    one, other, choice = hall.spots[a], hall.spots[b], random_below(hall.state, 9)
    rows, stops, feet = (
        (int(one[ROW]), int(other[ROW])),
        (one[STOP], other[STOP]),
        (one[FOOT], other[FOOT]),
    )
    axes = hall.site.row_marks[rows[0], AXIS], hall.site.row_marks[rows[1], AXIS]
    first = half_like(hall, a, other[HALF + axes[1]], other[HALF + 1 - axes[1]])
    second = half_like(hall, b, one[HALF + axes[0]], one[HALF + 1 - axes[0]])
    below_a, below_b, recesses = (
        beside(hall, a, -1),
        beside(hall, b, -1),
        (one[RECESS], other[RECESS]),
    )
    if below_a == b or below_b == a:
        return False
    delist(hall, a)
    delist(hall, b)
    enlist(hall, a, below_b)
    enlist(hall, b, below_a)
    shape_for(hall, a, rows[1], first, recesses[1])
    shape_for(hall, b, rows[0], second, recesses[0])
    # In one row, the outer sides stay. In two, any side or the middle of each.
    kept = choice % 3 - 1, choice // 3 - 1
    if rows[0] == rows[1]:
        kept = (1, -1) if stops[1] > stops[0] else (-1, 1)
    fits = put_stop(hall, a, stops[1] + kept[0] * (feet[1] - one[FOOT]))
    fits &= put_stop(hall, b, stops[0] + kept[1] * (feet[0] - other[FOOT]))
    if not fits:
        return False
    pulls = random_below(hall.state, 3) > 0
    make_way(hall, a, (-kept[0] if kept[0] else 2) * (pulls & (one[FOOT] < feet[1])))
    make_way(hall, b, (-kept[1] if kept[1] else 2) * (pulls & (other[FOOT] < feet[0])))
    return True


@outlined
def move_in_rows(hall: Hall, block: int, kind: int) -> bool:
    if OVERTAKE < kind <= FAR_SWAP:
        return swap(hall, block, other_near(hall, block, anchor_for(hall, block, kind)))
    if FAR_SWAP < kind < STEP_BACK:
        return jump(hall, block, anchor_for(hall, block, kind))
    if not join_row(hall, block):
        return False
    if kind <= SLIDE:
        return shift(hall, block, kind)
    if kind == RESHAPE:
        return change_shape(hall, block)
    return overtake(hall, block) if kind == OVERTAKE else step_back(hall, block)
