"""Orders as pick tours: from the depot to each item in pick sequence, and back."""

from typing import NamedTuple

import numpy as np

from qapnet.solver.arrays import Array, Links


class Picks(NamedTuple):
    """A facility pays its location's cost each time that it is picked."""

    counts: Array
    costs: Array


class Tours(NamedTuple):
    depot: int
    items: Array  # of one order after another. No order is empty, or has an item twice
    sizes: Array  # how many each order has
    counts: Array
    rank: Array  # each location's place in the pick sequence

    @property
    def starts(self) -> Array:
        """Where in `items` each order begins."""
        return np.asarray(self.sizes.cumsum() - self.sizes)

    def take(self, orders: Array) -> "Tours":
        sizes = self.sizes[orders]
        shifts = self.starts[orders] - (sizes.cumsum() - sizes)
        lines = np.arange(sizes.sum()) + shifts.repeat(sizes)
        return self._replace(items=self.items[lines], sizes=sizes, counts=self.counts[orders])

    def route(self, permutation: Array) -> Array:
        """The facilities that are visited, tour after tour. The depot begins and ends each."""
        in_sequence, n = self.rank[permutation].argsort(kind="stable"), len(permutation)
        keys = in_sequence.argsort()[self.items]
        offsets = (np.arange(len(self.sizes)) * n).repeat(self.sizes)
        return self.between_depots(in_sequence[np.sort(keys + offsets) - offsets])

    def between_depots(self, items: Array) -> Array:
        return np.insert(items, np.append(self.starts, len(items)), self.depot)

    def legs(self, permutation: Array) -> Links:
        """For one layout, tours are flows like any other. A pair may come repeatedly."""
        route = self.route(permutation)
        return Links(route[:-1], route[1:], self.counts.repeat(self.sizes + 1))
