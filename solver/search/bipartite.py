"""A location for each facility among those allowed to it, by shortest augmenting paths.

Sets of locations are the bits of Python integers, so one step looks at all of a facility's. The
roomiest locations come first, so those that a facility fits are the lowest bits.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from heapq import heappop, heappush

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.kernels.allowed import UNPINNED, AllowedPlaces
from qapnet.solver.running.budget import Budget


class HallViolator(Exception):
    """These facilities, together, are allowed fewer locations than they are."""

    def __init__(self, facilities: list[int]) -> None:
        self.facilities = facilities


def match(allowed: AllowedPlaces, home: Array, rng: np.random.Generator, budget: Budget) -> Array:
    """At random, but those with an allowed `home` stay unless they are in another's way."""
    m = len(allowed.offers)
    ranked = np.lexsort((rng.random(m), -allowed.offers))
    places = first_places(allowed, home, ranked, rng)
    if (places >= 0).all():
        return places
    fitting = np.searchsorted(-allowed.offers[ranked], -allowed.needs, side="right").tolist()
    is_plain = ((allowed.pins == UNPINNED) & (np.diff(allowed.first) == 0)).tolist()

    zoning, rank_of = allowed.zoning, ranked.argsort()
    admitted = [as_bits(each[zoning.zones[ranked]]) for each in zoning.admits]

    @lru_cache(4096)
    def choices(i: int) -> int:
        if not is_plain[i]:
            return as_bits(allowed.row(i)[ranked])
        excused = 1 << int(rank_of[allowed.excused[i]]) if allowed.excused[i] >= 0 else 0
        return int((1 << fitting[i]) - 1 & admitted[zoning.kinds[i]] | excused)

    place_of = np.where(places < 0, -1, rank_of[places]).tolist()
    holder = {place: facility for facility, place in enumerate(place_of)}
    vacant, newcomers = as_bits(~np.isin(ranked, places)), np.flatnonzero(places < 0)
    for newcomer in newcomers[np.argsort(allowed.counts()[newcomers])].tolist():
        budget.check()
        movers, steps = shortest_path(newcomer, choices, holder, vacant)
        place = next(members(choices(movers[0]) & vacant))
        vacant ^= 1 << place
        for mover in movers:
            holder[place] = mover
            place_of[mover], place = place, place_of[mover]
        budget.spend(steps * (1000 + m // 8))
    return np.asarray(ranked[place_of])


def first_places(
    allowed: AllowedPlaces, home: Array, ranked: Array, rng: np.random.Generator
) -> Array:
    """Pins, then homes, then any place that fits. It is -1 where that fails."""
    places = np.full(len(home), -1)
    for wishes in (allowed.pins, home):
        is_open = (places < 0) & (wishes >= 0) & ~np.isin(wishes, places)
        granted = np.flatnonzero(is_open & allowed.holds(wishes))
        granted = granted[np.unique(wishes[granted], return_index=True)[1]]
        places[granted] = wishes[granted]
    if allowed.zoning.binds:
        fill_zones(allowed, places, ranked)
    elif (places < 0).any():
        places = np.array(largest_first(allowed, places, ranked, rng))
    return np.where(allowed.holds(places), places, -1)


def fill_zones(allowed: AllowedPlaces, places: Array, ranked: Array) -> None:
    """Kind by kind, the largest take the roomiest vacant places, and then those of laxer kinds."""
    zoning, is_free = allowed.zoning, allowed.pins == UNPINNED
    laxness = (order := zoning.strictest_first()).argsort()[zoning.kinds]
    for turn, kind in enumerate(order):
        if not len(waiting := np.flatnonzero((places < 0) & is_free & (zoning.kinds == kind))):
            continue
        holder = np.full(len(ranked), -1)
        holder[places[places >= 0]] = np.flatnonzero(places >= 0)
        own = ranked[zoning.admits[kind, zoning.zones[ranked]]]
        held = own[(holder[own] >= 0) & (laxness[holder[own]] > turn) & is_free[holder[own]]]
        taken = np.append(own[holder[own] < 0], held)[: len(waiting)]
        taken = taken[np.argsort(-allowed.offers[taken], kind="stable")]
        waiting = waiting[np.argsort(-allowed.needs[waiting], kind="stable")][: len(taken)]
        places[holder[taken][holder[taken] >= 0]] = -1
        places[waiting] = taken


def largest_first(
    allowed: AllowedPlaces, given: Array, ranked: Array, rng: np.random.Generator
) -> list[int]:
    """Each without a place takes a vacant one that fits, else that of the smallest who has one."""
    holder = np.full(len(ranked), -1)
    holder[given[given >= 0]] = np.flatnonzero(given >= 0)
    is_free = allowed.pins == UNPINNED
    waiting = ranked[(holder[ranked] < 0) | is_free[holder[ranked]]][::-1].tolist()
    places, holders = given.tolist(), holder.tolist()
    needs, offers = allowed.needs.tolist(), allowed.offers.tolist()
    vacant: list[int] = []
    held: list[tuple[int, int]] = []
    order = np.lexsort((rng.random(len(given)), -allowed.needs))
    for i in order[is_free[order]].tolist():
        while waiting and offers[waiting[-1]] >= needs[i]:
            if holders[k := waiting.pop()] < 0:
                vacant.append(k)
            else:
                heappush(held, (needs[holders[k]], k))
        if places[i] < 0 and vacant:
            places[i] = vacant.pop()
        elif places[i] < 0 and held and held[0][0] < needs[i]:
            places[i] = k = heappop(held)[1]
            places[holders[k]] = -1
    return list(places)


def shortest_path(
    newcomer: int, choices: Callable[[int], int], holder: dict[int, int], vacant: int
) -> tuple[list[int], int]:
    """Facilities: the first can go to a vacant place, and each other to the place just left.

    Also returns how many were looked at.
    """
    displaced_by = {newcomer: newcomer}

    def breadth_first() -> Iterator[int]:
        yield newcomer
        reached, seen = [newcomer], 0
        for facility in reached:
            for place in members(choices(facility) & ~seen):
                displaced_by[holder[place]] = facility
                reached.append(holder[place])
                yield holder[place]
            seen |= choices(facility)
        raise HallViolator(sorted(reached))

    path = [next(facility for facility in breadth_first() if choices(facility) & vacant)]
    while path[-1] != newcomer:
        path.append(displaced_by[path[-1]])
    return path, len(displaced_by)


def as_bits(flags: Array) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def members(bits: int) -> Iterator[int]:
    while bits:
        yield (highest := bits.bit_length() - 1)
        bits ^= 1 << highest
