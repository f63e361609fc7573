"""A checked block problem, in the caller's terms."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from qapnet.solver.arrays import Array, Links
from qapnet.solver.model.model import Separation
from qapnet.solver.problem.names import Names
from qapnet.solver.result import Rectangle

# For each block: x and y of its lower left corner, its width and its height.
Rectangles: TypeAlias = Array

SIDES = ("x", "y", "width", "height")
DIGITS = 14  # of the floor's longer side, that a layout is given to
LEAST_SPARE = 1e-3  # of the floor. With less to spare, it counts as full


@dataclass(frozen=True)
class BlockProblem:
    """Built by `solver.build_blocks`."""

    floor: Array  # width and height
    blocks: Names
    stated: Rectangles  # NaN where the solver chooses. A point has sides of 0
    areas: Array
    max_aspects: Array  # infinite where there is no limit
    min_sides: Array
    may_turn: Array
    flow: Array
    metric: str
    min_gap: float
    separations: list[Separation]
    clearances: Array
    is_wall: Array  # fixed, and no gap is kept to it
    origin: Array  # the floor's lower left corner

    @cached_property
    def gaps(self) -> Array:
        """Two blocks keep the larger of theirs, unless one is a wall."""
        return np.maximum(self.clearances, self.min_gap)

    def gaps_from(self, some: Array, others: Array) -> Array:
        """A row for each of `some`."""
        wanted = np.maximum(self.gaps[some, None], self.gaps[others])
        return np.asarray(wanted * ~(self.is_wall[some, None] | self.is_wall[others]))

    @cached_property
    def is_solid(self) -> Array:
        """All but points, unless those have a clearance."""
        return np.asarray((self.areas > 0) | (self.clearances > 0) | self.is_wall)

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
        """The least width and height of each, unturned, by its own limits and the floor's."""
        side = np.maximum(self.min_sides, np.sqrt(self.areas / self.max_aspects))
        soft = np.maximum(side[:, None], self.areas[:, None] / self.floor[::-1])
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
        centres = rectangles[:, :2] + rectangles[:, 2:] / 2
        across, along = np.moveaxis(np.abs(centres[a] - centres[b]), -1, 0)
        return np.asarray(across + along if self.metric == "manhattan" else np.hypot(across, along))

    def energy(self, rectangles: Rectangles) -> float:
        return float(self.links.amounts @ self.distances(rectangles, *self.links[:2]))

    def rounded(self, rectangles: Rectangles) -> Rectangles:
        """Without the last digits, which are noise: 8.88e-16 is 0. What is stated stays exact."""
        decimals = DIGITS - int(np.ceil(np.log10(self.floor.max())))
        is_stated = (rectangles == self.stated) | (rectangles == self.stated[:, [0, 1, 3, 2]])
        return np.where(is_stated, rectangles, rectangles.round(decimals) + 0.0)

    def labelled(self, rectangles: Rectangles) -> list[Rectangle]:
        names, rows = self.blocks.names or (), self.rounded(rectangles).tolist()
        return [
            {"name": name, "x": x, "y": y, "width": width, "height": height}
            for name, (x, y, width, height) in zip(names, rows, strict=True)
        ]
