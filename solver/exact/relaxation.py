"""A model as the bounds see it: floats, no diagonals, one facility a column, and known rounding."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapnet.solver.arrays import Array, Energy
from qapnet.solver.model.big_m import clipped
from qapnet.solver.model.model import Model

ROUNDING = 1e-12  # of the sizes of all terms together: far more than any sum here can lose
PROOF_TOLERANCE = 1e-9  # of a fractional energy


@dataclass(frozen=True)
class Relaxation:
    """No valid layout costs less here than in its model."""

    model: Model
    flow: Array
    distance: Array
    linear: Array  # infinite where a facility may not go
    location_of: Array  # for each column. A shared location has one for each that it could hold
    size: float

    @property
    def rounding(self) -> float:
        """The most by which a bound of sums and products may be too high."""
        is_exact = self.model.is_whole and self.size * (self.model.n + 2) < 2**50
        return 0.0 if is_exact else ROUNDING * self.size

    @cached_property
    def step(self) -> int:
        """Every whole energy is a multiple of it."""
        model = self.model
        flow, distance = model.flow, model.distance
        if np.array_equal(distance, distance.T) and self.size < 2**60:
            flow = flow + np.triu(flow.T, 1) + np.tril(flow.T, -1)
        units = (int(np.gcd.reduce(each, axis=None)) for each in (flow, distance, model.placement))
        return math.gcd(next(units) * next(units), next(units)) or 1

    def cutoff(self, incumbent: Energy) -> float:
        """From this bound up, nothing is worth finding beside a layout at the incumbent."""
        if self.model.is_whole:
            return float(incumbent - self.step) + self.rounding + 0.25
        return incumbent - PROOF_TOLERANCE * abs(incumbent) + self.rounding

    def settled(self, bound: float, rounding: float) -> Energy:
        """A computed bound, as one that can be relied on."""
        if not self.model.is_whole:
            return bound - rounding
        return -(-math.ceil(bound - rounding) // self.step) * self.step


def size_of(model: Model) -> float:
    """No energy's terms add up to more, whatever their signs."""
    flow, distance, placement = (
        np.abs(each, dtype=float) for each in (model.flow, model.distance, model.placement)
    )
    return float(flow.sum() * distance.max() + placement.max(axis=1).sum())


def copy_counts(model: Model) -> Array:
    if not model.packing:
        return np.ones(model.m, int)
    sizes, capacities = model.packing
    return np.searchsorted(np.sort(sizes).cumsum(), capacities, side="right")


def relaxed(model: Model) -> Relaxation:
    # Lower distances cost less only where no flow is negative.
    numbers = clipped(model) if model.flow.min() >= 0 else model
    flow, distance = numbers.flow.astype(float), numbers.distance.astype(float)
    linear = numbers.placement + np.outer(flow.diagonal(), distance.diagonal())
    if model.rules:
        linear[~model.rules.allowed] = np.inf
    if model.packing:
        linear[model.packing.sizes[:, None] > model.packing.capacities] = np.inf
    # Where one matrix is symmetric, so may the other be made, and that tightens the bounds.
    if np.array_equal(distance, distance.T):
        flow = flow / 2 + flow.T / 2
    elif np.array_equal(flow, flow.T):
        distance = distance / 2 + distance.T / 2
    copies = np.repeat(np.arange(model.m), copy_counts(model))
    if model.packing:
        distance, linear = distance[np.ix_(copies, copies)], np.ascontiguousarray(linear[:, copies])
    for matrix in (flow, distance):
        np.fill_diagonal(matrix, 0)
    return Relaxation(model, flow, distance, linear, copies, size_of(numbers))
