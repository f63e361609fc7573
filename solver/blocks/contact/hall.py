"""Blocks at their spots in a hall, and what one of them costs there."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.contact.site import DOWN, END, START, UP, Site
from qapnet.solver.blocks.contact.stock import Stock
from qapnet.solver.blocks.problem import DRAWN
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, outlined
from qapnet.solver.jit.simd import (
    absolute,
    first_lane,
    greater,
    lanes,
    lanes_below,
    lesser,
    load,
    root,
    splat,
    store,
)
from qapnet.solver.running.driver import KernelState

# The columns of a spot: the centre, and half the sides; the row, or LOOSE; the door, its stretch of
# aisle and its stop there; the approach's length, and half its width; the least length of it, for a
# block that stands behind others; half of what it takes of its row; and 0 if it stands as today.
CENTRE, HALF = 0, 2
ROW, DOOR, STRETCH, STOP, SETBACK, STRIP, RECESS, FOOT, IS_AWAY = range(4, 13)
COLUMNS = 16
LOOSE, UNPLACED = -1, -2
# The rows of `hulls`, after the centre and the half sides of a block with its approach: the gap
# that it wants; the most that is kept to it; and 1 if no approach may cross it.
GAP, MOST_GAP, HAS_BODY = 4, 5, 6
# The rows of `marks`, after the centre.
AT_STOP, ON_STRETCH = 2, 3
STRETCHES_APART = 1000
NOWHERE = -1e3  # as half a side, so that nothing overlaps it
TOUCHING = 1e-11


class HallState(KernelState):
    side: float  # of a typical block
    temperature: float
    weight: float  # of an overlap's depth, times that of its pair
    reach: float  # of a shift, as a share of the block's size
    passes: int  # the most neighbours that a block overtakes, less one
    has_homes: int
    hope: float  # in typical sides: the most that a trial is expected to gain from pushing others
    allowance: float  # by how much this trial may raise the energy
    touched: int  # blocks, in this trial
    relinked: int  # likewise: entries of the journal
    is_jammed: int  # a row has no room for all its blocks
    may_jam: int  # only if one was so at the start
    moved: int  # blocks that are away from today's places
    most_moves: int
    start: int  # the work at which this anneal began
    length: int  # and how much it gets
    hot: float
    cold: float
    first_weight: float
    last_weight: float
    growth: float  # of the logarithm of the weight of a pair that overlaps, over the anneal
    best_energy: float  # of this anneal
    record: float  # of all
    last_penalty: float


@dataclass(frozen=True)
class Hall(Bundle):
    stock: Stock
    site: Site
    homes: Array  # the spots at which each block may stay, one for each door
    home_counts: Array
    home_rows: Array
    visited: Array  # the blocks that have a choice
    spots: Array  # in the trial: of the blocks, and then of the aisles
    settled: Array  # before it
    probe: Array  # a spot that is only priced
    hulls: Array
    marks: Array
    ways: Array  # from each junction to each block's stop; and back, with one-way aisles
    links: Array  # down and up each row. A row's two ends meet in a node after the blocks'
    journal: Array
    touched: Array
    is_touched: Array
    weights: Array  # of each pair; a block's own is that of its bounds
    penalties: Array  # no less than each block has
    kinds: Array  # of move, to draw from
    best: Array
    state: HallState


@inlined
def copy_spot(source: Array, target: Array) -> None:
    for k in range(0, COLUMNS, lanes(target)):
        store(target, k, load(source, k))


@inlined
def touch(hall: Hall, block: int) -> None:
    """The trial may now change its spot."""
    hall.touched[hall.state.touched] = block
    hall.state.touched += 1 - hall.is_touched[block]
    hall.is_touched[block] = 1


@inlined
def publish(hall: Hall, block: int, spot: Array) -> None:
    """Let the others' flows lead to this spot."""
    marks, site, stretch = hall.marks, hall.site, int(spot[STRETCH])
    marks[CENTRE, block], marks[CENTRE + 1, block] = spot[CENTRE], spot[CENTRE + 1]
    marks[AT_STOP, block], marks[ON_STRETCH, block] = spot[STOP], STRETCHES_APART * stretch
    for way in range(len(hall.ways)):
        own, ways = site.stretches[way, stretch], hall.ways[way]
        up, down = (spot[STOP] - own[START]) * own[UP], (own[END] - spot[STOP]) * own[DOWN]
        before, after = (
            site.table[way, site.ends[stretch, 0]],
            site.table[way, site.ends[stretch, 1]],
        )
        for junction in range(len(before)):
            ways[junction, block] = min(before[junction] + up, after[junction] + down)


@inlined
def travel(hall: Hall, block: int, spot: Array) -> Any:
    """A vector whose total is what its flows cost from this spot, without the approaches."""
    stock, site, marks, stretch = hall.stock, hall.site, hall.marks, int(spot[STRETCH])
    row = marks[AT_STOP]
    cost = splat(row, 0)
    for way in range(len(hall.ways)):
        own, flow = site.stretches[way, stretch], stock.trips[way, block]
        before, after = hall.ways[way, site.ends[stretch, 0]], hall.ways[way, site.ends[stretch, 1]]
        down = splat(row, (spot[STOP] - own[START]) * own[DOWN])
        up = splat(row, (own[END] - spot[STOP]) * own[UP])
        for k in range(0, len(row), lanes(row)):
            ahead = load(row, k) - splat(row, spot[STOP])
            direct = greater(ahead * splat(row, own[UP]), ahead * splat(row, -own[DOWN]))
            apart = absolute(load(marks[ON_STRETCH], k) - splat(row, STRETCHES_APART * stretch))
            around = lesser(down + load(before, k), up + load(after, k))
            cost = cost + load(flow, k) * lesser(direct + apart, around)
    for k in range(0, len(row) if len(stock.beelines) else 0, lanes(row)):
        dx = load(marks[CENTRE], k) - splat(row, spot[CENTRE])
        dy = load(marks[CENTRE + 1], k) - splat(row, spot[CENTRE + 1])
        lengths = root(dx * dx + dy * dy) if stock.is_euclidean else absolute(dx) + absolute(dy)
        cost = cost + load(stock.beelines[block], k) * lengths
    return cost


@inlined
def own_cost(hall: Hall, block: int, spot: Array) -> Any:
    stock = hall.stock
    return stock.trip_totals[block] * spot[SETBACK] + stock.move_costs[block] * spot[IS_AWAY]


@inlined
def put_hull(hall: Hall, block: int, spot: Array) -> None:
    door, hulls = max(int(spot[DOOR]), 0), hall.hulls
    for axis in range(2):
        half = spot[SETBACK] / 2 if axis == door >> 1 else 0.0
        hulls[CENTRE + axis, block] = spot[CENTRE + axis] + (2 * (door & 1) - 1) * half
        hulls[HALF + axis, block] = spot[HALF + axis] + half


@inlined
def depth_in_approach(spot: Array, other: Array) -> Any:
    axis, sense, half = int(spot[DOOR]) >> 1, 2 * (int(spot[DOOR]) & 1) - 1, spot[SETBACK] / 2
    middle = spot[CENTRE + axis] + sense * (spot[HALF + axis] + half)
    along = half + other[HALF + axis] - abs(other[CENTRE + axis] - middle)
    apart = abs(other[CENTRE + 1 - axis] - spot[CENTRE + 1 - axis])
    return max(min(along, spot[STRIP] + other[HALF + 1 - axis] - apart), 0.0)


@inlined
def overlap(hall: Hall, a: int, b: int, spots: Array) -> Any:
    """The least shift that parts the two, and those that clear their approaches."""
    one, other, hulls = spots[a], spots[b], hall.hulls
    gap = min(max(hulls[GAP, a], hulls[GAP, b]), hulls[MOST_GAP, b])
    across = one[HALF] + other[HALF] - abs(one[CENTRE] - other[CENTRE])
    along = one[HALF + 1] + other[HALF + 1] - abs(one[CENTRE + 1] - other[CENTRE + 1])
    depth = max(min(across, along) + gap, 0.0) if min(a, b) < hall.stock.free else 0.0
    if (one[SETBACK] > TOUCHING) & (hulls[HAS_BODY, b] > 0):
        depth += depth_in_approach(one, other)
    if other[SETBACK] > TOUCHING:
        depth += depth_in_approach(other, one)
    return depth


@inlined
def wall_distance(walls: Array, spot: Array) -> Any:
    least = np.inf
    for k in range(len(walls)):
        apart = 0.0
        for axis in range(2):
            centre = spot[CENTRE + axis]
            apart = max(
                apart, max(walls[k, axis] - centre, centre - walls[k, 2 + axis]) - spot[HALF + axis]
            )
        least = min(least, apart)
    return least


@inlined
def displacement(hall: Hall, block: int, spot: Array) -> Any:
    """How far it reaches out of its bounds, and stands from a wall that it needs."""
    bounds = hall.stock.bounds[block]
    depth = wall_distance(hall.stock.walls, spot) if hall.stock.on_wall[block] else 0.0
    for axis in range(2):
        centre = spot[CENTRE + axis]
        depth += max(max(bounds[axis] - centre, centre - bounds[2 + axis]) + spot[HALF + axis], 0.0)
    return depth * spot[IS_AWAY]


@inlined
def charge(hall: Hall, a: int, b: int, depth: float, spots: Array, growth: float) -> Any:
    """With a `growth` of 0 or more, the fault is noted. Two that a trial changes share it."""
    if depth <= (TOUCHING if spots[a, IS_AWAY] + spots[b, IS_AWAY] else DRAWN / 2):
        return 0.0
    state = hall.state
    cost = state.weight * hall.weights[a, b] * (depth + 0.02 * state.side)
    if growth >= 0:
        hall.weights[a, b] = min(hall.weights[a, b] * (1 + growth), 1e6)
        hall.penalties[b] = max(hall.penalties[b], cost)
    return cost / 2 if (a != b) & (hall.is_touched[b] == 1) else cost


@outlined
def penalty(hall: Hall, block: int, spots: Array, growth: float) -> Any:
    """`hulls` has to match the spots."""
    hulls, stock, row, spot = hall.hulls, hall.stock, hall.hulls[CENTRE], spots[block]
    cost = charge(hall, block, block, displacement(hall, block, spot), spots, growth)
    x, y = splat(row, row[block]), splat(row, hulls[CENTRE + 1, block])
    across = splat(row, hulls[HALF, block] - TOUCHING)
    along = splat(row, hulls[HALF + 1, block] - TOUCHING)
    for first in range(0, len(row), 64):
        hits = 0
        for k in range(first, min(first + 64, len(row)), lanes(row)):
            gap = greater(load(hulls[GAP], k), splat(row, hulls[GAP, block]))
            dx = absolute(load(row, k) - x) - (load(hulls[HALF], k) + across)
            dy = absolute(load(hulls[CENTRE + 1], k) - y) - (load(hulls[HALF + 1], k) + along)
            hits |= lanes_below(greater(dx, dy), lesser(gap, load(hulls[MOST_GAP], k))) << k - first
        hits &= ~(int(block >> 6 == first >> 6) << (block & 63))
        while hits:
            other, hits = first + first_lane(hits), hits & (hits - 1)
            cost += charge(hall, block, other, overlap(hall, block, other, spots), spots, growth)
    for k in range(stock.first_separation[block], stock.first_separation[block + 1]):
        other = stock.separated[k]
        run, rise = spot[CENTRE] - spots[other, CENTRE], spot[CENTRE + 1] - spots[other, CENTRE + 1]
        apart = np.sqrt(run * run + rise * rise) if stock.is_euclidean else abs(run) + abs(rise)
        lack = max(stock.limits[k, 0] - apart, apart - stock.limits[k, 1])
        cost += charge(hall, block, other, lack, spots, growth)
    hall.state.work += 20 + len(row) // 3
    return cost


@outlined
def free_run(hall: Hall, block: int, axis: int, sense: int) -> Any:
    """How far the block can go that way. Negative if something ahead overlaps it."""
    spot, hulls, side = hall.spots[block], hall.hulls, 1 - axis
    run = sense * (hall.stock.bounds[block, axis + 1 + sense] - spot[CENTRE + axis])
    for other in range(len(hall.spots)):
        gap = min(max(hulls[GAP, block], hulls[GAP, other]), hulls[MOST_GAP, other])
        beside = abs(hulls[CENTRE + side, other] - spot[CENTRE + side]) - hulls[HALF + side, other]
        ahead = sense * (hulls[CENTRE + axis, other] - spot[CENTRE + axis])
        is_ahead = (beside < spot[HALF + side] + gap - TOUCHING) & (ahead > 0) & (other != block)
        run = min(run, ahead - hulls[HALF + axis, other] - gap if is_ahead else np.inf)
    hall.state.work += 2 * len(hall.spots)
    return run - spot[HALF + axis]


@inlined
def reshape(hall: Hall, block: int, axis: int, wanted: float, least: float) -> None:
    """Half its side along the axis comes as near as it may to that, and if it can to `least`."""
    narrow, wide = hall.stock.widths[block, axis, 0], hall.stock.widths[block, axis, 1]
    if hall.stock.is_soft[block]:
        half = max(min(max(wanted, least), wide), narrow)
    else:
        half = wide if (2 * wanted > narrow + wide) | (narrow < least - TOUCHING) else narrow
    spot = hall.spots[block]
    spot[HALF + axis], spot[HALF + 1 - axis] = half, hall.stock.quarters[block] / half
