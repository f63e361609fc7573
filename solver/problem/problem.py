"""A checked problem, in the caller's terms."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qapnet.solver.arrays import Array, Energy, Links, Permutation
from qapnet.solver.errors import ProblemError
from qapnet.solver.kernels.allowed import UNPINNED, AllowedPlaces
from qapnet.solver.kernels.energy import energy_terms
from qapnet.solver.kernels.floor import Floor
from qapnet.solver.model.model import Model, Rules, Separation
from qapnet.solver.model.reduction import Reduction, reduced
from qapnet.solver.model.tours import Picks, Tours
from qapnet.solver.problem.capacities import Capacities
from qapnet.solver.problem.inputs.zones import Zones
from qapnet.solver.problem.names import Locations, Names, read_permutation
from qapnet.solver.result import Breakdown, Label, Placement, Walk

# Past this many facilities or locations, matrices would take over 40 GB.
MOST_ON_DEMAND = 2**15


class StatedRules(NamedTuple):
    """The hard rules in the order given, so that a message can point at one."""

    fixed: list[tuple[int, int]]
    forbidden: list[tuple[int, int]]
    sizes: tuple[Array, Array] | None  # of the facilities, and of the locations
    separations: list[Separation]
    max_moves: int | None
    zones: Zones | None
    may_stay: bool


class RuleColumns(NamedTuple):
    """The rules that are lists, with a row for each of their fields, to test all at once."""

    fixed: Array
    forbidden: Array
    separated: Array
    limits: Array


@dataclass(frozen=True)
class Problem:
    """Built by `build_problem`. The numbers are all int64 or all float64.

    `flow`, `distance`, `placement` and `links` are derived when they are first read. Code that also
    serves large problems reads only `links`, `distances` and `allowed`.
    """

    summed_flows: Array | Links
    distance_table: Array | None  # a large problem has only its `floor`
    placement_table: Array | None
    facilities: Names
    locations: Names
    rules: StatedRules
    current: Array | None  # -1 for a facility that is new
    move_costs: Array
    has_layout_fields: bool
    capacities: Capacities | None = None  # where locations are shared
    floor: Floor | None = None  # if the distances come from coordinates
    tours: Tours | None = None  # they count beside `flow` and `links`, and are not in `model`
    picks: Picks | None = None
    depot: int | None = None  # unless the search may place it

    @property
    def is_large(self) -> bool:
        return self.distance_table is None

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.move_costs.dtype

    @cached_property
    def links(self) -> Links:
        flows = self.summed_flows
        return flows if isinstance(flows, Links) else Links.of(flows)

    @cached_property
    def flow(self) -> Array:
        if not isinstance(flows := self.summed_flows, Links):
            return flows
        matrix = self._zeros(self.facilities.count, self.facilities.count)
        matrix[flows[:2]] = flows.amounts
        return matrix

    @cached_property
    def distance(self) -> Array:
        if self.distance_table is not None:
            return self.distance_table
        assert self.floor
        return self.floor.matrix(self._zeros(self.locations.count, self.locations.count))

    @cached_property
    def placement(self) -> Array:
        table = self.placement_table
        table = self._zeros(self.facilities.count, self.locations.count) if table is None else table
        return table + np.outer(*self.picks) if self.picks else table

    @cached_property
    def is_new(self) -> Array:
        return np.zeros(self.facilities.count, bool) if self.current is None else self.current < 0

    def today_beside(self, permutation: Permutation) -> Permutation:
        """Today's layout, with the new facilities where this one has them."""
        assert self.current is not None
        return np.where(self.is_new, permutation, self.current).astype(np.uint32)

    def is_moved(self, permutation: Permutation) -> Array:
        return np.asarray(
            permutation != (permutation if self.current is None else self.today_beside(permutation))
        )

    def _zeros(self, *shape: int) -> Array:
        size = max(self.facilities.count, self.locations.count)
        if self.is_large and size > MOST_ON_DEMAND:
            detail = (
                f"Matrices for {size:,} facilities or locations would not fit in memory. Past "
                f"{MOST_ON_DEMAND:,}, there is only the dynamic `auto`, without `bound`."
            )
            raise ProblemError("/coordinates", detail, "too_large")
        return np.zeros(shape, self.dtype)

    @cached_property
    def model(self) -> Model:
        placement = self.placement
        if self.current is not None and self.move_costs.any():
            is_elsewhere = np.arange(len(self.distance)) != self.current[:, None]
            placement = placement + (self.move_costs * ~self.is_new)[:, None] * is_elsewhere
        return Model(self.flow, self.distance, placement, self._rules_as_tables())

    @cached_property
    def reduction(self) -> Reduction:
        return reduced(self.model)

    @cached_property
    def pins(self) -> list[tuple[int, int]]:
        """Those of `fixed`, and then the depot where it is today."""
        fixed, depot = self.rules.fixed, self.depot
        if depot is None or self.current is None or self.is_new[depot] or depot in dict(fixed):
            return fixed
        return [*fixed, (depot, int(self.current[depot]))]

    @cached_property
    def rule_columns(self) -> RuleColumns:
        separations = self.rules.separations
        pairs = self.pins, self.rules.forbidden, [each[:2] for each in separations]
        tables = [np.array(each, int) for each in pairs]
        tables.append(np.array([each[2:] for each in separations], self.dtype))
        return RuleColumns(*(each.reshape(-1, 2).T for each in tables))

    @cached_property
    def allowed(self) -> AllowedPlaces:
        """Pins, bans, sizes, zones and capacities together."""
        (pinned, spots), banned = self.rule_columns[:2]
        pins = np.full(self.facilities.count, UNPINNED)
        pins[pinned] = spots
        # A facility with two different pins is banned from the one that is kept.
        banned = np.hstack([banned, np.array([pinned, pins[pinned]])[:, pins[pinned] != spots]])
        zoning, excused = self.rules.zones and self.rules.zones.zoning, None
        if self.rules.may_stay and self.current is not None:
            packing = self.capacities and self.capacities.packing
            has_room = not packing or packing.sizes <= packing.capacities[self.current]
            excused = np.where(has_room, self.current, -1)
        return AllowedPlaces.of(pins, *self._size_ranks(), banned, zoning, excused)

    def _size_ranks(self) -> tuple[Array, Array]:
        """Facilities that fit the same locations get the same rank."""
        n, m = self.facilities.count, self.locations.count
        needs, offers = np.zeros(n, int), np.full(m, n)
        packing = self.capacities and self.capacities.packing
        for sizes, limits in filter(None, [packing, self.rules.sizes]):
            ascending = np.sort(sizes)
            needs = np.searchsorted(ascending, sizes, side="right")
            offers = np.minimum(offers, np.searchsorted(ascending, limits, side="right"))
        marks = np.unique(offers)
        return np.searchsorted(marks, needs), np.searchsorted(marks, offers)

    @cached_property
    def listed_rules(self) -> Rules[AllowedPlaces]:
        n, max_moves = self.facilities.count, self.rules.max_moves
        home = np.full(n, -1) if self.current is None else self.current.astype(np.int64)
        # To the searches, one that is new always moves.
        cap = n if max_moves is None else min(max_moves + int(self.is_new.sum()), n)
        packing = self.capacities.packing if self.capacities else None
        return Rules(self.allowed, self.rules.separations, home, cap, packing)

    @property
    def has_rules(self) -> bool:
        _, forbidden, sizes, separations, max_moves, zones, _ = self.rules
        sizes_or_zones = sizes or (zones and zones.zoning.binds)
        is_capped = max_moves is not None and max_moves < self.facilities.count
        return bool(
            self.pins or forbidden or sizes_or_zones or separations or is_capped or self.capacities
        )

    def _rules_as_tables(self) -> Rules | None:
        if not self.has_rules:
            return None
        rules = self.listed_rules
        table = rules.allowed.table()
        return Rules(table, rules.separations, rules.home, rules.max_moves, rules.packing)

    def distances(self, origins: Array, targets: Array) -> Array:
        if self.floor and self.is_large:
            return self.floor.between(origins, targets).astype(self.dtype, copy=False)
        return np.asarray(self.distance[origins, targets])

    def trips(self, permutation: Permutation) -> Links:
        """The flows, and the legs of the pick tours in this layout."""
        if not self.tours:
            return self.links
        return Links.joined(self.links, self.tours.legs(permutation)).summed()

    def link_lengths(self, permutation: Permutation, links: Links | None = None) -> Array:
        origins, targets, _ = links or self.links
        return self.distances(permutation[origins], permutation[targets])

    def tour_length(self, permutation: Permutation) -> Energy:
        """Of all pick tours together."""
        if not self.tours:
            return 0
        legs = self.tours.legs(permutation)
        length: Energy = (legs.amounts * self.link_lengths(permutation, legs)).sum().item()
        return length

    def walk(self, permutation: Permutation) -> Walk | None:
        if not self.tours or not (orders := self.tours.counts.sum().item()):
            return None
        walk: Walk = {"orders": orders, "per_order": self.tour_length(permutation) / orders}
        if self.current is not None:
            walk["current_per_order"] = self.tour_length(self.today_beside(permutation)) / orders
        return walk

    def placement_costs(self, permutation: Permutation) -> Array:
        costs = np.zeros(len(permutation), self.dtype)
        if self.placement_table is not None:
            costs += self.placement_table[np.arange(len(permutation)), permutation]
        return costs + self.picks.counts * self.picks.costs[permutation] if self.picks else costs

    def own_costs(self, permutation: Permutation) -> Array:
        """What each facility pays for its place, and for moving there."""
        return np.asarray(
            self.placement_costs(permutation) + self.move_costs * self.is_moved(permutation)
        )

    def _flow_and_placement(self, permutation: Permutation) -> tuple[Energy, Energy]:
        if self._has_few_flows:
            flow = (self.links.amounts * self.link_lengths(permutation)).sum()
            return flow.item(), self.placement_costs(permutation).sum().item()
        flow, placement = energy_terms(self.flow, self.distance, self.placement, permutation)
        return flow, placement

    @cached_property
    def _has_few_flows(self) -> bool:
        """So few that their list is summed sooner than the matrix."""
        cells = self.facilities.count**2
        return self.is_large or (cells > 2**16 and 16 * int(np.count_nonzero(self.flow)) < cells)

    def read_permutation(self, places: Locations, pointer: str = "/permutation") -> Permutation:
        """From names or indices. Raises `ProblemError` unless each facility has a place."""
        names = self.facilities, self.locations
        return read_permutation(places, pointer, *names, is_shared=bool(self.capacities))

    def loads(self, permutation: Permutation) -> list[Energy] | None:
        return self.capacities.loads(permutation) if self.capacities else None

    def occupancy(self, permutation: Permutation) -> list[tuple[Label, Energy, Energy]]:
        """Each shared location, with its load and its capacity."""
        if not self.capacities:
            return []
        labels = self.locations.labels(range(self.locations.count))
        loads, limits = self.capacities.loads(permutation), self.capacities.stated.tolist()
        return list(zip(labels, loads, limits, strict=True))

    def breakdown(self, permutation: Permutation) -> Breakdown:
        flow, placement = self._flow_and_placement(permutation)
        moves = type(flow)(0)
        if self.current is not None:
            moves = self.move_costs[self.is_moved(permutation)].sum().item()
        flow += self.tour_length(permutation)
        return {"flow": flow, "placement": placement, "moves": moves}

    def energy(self, permutation: Permutation) -> Energy:
        parts = self.breakdown(permutation)
        return parts["flow"] + parts["placement"] + parts["moves"]

    def assignment(self, permutation: Permutation) -> list[Placement]:
        who = self.facilities.labels(range(len(permutation)))
        where = self.locations.labels(permutation)
        return [{"facility": i, "location": k} for i, k in zip(who, where, strict=True)]
