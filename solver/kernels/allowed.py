"""Where each facility may go, as pins, bans and ranks of size, and never as an n × m table."""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined

UNPINNED = -1


@inlined
def is_large_enough(places: "AllowedPlaces", i: int, k: int) -> bool:
    return bool(places.needs[i] <= places.offers[k])


@inlined
def is_allowed(places: "AllowedPlaces", i: int, k: int) -> bool:
    low, high = places.first[i], places.first[i + 1]
    while low < high:
        middle = (low + high) >> 1
        if places.bans[middle] == k:
            return False
        low, high = (middle + 1, high) if places.bans[middle] < k else (low, middle)
    pin = places.pins[i]
    return bool(is_large_enough(places, i, k) & ((pin == UNPINNED) | (pin == k)))


@dataclass(frozen=True)
class AllowedPlaces(Bundle):
    """In a kernel, `places[i, k]` says whether facility i may go to location k."""

    pins: Array  # each facility's location, or UNPINNED
    needs: Array  # a facility fits a location that offers at least this
    offers: Array
    first: Array  # facility i's bans are first[i] to first[i + 1]
    bans: Array  # locations, in ascending order for each facility

    entry = is_allowed

    @classmethod
    def of(cls, pins: Array, needs: Array, offers: Array, banned: Array) -> "AllowedPlaces":
        """`banned` has a row of facilities and a row of locations."""
        facilities, bans = np.divmod(np.unique(banned[0] * len(offers) + banned[1]), len(offers))
        return cls(pins, needs, offers, np.searchsorted(facilities, np.arange(len(pins) + 1)), bans)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.needs), len(self.offers)

    @property
    def banned(self) -> Array:
        return np.array([np.repeat(np.arange(len(self.pins)), np.diff(self.first)), self.bans])

    def take(self, chosen: Array, axis: int = 0) -> "AllowedPlaces":
        """For these facilities or locations, as `take` of the table would be. Pins must stay."""
        banned, index = self.banned, np.full(self.shape[axis] + 1, UNPINNED)
        index[chosen] = np.arange(len(chosen))
        banned[axis] = index[banned[axis]]
        banned = banned[:, banned[axis] >= 0]
        if axis:
            return self.of(index[self.pins], self.needs, self.offers[chosen], banned)
        return self.of(self.pins[chosen], self.needs[chosen], self.offers, banned)

    def table(self) -> Array:
        allowed: Array = self.needs[:, None] <= self.offers
        pinned = np.flatnonzero(self.pins != UNPINNED)
        allowed[pinned] &= self.pins[pinned, None] == np.arange(len(self.offers))
        allowed[tuple(self.banned)] = False
        return allowed

    def bans_of(self, i: int) -> Array:
        return self.bans[self.first[i] : self.first[i + 1]]

    def row(self, i: int) -> Array:
        allowed: Array = self.needs[i] <= self.offers
        if self.pins[i] != UNPINNED:
            allowed &= self.pins[i] == np.arange(len(self.offers))
        allowed[self.bans_of(i)] = False
        return allowed

    def holds(self, places: Array) -> Array:
        """For each facility: may it go to its entry in `places`?"""
        allowed: Array = self.needs <= self.offers[places]
        allowed &= (self.pins == UNPINNED) | (self.pins == places)
        facilities, bans = self.banned
        allowed[facilities[places[facilities] == bans]] = False
        return allowed

    def binding_bans(self) -> Array:
        """Those of facilities that are not pinned, on locations that would fit."""
        facilities, bans = banned = self.banned
        is_free = self.pins[facilities] == UNPINNED
        return banned[:, is_free & (self.needs[facilities] <= self.offers[bans])]

    def counts(self) -> Array:
        """How many locations each facility may go to."""
        fitting = len(self.offers) - np.searchsorted(np.sort(self.offers), self.needs)
        fitting -= np.bincount(self.binding_bans()[0], minlength=len(fitting))
        return np.where(self.pins == UNPINNED, fitting, self.holds(np.maximum(self.pins, 0)))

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
        takers = np.searchsorted(np.sort(self.needs[is_free]), self.offers, side="right")
        takers -= np.bincount(self.binding_bans()[1], minlength=m)
        takers += np.bincount(self.pins[~is_free & (self.counts() > 0)], minlength=m)
        return takers > 0
