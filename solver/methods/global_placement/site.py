"""The floor as points, and the part of it that the plant should take.

A floor may have several halls, or far more places than facilities. No search that moves one
facility at a time takes a plant from one part to another, so the part is chosen first.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.methods.global_placement.free_floor import sizes_and_capacities
from qapnet.solver.methods.global_placement.geometry import points_of
from qapnet.solver.methods.global_placement.legalisation import regions_of
from qapnet.solver.model.sparse import SparseModel

PAIRS = 512  # by which the spread of a part is judged
CENTRES = 400_000, 8, 96  # that are tried: times the places in all, and the least and the most
MARGIN = 0.93  # another part has to be this much better than the middle of the floor
PATCH, THIN = 12, 3  # so many locations are thin if so many times as far apart as usual
LOCALITY = 0.4  # a flow's length in a good layout, as a share of that between random facilities


class Site:
    def __init__(self, model: SparseModel, rng: np.random.Generator) -> None:
        self.model, self._rng = model, rng
        self.points = points_of(model, rng)
        self.regions = regions_of(self.points)
        sizes, self._capacities = sizes_and_capacities(model)
        pins, (origins, targets, amounts) = model.rules.allowed.pins, model.links
        flows = np.maximum(amounts, 0) / np.abs(amounts, dtype=float).max(initial=1e-300)
        is_free = pins[origins] < 0, pins[targets] < 0
        self._inner_flow = flows @ (is_free[0] & is_free[1])
        pinned = np.where(is_free[0], pins[targets], pins[origins]).clip(0)
        self._pulls = np.bincount(pinned, flows * (is_free[0] ^ is_free[1]), model.m)
        self._need = sizes[pins < 0].sum()

    def between(self, origins: Array, targets: Array) -> Array:
        if self.model.table is not None:
            return np.asarray(self.model.table[origins, targets], float)
        assert self.model.floor
        return self.model.floor.between(origins, targets)

    @cached_property
    def unit(self) -> float:
        """The distance that 1 between two points stands for."""
        a, b = self._rng.integers(self.model.m, size=(2, PAIRS))
        apart = np.abs(self.points[a] - self.points[b]).sum(axis=1).mean()
        return float(np.median(np.abs(self.between(a, b))) / (apart or 1)) or 1.0

    @property
    def centre(self) -> Array:
        return self._part[0]

    @property
    def order(self) -> Array:
        """The locations, from the centre outwards."""
        return self._part[1]

    @cached_property
    def _part(self) -> tuple[Array, Array]:
        pulls, points = self._pulls, self.points
        middle = pulls @ points / pulls.sum() if pulls.any() else points.mean(axis=0)
        best = middle, self._squarely_from(middle)
        if self._capacities.sum() <= 1.05 * self._need:
            return middle, np.argsort(best[1])
        draws = self._rng.random((2, PAIRS))
        least = MARGIN * self._cost(best[1], draws)
        for centre, lengths in self._candidates():
            if (cost := self._cost(lengths, draws)) < least:
                best, least = (centre, lengths), cost
        centre, lengths = best
        thin_last = lengths + lengths.max() * self._is_thin(self._nearest(lengths))
        if MARGIN**2 * self._cost(thin_last, draws) < least:
            lengths = thin_last
        if not pulls.any():
            centre = np.median(points[self._nearest(lengths)], axis=0)
        return centre, np.argsort(lengths)

    def _is_thin(self, part: Array) -> Array:
        """For each location: are those around it much further apart than is usual in the part?"""
        order = self.regions.order
        steps = np.abs(np.diff(self.points[order], axis=0)).sum(axis=1)
        steps = np.resize(steps, (len(order) // PATCH + 1, PATCH))
        spacing = np.median(steps, axis=1)[order.argsort() // PATCH]
        return np.asarray(spacing > THIN * np.median(spacing[part]))

    def _squarely_from(self, centre: Array) -> Array:
        return np.asarray(np.square(np.square(self.points - centre)) @ np.ones(3))

    def _candidates(self) -> Iterator[tuple[Array, Array]]:
        """Each part grows from a location, and then from its own middle, away from any wall."""
        m, places = self.model.m, np.arange(self.model.m)
        count = min(int(np.clip(CENTRES[0] // m, *CENTRES[1:])), m)
        starts = self.regions.order[(2 * np.arange(count) + 1) * m // (2 * count)]
        for start in [*starts, *[self._pulls.argmax()] * bool(self._pulls.any())]:
            lengths = self.between(np.array(start), places)
            yield self.points[start], lengths
            centre = self.points[self._nearest(lengths)].mean(axis=0)
            yield centre, self._squarely_from(centre)

    def _nearest(self, lengths: Array) -> Array:
        """Just enough locations."""
        count = min(int(2 * self._need / (self._capacities.mean() or 1)) + 8, len(lengths))
        order = np.argpartition(lengths, count - 1)[:count]
        order = order[lengths[order].argsort()]
        return order[: np.searchsorted(self._capacities[order].cumsum(), self._need) + 1]

    def _cost(self, lengths: Array, draws: Array) -> float:
        """About what the flows would cost on the nearest locations."""
        part = self._nearest(lengths)
        a, b = part[(draws * len(part)).astype(int)]
        cost = LOCALITY * self._inner_flow * self.between(a, b).mean()
        if total := self._pulls.sum():
            pins = np.searchsorted(self._pulls.cumsum(), draws[1] * total).clip(0, len(lengths) - 1)
            cost += total * self.between(pins, a).mean()
        return float(cost)
