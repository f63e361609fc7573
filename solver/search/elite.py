"""The elite set: the best layouts that differ in substance."""

from bisect import insort
from typing import NamedTuple

import numpy as np
import scipy

from qapnet.solver.arrays import Array, Energy, Permutation
from qapnet.solver.problem.problem import Problem

ROUNDING = 1e-9


class Entry(NamedTuple):
    energy: Energy
    permutation: Permutation


class EliteSet:
    """Two layouts are one plan if they pay the same costs, whoever pays them.

    That holds after exchanging interchangeable facilities or locations and after mirroring or
    turning the floor, without any of these symmetries having to be found.
    """

    def __init__(self, problem: Problem, alternatives: int) -> None:
        self.entries: list[Entry] = []
        self._problem = problem
        self._capacity = alternatives + 1

    def threshold(self) -> Energy | None:
        """The energy to beat, once the list is full."""
        return self.entries[-1].energy if len(self.entries) == self._capacity else None

    def consider(self, permutation: Permutation, energy: Energy) -> None:
        threshold = self.threshold()
        if threshold is not None and energy >= threshold:
            return
        entry = Entry(energy, permutation.copy())
        if not any(self.are_one_plan(entry, other) for other in self.entries):
            insort(self.entries, entry, key=lambda each: each.energy)
            del self.entries[self._capacity :]

    def are_one_plan(self, one: Entry, other: Entry) -> bool:
        tolerance = 0 if self._problem.dtype.kind == "i" else ROUNDING
        if abs(one.energy - other.energy) > tolerance * abs(one.energy):
            return False
        if np.array_equal(one.permutation, other.permutation):
            return True
        costs = self._costs(one.permutation), self._costs(other.permutation)
        return costs[0].shape == costs[1].shape and np.allclose(*costs, rtol=tolerance, atol=0)

    def _costs(self, permutation: Permutation) -> Array:
        """Of each pair, both ways together, and of each facility alone."""
        problem, n = self._problem, len(permutation)
        origins, targets, amounts = trips = problem.trips(permutation)
        costs = amounts * problem.link_lengths(permutation, trips)
        own = problem.own_costs(permutation)
        is_loop = origins == targets
        own[origins[is_loop]] += costs[is_loop]
        ends = np.minimum(origins, targets), np.maximum(origins, targets)
        pairs = scipy.sparse.csr_array((costs * ~is_loop, ends), (n, n))
        return np.concatenate([np.sort(pairs.data), np.sort(own)])
