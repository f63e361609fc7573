"""A block problem as all its kernels see it, and the way back from their layouts."""

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.plan import Rectangles
from qapnet.solver.blocks.problem import BlockProblem
from qapnet.solver.jit.simd import padded_zeros

PARTNER_SLOTS = 32


class ScaledProblem:
    """The first `free` blocks are not fixed, and the first `linked` are not obstacles.

    Lengths are in `unit`, so the floor's longer side is from 0.5 to 1. Flows count both ways
    together, and those of a typical free block sum to 1.
    """

    def __init__(self, problem: BlockProblem) -> None:
        self._problem = problem
        self.order = order = np.lexsort((problem.is_obstacle, problem.is_fixed))
        self.free = int((~problem.is_fixed).sum())
        self.linked = int((~problem.is_obstacle).sum())
        self.unit = unit = float(2.0 ** np.frexp(problem.floor.max())[1])  # which rounds nothing
        self.floor = problem.floor / unit
        self.stated = self.scaled(problem.stated)
        self.bounds = corners_of(self.scaled(problem.bounds))
        self.walls = corners_of(problem.walls / unit)
        self.on_wall = problem.on_wall[order]
        self.areas = problem.areas[order] / unit**2
        self.least_sides = problem.least_sides[order] / unit
        # No two blocks can keep a gap as wide as the floor, so a wider one changes nothing.
        self.gaps = np.minimum(problem.gaps[order] / unit, self.floor.max())
        self.keeps_gap = ~problem.is_wall[order]
        self.is_soft = problem.is_soft[order]
        self.is_solid = problem.is_solid[order]
        self.may_turn = problem.may_turn[order]
        self.is_euclidean = problem.metric == "euclidean"
        separations = np.array(problem.separations).reshape(-1, 4)
        self.pairs = order.argsort()[separations[:, :2].astype(int)]
        self.limits = separations[:, 2:] / unit
        linked = order[: self.linked]
        self.flow = two_way_flow(problem.flow[np.ix_(linked, linked)], self.free)
        self.partners = likely_partners(self.flow[: self.free, : self.linked])

    def scaled(self, rectangles: Rectangles) -> Rectangles:
        return np.asarray(rectangles[self.order] / self.unit)

    def rectangles(self, centres: Array, sides: Array) -> Rectangles:
        """In the problem's terms, from the free blocks' centres and their approximate sides."""
        problem, blocks = self._problem, self.order[: self.free]
        sides = problem.exact_sides(sides.astype(float) * self.unit, blocks)
        low, high = np.hsplit(self.bounds[: self.free] * self.unit, 2)
        corners = np.minimum(centres.astype(float) * self.unit - sides / 2, high - sides)
        rectangles = problem.stated.copy()
        rectangles[blocks] = np.hstack([np.maximum(corners, low), sides])
        return problem.against_walls(rectangles)


def corners_of(rectangles: Rectangles) -> Array:
    """Left, bottom, right and top."""
    return np.hstack([rectangles[:, :2], rectangles[:, :2] + rectangles[:, 2:]])


def two_way_flow(flow: Array, free: int) -> Array:
    both = flow + flow.T
    np.fill_diagonal(both, 0)
    both[free:, free:] = 0  # no search can change what these cost
    both /= np.abs(both).max() or 1  # so that the squares stay in range
    typical = np.sqrt(np.square(np.abs(both[:free]).sum(axis=1)).sum() / max(free, 1))
    padded = padded_zeros(both.shape, np.float32)
    padded[:, : len(both)] = both / (typical or 1)
    return padded


def likely_partners(flow: Array) -> Array:
    """For each row, slots that its partners fill in proportion to their flows."""
    totals = (np.maximum(flow, 0, dtype=float) + 1e-9).cumsum(axis=1)
    marks = (np.arange(PARTNER_SLOTS) + 0.5) / PARTNER_SLOTS
    return np.array([np.searchsorted(row, marks * row[-1]) for row in totals])
