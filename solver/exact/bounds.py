"""Lower bounds on the energy that need no tree. They leave out separations and a cap on moves."""

import math
from contextlib import suppress

import numpy as np

from qapnet.solver.arrays import Array, Energy, off_diagonal
from qapnet.solver.exact.matching import match_rows, new_matching
from qapnet.solver.exact.relaxation import ROUNDING, Relaxation, copy_counts, relaxed, size_of
from qapnet.solver.model.model import Model
from qapnet.solver.running.budget import Budget, Stop
from qapnet.solver.running.driver import Driver

# Nominal seconds of the steps that cannot be interrupted: for each distance, and each of m³.
SORT_PRICE, EIGENVALUE_PRICE = 8e-8, 3e-10
LONGEST_STEP_S = 0.5
ROWS_AT_A_TIME = 64


def lower_bound(model: Model, budget: Budget) -> tuple[Energy, bool]:
    """The best that fits the time, and whether Gilmore and Lawler's was completed."""
    bounds, is_full = [crude_bound(model)], False
    columns = int(copy_counts(model).sum())
    if SORT_PRICE * columns**2 < min(budget.time_left(), LONGEST_STEP_S):
        relaxation = relaxed(model)
        if EIGENVALUE_PRICE * columns**3 < min(budget.time_left() / 2, LONGEST_STEP_S):
            bounds += projection_bounds(relaxation, budget)
        if (costs := sorted_pairing(relaxation, budget)) is not None:
            bound, is_full = assignment_bound(costs, budget)
            bounds.append(relaxation.settled(bound, relaxation.rounding))
    return max(bounds), is_full


def crude_bound(model: Model) -> Energy:
    """Each facility at its cheapest place, with all its flow going the shortest way from there."""
    flow, distance = model.flow.astype(float), model.distance
    costs = model.placement + np.outer(flow.diagonal(), distance.diagonal())
    np.fill_diagonal(flow, 0)
    if model.n > 1:
        lengths = distance if model.packing else off_diagonal(distance)
        costs += np.outer(np.maximum(flow, 0).sum(axis=1), lengths.min(axis=1))
        costs += np.outer(np.minimum(flow, 0).sum(axis=1), lengths.max(axis=1))
    bound = costs.min(axis=1, where=model.rules.allowed if model.rules else True, initial=np.inf)
    lowered = float(bound.sum() - ROUNDING * size_of(model))
    return math.ceil(lowered) if model.is_whole else lowered


def sorted_pairing(relaxation: Relaxation, budget: Budget) -> Array | None:
    """The least that each facility can cost at each place: its heaviest flows go nearest."""
    flow = np.sort(off_diagonal(relaxation.flow))
    distance = np.sort(off_diagonal(relaxation.distance))
    others, costs = flow.shape[1], relaxation.linear.copy()
    nearest, farthest = (each[:, :others].T.copy() for each in (distance, distance[:, ::-1]))
    for start in range(0, len(flow), ROWS_AT_A_TIME):
        if budget.time_left() <= 0:
            return None
        rows = slice(start, start + ROWS_AT_A_TIME)
        costs[rows] += np.maximum(flow[rows, ::-1], 0) @ nearest
        if flow[rows].min(initial=0) < 0:
            costs[rows] += np.minimum(flow[rows], 0) @ farthest
    return costs


def assignment_bound(costs: Array, budget: Budget) -> tuple[float, bool]:
    """On the best linear assignment, and whether there was time to reach it."""
    matching, is_done = new_matching(costs), False
    with suppress(Stop):
        is_done = Driver(budget, matching.state).run(lambda: match_rows(matching))
    # Any prices give a bound, so the search's own rounding does not matter.
    prices = matching.column_price
    prices = prices - prices.max() if len(costs) == len(prices) else np.minimum(prices, 0)
    return float((costs - prices).min(axis=1).sum() + prices.sum()), is_done


def projection_bounds(relaxation: Relaxation, budget: Budget) -> list[Energy]:
    """That of Hadley, Rendl and Wolkowicz (1992), if the matrices are symmetric.

    Row sums are priced by an assignment. What is left of each matrix is bounded by its eigenvalues.
    """
    distance, (n, m) = relaxation.distance, relaxation.linear.shape
    flow = np.pad(relaxation.flow, (0, m - n))
    if m < 3 or not (np.array_equal(flow, flow.T) and np.array_equal(distance, distance.T)):
        return []
    if (size := relaxation.size * m) > 1e300:
        return []
    sums = flow.sum(axis=1), distance.sum(axis=1)
    bound = projected_eigenvalues(flow) @ projected_eigenvalues(distance)[::-1]
    bound -= sums[0].mean() * sums[1].mean()
    if relaxation.linear.any():
        costs = relaxation.linear + 2 * np.outer(sums[0][:n], sums[1] / m)
        bound += assignment_bound(costs, budget.aside(budget.time_left() / 2))[0]
    else:
        bound += 2 * np.sort(sums[0]) @ np.sort(sums[1] / m)[::-1]
    return [relaxation.settled(float(bound), ROUNDING * size)]


def projected_eigenvalues(matrix: Array) -> Array:
    """Ascending, on the vectors that sum to 0. A reflection takes the ones to the first axis."""
    mirror = np.ones(len(matrix))
    mirror[0] += np.sqrt(len(matrix))
    mirror /= np.linalg.norm(mirror)
    half = matrix - 2 * np.outer(mirror, mirror @ matrix)
    return np.linalg.eigvalsh((half - 2 * np.outer(half @ mirror, mirror))[1:, 1:])
