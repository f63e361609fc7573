"""Several threads on one layout, each in a strip of the floor.

A thread moves only the facilities in its strip, and the strips shift after every slice. Two
partners on either side of a border may move at once. The running sums are then slightly off until
the next recount, and only a recounted layout can become the best.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace

import numpy as np

from solver.arrays import Array
from solver.kernels.graph import SparseLayout, SparseState, new_trials
from solver.kernels.random import seed
from solver.methods.sparse_annealing.sweeps import claim_strip

SUMS = "work", "energy", "moves", "violations", "overload"
SETTINGS = "work_limit", "temperature", "penalty_weight", "location_swaps", "sweeps_left", "repeats"
SHIFT = 0.02  # of the facilities
SAMPLE = 512


def along_longest_side(points: Array) -> Array:
    return np.argsort(np.lexsort(points.T[np.ptp(points, axis=0).argsort()]))


class Strips:
    """A strip is the locations whose `rank` lies in a range."""

    def __init__(
        self, whole: SparseLayout, rank: Array, count: int, rng: np.random.Generator
    ) -> None:
        self._whole, self.rank, self._start = whole, rank, 0.0
        self.parts = [
            replace(
                whole,
                region=whole.region.copy(),
                is_in_region=whole.is_in_region.copy(),
                trials=new_trials(len(whole.location_of)),
                state=SparseState(),
            )
            for _ in range(count)
        ]
        for part in self.parts:
            seed(part.state, rng)
            part.state.is_part, part.state.best_energy = 1, -np.inf
            part.state.journalled = len(whole.journal)
        self.pool = ThreadPoolExecutor(count - 1, "qapnet-search")  # for the owner to shut down

    def run(self, kernel: Callable[[int, SparseLayout], object]) -> None:
        """One slice on each thread."""
        whole, count = self._whole.state, len(self.parts)
        for part in self.parts:
            for field in (*SUMS, *SETTINGS):
                setattr(part.state, field, getattr(whole, field))
        borders = self._next_borders()

        def work(number: int) -> None:
            claim_strip(self.parts[number], self.rank, borders[number], borders[number + 1])
            kernel(number, self.parts[number])

        helpers = [self.pool.submit(copy_context().run, work, number) for number in range(1, count)]
        work(0)
        for helper in helpers:
            helper.result()
        for field in SUMS:
            changes = [getattr(part.state, field) - getattr(whole, field) for part in self.parts]
            setattr(whole, field, getattr(whole, field) + sum(changes))
        whole.penalty_weight = self.parts[0].state.penalty_weight

    def _next_borders(self) -> list[int]:
        """The strips have about equally many facilities, even if those stand in one corner."""
        mobile, count = self._whole.graph.mobile, len(self.parts)
        ranks = np.sort(self.rank[self._whole.location_of[mobile[:: len(mobile) // SAMPLE + 1]]])
        self._start = (self._start + SHIFT) % 1
        shares = (self._start + np.arange(count) / count) % 1
        borders = ranks[(shares * len(ranks)).astype(int)].tolist()
        return [*borders, borders[0]]
