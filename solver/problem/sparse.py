"""A large problem that was given without any matrix, and is kept so."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array, Links, Permutation
from qapnet.solver.errors import ProblemError
from qapnet.solver.kernels.floor import Floor
from qapnet.solver.problem.problem import Problem

# Up to this many facilities and locations, a problem has matrices, and so all the methods.
MOST_DENSE = 2048
# Past this, matrices would take over 40 GB.
MOST_ON_DEMAND = 2**15


def on_demand(make: Callable[["SparseProblem"], Array]) -> Any:
    """A matrix that is made only for a caller who asks for it."""

    def matrix(problem: "SparseProblem") -> Array:
        if (size := max(problem.facilities.count, problem.locations.count)) > MOST_ON_DEMAND:
            detail = (
                f"Matrices for {size:,} facilities or locations would not fit in memory. Past "
                f"{MOST_ON_DEMAND:,}, there is only the dynamic `auto`, without `bound`."
            )
            raise ProblemError("/coordinates", detail, "too_large")
        return make(problem)

    return cached_property(matrix)


def flow_matrix(problem: "SparseProblem") -> Array:
    flow = np.zeros((problem.facilities.count,) * 2, problem.dtype)
    flow[problem.links[:2]] = problem.links.amounts
    return flow


def distance_matrix(problem: "SparseProblem") -> Array:
    return problem.floor.matrix().astype(problem.dtype, copy=False)


def placement_matrix(problem: "SparseProblem") -> Array:
    return np.zeros(problem.allowed.shape, problem.dtype)


@dataclass(frozen=True, kw_only=True)
class SparseProblem(Problem):
    flow: Array = field(default=on_demand(flow_matrix), init=False, repr=False)
    distance: Array = field(default=on_demand(distance_matrix), init=False, repr=False)
    placement: Array = field(default=on_demand(placement_matrix), init=False, repr=False)
    listed_flows: Links
    floor: Floor = field()

    is_sparse = True

    @property
    def links(self) -> Links:
        return self.listed_flows

    def distances(self, origins: Array, targets: Array) -> Array:
        return self.floor.between(origins, targets).astype(self.dtype, copy=False)

    def placement_costs(self, permutation: Permutation) -> Array:
        return np.zeros(len(permutation), self.dtype)
