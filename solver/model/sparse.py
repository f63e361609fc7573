"""A problem as numbers alone, with its flows and its rules as lists."""

from dataclasses import dataclass, replace

import numpy as np

from qapnet.solver.arrays import Array, Layout, Links
from qapnet.solver.kernels.allowed import UNPINNED, AllowedPlaces
from qapnet.solver.kernels.floor import Floor
from qapnet.solver.model.model import Model, Rules
from qapnet.solver.model.tours import Picks


@dataclass(frozen=True)
class SparseModel:
    """It has matrices only if the problem has, or if they are small."""

    links: Links
    rules: Rules[AllowedPlaces]
    distances: Array | Floor  # the caller's, by which separations are judged
    table: Array | None = None  # the same, or with huge ones lowered
    placement: Array | None = None
    move_costs: Array | None = None  # unless `placement` has them
    picks: Picks | None = None  # likewise

    @property
    def n(self) -> int:
        return self.rules.allowed.shape[0]

    @property
    def m(self) -> int:
        return self.rules.allowed.shape[1]

    @property
    def neurons(self) -> int:
        return self.n + self.m if self.rules.packing else self.m

    @property
    def floor(self) -> Floor | None:
        return self.distances if isinstance(self.distances, Floor) else None

    def close_pairs(self) -> Array:
        """The two ends of each separation that has a `max_distance`, as two rows."""
        pairs = [each[:2] for each in self.rules.separations if each.has_max_distance]
        return np.array(pairs, int).reshape(-1, 2).T

    def layout_of(self, permutation: Array) -> Layout:
        return self.rules.layout_of(permutation)

    def of_facilities(self, order: Array) -> "SparseModel":
        """All of them, in this order."""
        index = order.argsort()
        return replace(
            self,
            links=Links(index[self.links.origins], index[self.links.targets], self.links.amounts),
            rules=self.rules.of_facilities(order),
            placement=None if self.placement is None else self.placement[order],
            move_costs=None if self.move_costs is None else self.move_costs[order],
            picks=self.picks and self.picks._replace(counts=self.picks.counts[order]),
        )

    def of_locations(self, kept: Array) -> "SparseModel":
        assert self.floor
        assert self.table is None
        picks = self.picks and self.picks._replace(costs=self.picks.costs[kept])
        return replace(
            self, rules=self.rules.of_locations(kept), distances=self.floor.of(kept), picks=picks
        )


def listed(model: Model) -> SparseModel:
    """Whatever its rules exclude becomes a ban."""
    n, m = model.n, model.m
    rules = model.rules or Rules(np.ones((0, 0), bool), [], np.full(n, -1), n)
    banned = np.array(np.nonzero(~rules.allowed))
    places = AllowedPlaces.of(np.full(n, UNPINNED), np.zeros(n, int), np.zeros(m, int), banned)
    lists = Rules(places, rules.separations, rules.home, rules.max_moves, rules.packing)
    return SparseModel(Links.of(model.flow), lists, model.distance, model.distance, model.placement)
