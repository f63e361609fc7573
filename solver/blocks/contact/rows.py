"""The blocks along one side of an aisle, in their order. One that moves pushes the others on."""

from typing import Any

import numpy as np

from qapnet.solver.blocks.contact.hall import (
    CENTRE,
    DOOR,
    FOOT,
    GAP,
    HALF,
    IS_AWAY,
    LOOSE,
    RECESS,
    ROW,
    SETBACK,
    STOP,
    STRETCH,
    STRIP,
    TOUCHING,
    Hall,
    reshape,
    touch,
    wall_distance,
)
from qapnet.solver.blocks.contact.site import (
    AXIS,
    EDGE,
    END,
    END_POST,
    FIRST_POST,
    FIRST_STOP,
    FIRST_STRETCH,
    HALF_WIDTH,
    HIGH,
    LAST_STOP,
    LAST_STRETCH,
    LOW,
    ROOM,
    SENSE,
)
from qapnet.solver.jit.compile import inlined, outlined

NEAR = 0.2  # of a typical side. A block that is as near as this to one that is pulled follows it


@inlined
def beside(hall: Hall, node: int, sense: int) -> Any:
    return hall.links[node, (sense + 1) >> 1]


@inlined
def link(hall: Hall, below: int, above: int) -> None:
    entry = hall.journal[hall.state.relinked]
    entry[0], entry[1], entry[2], entry[3] = (
        below,
        hall.links[below, 1],
        above,
        hall.links[above, 0],
    )
    hall.links[below, 1], hall.links[above, 0] = above, below
    hall.state.relinked += 1


@inlined
def undo_links(hall: Hall) -> None:
    for k in range(hall.state.relinked - 1, -1, -1):
        entry = hall.journal[k]
        hall.links[entry[0], 1], hall.links[entry[2], 0] = entry[1], entry[3]


@inlined
def enlist(hall: Hall, block: int, below: int) -> None:
    link(hall, block, hall.links[below, 1])
    link(hall, below, block)


@inlined
def delist(hall: Hall, block: int) -> None:
    touch(hall, block)
    spot = hall.spots[block]
    if spot[ROW] >= 0:
        link(hall, hall.links[block, 0], hall.links[block, 1])
    spot[ROW] = LOOSE


@inlined
def node_below(hall: Hall, row: int, stop: float, hint: int) -> Any:
    """The last block before this stop, or the row's end. `hint` may be a block that is near it."""
    free, spots = hall.stock.free, hall.spots
    node = hint if spots[hint, ROW] == row else free + row
    while node < free and spots[node, STOP] > stop:
        node = hall.links[node, 0]
    while hall.links[node, 1] < free and spots[hall.links[node, 1], STOP] < stop:
        node = hall.links[node, 1]
    return node


@inlined
def stop_limits(hall: Hall, block: int) -> Any:
    spot, bounds = hall.spots[block], hall.stock.bounds[block]
    row, axis = hall.site.rows[int(spot[ROW])], hall.site.row_marks[int(spot[ROW]), AXIS]
    low = max(row[FIRST_STOP], row[LOW] + spot[FOOT], bounds[axis] + spot[HALF + axis])
    return low, min(row[LAST_STOP], row[HIGH] - spot[FOOT], bounds[2 + axis] - spot[HALF + axis])


@inlined
def put_stop(hall: Hall, block: int, stop: float) -> bool:
    """As near as its row allows. False if the row is too short for it."""
    low, high = stop_limits(hall, block)
    touch(hall, block)
    hall.spots[block][STOP] = max(min(stop, high), low)
    return bool(low <= high + TOUCHING)


@outlined
def shape_for(hall: Hall, block: int, row: int, wanted: float, recess: float) -> None:
    """With this half width, or more where the row is too shallow for that."""
    touch(hall, block)
    spot, own, axis = hall.spots[block], hall.site.rows[row], hall.site.row_marks[row, AXIS]
    reshape(hall, block, axis, wanted, 2 * hall.stock.quarters[block] / own[ROOM])
    spot[ROW], spot[RECESS], spot[IS_AWAY] = row, recess, 1
    spot[STRIP] = min(spot[HALF + axis], own[HALF_WIDTH])
    spot[FOOT] = spot[STRIP] if recess else spot[HALF + axis]


@inlined
def spacing(hall: Hall, a: int, b: int) -> Any:
    """Of the stops of two neighbours that touch. An approach needs no gap."""
    one, other = hall.spots[a], hall.spots[b]
    gap = 0.0 if one[RECESS] + other[RECESS] else max(hall.hulls[GAP, a], hall.hulls[GAP, b])
    return one[FOOT] + other[FOOT] + gap


@inlined
def was_near(hall: Hall, block: int, sense: int) -> Any:
    """To its next neighbour, before the trial."""
    other = beside(hall, block, sense)
    if other >= hall.stock.free:
        return False
    apart = abs(hall.settled[other, STOP] - hall.settled[block, STOP])
    return apart < spacing(hall, block, other) + NEAR * hall.state.side


@outlined
def ripple(hall: Hall, block: int, sense: int, pulls: bool) -> Any:
    """Its neighbours that way give room, or follow it. The one that could not, or -1."""
    other = beside(hall, block, sense)
    while other < hall.stock.free:
        wanted = hall.spots[block, STOP] + sense * spacing(hall, block, other)
        slack = sense * (hall.spots[other, STOP] - wanted)
        if slack > -TOUCHING / 8 and (slack < TOUCHING or not pulls):
            break
        put_stop(hall, other, wanted)
        if sense * (wanted - hall.spots[other, STOP]) > TOUCHING / 2:
            return other
        pulls = pulls and was_near(hall, other, sense)
        block, other = other, beside(hall, other, sense)
    return -1


@outlined
def make_way(hall: Hall, block: int, pulled: int) -> None:
    """`pulled` is the side whose blocks follow it: -1, 1, 2 for both, or 0."""
    for sense in (1, -1):
        stuck = ripple(hall, block, sense, (pulled == sense) | (pulled == 2))
        if stuck >= 0 and ripple(hall, stuck, -sense, False) >= 0:
            hall.state.is_jammed = 1


@inlined
def run_to_wall(walls: Any, spot: Any, across: int, sense: int) -> Any:
    """To the first that is behind the block, or 0."""
    run, along = np.inf, 1 - across
    for k in range(len(walls)):
        wall, centre = walls[k], spot[CENTRE + along]
        is_behind = max(wall[along] - centre, centre - wall[2 + along]) < spot[HALF + along]
        apart = sense * (wall[across + 1 - sense] - spot[CENTRE + across]) - spot[HALF + across]
        run = min(run, apart if is_behind & (apart > 0) else np.inf)
    return run if run < np.inf else 0.0


@inlined
def stretch_at(hall: Hall, row: int, stop: float) -> Any:
    marks = hall.site.row_marks[row]
    stretch = marks[FIRST_STRETCH]
    for k in range(stretch, marks[LAST_STRETCH]):
        stretch += hall.site.stretches[0, k, END] < stop
    return stretch


@outlined
def stand(hall: Hall, block: int) -> None:
    """The rest of its spot. It steps back behind posts, into its zone or to a wall."""
    spot, site, stock = hall.spots[block], hall.site, hall.stock
    marks, edge, stop = site.row_marks[int(spot[ROW])], site.rows[int(spot[ROW]), EDGE], spot[STOP]
    axis, across, sense = marks[AXIS], 1 - marks[AXIS], marks[SENSE]
    stretch = stretch_at(hall, int(spot[ROW]), stop)
    setback = max(spot[RECESS], sense * (stock.bounds[block, across + 1 - sense] - edge))
    for k in range(marks[FIRST_POST], marks[END_POST]):
        is_hit = (
            max(site.posts[k, 0] - stop, stop - site.posts[k, 1]) < spot[HALF + axis] - TOUCHING
        )
        setback = max(setback, site.posts[k, 2] if is_hit else 0.0)
    spot[CENTRE + axis], spot[CENTRE + across] = (
        stop,
        edge + sense * (setback + spot[HALF + across]),
    )
    if stock.on_wall[block] and wall_distance(stock.walls, spot) > TOUCHING:
        run = run_to_wall(stock.walls, spot, across, sense)
        setback, spot[CENTRE + across] = setback + run, spot[CENTRE + across] + sense * run
    spot[DOOR], spot[STRETCH], spot[SETBACK] = 2 * across + (sense < 0), stretch, setback
