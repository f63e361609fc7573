"""Where each facility may go, as pins, bans, zones and ranks of size: never as an n × m table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined

UNPINNED = -1


@dataclass(frozen=True)
class Zoning(Bundle):
    """Facilities that may be in the same zones are of one kind."""

    kinds: Array
    zones: Array  # of the locations
    admits: Array  # for each kind, each zone

    @classmethod
    def none(cls, n: int, m: int) -> "Zoning":
        return cls(np.zeros(n, int), np.zeros(m, int), np.ones((1, 1), bool))

    @property
    def binds(self) -> bool:
        return not self.admits.all()

    def holds(self, facilities: Array | int, places: Array) -> Array:
        return np.asarray(self.admits[self.kinds[facilities], self.zones[places]])

    def strictest_first(self) -> Array:
        """The kinds, by how many locations admit them."""
        sizes = np.bincount(self.zones, minlength=self.admits.shape[1])
        return np.argsort(self.admits @ sizes, kind="stable")


@inlined
def is_suited(places: "AllowedPlaces", i: int, k: int) -> bool:
    zoning = places.zoning
    fits = (places.needs[i] <= places.offers[k]) & zoning.admits[zoning.kinds[i], zoning.zones[k]]
    return bool(fits | (places.excused[i] == k))


@inlined
def is_allowed(places: "AllowedPlaces", i: int, k: int) -> bool:
    low, high = places.first[i], places.first[i + 1]
    while low < high:
        middle = (low + high) >> 1
        if places.bans[middle] == k:
            return False
        low, high = (middle + 1, high) if places.bans[middle] < k else (low, middle)
    pin = places.pins[i]
    return bool(is_suited(places, i, k) & ((pin == UNPINNED) | (pin == k)))


@dataclass(frozen=True)
class AllowedPlaces(Bundle):
    """In a kernel, `places[i, k]` says whether facility i may go to location k."""

    pins: Array  # each facility's location, or UNPINNED
    needs: Array  # a facility fits a location that offers at least this
    offers: Array
    first: Array  # facility i's bans are first[i] to first[i + 1]
    bans: Array  # locations, in ascending order for each facility
    zoning: Zoning
    excused: Array  # a location that each may keep against its size or its zone, or -1

    entry = is_allowed

    @classmethod
    def of(
        cls,
        pins: Array,
        needs: Array,
        offers: Array,
        banned: Array,
        zoning: Zoning | None = None,
        excused: Array | None = None,
    ) -> "AllowedPlaces":
        """`banned` has a row of facilities and a row of locations."""
        n, m = len(pins), len(offers)
        facilities, bans = np.divmod(np.unique(banned[0] * m + banned[1]), m)
        first, none = np.searchsorted(facilities, np.arange(n + 1)), np.full(n, -1)
        places = cls(pins, needs, offers, first, bans, zoning or Zoning.none(n, m), none)
        if excused is None:
            return places
        return replace(places, excused=np.where(places.suits(np.arange(n), excused), -1, excused))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.needs), len(self.offers)

    @property
    def banned(self) -> Array:
        return np.array([np.repeat(np.arange(len(self.pins)), np.diff(self.first)), self.bans])

    def suits(self, facilities: Array | int, places: Array) -> Array:
        """By sizes and zones alone."""
        fits = self.needs[facilities] <= self.offers[places]
        fits &= self.zoning.holds(facilities, places) if self.zoning.binds else True
        return np.asarray(fits | (self.excused[facilities] == places))

    def take(self, chosen: Array, axis: int = 0) -> "AllowedPlaces":
        """For these facilities or locations, as `take` of the table would be. Pins must stay."""
        banned, index = self.banned, np.full(self.shape[axis] + 1, UNPINNED)
        index[chosen] = np.arange(len(chosen))
        banned[axis] = index[banned[axis]]
        banned, zoning = banned[:, banned[axis] >= 0], self.zoning
        if axis:
            zoning = replace(zoning, zones=zoning.zones[chosen])
            pins, excused = index[self.pins], index[self.excused]
            return self.of(pins, self.needs, self.offers[chosen], banned, zoning, excused)
        zoning = replace(zoning, kinds=zoning.kinds[chosen])
        pins, excused = self.pins[chosen], self.excused[chosen]
        return self.of(pins, self.needs[chosen], self.offers, banned, zoning, excused)

    def table(self) -> Array:
        n, m = self.shape
        allowed = self.suits(np.arange(n)[:, None], np.arange(m))
        pinned = np.flatnonzero(self.pins != UNPINNED)
        allowed[pinned] &= self.pins[pinned, None] == np.arange(m)
        allowed[tuple(self.banned)] = False
        return allowed

    def bans_of(self, i: int) -> Array:
        return self.bans[self.first[i] : self.first[i + 1]]

    def row(self, i: int) -> Array:
        allowed = self.suits(i, places := np.arange(len(self.offers)))
        if self.pins[i] != UNPINNED:
            allowed &= self.pins[i] == places
        allowed[self.bans_of(i)] = False
        return allowed

    def holds(self, places: Array) -> Array:
        """For each facility: may it go to its entry in `places`? Never to -1."""
        allowed = self.suits(np.arange(len(places)), places) & (places >= 0)
        allowed &= (self.pins == UNPINNED) | (self.pins == places)
        facilities, bans = self.banned
        allowed[facilities[places[facilities] == bans]] = False
        return allowed

    def binding_bans(self) -> Array:
        """Those of facilities that are not pinned, on locations that would suit."""
        facilities, bans = banned = self.banned
        return banned[:, (self.pins[facilities] == UNPINNED) & self.suits(facilities, bans)]

    def _by_zone(self) -> Iterator[tuple[Array, Array]]:
        """Whether each admits each facility, and whether each location is in it."""
        for zone, admits in enumerate(self.zoning.admits.T):
            yield admits[self.zoning.kinds], self.zoning.zones == zone

    def counts(self) -> Array:
        """How many locations each facility may go to."""
        fitting = (self.excused >= 0) - np.bincount(
            self.binding_bans()[0], minlength=len(self.pins)
        )
        for is_admitted, is_in in self._by_zone():
            offers = np.sort(self.offers[is_in])
            fitting[is_admitted] += len(offers) - np.searchsorted(offers, self.needs[is_admitted])
        return np.where(self.pins == UNPINNED, fitting, self.holds(self.pins))

    def only_places(self) -> Array:
        """The location of each facility that may go to just one, else UNPINNED."""
        has_one, is_free = self.counts() == 1, self.pins == UNPINNED
        places = np.where(is_free, self.offers.argmax(), self.pins)
        for i in np.flatnonzero(has_one & ~self.holds(places)).tolist():
            places[i] = self.row(i).argmax()
        return np.where(has_one, places, UNPINNED)

    def open_to_any(self) -> Array:
        """For each location: may some facility go there?"""
        is_free, m = self.pins == UNPINNED, len(self.offers)
        takers = np.bincount(self.excused[is_free & (self.excused >= 0)], minlength=m)
        for is_admitted, is_in in self._by_zone():
            needs = np.sort(self.needs[is_free & is_admitted])
            takers[is_in] += np.searchsorted(needs, self.offers[is_in], side="right")
        takers -= np.bincount(self.binding_bans()[1], minlength=m)
        takers += np.bincount(self.pins[~is_free & (self.counts() > 0)], minlength=m)
        return takers > 0
