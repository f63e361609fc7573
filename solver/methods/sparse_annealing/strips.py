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

from qapnet.solver.arrays import Array
from qapnet.solver.jit.compile import kernel
from qapnet.solver.kernels.graph import SparseLayout, SparseState, new_trials
from qapnet.solver.kernels.random import seed

SUMS = "work", "energy", "moves", "violations", "overload"
SETTINGS = "work_limit", "sweeps_left", "repeats", "location_swaps", "has_soft_rules"
SCHEDULE = "temperature", "penalty_weight", "target_violations"
SHIFT = 0.02  # of the facilities
SAMPLE = 512


def along_longest_side(points: Array) -> Array:
    return np.argsort(np.lexsort(points.T[np.ptp(points, axis=0).argsort()]))


@kernel
def claim_strip(layout: SparseLayout, rank: Array, low: int, high: int) -> None:
    """The locations from rank `low` up to `high`, round past the last if need be."""
    for k in range(len(rank)):
        layout.is_in_strip[k] = (rank[k] >= low) ^ (rank[k] >= high) ^ (low > high)
    size, mobile = 0, layout.graph.mobile
    for number in range(len(mobile)):
        layout.strip[size] = mobile[number]
        size += layout.is_in_strip[layout.location_of[mobile[number]]]
    layout.state.strip_size = size


def part_of(whole: SparseLayout, rng: np.random.Generator) -> SparseLayout:
    """It shares the layout, and never writes the best one."""
    seed(state := SparseState(), rng)
    state.best_energy, state.journalled = -np.inf, len(whole.journal)
    strip, is_in_strip = whole.strip.copy(), whole.is_in_strip.copy()
    trials = new_trials(len(whole.location_of))
    return replace(whole, strip=strip, is_in_strip=is_in_strip, trials=trials, state=state)


class Strips(ThreadPoolExecutor):
    """A strip is the locations whose `rank` lies in a range. With one, it is the whole layout."""

    def __init__(
        self, whole: SparseLayout, rank: Array, count: int, rng: np.random.Generator
    ) -> None:
        super().__init__(max(count - 1, 1), "qapnet-search")
        self._whole, self.rank, self._start, self.is_divided = whole, rank, 0.0, count > 1
        self.parts = [part_of(whole, rng) for _ in range(count)] if self.is_divided else [whole]

    def run(self, sweep: Callable[[int], object]) -> None:
        """One slice on each thread. `sweep` is given the number of its part."""
        if not self.is_divided:
            sweep(0)
            return
        whole, count = self._whole.state, len(self.parts)
        for part in self.parts:
            for field in (*SUMS, *SETTINGS, *SCHEDULE):
                setattr(part.state, field, getattr(whole, field))
        borders = self._next_borders()

        def work(number: int) -> None:
            claim_strip(self.parts[number], self.rank, borders[number], borders[number + 1])
            sweep(number)

        helpers = [self.submit(copy_context().run, work, number) for number in range(1, count)]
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
