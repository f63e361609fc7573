"""Pick tours, laid out for the kernels."""

from collections.abc import Callable

import numpy as np
import scipy

from qapnet.solver.arrays import Array
from qapnet.solver.jit.simd import VECTOR_BYTES
from qapnet.solver.kernels.routes import Orders, Routes
from qapnet.solver.model.graph import is_symmetric
from qapnet.solver.model.sparse import SparseModel
from qapnet.solver.model.tours import Tours
from qapnet.solver.running.budget import Budget

FEWEST_BAYS, MOST_BAYS = 256, 4096  # the table of the most takes 64 MiB
WORK_A_DISTANCE = 60  # in the table, which thus takes about a fifth of the budget at most
ROWS_AT_A_TIME = 32


def merged(tours: Tours, rng: np.random.Generator) -> Tours:
    """Orders of the same items become one, told by a 64-bit digest. The shortest come first."""
    digests = rng.integers(2**63, size=tours.items.max() + 1)[tours.items]
    _, kept, kind_of = np.unique(
        np.add.reduceat(digests, tours.starts), return_index=True, return_inverse=True
    )
    order = tours.sizes[kept].argsort(kind="stable")
    return tours.take(kept[order])._replace(counts=np.bincount(kind_of, tours.counts)[order])


def bays_of(model: SparseModel, rank: Array, budget: Budget) -> Array:
    """Each location's bay. Where there would be too many, near points become one."""
    most = int(np.clip(np.sqrt(budget.nominal_work() / WORK_A_DISTANCE), FEWEST_BAYS, MOST_BAYS))
    gaps, sequence = np.ones(model.m - 1), rank.argsort()
    if model.floor and model.m > FEWEST_BAYS:
        gaps = np.abs(np.diff(model.floor.points[sequence], axis=0)).sum(axis=1)
    cuts = np.flatnonzero(gaps)
    if len(cuts) >= most:
        widest = np.argsort(-gaps, kind="stable")[: most // 8]
        cuts = np.union1d(widest, cuts[np.linspace(0, len(cuts) - 1, most * 7 // 8 - 1, dtype=int)])
    return np.searchsorted(cuts, rank).astype(np.uint16)


def bay_distances(
    distances: Callable[[Array, Array], Array], bay_of: Array, scale: float, budget: Budget
) -> Array:
    """Between their first locations. Two stops in one bay are taken as its first and its last."""
    firsts = np.unique(bay_of, return_index=True)[1]
    lasts = len(bay_of) - 1 - np.unique(bay_of[::-1], return_index=True)[1]
    table = np.empty((len(firsts),) * 2, np.float32)
    for low in range(0, len(firsts), ROWS_AT_A_TIME):
        budget.check()
        rows = slice(low, low + ROWS_AT_A_TIME)
        table[rows] = distances(firsts[rows, None], firsts) * scale
    np.fill_diagonal(table, distances(firsts, lasts) * scale)
    return table


def orders_of(tours: Tours, neurons: int, bay_of: Array, table: Array) -> Orders:
    sizes, counts = tours.sizes, tours.counts.astype(np.float32)
    by_order = np.ones(len(tours.items), bool), tours.items, np.append(0, sizes.cumsum())
    by_item = scipy.sparse.csr_array(by_order, (len(sizes), neurons)).tocsc()
    starts = np.append(0, (sizes + 1).cumsum())
    spans = np.column_stack([starts[:-1] + 1, starts[1:], np.arange(len(sizes))]).astype(np.uint32)
    return Orders(
        tours.depot,
        first=by_item.indptr.astype(np.int64),
        lines=spans.take(by_item.indices, axis=0),
        line_counts=counts[by_item.indices],
        starts=starts,
        counts=counts,
        items=tours.between_depots(tours.items).astype(np.uint32),
        bay_of=bay_of,
        outward=table,
        inward=table if is_symmetric(table) else table.T.copy(),
    )


def routes_of(orders: Orders, tours: Tours, layout: Array, n: int) -> Routes:
    bay = orders.bay_of[layout]
    stops = np.pad(bay[tours.route(layout[:n])], (0, VECTOR_BYTES))  # a load may pass the end
    count = len(orders.counts)
    scratch = np.zeros(count, bool), np.zeros((count, 3), np.uint32), np.zeros(count, np.float32)
    return Routes(orders, stops, bay, *scratch)
