"""The best energy so far, recorded in bounded memory."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from solver.arrays import Energy
from solver.result import TrajectoryPoint

Point: TypeAlias = tuple[int, float, Energy]


class Trajectory:
    def __init__(self, most_points: int) -> None:
        self._most_points = most_points
        self._points: list[Point] = []

    def extend(self, points: Iterable[Point]) -> None:
        """Record the points that improve on the last. Threads may report slightly out of order."""
        for iteration, time_s, energy in points:
            if not self._points:
                self._points.append((iteration, time_s, energy))
            elif energy < (last := self._points[-1])[2]:
                self._points.append((max(iteration, last[0]), max(time_s, last[1]), energy))
        if len(self._points) > 4 * self._most_points:
            self._points = thinned(self._points, 2 * self._most_points)

    def closed(self, iterations: int, elapsed_s: float, energy: Energy) -> list[TrajectoryPoint]:
        """The curve, ending at the final state."""
        # A descent's running sum of fractions may end a rounding error below the recomputed one.
        points = [(i, time_s, max(value, energy)) for i, time_s, value in self._points]
        if len(points) > 1 and points[-1][0] == iterations:
            points.pop()
        points.append((iterations, elapsed_s, energy))
        return [
            {"iteration": iteration, "time_s": round(time_s, 6), "energy": value}
            for iteration, time_s, value in thinned(points, self._most_points)
        ]


def thinned(points: list[Point], count: int) -> list[Point]:
    """Points evenly spaced along the curve, so that both its drop and its tail survive."""
    if len(points) <= count:
        return points
    iterations, _, energies = np.array(points, np.float64).T
    length = np.linspace(0, 1e-3, len(points))
    for axis in (iterations - iterations[0], energies[0] - energies):
        length += axis / (axis[-1] or 1)
    wanted = np.searchsorted(length, np.linspace(0, length[-1], count))
    # Where several marks fall on one point, the following points take them.
    order = np.arange(count)
    distinct = np.minimum(np.maximum.accumulate(wanted - order), len(points) - count) + order
    return [points[index] for index in distinct]
