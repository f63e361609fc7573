"""Which floor a problem stands on: its coordinates, or whichever matrix is a geometry."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from qapnet.service.export.embedding import embedded
from qapnet.solver import Array, Problem

MOST_STOREYS = 6
MOST_BOXES = 300  # more locations are drawn as a heat map
MOST_STACKED = 24  # and so are more of a rack, whose levels are at one point
# The share of a matrix that a plane may leave unexplained. Random entries leave 0.35 or more.
WORST_FIT = 0.25


class Floor(NamedTuple):
    points: Array  # on the page, with y downwards
    aisles: Array = np.zeros((0, 2, 2))
    is_one_way: Sequence[bool] = ()
    is_transposed: bool = False  # the points are then the facilities
    note: str = ""
    to_page: Callable[[Array], Array] = np.asarray  # from the caller's coordinates


def floor_of(problem: Problem, coordinates: Any, aisles: Any) -> Floor:
    if coordinates is not None:
        ends = [aisle[end] for aisle in aisles or () for end in ("from", "to")]
        points = np.array([*coordinates, *ends], float)
        sites, segments = np.split(points, [len(coordinates)])
        # A heat map shows the levels of a rack in one place.
        is_level = is_mapped(sites) and len(np.unique(segments[:, 2:])) < 2
        to_page = projection(points[:, :2] if is_level else points)
        is_one_way = [bool(aisle.get("one_way")) for aisle in aisles or ()]
        return Floor(
            to_page(sites), to_page(segments).reshape(-1, 2, 2), is_one_way, to_page=to_page
        )
    points, stress = embedded(problem.distance)
    if stress <= WORST_FIT:
        return Floor(points)
    if problem.flow.shape == problem.distance.shape and not problem.capacities:
        other, other_stress = embedded(problem.flow)
        if other_stress <= min(WORST_FIT, stress / 2):
            note = "F is the floor here, and D the flow: each box shows the location that it gets."
            return Floor(other, is_transposed=True, note=note)
    return Floor(points, note="Not to scale: neither matrix holds the distances of a floor.")


def is_mapped(points: Array) -> bool:
    stacked = len(points) - len(np.unique(points, axis=0))
    return len(points) > MOST_BOXES or (len(points) > MOST_STACKED and stacked > len(points) / 8)


def projection(points: Array) -> Callable[[Array], Array]:
    """Seen from above with y upwards. A few storeys lie side by side; more are drawn slanted."""
    heights, (width, depth) = np.unique(points[:, 2:]), np.ptp(points[:, :2], axis=0)
    step = (0, -1.5 * depth or -width / 4) if width > depth else (1.5 * width or depth / 4 or 1, 0)

    def to_page(given: Array) -> Array:
        plane = given[:, :2] * (1, -1)
        if len(heights) > MOST_STOREYS:
            plane += np.outer(given[:, 2], (0.5, -0.5))
        elif len(heights):
            plane += np.outer(np.interp(given[:, 2], heights, range(len(heights))), step)
        return np.asarray(plane)

    return to_page
