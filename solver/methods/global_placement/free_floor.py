"""What the pins leave of the floor, and which location each facility gets on it in the end."""

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.methods.global_placement.legalisation import (
    Regions,
    Supply,
    locations_for,
    supply_of,
)
from qapnet.solver.model.sparse import SparseModel

MOST_KINDS = 24  # of facilities by their zones, for those to be heeded
SIZE_CLASSES = 12  # at most; near sizes are then taken as one


def sizes_and_capacities(model: SparseModel) -> tuple[Array, Array]:
    """Of the facilities, none of which is taken as 0; and of the locations, beside their pins."""
    sizes, capacities = model.rules.packing or (np.ones(model.n), np.ones(model.m))
    sizes, pins = np.maximum(sizes, sizes.mean() / 100 or 1), model.rules.allowed.pins
    taken = np.bincount(pins[pins >= 0], sizes[pins >= 0], model.m)
    return sizes, np.maximum(capacities - taken, 0)


class FreeFloor:
    def __init__(self, model: SparseModel, points: Array, regions: Regions) -> None:
        self._allowed, self._points, self._regions = model.rules.allowed, points, regions
        self._heeds_zones = len(self._allowed.zoning.admits) <= MOST_KINDS
        self.sizes, self._capacities = sizes_and_capacities(model)

    def compact_supply(self, nodes: Array, order: Array) -> Supply:
        """Just enough of the locations in this order, so that spare ones are left at the edge."""
        capacities, need = self._capacities[order], self.sizes[nodes].sum()
        kept = np.empty(len(order))
        kept[order] = np.clip(need - capacities.cumsum() + capacities, 0, capacities)
        return supply_of(self._regions, self._points, kept)

    def places(self, nodes: Array, points: Array, centre: Array) -> Array:
        """A location near each node's point, and one at the edge for those with no links.

        Bans are not heeded, and sizes, zones and capacities only as far as that is easy.
        """
        allowed, places, left = self._allowed, self._allowed.pins.copy(), self._capacities.copy()
        edge = self._points[np.abs(self._points - centre).sum(axis=1).argmax()]
        wishes = np.tile(edge, (len(places), 1))
        wishes[nodes] = points
        for group in self._groups(nodes):
            sizes = self.sizes[group]
            # The locations that all of the group fit, and smaller ones only if those are too few.
            is_enough = np.bincount(allowed.offers, left)[::-1].cumsum() >= sizes.sum()
            is_open = allowed.offers >= min(allowed.needs[group].max(), is_enough.sum() - 1)
            is_admitted = allowed.zoning.holds(int(group[0]), np.arange(len(left)))
            if self._heeds_zones and left @ (is_open & is_admitted) >= sizes.sum():
                is_open &= is_admitted
            supply = supply_of(self._regions, self._points, left * is_open)
            places[group] = locations_for(supply, wishes[group], sizes)
            left = np.maximum(left - np.bincount(places[group], sizes, len(left)), 0)
        return places

    def _groups(self, nodes: Array) -> list[Array]:
        """In their turn: those with the fewest zones, of them the largest, and then the nodes."""
        needs, is_free = self._allowed.needs, self._allowed.pins < 0
        if len(classes := np.unique(needs)) > SIZE_CLASSES:
            classes = np.quantile(needs, np.linspace(0, 1, SIZE_CLASSES + 1)[1:])
        rank = 2 * np.searchsorted(classes, needs)
        rank[nodes] += 1
        if self._heeds_zones:
            zoning = self._allowed.zoning
            rank -= (rank.max() + 1) * zoning.strictest_first().argsort()[zoning.kinds]
        return [np.flatnonzero(is_free & (rank == each)) for each in np.unique(rank[is_free])[::-1]]
