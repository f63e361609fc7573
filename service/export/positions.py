"""Where on the page each location goes."""

import numpy as np

from qapnet.service.export.floor import Floor
from qapnet.solver import Array


def plan_positions(floor: Floor, box: tuple[float, float]) -> tuple[Array, Array, float]:
    """Centres in pixels, spread so that such boxes do not overlap; and the origin and scale."""
    origin = floor.points.min(axis=0)
    extent = (
        max(np.ptp(floor.points, axis=0).max(), np.abs(floor.aisles - origin).max(initial=0)) or 1
    )
    points = (floor.points - origin) / extent
    sizes = np.array(box)
    apart = (np.abs(points[:, None] - points) / sizes).max(axis=2)
    nearest = np.where(apart > 1e-9, apart, np.inf).min(axis=1)
    spacing = (
        np.quantile(nearest[np.isfinite(nearest)], 0.3) if np.isfinite(nearest).any() else 1e-9
    )
    # A few far-flung locations must not blow the page up.
    scale = min(1 / spacing, 4 * sizes[0] * np.sqrt(len(points) + len(floor.aisles)))
    return untangled(points * scale / sizes) * sizes, origin, scale / extent


def untangled(points: Array) -> Array:
    """Push overlapping unit squares apart, each pair along the axis where that is shortest."""
    order = np.arange(len(points))
    tie_break = np.sign(order[:, None] - order)[:, :, None] * np.array([1e-6, 1e-6])
    for _ in range(300):
        gaps = points[:, None] - points + tie_break
        overlap = 0.97 - np.abs(gaps)
        is_overlapping = (overlap > 0.01).all(axis=2) & (order[:, None] != order)
        if not is_overlapping.any():
            break
        is_shortest = overlap.argmin(axis=2)[:, :, None] == (0, 1)
        points = (
            points
            + (is_overlapping[:, :, None] * is_shortest * np.sign(gaps) * overlap).sum(axis=1) / 2
        )
    return points
