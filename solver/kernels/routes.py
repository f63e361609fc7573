"""The pick tours of one layout, kept so that a stop's neighbours are found by one comparison.

Locations go by their bay: a run of them in the pick sequence that lie at one point. Each tour is a
sorted list of bays, with the depot's before and after it. A vector holds 32 of them.
"""

from dataclasses import dataclass
from typing import Any

from qapnet.solver.arrays import Array, Layout
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel, outlined
from qapnet.solver.jit.indexing import index
from qapnet.solver.jit.simd import first_lane, lanes, lanes_below, load, splat

# An order line: where its order's stops begin and end, and that order's number.
LOW, HIGH, ORDER = range(3)
OWN_STOP = ORDER


@dataclass(frozen=True)
class Orders(Bundle):
    """Threads share it. Short orders come first, so that the processor foresees their lengths."""

    depot: int
    first: Array  # neuron i's lines are first[i] to first[i + 1]
    lines: Array
    line_counts: Array  # how often each line's order is placed
    starts: Array  # of each order, and past the last: where the depot stands before it
    counts: Array
    items: Array  # laid out as the stops are, but never sorted
    bay_of: Array
    outward: Array  # the distance from each bay to each
    inward: Array  # its transpose


@dataclass(frozen=True)
class Routes(Bundle):
    """One thread's."""

    orders: Orders
    stops: Array
    bay: Array  # at which `stops` has each neuron
    is_marked: Array  # for each order; scratch
    taken: Array  # lines that `take_out` has listed: LOW, HIGH, and the position of the own stop
    taken_counts: Array


@inlined
def first_stop_from(stops: Array, low: int, high: int, bay: int) -> Any:
    """The first position from `low` whose stop is not before this bay, or `high`."""
    wanted = splat(stops, bay)
    while True:
        position = low + first_lane(~lanes_below(load(stops, low), wanted))
        low += lanes(stops)
        if low >= high or position < low:
            return min(position, high)


@inlined
def detour(orders: Orders, before: int, bay: int, after: int) -> Any:
    return orders.inward[bay, before] + orders.outward[bay, after] - orders.outward[before, after]


@inlined
def detour_instead(routes: Routes, low: int, high: int, skipped: int, bay: int) -> Any:
    """What a stop at this bay adds to a tour whose stop at position `skipped` is left out."""
    stops, position = routes.stops, first_stop_from(routes.stops, low, high, bay)
    before = stops[position - 1 - (position - 1 == skipped)]
    return detour(routes.orders, before, bay, stops[position + (position == skipped)])


@inlined
def take_out(routes: Routes, a: int, offset: int, step: int) -> tuple[int, float]:
    """List some of a's lines. Returns how many, and what its stops add to their tours."""
    orders, stops, here, count, saved = routes.orders, routes.stops, routes.bay[a], 0, 0.0
    for line in range(orders.first[a] + offset, orders.first[a + 1], step):
        low, high = index(orders.lines[line, LOW]), index(orders.lines[line, HIGH])
        own, row = first_stop_from(stops, low, high, here), routes.taken[count]
        row[LOW], row[HIGH], row[OWN_STOP] = low, high, own
        routes.taken_counts[count], count = orders.line_counts[line], count + 1
        saved += orders.line_counts[line] * detour(orders, stops[own - 1], here, stops[own + 1])
    return count, saved


@inlined
def put_in(routes: Routes, count: int, bay: int) -> float:
    """What the stops that were taken out would add at this bay."""
    added = 0.0
    for line in range(count):
        row = routes.taken[line]
        step = detour_instead(routes, index(row[LOW]), index(row[HIGH]), index(row[OWN_STOP]), bay)
        added += routes.taken_counts[line] * step
    return added


@inlined
def line_change(routes: Routes, line: int, here: int, there: int) -> Any:
    orders, stops = routes.orders, routes.stops
    low, high = index(orders.lines[line, LOW]), index(orders.lines[line, HIGH])
    own = first_stop_from(stops, low, high, here)
    saved = detour(orders, stops[own - 1], here, stops[own + 1])
    return orders.line_counts[line] * (detour_instead(routes, low, high, own, there) - saved)


@inlined
def partner_change(routes: Routes, a: int, b: int) -> float:
    """What a swap adds to the change that a's move alone would make. Neither is the depot.

    An order that has both keeps its stops, so a's change in it is taken back.
    """
    orders, change, here, there = routes.orders, 0.0, routes.bay[a], routes.bay[b]
    for line in range(orders.first[a], orders.first[a + 1]):
        routes.is_marked[orders.lines[line, ORDER]] = True
    for line in range(orders.first[b], orders.first[b + 1]):
        if routes.is_marked[orders.lines[line, ORDER]]:
            change -= line_change(routes, line, here, there)
        else:
            change += line_change(routes, line, there, here)
    for line in range(orders.first[a], orders.first[a + 1]):
        routes.is_marked[orders.lines[line, ORDER]] = False
    return change


@outlined
def move_stops(routes: Routes, a: int, there: int) -> None:
    orders, stops = routes.orders, routes.stops
    for line in range(orders.first[a], orders.first[a + 1]):
        low, high = index(orders.lines[line, LOW]), index(orders.lines[line, HIGH])
        position = first_stop_from(stops, low, high, routes.bay[a])
        while position + 1 < high and stops[position + 1] < there:
            stops[position], position = stops[position + 1], position + 1
        while position > low and stops[position - 1] > there:
            stops[position], position = stops[position - 1], position - 1
        stops[position] = there
    for order in range(len(orders.starts) if a == orders.depot else 0):
        stops[orders.starts[order]] = there
    routes.bay[a] = there


@kernel
def follow(routes: Routes, location_of: Layout) -> None:
    """Catch up with moves that were made elsewhere."""
    for a in range(len(location_of)):
        there = routes.orders.bay_of[location_of[a]]
        if there != routes.bay[a]:
            move_stops(routes, a, index(there))


@kernel
def total_length(routes: Routes) -> float:
    orders, stops, total = routes.orders, routes.stops, 0.0
    for order in range(len(orders.counts)):
        length = 0.0
        for position in range(orders.starts[order], orders.starts[order + 1]):
            length += orders.outward[stops[position], stops[position + 1]]
        total += orders.counts[order] * length
    return total


@kernel
def add_detours(orders: Orders, stops: Array, sizes: Array, totals: Array) -> None:
    """For each bay, what a further stop there would add to these tours."""
    position = 0
    for size in sizes:
        low = 0
        for leg in range(size + 1):
            before, after = stops[position], stops[position + 1]
            high = index(after) + 1 if leg < size else len(totals)
            there, back = orders.outward[before], orders.inward[after]
            for bay in range(low, high):
                totals[bay] += there[bay] + back[bay] - there[after]
            low, position = high, position + 1
