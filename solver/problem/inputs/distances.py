"""The locations and their distances, from whichever form the caller has them in."""

from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.kernels.floor import CHEBYSHEV, EUCLIDEAN, MANHATTAN, Floor
from qapnet.solver.problem.inputs.aisles import read_aisles
from qapnet.solver.problem.inputs.fields import LayoutFields
from qapnet.solver.problem.inputs.numbers import LARGEST_COORDINATE, read_matrix, read_square
from qapnet.solver.problem.inputs.shortest_paths import floor_along
from qapnet.solver.problem.names import Names, as_list
from qapnet.solver.wording import listing, suggestion

KINDS = {"manhattan": MANHATTAN, "euclidean": EUCLIDEAN, "chebyshev": CHEBYSHEV}
METRICS = tuple(KINDS)


def read_distance(D: Any, fields: LayoutFields) -> tuple[Array | Floor, Names]:
    if D is not None and "coordinates" in fields:
        raise ProblemError("/coordinates", "Give either D or coordinates, not both.")
    if D is None and "coordinates" not in fields:
        raise refusal("/D", "is required, unless you give `coordinates`")
    for field in ("metric", "aisles"):
        if D is not None and field in fields:
            raise refusal(
                f"/{field}", "applies to `coordinates` only; leave it out when you give D"
            )
    if "metric" in fields and "aisles" in fields:
        raise ProblemError("/metric", "Give either metric or aisles, not both.")
    table = read_points(fields["coordinates"]) if D is None else read_square(D, "/D")
    given = fields.get("locations")
    names = None if given is None else as_list(given, "/locations")
    locations = Names("location", "locations", len(table), names)
    if D is not None:
        return table, locations
    points = np.pad(table, ((0, 0), (0, 3 - table.shape[1])))
    if "aisles" in fields:
        axes = table.shape[1]
        return floor_along(read_aisles(fields, axes), points, axes, locations), locations
    metric = fields.get("metric", "manhattan")
    if metric not in METRICS:
        cause = f"is not one of {listing(METRICS)}{suggestion(str(metric), METRICS)}"
        raise refusal("/metric", cause)
    return Floor(KINDS[str(metric)], points, axes=table.shape[1]), locations


def read_points(coordinates: Any) -> Array:
    points = read_matrix(coordinates, "/coordinates").astype(np.float64)
    if points.shape[1] not in (2, 3):
        raise refusal("/coordinates/0", f"has {points.shape[1]} entries; give [x, y] or [x, y, z]")
    if np.abs(points).max() >= LARGEST_COORDINATE:
        raise refusal("/coordinates", "pass 2^50; use a larger unit", "out_of_range")
    return points
