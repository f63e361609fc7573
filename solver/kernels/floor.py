"""The distance between two locations, worked out when it is asked for."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel

MANHATTAN, EUCLIDEAN, CHEBYSHEV, AISLES, TABLE = range(5)
# A location on a stretch of aisle: the way to either end, and from either end; how far along the
# stretch it lies, from 0 to 1; and the straight line from the aisle to the location.
TO_END, FROM_END, SHARE, SPUR = 0, 2, 4, 5
PAIRS_AT_A_TIME = 2**16


@inlined
def along_aisles(floor: "Floor", k: int, q: int) -> float:
    """The least of four paths by the ends of the two stretches, or the direct one on a stretch."""
    start, goal, least = floor.stretch[k], floor.stretch[q], np.inf
    for out in range(2):
        row = floor.table[floor.ends[k, out]]
        onward = min(
            row[floor.ends[q, 0]] + goal[FROM_END], row[floor.ends[q, 1]] + goal[FROM_END + 1]
        )
        least = min(least, start[TO_END + out] + onward)
    # Which of these holds is a matter of chance, so they are written to need no branch.
    is_beside = (floor.ends[k, 0] == floor.ends[q, 0]) & (floor.ends[k, 1] == floor.ends[q, 1])
    behind = FROM_END + (goal[SHARE] < start[SHARE])
    direct = 0.0 if goal[SHARE] == start[SHARE] else goal[behind] - start[behind]
    least = direct if is_beside & (direct < least) else least
    return float((least + (start[SPUR] + goal[SPUR])) if k != q else 0.0)


@inlined
def distance(floor: "Floor", k: int, q: int) -> float:
    """Sums of fractions of aisles come out a hair beside the whole numbers that they stand for."""
    way, precision = unrounded(floor, k, q), floor.precision[0]
    return float(np.rint(way * precision) / precision) if floor.kind == AISLES else way


@inlined
def unrounded(floor: "Floor", k: int, q: int) -> float:
    if floor.kind == AISLES:
        return along_aisles(floor, k, q)
    if floor.kind == TABLE:
        return float(floor.table[k, q])
    here, there = floor.points[k], floor.points[q]
    x, y, z = abs(here[0] - there[0]), abs(here[1] - there[1]), abs(here[2] - there[2])
    if floor.kind == EUCLIDEAN:
        return float(np.sqrt(x * x + y * y + z * z))
    return float(x + y + z if floor.kind == MANHATTAN else max(x, y, z))


@kernel
def measure(floor: "Floor", origins: Array, targets: Array, distances: Array) -> None:
    for pair in range(len(distances)):
        distances[pair] = distance(floor, origins[pair], targets[pair])


@dataclass(frozen=True)
class AisleNetwork(Bundle):
    """Edges are directed, and sorted by their origin and their target."""

    nodes: Array = field(default_factory=lambda: np.zeros((0, 3)))
    origins: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    targets: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    lengths: Array = field(default_factory=lambda: np.zeros(0))
    tabled: Array = field(default_factory=lambda: np.zeros(0, np.int64))  # in the floor's table

    def edge(self, origins: Array, targets: Array) -> Array:
        """The number of each, which must exist."""
        keys = self.origins * len(self.nodes) + self.targets
        return np.searchsorted(keys, origins.astype(np.int64) * len(self.nodes) + targets)


@dataclass(frozen=True)
class Floor(Bundle):
    """In a kernel, `floor[k, q]` is the distance.

    With aisles, `table` is between junctions, and `ends` gives the two on either side of each
    location. Distances are then rounded to multiples of 1 / `precision`.
    """

    kind: int
    points: Array = field(default_factory=lambda: np.zeros((0, 3)))
    table: Array = field(default_factory=lambda: np.zeros((0, 0)))
    ends: Array = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    stretch: Array = field(default_factory=lambda: np.zeros((0, 6)))
    precision: Array = field(default_factory=lambda: np.ones(1))
    is_symmetric: bool = True
    axes: int = 3  # that were given. `points` has all three
    network: AisleNetwork = field(default_factory=AisleNetwork)

    entry = distance

    def between(self, origins: ArrayLike, targets: ArrayLike) -> Array:
        pairs = np.broadcast_arrays(origins, targets)
        distances = np.empty(pairs[0].shape)
        starts, goals = (np.array(each, np.int64).ravel() for each in pairs)
        measure(self, starts, goals, distances.reshape(-1))
        return distances

    def of(self, kept: Array) -> "Floor":
        """With these locations only."""
        if self.kind != AISLES:
            return replace(self, points=self.points[kept])
        return replace(
            self, points=self.points[kept], ends=self.ends[kept], stretch=self.stretch[kept]
        )

    def matrix(self, out: Array | None = None) -> Array:
        m = len(self.points)
        matrix = np.empty((m, m)) if out is None else out
        places, step = np.arange(m), PAIRS_AT_A_TIME // m + 1
        for start in range(0, m, step):
            matrix[start : start + step] = self.between(places[start : start + step, None], places)
        return matrix

    def longest(self) -> float:
        """No distance is longer, and the longest is at least half of it."""
        places = np.arange(len(self.points))
        return float(self.between(places, 0).max() + self.between(0, places).max())

    def is_whole(self) -> bool:
        """Is every distance sure to be a whole number?"""
        steps = self.points - self.points[0]
        if self.kind != AISLES:
            is_slanted = self.kind == EUCLIDEAN and np.count_nonzero(steps.any(axis=0)) > 1
            # Whole steps alone would not do: from 100.1, those to 1.1 and 4.1 round to be whole.
            is_aligned = not np.ptp(self.points % 1, axis=0).any()
            return is_aligned and not is_slanted and np.array_equal(steps, np.rint(steps))
        # Every trip has two spurs, so halves add up.
        paths = self.stretch[:, :SHARE] + self.stretch[:, SPUR:]
        parts = [paths - 0.5 * (abs(paths[0].min() % 1 - 0.5) < 0.25), *self.table]
        with np.errstate(invalid="ignore"):  # where there is no way
            return not any((abs(x - np.rint(x)) > 0.1 / self.precision[0]).any() for x in parts)
