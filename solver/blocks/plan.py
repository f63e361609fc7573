"""What a block layout consists of: rectangles, and with aisles also their doors."""

from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias, get_args

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.problem.inputs.aisles import Aisles
from qapnet.solver.result import Door, LaidAisle

# For each block: x and y of its lower left corner, its width and its height.
Rectangles: TypeAlias = Array

SIDES = ("x", "y", "width", "height")
# A door's number, halved, is the axis of its approach. An odd one leads up that axis.
DOORS: tuple[Door, ...] = get_args(Door)
NO_DOOR = -1


class WideAisles(NamedTuple):
    """Level or upright centre lines, with their widths."""

    starts: Array
    ends: Array
    widths: Array
    is_one_way: Array

    @property
    def lows(self) -> Array:
        return np.minimum(self.starts, self.ends)

    @property
    def highs(self) -> Array:
        return np.maximum(self.starts, self.ends)

    @property
    def across(self) -> Array:
        """The axis of each one's width."""
        return np.asarray(np.abs(self.ends - self.starts).argmin(axis=1))

    def covers(self, *, with_ends: bool = False) -> Rectangles:
        """The floor that they take, perhaps with half a width beyond each end."""
        margins = self.widths[:, None] / 2 * (1 if with_ends else np.eye(2)[self.across])
        return np.hstack([self.lows - margins, self.highs - self.lows + 2 * margins])

    def centre_lines(self) -> Aisles:
        """As locations have them."""
        starts, spans = np.zeros((2, len(self.widths), 3))
        starts[:, :2], spans[:, :2] = self.starts, self.ends - self.starts
        return Aisles(starts, spans, np.abs(spans).sum(axis=1), self.is_one_way)

    def listed(self) -> list[LaidAisle]:
        rows = zip(*(each.tolist() for each in self), strict=True)
        return [{"from": a, "to": b, "width": width, "one_way": way} for a, b, width, way in rows]


@dataclass(frozen=True, eq=False)
class Plan:
    rectangles: Rectangles
    doors: Array | None = None  # where there is none, the nearest that is open counts
    aisles: WideAisles | None = None

    def copy(self) -> "Plan":
        return replace(self, rectangles=self.rectangles.copy())

    def shifted(self, offset: Array) -> "Plan":
        aisles = self.aisles and shifted(self.aisles, offset)
        return Plan(self.rectangles + np.append(offset, (0, 0)), self.doors, aisles)

    @property
    def stated_doors(self) -> Array:
        return np.full(len(self.rectangles), NO_DOOR) if self.doors is None else self.doors

    def with_rows(self, other: "Plan", is_taken: Array) -> "Plan":
        """With these blocks as the other has them."""
        rectangles = np.where(is_taken[:, None], other.rectangles, self.rectangles)
        doors = np.where(is_taken, other.stated_doors, self.stated_doors)
        return Plan(rectangles, doors, self.aisles)


def shifted(aisles: WideAisles, offset: Array) -> WideAisles:
    return aisles._replace(starts=aisles.starts + offset, ends=aisles.ends + offset)


def gaps_between(some: Rectangles, others: Rectangles) -> Array:
    """Along x or y, whichever is more. An overlap is negative: the least shift that ends it."""

    def along(axis: int) -> Array:
        starts, other_starts = some[:, axis, None], others[:, axis]
        ends, other_ends = starts + some[:, 2 + axis, None], other_starts + others[:, 2 + axis]
        return np.asarray(np.maximum(starts - other_ends, other_starts - ends))

    return np.asarray(np.maximum(along(0), along(1)))


def overhangs(rectangles: Rectangles, bounds: Rectangles) -> Array:
    """How far each reaches out of its bounds."""
    before = bounds[..., :2] - rectangles[:, :2]
    return np.asarray(np.maximum(before, rectangles[:, 2:] - bounds[..., 2:] - before).max(axis=1))


def centres_of(rectangles: Rectangles) -> Array:
    return np.asarray(rectangles[:, :2] + rectangles[:, 2:] / 2)
