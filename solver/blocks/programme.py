"""The best places and shapes for blocks that keep their left-of and below relations.

That is a linear programme (Montreuil, Venkatadri and Ratliff, 1993), once each area's curve is
replaced by chords that lie above it.
"""

from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.highs import minimise
from qapnet.solver.blocks.plan import Rectangles, gaps_between
from qapnet.solver.blocks.problem import BlockProblem

# The floor's longer side. The programme's tolerance of 1e-7 is then under ours.
SCALE = 1000
NEAR_WIDTHS = np.array([0.6, 0.85, 0.96, 1, 1.04, 1.18, 1.6])
DIAGONALS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
COMPASS = np.exp(2j * np.pi * np.arange(16) / 16).view(float).reshape(-1, 2)


class Programme:
    """Its variables are each block's centre and half sides, then the lengths of flows."""

    def __init__(self, problem: BlockProblem, sketch: Rectangles) -> None:
        self._problem, self._scale, n = problem, SCALE / problem.floor.max(), len(sketch)
        self._centres = (sketch[:, :2] + sketch[:, 2:] / 2) * self._scale
        self._halves = sketch[:, 2:] / 2 * self._scale
        self._centre, self._half = np.arange(4 * n).reshape(2, n, 2)
        self._costs, self._bounds = [np.zeros(4 * n)], self._own_bounds()
        self._entries: list[tuple[Array, Array, Array]] = []
        self._least: list[Array] = []
        self._rows = 0
        self._keep_clear()
        self._keep_on_walls(sketch)
        self._keep_areas()
        self._keep_apart()
        self._keep_separations()
        self._price_flows()

    def solved(self, is_over: Callable[[], object]) -> Rectangles | None:
        rows, columns, factors = map(np.concatenate, zip(*self._entries, strict=True))
        costs, problem = np.concatenate(self._costs), self._problem
        matrix = scipy.sparse.coo_array((factors, (rows, columns)), (self._rows, len(costs)))
        low, high = np.zeros(len(costs)), np.full(len(costs), np.inf)
        low[: self._bounds.shape[1]], high[: self._bounds.shape[1]] = self._bounds
        costs, least = costs / (np.abs(costs).max() or 1), np.concatenate(self._least)
        if (best := minimise(costs, matrix.tocsc(), least, low, high, is_over)) is None:
            return None
        values = np.clip(best, low, high) / self._scale
        sides, is_soft = 2 * values[self._half], problem.is_soft
        sides[is_soft, 1] = problem.areas[is_soft] / sides[is_soft, 0]
        sides[~is_soft] = problem.rigid_sides(self._halves)[~is_soft]
        rectangles = np.hstack([np.maximum(values[self._centre] - sides / 2, 0), sides])
        return problem.against_walls(
            np.where(problem.is_fixed[:, None], problem.stated, rectangles)
        )

    def _require(self, least: ArrayLike, *terms: tuple[ArrayLike, Array]) -> None:
        """Rows of Σ factor · variable ≥ least. All parts are broadcast together."""
        least, *parts = np.broadcast_arrays(least, *(part for term in terms for part in term))
        rows = self._rows + np.arange(least.size)
        pairs = zip(parts[::2], parts[1::2], strict=True)
        self._entries += [(rows, variable.ravel(), factor.ravel()) for factor, variable in pairs]
        self._least.append(least.ravel())
        self._rows += least.size

    def _own_bounds(self) -> Array:
        problem, stated = self._problem, self._problem.stated
        least = problem.rigid_sides(self._halves)
        most, is_soft = least.copy(), problem.is_soft
        most[is_soft] = problem.areas[is_soft, None] / least[is_soft, ::-1]
        centres, is_fixed = stated[:, :2] + stated[:, 2:] / 2, problem.is_fixed[:, None]
        low = np.vstack([np.where(is_fixed, centres, 0), least / 2])
        high = np.vstack([np.where(is_fixed, centres, np.inf), np.maximum(most, least) / 2])
        return np.array([low.ravel() * self._scale, high.ravel() * self._scale])

    def _axes(self, a: Array, b: Array) -> Array:
        """Along which each pair of the sketch is the farther apart, or overlaps the less."""
        apart = np.abs(self._centres[a] - self._centres[b]) - self._halves[a] - self._halves[b]
        return np.asarray(apart.argmax(axis=-1))

    def _keep_clear(self) -> None:
        """Of its bounds, and of the nearest fixed block on each side."""
        problem = self._problem
        free = np.flatnonzero(~problem.is_fixed)
        fixed = np.flatnonzero(problem.is_fixed & problem.is_solid)
        axes = self._axes(free[:, None], fixed)
        gaps = problem.gaps_from(free, fixed)
        for axis in range(2):
            starts, sides = problem.stated[fixed, axis], problem.stated[fixed, 2 + axis]
            is_before = self._centres[fixed, axis] < self._centres[free, axis, None]
            before, after = (axes == axis) & is_before, (axes == axis) & ~is_before
            start, extent = problem.bounds[free][:, axis::2].T
            low = np.max(starts + sides + gaps, 1, where=before, initial=0).clip(start)
            high = np.min(starts - gaps, 1, where=after, initial=np.inf).clip(max=start + extent)
            centre, half = self._centre[free, axis], self._half[free, axis]
            self._require(low * self._scale, (1, centre), (-1, half))
            self._require(-high * self._scale, (-1, centre), (-1, half))

    def _keep_on_walls(self, sketch: Rectangles) -> None:
        """Each is no farther than 0 from its nearest, along either axis."""
        problem = self._problem
        own = np.flatnonzero(problem.on_wall & ~problem.is_fixed)
        walls = problem.walls[gaps_between(sketch[own], problem.walls).argmin(axis=1)] * self._scale
        self._require(walls[:, :2], (1, self._centre[own]), (1, self._half[own]))
        self._require(-walls[:, :2] - walls[:, 2:], (-1, self._centre[own]), (1, self._half[own]))

    def _keep_areas(self) -> None:
        """The chords are short near the present shape, and meet at it."""
        is_soft = self._problem.is_soft
        width, height = self._half[is_soft].T[:, :, None]
        low, high = self._bounds[:, width]
        marks = np.hstack([low, np.clip(self._halves[is_soft, :1] * NEAR_WIDTHS, low, high), high])
        quarter = self._problem.areas[is_soft, None] * self._scale**2 / 4
        left, right = marks[:, :-1], marks[:, 1:]
        slopes = quarter / left / right
        self._require(quarter / left + quarter / right, (slopes, width), (1, height))

    def _keep_apart(self) -> None:
        free, gaps = np.flatnonzero(~self._problem.is_fixed), self._problem.gaps
        axes = self._axes(free[:, None], free)
        for axis in range(2):
            rank = self._centres[free, axis].argsort().argsort()
            is_before = (axes == axis) & (rank[:, None] < rank)
            steps = is_before.astype(np.float32)
            a, b = free[np.argwhere(is_before & (steps @ steps == 0)).T]  # the others follow
            centre, half = self._centre[:, axis], self._half[:, axis]
            terms = (1, centre[b]), (-1, centre[a]), (-1, half[a]), (-1, half[b])
            self._require(np.maximum(gaps[a], gaps[b]) * self._scale, *terms)

    def _along(self, directions: Array, a: Array, b: Array) -> list[tuple[ArrayLike, Array]]:
        """The terms of the way from a's centre to b's, measured along these directions."""
        ends = (1, b), (-1, a)
        return [
            (sign * directions[..., axis], self._centre[end, axis])
            for sign, end in ends
            for axis in range(2)
        ]

    def _headings(self, a: Array, b: Array) -> Array:
        """Along which their distance is linear, while they lie as they do."""
        offsets = self._centres[b] - self._centres[a] + 1e-9
        if self._problem.metric == "manhattan":
            return np.asarray(np.sign(offsets))
        return np.asarray(offsets / np.linalg.norm(offsets, axis=-1, keepdims=True))

    def _keep_separations(self) -> None:
        a, b, low, high = np.array(self._problem.separations).reshape(-1, 4).T
        a, b = a.astype(int), b.astype(int)
        is_free = ~(self._problem.is_fixed[a] & self._problem.is_fixed[b])
        far, near = is_free & (low > 0), is_free & (high < 2 * self._problem.floor.sum())
        headings = self._headings(a[far], b[far])
        self._require(low[far] * self._scale, *self._along(headings, a[far], b[far]))
        is_manhattan = self._problem.metric == "manhattan"
        directions, inset = (DIAGONALS, 1) if is_manhattan else (COMPASS, np.cos(np.pi / 16))
        terms = self._along(directions[:, None], a[near], b[near])
        self._require(-high[near] * self._scale * inset, *terms)

    def _new_lengths(self, costs: Array) -> Array:
        first = sum(map(len, self._costs))
        self._costs.append(costs)
        return first + np.arange(len(costs))

    def _price_flows(self) -> None:
        problem, own = self._problem, np.flatnonzero(~self._problem.is_obstacle)
        flow = problem.flow[np.ix_(own, own)]
        both = np.triu(flow + flow.T, 1)
        (a, b), amounts = own[np.argwhere(both < 0).T], both[both < 0]
        for factors, variables in self._along(self._headings(a, b), a, b):
            np.add.at(self._costs[0], variables, amounts * factors)
        (a, b), amounts = own[np.argwhere(both > 0).T], both[both > 0]
        if problem.metric == "euclidean":
            self._require(0, (1, self._new_lengths(amounts)), *self._along(COMPASS[:, None], a, b))
            return
        signs, axes = self._headings(a, b), self._axes(a, b)
        for axis in range(2):
            centre = self._centre[:, axis]
            is_ordered = (axes == axis) & problem.is_solid[a] & problem.is_solid[b]
            np.add.at(self._costs[0], centre[b], amounts * signs[:, axis] * is_ordered)
            np.add.at(self._costs[0], centre[a], -amounts * signs[:, axis] * is_ordered)
            lengths, sign = self._new_lengths(amounts[~is_ordered]), np.array([[1], [-1]])
            ends = (sign, centre[a[~is_ordered]]), (-sign, centre[b[~is_ordered]])
            self._require(0, (1, lengths), *ends)
