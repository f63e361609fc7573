"""A checked block problem, in the caller's terms."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from solver.arrays import Array
from solver.model.model import Separation
from solver.problem.names import Names
from solver.result import Rectangle

# For each block: x and y of its lower left corner, its width and its height.
Rectangles: TypeAlias = Array

SIDES = ("x", "y", "width", "height")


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

    def distances(self, rectangles: Rectangles) -> Array:
        """Between the centres."""
        x, y = (rectangles[:, :2] + rectangles[:, 2:] / 2).T
        across, along = np.abs(x[:, None] - x), np.abs(y[:, None] - y)
        return np.asarray(across + along if self.metric == "manhattan" else np.hypot(across, along))

    def energy(self, rectangles: Rectangles) -> float:
        return float((self.flow * self.distances(rectangles)).sum())

    def labelled(self, rectangles: Rectangles) -> list[Rectangle]:
        names = self.blocks.names or ()
        return [
            {"name": name, "x": x, "y": y, "width": width, "height": height}
            for name, (x, y, width, height) in zip(names, rectangles.tolist(), strict=True)
        ]
