"""Sizes and capacities as whole numbers of one small unit, so that every sum is exact."""

import math
from fractions import Fraction
from operator import mul
from typing import NamedTuple

import numpy as np

from qapnet.solver.arrays import Array, Energy, Permutation
from qapnet.solver.errors import refusal
from qapnet.solver.model.model import Packing

DIGITS = 18  # of the total size
# Three thirds, each rounded up in its last digit, still fit.
FRACTIONAL_TOLERANCE = Fraction(1, 10**12)


class Capacities(NamedTuple):
    stated: Array
    packing: Packing
    unit: Fraction | int

    def amount(self, units: int) -> Energy:
        """In the caller's numbers."""
        size = int(units) * self.unit
        return size if isinstance(size, int) else float(size)

    def loads(self, permutation: Permutation) -> list[Energy]:
        return [self.amount(load) for load in self.packing.loads(permutation)]

    def overloaded(self, permutation: Permutation) -> Array:
        """For each location."""
        is_over: Array = self.packing.loads(permutation) > self.packing.capacities
        return is_over


def capacities_of(sizes: Array, capacities: Array) -> Capacities:
    """Numbers are taken as the decimals that they are written as: 0.1 and 0.2 fill 0.3."""
    # Fractions are slow, so each distinct number is converted once.
    kinds, kind_of, counts = np.unique(sizes, return_inverse=True, return_counts=True)
    limits, limit_of = np.unique(capacities, return_inverse=True)
    needs, offers = ([Fraction(str(x)) for x in each.tolist()] for each in (kinds, limits))
    total, is_whole = sum(map(mul, needs, counts.tolist())), sizes.dtype.kind == "i"
    if total >= (10**DIGITS if is_whole else 10**300):
        raise refusal("/facility_sizes", "add up to too much; use a larger unit", "out_of_range")
    unit: Fraction | int = 1
    if not is_whole:
        unit = Fraction(10) ** (math.floor(math.log10(total)) + 1 - DIGITS)
        offers = [each * (1 + FRACTIONAL_TOLERANCE) for each in offers]
    units = np.array([math.ceil(each / unit) for each in needs], np.int64)[kind_of]
    most = int(units.sum())
    room = np.array([min(math.floor(each / unit), most) for each in offers], np.int64)[limit_of]
    return Capacities(capacities, Packing(units, room), unit)
