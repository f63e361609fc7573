"""A small rectangle for each of many locations."""

import numpy as np
import scipy

from qapnet.solver import Array

ASPECTS = (1, 1.5, 1 / 1.5, 2, 1 / 2, 3, 1 / 3, 4, 1 / 4)
SAMPLE = 500


def tiles_at(points: Array) -> Array:
    """Left, top, width and height. The locations at one point share its cell, in reading order."""
    spots, spot_of, counts = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    cell, spot_of = cell_between(spots) * 0.92, spot_of.ravel()
    rank = spot_of.argsort(kind="stable").argsort() - (counts.cumsum() - counts)[spot_of]
    columns = np.sqrt(counts * cell[0] / cell[1]).round().clip(1, counts)
    grid = np.column_stack([columns, np.ceil(counts / columns)])[spot_of]
    sizes, (row, column) = cell / grid, np.divmod(rank, grid[:, 0])
    return np.hstack([points - cell / 2 + np.column_stack([column, row]) * sizes, sizes])


def cell_between(spots: Array) -> Array:
    """The largest rectangle that most of these points can have without touching a neighbour's."""
    if len(spots) == 1:
        return np.ones(2)
    cells, extent = [], np.ptp(spots, axis=0)
    for aspect in ASPECTS:
        squeezed = spots / (aspect, 1)
        sample = squeezed[:: -(-len(spots) // SAMPLE)]
        gaps, _ = scipy.spatial.KDTree(squeezed).query(sample, [2], p=np.inf)
        cells.append(np.quantile(gaps, 0.2) * np.array([aspect, 1]))
    cell = max(cells, key=lambda each: float(f"{each.prod():.3g}"))
    # A single row would be too thin to see.
    return np.asarray(np.where(extent > 0, cell.clip(extent.max() / 1e6), extent.max() / 20))
