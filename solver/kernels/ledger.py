"""What groups of moves save, one after another, from the flows and tours that they touch alone."""

from dataclasses import dataclass
from typing import Any

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel, outlined


@dataclass(frozen=True)
class Books(Bundle):
    floor: Any  # a `Floor`
    places: Array  # as far as the work has come
    targets: Array
    own_changes: Array  # of each facility's own costs, by its move
    first_link: Array  # of each facility, in `links`
    links: Array
    origins: Array
    ends: Array
    amounts: Array
    depot: int
    first_order: Array  # of each facility, in `orders`
    orders: Array
    starts: Array  # of each order, in `stops`
    stops: Array  # as ranks in the pick sequence, which ascend in each order
    counts: Array
    rank: Array
    sequence: Array  # its inverse


@inlined
def flow_cost(books: Books, a: int) -> float:
    cost = 0.0
    for k in range(books.first_link[a], books.first_link[a + 1]):
        link = books.links[k]
        way = books.floor[books.places[books.origins[link]], books.places[books.ends[link]]]
        cost += books.amounts[link] * way
    return cost


@outlined
def detour(books: Books, order: int, position: int) -> float:
    """What the stop at this position adds to its tour."""
    dock, stops, sequence = books.places[books.depot], books.stops, books.sequence
    before = sequence[stops[position - 1]] if position > books.starts[order] else dock
    after = sequence[stops[position + 1]] if position + 1 < books.starts[order + 1] else dock
    here = sequence[stops[position]]
    return float(books.floor[before, here] + books.floor[here, after] - books.floor[before, after])


@inlined
def depot_legs(books: Books) -> float:
    dock, cost = books.places[books.depot], 0.0
    for order in range(len(books.counts)):
        first, last = books.stops[books.starts[order]], books.stops[books.starts[order + 1] - 1]
        ways = books.floor[dock, books.sequence[first]] + books.floor[books.sequence[last], dock]
        cost += books.counts[order] * ways
    return cost


@outlined
def move(books: Books, a: int) -> float:
    """The change in flows and tours. Place and target are exchanged, so a second undoes it."""
    here, there, stops, change = books.places[a], books.targets[a], books.stops, 0.0
    for k in range(books.first_order[a], books.first_order[a + 1]):
        order = books.orders[k]
        low, high = books.starts[order], books.starts[order + 1]
        position, wanted = low, books.rank[there]
        while stops[position] != books.rank[here]:
            position += 1
        saved = detour(books, order, position)
        while position + 1 < high and stops[position + 1] < wanted:
            stops[position], position = stops[position + 1], position + 1
        while position > low and stops[position - 1] > wanted:
            stops[position], position = stops[position - 1], position - 1
        stops[position] = wanted
        change += books.counts[order] * (detour(books, order, position) - saved)
    change -= flow_cost(books, a) + (depot_legs(books) if a == books.depot else 0.0)
    books.places[a], books.targets[a] = there, here
    return change + flow_cost(books, a) + (depot_legs(books) if a == books.depot else 0.0)


@kernel
def price_groups(books: Books, movers: Array, ends: Array, is_kept: bool, changes: Array) -> None:
    """Each by itself; or, if they are kept, each after those before it."""
    start = 0
    for group in range(len(ends)):
        for k in range(start, ends[group]):
            changes[group] += move(books, movers[k]) + books.own_changes[movers[k]]
        for k in range(start, start if is_kept else ends[group]):
            move(books, movers[k])
        start = ends[group]
