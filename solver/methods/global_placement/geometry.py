"""A point for each location, such that Manhattan distances between the points stand for its own."""

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.kernels.floor import AISLES, Floor
from qapnet.solver.model.sparse import SparseModel

SAMPLED_PAIRS, PIVOTS, ANGLES = 1000, 48, 45


def points_of(model: SparseModel, rng: np.random.Generator) -> Array:
    """In three dimensions, from 0 to at most 1."""
    pairs = rng.integers(model.m, size=(2, SAMPLED_PAIRS))
    if (floor := model.floor) is None:
        assert model.table is not None
        points = fitted(model.table, pairs, rng)
    else:
        points = stretched(floor, pairs) if floor.kind == AISLES else floor.points
    points = points - points.min(axis=0)
    return np.asarray(points / (points.max() or 1))


def stretched(floor: Floor, pairs: Array) -> Array:
    """Each axis by what a step along it costs. A z of 1 may stand for a long way by lift."""
    steps = np.abs(floor.points[pairs[0]] - floor.points[pairs[1]])
    costs = np.abs(np.linalg.lstsq(steps, floor.between(*pairs))[0])
    return np.asarray(floor.points * costs)


def fitted(table: Array, pairs: Array, rng: np.random.Generator) -> Array:
    """By the pivot MDS of Brandes and Pich (2006), turned so that the axes fit best.

    That bends the rows of a Manhattan floor. The distances to its four corners give them exactly.
    """
    unit = np.abs(table[pairs[0], pairs[1]], dtype=float).max() or 1

    def lengths(ends: Array) -> Array:
        return np.asarray((table[:, ends] / 2 + table[ends].T / 2) / unit).clip(-4, 4)

    def best_of(planes: Array) -> Array:
        steps = planes[:, pairs[0]] - planes[:, pairs[1]]
        guesses, truth = np.abs(steps.real) + np.abs(steps.imag), table[pairs[0], pairs[1]] / unit
        fits = guesses @ truth / (np.linalg.norm(guesses, axis=1) + 1e-300)
        return np.asarray(planes[fits.argmax()])

    squares = np.square(lengths(rng.permutation(len(table))[:PIVOTS]))
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    left, values, _ = np.linalg.svd(squares, full_matrices=False)
    plane = (left[:, :2] * np.sqrt(values[:2])) @ np.array([1, 1j])
    plane = best_of(np.outer(np.exp(0.5j * np.pi * np.arange(ANGLES) / ANGLES), plane))
    diagonals = np.array([1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j])
    corners = np.outer(diagonals.conj(), plane).real.argmax(axis=1)
    plane = best_of(np.array([plane, (lengths(corners) @ diagonals).round(9)]))
    return np.column_stack([plane.real, plane.imag, np.zeros(len(plane))])
