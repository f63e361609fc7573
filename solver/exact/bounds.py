"""Lower bounds on the energy."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from solver.arrays import Array, Energy, off_diagonal
from solver.model.model import Model

# Nominal seconds for each of the n·n·m steps; the assignment's is near its worst case.
PRODUCT_PRICE = 1e-10
ASSIGNMENT_PRICE = 1e-9
SORT_PRICE = 2e-8  # for each distance
MOST_SEATS = 2500


def lower_bound(model: Model, seconds: float) -> tuple[Energy, bool]:
    """The best bound that fits in about this time, and whether it is Gilmore and Lawler's.

    Pins, bans and sizes tighten it. Separations and a cap on moves are left out, which is valid.
    """
    if model.packing:
        return shared_bound(model, seconds)
    n, m = model.n, model.m
    steps, sorting = n * n * m, m * m * SORT_PRICE
    flow, distance = (
        off_diagonal(each).astype(np.float64) for each in (model.flow, model.distance)
    )
    costs = model.placement + np.outer(
        model.flow.diagonal(), model.distance.diagonal().astype(float)
    )
    size = float(np.abs(costs).max(axis=1).sum())
    if n > 1:
        size += float(np.abs(flow).sum() * np.abs(distance).max())
        pairing = sorted_pairing if sorting + steps * PRODUCT_PRICE <= seconds else extreme_pairing
        costs += pairing(flow, distance)
    if model.rules:
        costs[~model.rules.allowed] = np.inf
    is_full = sorting + steps * (PRODUCT_PRICE + ASSIGNMENT_PRICE) <= seconds
    bound = float(costs[linear_sum_assignment(costs)].sum()) if is_full else reduced_cost(costs)
    return lowered(model, bound, size), is_full


def shared_bound(model: Model, seconds: float) -> tuple[Energy, bool]:
    """Each location counts as a seat for each facility that it could hold at once."""
    assert model.rules
    assert model.packing
    sizes, capacities = model.packing
    counts = np.searchsorted(np.sort(sizes).cumsum(), capacities, side="right")
    if counts.sum() <= MOST_SEATS:
        seats = np.repeat(np.arange(model.m), counts)
        rules = replace(model.rules, allowed=model.rules.allowed[:, seats], packing=None)
        distance = model.distance[np.ix_(seats, seats)]
        return lower_bound(Model(model.flow, distance, model.placement[:, seats], rules), seconds)
    flow, distance = model.flow.astype(np.float64), model.distance.astype(np.float64)
    costs = model.placement + extreme_pairing(flow, distance)
    size = np.abs(flow).sum() * np.abs(distance).max() + np.abs(costs).max(axis=1).sum()
    bound = np.where(model.rules.allowed, costs, np.inf).min(axis=1).sum()
    return lowered(model, float(bound), float(size)), False


def lowered(model: Model, bound: float, size: float) -> Energy:
    """By more than all rounding of sums whose terms add up to this size."""
    if not (model.is_whole and size < 2**52):
        bound -= size * 1e-12
    return math.ceil(bound) if model.is_whole else bound


def sorted_pairing(flow: Array, distance: Array) -> Array:
    """The least that facility i's flows can cost from location k: the heaviest go nearest."""
    flow, distance, others = np.sort(flow), np.sort(distance), flow.shape[1]
    least: Array = np.maximum(flow[:, ::-1], 0) @ distance[:, :others].T
    if flow.min() < 0:
        least += np.minimum(flow, 0) @ distance[:, ::-1][:, :others].T
    return least


def extreme_pairing(flow: Array, distance: Array) -> Array:
    """Weaker: all of the flow goes to the nearest location, or the farthest if it is negative."""
    attraction, repulsion = np.maximum(flow, 0).sum(axis=1), np.minimum(flow, 0).sum(axis=1)
    least: Array = np.outer(attraction, distance.min(axis=1))
    least += np.outer(repulsion, distance.max(axis=1))
    return least


def reduced_cost(costs: Array) -> float:
    """A bound on the best assignment: row minima, and column minima if no location is spare."""
    rows = costs.min(axis=1, keepdims=True)
    columns = (costs - rows).min(axis=0).sum() if costs.shape[0] == costs.shape[1] else 0
    return float(rows.sum() + columns)
