"""A problem as numbers alone: what the dynamics see."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, NamedTuple, Self

import numpy as np
from typing_extensions import TypeVar

from qapnet.solver.arrays import Array, Energy, Layout, with_vacancies
from qapnet.solver.kernels.allowed import AllowedPlaces
from qapnet.solver.kernels.energy import energy_terms

Allowed = TypeVar("Allowed", Array, AllowedPlaces, default=Array)


class Separation(NamedTuple):
    """The limits have the distance matrix's type; an absent one is that type's extreme."""

    a: int
    b: int
    low: Energy
    high: Energy

    @property
    def has_max_distance(self) -> bool:
        return bool(self.high < 2**62)

    def admits(self, out: Array, back: Array) -> Array:
        """Where the distances there and back both lie within the limits."""
        kept: Array = (np.minimum(out, back) >= self.low) & (np.maximum(out, back) <= self.high)
        return kept


class Packing(NamedTuple):
    """Whole numbers. The sizes at a location sum to at most its capacity."""

    sizes: Array
    capacities: Array

    def loads(self, permutation: Array) -> Array:
        """A facility at -1 has no place yet."""
        loads, is_placed = np.zeros_like(self.capacities), permutation >= 0
        np.add.at(loads, permutation[is_placed], self.sizes[is_placed])
        return loads


@dataclass(frozen=True)
class Rules(Generic[Allowed]):
    allowed: Allowed  # pins, bans and sizes together: as an n × m table, or as lists
    separations: list[Separation]
    home: Array  # each facility's current location, or -1
    max_moves: int  # n where there is no cap
    packing: Packing | None = None  # where locations are shared

    @property
    def is_capped(self) -> bool:
        return self.max_moves < len(self.home)

    def layout_of(self, permutation: Array) -> Layout:
        m = self.allowed.shape[1]
        if self.packing:
            return np.concatenate([permutation, np.arange(m)]).astype(np.uint32)
        return with_vacancies(permutation, m)

    def of_facilities(self, chosen: Array) -> Self:
        index = {old: new for new, old in enumerate(chosen.tolist() if self.separations else ())}
        separations = [
            Separation(index[a], index[b], low, high)
            for a, b, low, high in self.separations
            if a in index and b in index
        ]
        packing = self.packing and Packing(self.packing.sizes[chosen], self.packing.capacities)
        allowed, home = self.allowed.take(chosen, axis=0), self.home[chosen]
        return type(self)(allowed, separations, home, self.max_moves, packing)

    def of_locations(self, kept: Array) -> Self:
        index = np.full(self.allowed.shape[1] + 1, -1)  # the last entry keeps a home of -1
        index[kept] = np.arange(len(kept))
        packing = self.packing and Packing(self.packing.sizes, self.packing.capacities[kept])
        allowed = self.allowed.take(kept, axis=1)
        return type(self)(allowed, self.separations, index[self.home], self.max_moves, packing)


@dataclass(frozen=True)
class Model:
    """The matrices are all int64 or all float64. `placement` includes the move costs."""

    flow: Array
    distance: Array
    placement: Array
    rules: Rules | None = None

    @property
    def n(self) -> int:
        return len(self.flow)

    @property
    def m(self) -> int:
        return len(self.distance)

    @property
    def is_whole(self) -> bool:
        return self.flow.dtype.kind == "i"

    @cached_property
    def flow_count(self) -> int:
        return int(np.count_nonzero(self.flow))

    @property
    def packing(self) -> Packing | None:
        return self.rules.packing if self.rules else None

    @property
    def neurons(self) -> int:
        """The facilities and the vacancies."""
        return self.n + self.m if self.packing else self.m

    def energy(self, layout: Layout) -> Energy:
        terms = energy_terms(self.flow, self.distance, self.placement, layout[: self.n])
        energy: Energy = sum(terms)
        return energy

    def layout_of(self, permutation: Array) -> Layout:
        if self.rules:
            return self.rules.layout_of(permutation)
        return with_vacancies(permutation, self.m)

    @property
    def is_capped(self) -> bool:
        return self.rules is not None and self.rules.is_capped

    @property
    def separated(self) -> list[int]:
        """The facilities that a separation names."""
        return [end for each in self.rules.separations for end in each[:2]] if self.rules else []

    @property
    def has_only_bans(self) -> bool:
        """Or no rules at all."""
        return not (self.rules and (self.rules.separations or self.packing or self.is_capped))

    @cached_property
    def has_tight_constraints(self) -> bool:
        """Do most random layouts break a rule? A few loose rules are in nobody's way."""
        if not (rules := self.rules):
            return False
        violations = np.count_nonzero(~rules.allowed) / self.m
        some = slice(None, None, max(self.m // 64, 1))
        there, back = self.distance[some, some], self.distance.T[some, some]
        violations += sum(1 - each.admits(there, back).mean() for each in rules.separations[:100])
        return self.is_capped or bool(self.packing or violations > 0.5)

    def blocked_share(self, layout: Layout, heeds_max_distances: bool = True) -> float:
        """Of the moves to allowed places, the share that waits for other facilities to move.

        A separation may forbid one, or it may need a rotation of three or four. Sizes and zones
        give 0, since the moves that they allow only one way form no cycle.
        """
        if not (rules := self.rules):
            return 0.0
        fits = rules.allowed.copy()
        counted = [
            each for each in rules.separations if heeds_max_distances or not each.has_max_distance
        ]
        for each in counted[: 3 * self.n]:  # more would only cost time
            for mover, place in ((each.a, layout[each.b]), (each.b, layout[each.a])):
                fits[mover] &= each.admits(self.distance[place], self.distance[:, place])
        may_displace, some = fits[:, layout[: self.n]], slice(None, None, self.n // 64 + 1)
        one_way = (may_displace > may_displace.T).astype(np.float32)
        two_steps = one_way[some] @ one_way
        rotations = np.count_nonzero((two_steps + two_steps @ one_way) * one_way.T[some])
        return float(1 - (fits[some].sum() - rotations) / rules.allowed[some].sum())

    def of_facilities(self, chosen: Array) -> "Model":
        """The same locations with only these facilities, in this order."""
        flow = self.flow[np.ix_(chosen, chosen)]
        rules = self.rules and self.rules.of_facilities(chosen)
        return replace(self, flow=flow, placement=self.placement[chosen], rules=rules)

    def of_locations(self, kept: Array) -> "Model":
        distance, placement = self.distance[np.ix_(kept, kept)], self.placement.take(kept, axis=1)
        return Model(self.flow, distance, placement, self.rules and self.rules.of_locations(kept))
