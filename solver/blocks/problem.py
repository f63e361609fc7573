"""A checked block problem, in the caller's terms."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qapnet.solver.arrays import Array, Links
from qapnet.solver.blocks.doors import entrances_of, floor_of
from qapnet.solver.blocks.plan import (
    DOORS,
    NO_DOOR,
    Plan,
    Rectangles,
    WideAisles,
    centres_of,
    gaps_between,
    shifted,
)
from qapnet.solver.model.model import Separation
from qapnet.solver.problem.names import Names
from qapnet.solver.result import Breakdown, Rectangle

DIGITS = 14  # of the floor's longer side, that a layout is given to
LEAST_SPARE = 1e-3  # of the floor. With less to spare, it counts as full
# Shares of the floor's longer side, or of a block's area: for what the solver places, and for
# what somebody drew.
EXACT, DRAWN = 1e-9, 1e-5


class Zones(NamedTuple):
    names: list[str]
    rectangles: Rectangles
    of_blocks: Array  # -1 for none


@dataclass(frozen=True)
class BlockProblem:
    """Built by `solver.build_blocks`."""

    floor: Array  # width and height
    origin: Array  # its lower left corner
    blocks: Names
    stated: Rectangles  # NaN where the solver chooses. A point has sides of 0
    areas: Array
    max_aspects: Array  # infinite where there is no limit
    min_sides: Array
    may_turn: Array
    is_wall: Array  # fixed, and no gap is kept to it
    clearances: Array
    fronts: Array  # the stated side that has the door: 0 for the width, 1 the height, -1 any
    on_wall: Array
    zones: Zones
    flow: Array
    metric: str
    min_gap: float
    separations: list[Separation]
    aisles: WideAisles | None
    aisle_width: float | None  # of those that the solver lays out
    move_costs: Array
    max_moves: int | None
    today: Plan | None = None  # NaN for a block that is new

    def at_zero(self) -> "BlockProblem":
        """With the floor's corner at 0, as the searches want it."""
        back, shift = -self.origin, np.append(self.origin, (0, 0))
        return replace(
            self,
            origin=np.zeros(2),
            stated=self.stated - shift,
            zones=self.zones._replace(rectangles=self.zones.rectangles - shift),
            aisles=self.aisles and shifted(self.aisles, back),
            today=self.today and self.today.shifted(back),
        )

    @property
    def bare(self) -> Plan:
        """With only the fixed blocks placed."""
        return Plan(np.where(self.is_fixed[:, None], self.stated, np.nan), None, self.aisles)

    def slack(self, share: Array | float) -> Array:
        """Far from 0, the coordinates themselves are rounded."""
        return np.asarray(share * self.floor.max() + 4 * np.spacing(np.abs(self.origin).max()))

    @cached_property
    def drawn_slack(self) -> float:
        return float(self.slack(DRAWN))

    @cached_property
    def gaps(self) -> Array:
        """Two blocks keep the larger of theirs, unless one is a wall."""
        return np.maximum(self.clearances, self.min_gap)

    def gaps_from(self, some: Array, others: Array) -> Array:
        """A row for each of `some`."""
        wanted = np.maximum(self.gaps[some, None], self.gaps[others])
        return np.asarray(wanted * ~(self.is_wall[some, None] | self.is_wall[others]))

    @cached_property
    def has_body(self) -> Array:
        return np.asarray((self.areas > 0) | self.is_wall)

    @cached_property
    def is_solid(self) -> Array:
        """All but points, unless those have a clearance."""
        return np.asarray(self.has_body | (self.clearances > 0))

    @property
    def has_aisles(self) -> bool:
        return bool(self.aisles or self.aisle_width)

    @cached_property
    def bounds(self) -> Rectangles:
        """Of each block: the floor, or the part of its zone that is on the floor."""
        floor, zones = np.append(self.origin, self.floor), self.zones
        own = np.vstack([zones.rectangles, floor])[zones.of_blocks]
        low = np.maximum(own[:, :2], self.origin)
        high = np.minimum(own[:, :2] + own[:, 2:], self.origin + self.floor)
        return np.where(zones.of_blocks[:, None] < 0, floor, np.hstack([low, high - low]))

    @cached_property
    def walls(self) -> Rectangles:
        """The floor's four edges, and then the blocks that are walls."""
        (x, y), (width, height) = self.origin, self.floor
        edges = [(x, y, 0, height), (x + width, y, 0, height)]
        edges += [(x, y, width, 0), (x, y + height, width, 0)]
        return np.vstack([edges, self.stated[self.is_wall]])

    def against_walls(self, rectangles: Rectangles) -> Rectangles:
        """With each free block that has to touch one shifted to the nearest."""
        own, walls = np.flatnonzero(self.on_wall & ~self.is_fixed), self.walls
        offsets = centres_of(walls) - centres_of(rectangles[own])[:, None]
        apart = np.abs(offsets) - (walls[:, 2:] + rectangles[own, None, 2:]) / 2
        apart = np.where(apart == apart.max(axis=2, keepdims=True), apart, apart.clip(0))
        nearest = np.abs(apart).sum(axis=2).argmin(axis=1)
        shifted = rectangles.copy()
        shifted[own, :2] += (apart * np.sign(offsets))[np.arange(len(own)), nearest]
        return shifted

    def wall_distances(self, rectangles: Rectangles) -> Array:
        return np.asarray(gaps_between(rectangles, self.walls).min(axis=1))

    @cached_property
    def fill(self) -> float:
        """About the share of the free floor that the free blocks need, with their gaps."""
        needs = ((np.sqrt(self.areas) + self.gaps) ** 2)[~self.is_fixed].sum()
        least_gap = self.gaps[~self.is_fixed].min(initial=self.gaps.max())
        free = (self.floor + least_gap).prod() - self.areas[self.is_fixed].sum()
        return float(needs / free) if free > 0 else np.inf

    @cached_property
    def links(self) -> Links:
        return Links.of(self.flow)

    @cached_property
    def is_trip(self) -> Array:
        """Of each link. One that keeps two blocks apart is none, or it would reward a detour."""
        return np.asarray((self.links.amounts > 0) & (self.links.origins != self.links.targets))

    @cached_property
    def travels(self) -> Array:
        """Whether a trip starts or ends at each block."""
        ends = [each[self.is_trip] for each in self.links[:2]]
        return np.isin(np.arange(len(self.areas)), ends)

    @cached_property
    def linked_blocks(self) -> Array:
        """Those with flows or separations."""
        separated = np.array([each[:2] for each in self.separations], int).ravel()
        return np.unique(np.concatenate([*self.links[:2], separated]))

    @cached_property
    def is_obstacle(self) -> Array:
        """Fixed, and without flows or separations."""
        return np.asarray(self.is_fixed & ~np.isin(np.arange(len(self.areas)), self.linked_blocks))

    @cached_property
    def is_fixed(self) -> Array:
        return np.asarray(np.isfinite(self.stated[:, 0]))

    @cached_property
    def is_soft(self) -> Array:
        """Whose shape the solver chooses."""
        return np.asarray(np.isnan(self.stated[:, 2]))

    @cached_property
    def least_sides(self) -> Array:
        """The least width and height of each, unturned, by its own limits and its bounds."""
        side = np.maximum(self.min_sides, np.sqrt(self.areas / self.max_aspects))
        rooms = self.bounds[:, :1:-1].clip(1e-99)
        soft = np.maximum(side[:, None], self.areas[:, None] / rooms)
        return np.where(self.is_soft[:, None], soft, self.stated[:, 2:])

    def rigid_sides(self, sides: Array, blocks: Array | slice = np.s_[:]) -> Array:
        """The stated sides of machines, turned where they may be to lie as these do."""
        least = self.least_sides[blocks]
        is_turned = (np.diff(least) * np.diff(sides) < 0) & self.may_turn[blocks, None]
        return np.asarray(np.where(is_turned, least[:, ::-1], least))

    def exact_sides(self, sides: Array, blocks: Array) -> Array:
        """Sides that these free blocks may have: as near these widths as their shapes allow."""
        least, areas = self.least_sides[blocks], self.areas[blocks]
        widths = np.minimum(np.maximum(sides[:, 0], least[:, 0]), areas / least[:, 1])
        soft = np.column_stack([widths, areas / widths])
        return np.where(self.is_soft[blocks, None], soft, self.rigid_sides(sides, blocks))

    def distances(self, rectangles: Rectangles, a: Array, b: Array) -> Array:
        """Between the centres of the blocks a and b."""
        centres = centres_of(rectangles)
        across, along = np.moveaxis(np.abs(centres[a] - centres[b]), -1, 0)
        return np.asarray(across + along if self.metric == "manhattan" else np.hypot(across, along))

    def link_lengths(self, plan: Plan) -> Array:
        lengths = self.distances(plan.rectangles, *self.links[:2])
        if plan.aisles and self.is_trip.any():
            entrances, rank = entrances_of(self, plan), self.travels.cumsum() - 1
            a, b = (each[self.is_trip] for each in self.links[:2])
            ways = floor_of(self, plan, entrances).between(rank[a], rank[b])
            lengths[self.is_trip] = entrances.lengths[a] + ways + entrances.lengths[b]
        return lengths

    def offsets_from_today(self, rectangles: Rectangles) -> Array:
        """NaN for a block that has no place today."""
        today = self.today.rectangles if self.today else np.nan
        return np.asarray(np.abs(rectangles - today).max(axis=1))

    def is_moved(self, rectangles: Rectangles) -> Array:
        return np.asarray(self.offsets_from_today(rectangles) > self.drawn_slack)

    def is_staying(self, rectangles: Rectangles) -> Array:
        return np.asarray(self.offsets_from_today(rectangles) <= self.drawn_slack)

    def breakdown(self, plan: Plan) -> Breakdown:
        flow = float(self.links.amounts @ self.link_lengths(plan))
        moves = float(self.move_costs @ self.is_moved(plan.rectangles))
        return {"flow": flow, "placement": 0.0, "moves": moves}

    def energy(self, plan: Plan) -> float:
        parts = self.breakdown(plan)
        return parts["flow"] + parts["moves"]

    def today_beside(self, plan: Plan) -> Plan:
        """Today's layout on this plan's aisles, with the new blocks where the plan has them."""
        assert self.today
        return plan.with_rows(self.today, np.isfinite(self.today.rectangles[:, 0]))

    def rounded(self, plan: Plan) -> Plan:
        """Without the last digits, which are noise: 8.88e-16 is 0. What was given stays exact."""
        decimals, given = DIGITS - int(np.ceil(np.log10(self.floor.max()))), plan.rectangles
        is_stated = (given == self.stated) | (given == self.stated[:, [0, 1, 3, 2]])
        rectangles = np.where(is_stated, given, given.round(decimals) + 0.0)
        if self.today:
            is_staying = self.is_staying(given) & ~self.is_fixed
            rectangles[is_staying] = self.today.rectangles[is_staying]
        return replace(plan, rectangles=rectangles)

    def labelled(self, plan: Plan) -> list[Rectangle]:
        """Without the blocks that have no place."""
        rows, found = self.rounded(plan).rectangles.tolist(), list[Rectangle]()
        for name, row, door in zip(self.blocks.names or (), rows, plan.stated_doors, strict=True):
            x, y, width, height = row
            rectangle: Rectangle = {"name": name, "x": x, "y": y, "width": width, "height": height}
            if door != NO_DOOR:
                rectangle["door"] = DOORS[door]
            found += [] if np.isnan(x) else [rectangle]
        return found
