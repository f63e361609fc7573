"""Where on the page each location goes."""

from typing import Any

import numpy as np

from solver import Array

MOST_FLOORS = 6
LANDMARKS = 200
LARGEST_UNTANGLED = 300


def plan_positions(distance: Array, coordinates: Any, box: tuple[float, float]) -> Array:
    """Centres, in pixels from the top left, spread so that boxes of this size do not overlap."""
    points = embedded(distance) if coordinates is None else flattened(np.array(coordinates, float))
    points = points - points.min(axis=0)
    points /= points.max() or 1
    sizes = np.array(box)
    gaps = np.abs(points[:LANDMARKS, None] - points) / sizes
    apart = gaps.max(axis=2)
    nearest = np.where(apart > 1e-9, apart, np.inf).min(axis=1)
    spacing = np.quantile(nearest[np.isfinite(nearest)], 0.3) if np.isfinite(nearest).any() else 1
    # A few far-flung locations must not blow the page up.
    points *= min(1 / spacing, 4 * sizes[0] * np.sqrt(len(points)))
    if len(points) <= LARGEST_UNTANGLED:
        points = untangled(points / sizes) * sizes
    placed: Array = points - points.min(axis=0)
    return placed


def flattened(points: Array) -> Array:
    """Seen from above with y upwards. A few floors lie side by side; more are drawn slanted."""
    plane = points[:, :2] * (1, -1)
    if points.shape[1] == 3:
        heights, floor = np.unique(points[:, 2], return_inverse=True)
        if len(heights) > MOST_FLOORS:
            return np.asarray(plane + np.outer(points[:, 2], (0.5, -0.5)))
        width, depth = np.ptp(plane, axis=0)
        step = (
            (0, -1.5 * depth or -width / 4) if width > depth else (1.5 * width or depth / 4 or 1, 0)
        )
        plane = plane + np.outer(floor, step)
    return np.asarray(plane)


def embedded(distance: Array) -> Array:
    """Classical scaling from a sample of landmarks, turned to fill the smallest rectangle."""
    lengths = distance / 2 + distance.T / 2
    lengths -= min(lengths.min(), 0)
    np.fill_diagonal(lengths, 0)
    landmarks = np.arange(len(lengths))[:: -(-len(lengths) // LANDMARKS)]
    squares = np.square(lengths[:, landmarks] / (lengths.max() or 1))
    centred = squares - squares[landmarks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[landmarks] / 2)
    points = np.zeros(len(lengths), complex)
    for unit, value, vector in zip((1, 1j), values[::-1], vectors.T[::-1], strict=False):
        if value > 1e-9:
            points += unit * (-centred / 2 @ vector) / np.sqrt(value)
    turned = np.exp(1j * np.radians(np.arange(90)))[:, None] * points
    best = turned[(np.ptp(turned.real, axis=1) * np.ptp(turned.imag, axis=1)).argmin()]
    plane = np.column_stack([best.real, best.imag])
    if len(plane) <= LARGEST_UNTANGLED:
        lengths /= lengths.max() or 1
        plane = min(plane, straightened(plane, lengths), key=lambda each: misfit(each, lengths))
    return plane if np.ptp(plane[:, 0]) >= np.ptp(plane[:, 1]) else plane[:, ::-1]


def straightened(points: Array, lengths: Array) -> Array:
    """Refit for travel along aisles, which classical scaling bends into arcs."""
    for _ in range(100):
        gaps = points[:, None] - points
        errors = np.abs(gaps).sum(axis=2) - lengths
        points = points - (errors[:, :, None] * np.sign(gaps)).mean(axis=1) / 2
    return points


def misfit(points: Array, lengths: Array) -> float:
    """Under the straight-line or the aisle metric, whichever fits better."""
    gaps = points[:, None] - points
    return min(float(np.square(np.linalg.norm(gaps, order, 2) - lengths).sum()) for order in (1, 2))


def untangled(points: Array) -> Array:
    """Push overlapping unit squares apart, each pair along the axis where that is shortest."""
    order = np.arange(len(points))
    tie_break = np.sign(order[:, None] - order)[:, :, None] * np.array([1e-6, 1e-6])
    for _ in range(60):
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
