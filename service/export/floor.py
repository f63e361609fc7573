"""Which floor a problem stands on: its coordinates, or whichever matrix is a geometry."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from service.export.embedding import embedded
from solver import Array, Problem

MOST_STOREYS = 6
# The share of a matrix that a plane may leave unexplained. Random entries leave 0.35 or more.
WORST_FIT = 0.25


class Floor(NamedTuple):
    points: Array  # on the page, with y downwards
    aisles: Array = np.zeros((0, 2, 2))
    is_one_way: Sequence[bool] = ()
    is_transposed: bool = False  # the points are then the facilities
    note: str = ""


def floor_of(problem: Problem, coordinates: Any, aisles: Any) -> Floor:
    if coordinates is not None:
        ends = [aisle[end] for aisle in aisles or () for end in ("from", "to")]
        points = flattened(np.array([*coordinates, *ends], float))
        sites, ways = np.split(points, [len(coordinates)])
        is_one_way = [bool(aisle.get("one_way")) for aisle in aisles or ()]
        return Floor(sites, ways.reshape(-1, 2, 2), is_one_way)
    points, misfit = embedded(problem.distance)
    if misfit <= WORST_FIT:
        return Floor(points)
    if problem.flow.shape == problem.distance.shape and not problem.capacities:
        other, other_misfit = embedded(problem.flow)
        if other_misfit <= min(WORST_FIT, misfit / 2):
            note = "F is the floor here, and D the flow: each box shows the location that it gets."
            return Floor(other, is_transposed=True, note=note)
    return Floor(points, note="Not to scale: neither matrix holds the distances of a floor.")


def flattened(points: Array) -> Array:
    """Seen from above with y upwards. A few storeys lie side by side; more are drawn slanted."""
    plane = points[:, :2] * (1, -1)
    if points.shape[1] == 3:
        heights, floor = np.unique(points[:, 2], return_inverse=True)
        if len(heights) > MOST_STOREYS:
            return np.asarray(plane + np.outer(points[:, 2], (0.5, -0.5)))
        width, depth = np.ptp(plane, axis=0)
        step = (
            (0, -1.5 * depth or -width / 4) if width > depth else (1.5 * width or depth / 4 or 1, 0)
        )
        plane = plane + np.outer(floor, step)
    return np.asarray(plane)
