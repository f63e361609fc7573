"""Each location's nearest others."""

import numpy as np
import scipy

from qapnet.solver.arrays import Array
from qapnet.solver.jit.compile import kernel
from qapnet.solver.kernels.floor import AISLES, EUCLIDEAN, MANHATTAN, Floor
from qapnet.solver.model.sparse import SparseModel
from qapnet.solver.running.budget import Budget

NEAREST = 64
MANY = 12_000  # locations, past which half as many are listed, to save time
ROWS_AT_A_TIME = 4096
FEW = 512  # locations, whose table is searched sooner than their coordinates


def nearest(model: SparseModel, budget: Budget, rng: np.random.Generator) -> Array:
    """A row for each location, with itself first. Ties favour no direction."""
    floor, table = model.floor, model.table
    if floor and (table is None or (floor.kind != AISLES and model.m > FEW)):
        return by_coordinates(floor, budget, rng)
    assert table is not None
    near = np.empty((model.m, min(NEAREST, model.m)), np.uint32)
    jitter = rng.uniform(1, 1 + 1e-6, 2 * model.m)
    by_table(np.ascontiguousarray(table), jitter, np.empty(near.shape[1]), near)
    return near


def by_coordinates(floor: Floor, budget: Budget, rng: np.random.Generator) -> Array:
    """With aisles, more are looked up, and those kept to which the way is shortest."""
    points = floor.points - floor.points.min(axis=0)
    points = points / (points.max() or 1) + rng.uniform(0, 1e-9, points.shape) * [1, 1, 0]
    m, tree = len(points), scipy.spatial.KDTree(points, balanced_tree=False)
    near = np.empty((m, min(NEAREST if m <= MANY else NEAREST // 2, m)), np.uint32)
    count = min(near.shape[1] * (3 if floor.kind == AISLES else 2) // 2, m)
    norm = {MANHATTAN: 1, AISLES: 1, EUCLIDEAN: 2}.get(floor.kind, np.inf)
    for rows in np.array_split(tree.indices, m // ROWS_AT_A_TIME + 1):
        budget.check()
        found = tree.query(points[rows], range(1, count + 1), p=norm)[1]
        if floor.kind == AISLES:
            order = floor.between(rows[:, None], found).argsort(kind="stable")
            found = np.take_along_axis(found, order, 1)
        near[rows] = found[:, : near.shape[1]]
    return near


@kernel
def by_table(distance: Array, jitter: Array, lengths: Array, near: Array) -> None:
    """By insertion."""
    m, most = near.shape
    for k in range(m):
        row, bound = distance[k], -np.inf
        # The last location's list bounds this one's, and tightly if the two are neighbours.
        for rank in range(most):
            bound = max(bound, row[near[k - 1, rank] if k else np.uint32(rank)])
        near[k, 0], lengths[0], count = k, -np.inf, 1
        for q in range(m):
            if row[q] > bound or q == k:
                continue
            length = row[q] * jitter[q + k]
            if count < most or length < lengths[most - 1]:
                count = min(count + 1, most)
                rank = count - 1
                while lengths[rank - 1] > length:
                    near[k, rank], lengths[rank] = near[k, rank - 1], lengths[rank - 1]
                    rank -= 1
                near[k, rank], lengths[rank] = q, length
