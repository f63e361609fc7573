"""Names for the kinds of array and number that pass through the solver."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

# Exact when every number of the problem is whole.
Energy: TypeAlias = int | float

# The location of each of the n facilities.
Permutation: TypeAlias = NDArray[np.uint32]

# A permutation followed by the vacancies, so that every move is a swap: the m - n vacant locations,
# or all m where they are shared.
Layout: TypeAlias = NDArray[np.uint32]


class Links(NamedTuple):
    """Flows as lists. A problem's have one entry for each ordered pair that has any."""

    origins: Array
    targets: Array
    amounts: Array

    @classmethod
    def of(cls, flow: Array) -> "Links":
        cells = np.flatnonzero(flow.ravel() != 0)
        return cls(cells // len(flow), cells % len(flow), flow.ravel()[cells])

    @classmethod
    def joined(cls, *parts: "Links") -> "Links":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def summed(self) -> "Links":
        """Each pair once, in ascending order, and none that has nothing."""
        width = int(self.targets.max(initial=0)) + 1
        pairs, pair_of = np.unique(self.origins * width + self.targets, return_inverse=True)
        np.add.at(amounts := np.zeros(len(pairs), self.amounts.dtype), pair_of, self.amounts)
        pairs, amounts = pairs[amounts != 0], amounts[amounts != 0]
        return Links(pairs // width, pairs % width, amounts)


def with_vacancies(permutation: Array, location_count: int) -> Layout:
    vacant = np.ones(location_count, bool)
    vacant[permutation] = False
    return np.concatenate([permutation, np.flatnonzero(vacant)]).astype(np.uint32)


def off_diagonal(matrix: Array) -> Array:
    """Each row of a square matrix without its diagonal entry."""
    size = len(matrix)
    return matrix.ravel()[1:].reshape(size - 1, size + 1)[:, :-1].reshape(size, size - 1)
