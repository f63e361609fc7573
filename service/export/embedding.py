"""Points in a plane whose distances are like a matrix's."""

import numpy as np

from qapnet.solver import Array

LANDMARKS = 200


def embedded(distance: Array) -> tuple[Array, float]:
    """Classical scaling from landmarks, turned to fill the smallest rectangle, and its stress."""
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
    lengths = lengths[:, landmarks] / (lengths.max() or 1)
    fits = plane, straightened(plane, lengths, landmarks)
    shares = [stress(each[landmarks], lengths[landmarks]) for each in fits]
    plane, share = fits[np.argmin(shares)], min(shares)
    return plane if np.ptp(plane[:, 0]) >= np.ptp(plane[:, 1]) else plane[:, ::-1], share


def straightened(points: Array, lengths: Array, landmarks: Array) -> Array:
    """Refit for travel along aisles, which classical scaling bends into arcs."""
    for _ in range(100):
        gaps = points[:, None] - points[landmarks]
        errors = np.abs(gaps).sum(axis=2) - lengths
        points = points - (errors[:, :, None] * np.sign(gaps)).mean(axis=1) / 2
    return points


def stress(points: Array, lengths: Array) -> float:
    """As a share of the lengths, under the straight-line or the aisle metric."""
    gaps = points[:, None] - points
    errors = (np.linalg.norm(np.linalg.norm(gaps, order, 2) - lengths) for order in (1, 2))
    return float(min(errors) / (np.linalg.norm(lengths) or 1))
