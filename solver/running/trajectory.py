"""The best energy so far, recorded in bounded memory."""

import threading
from typing import Any, NamedTuple

import numpy as np

from qapnet.solver.arrays import Array, Energy
from qapnet.solver.result import TrajectoryPoint


class Points(NamedTuple):
    iterations: Any
    times_s: Any
    energies: Any

    def take(self, chosen: Array) -> "Points":
        return Points(*(column[chosen] for column in self))


class Trajectory:
    """Any thread may extend it. The first energy that it is given is the initial one."""

    def __init__(self, most_points: int) -> None:
        self.most_points, self._lock = most_points, threading.Lock()
        self._pieces: list[Points] = []
        self._count = 0

    def extend(self, points: Points) -> None:
        with self._lock:
            self._pieces.append(points if self._pieces else Points([0], [0.0], points.energies))
            self._count += max(len(points.energies), 1)
            if self._count > 4 * self.most_points + 1000:
                self._pieces = [thinned(self._improvements(), 2 * self.most_points)]
                self._count = len(self._pieces[0].energies)

    def _improvements(self) -> Points:
        points = Points(*map(np.concatenate, zip(*self._pieces, strict=True)))
        is_new_best = np.ones(len(points.energies), bool)
        is_new_best[1:] = points.energies[1:] < np.minimum.accumulate(points.energies)[:-1]
        iterations, times_s, energies = points.take(is_new_best)
        # Threads may report slightly out of order.
        return Points(np.maximum.accumulate(iterations), np.maximum.accumulate(times_s), energies)

    def closed(self, iterations: int, elapsed_s: float, energy: Energy) -> list[TrajectoryPoint]:
        """The curve, ending at the final state."""
        points = self._improvements()
        is_final = len(points.energies) > 1 and points.iterations[-1] == iterations
        kept = -1 if is_final else None
        ends = zip(points, (iterations, elapsed_s, energy), strict=True)
        points = Points(*(np.concatenate([column[:kept], [end]]) for column, end in ends))
        steps, times_s, energies = thinned(points, self.most_points)
        # A descent's running sum of fractions may end a rounding error below the recomputed one.
        columns = steps.tolist(), times_s.round(6).tolist(), np.maximum(energies, energy).tolist()
        return [
            {"iteration": step, "time_s": time_s, "energy": value}
            for step, time_s, value in zip(*columns, strict=True)
        ]


def thinned(points: Points, count: int) -> Points:
    """Points evenly spaced along the curve, so that both its drop and its tail survive."""
    total = len(points.energies)
    if total <= count:
        return points
    length = np.arange(total) * (1e-3 / total)
    for axis in (points.iterations, points.energies[0] - points.energies):
        length += axis / (axis[-1] or 1)
    order = np.arange(count)
    wanted = np.searchsorted(length, order / (count - 1) * length[-1])
    # Where several marks fall on one point, the following points take them.
    return points.take(np.minimum(np.maximum.accumulate(wanted - order), total - count) + order)
