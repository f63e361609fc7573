"""The flow and distance matrices, from whichever form the caller has them in."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.arrays import Array, Energy
from solver.errors import ProblemError, refusal
from solver.problem.inputs.fields import LayoutFields, entries, read_pair, refuse_unknown
from solver.problem.inputs.numbers import narrowed, read_matrix, read_number, read_vector
from solver.problem.names import Names, as_list
from solver.wording import listing, suggestion

METRICS = ("manhattan", "euclidean", "chebyshev")
RELATIONSHIP_WEIGHTS = {"A": 64, "E": 16, "I": 4, "O": 1, "U": 0, "X": -64}
# Sums of whole coordinates below this are exact in floats.
LARGEST_COORDINATE = 2**50


def read_square(rows: Any, pointer: str) -> Array:
    matrix = read_matrix(rows, pointer)
    if matrix.shape[0] != matrix.shape[1]:
        raise refusal(pointer, "has {} rows of {} entries; it must be square".format(*matrix.shape))
    return matrix


def read_flow(F: Any, fields: LayoutFields) -> tuple[Array, Names]:
    given = fields.get("facilities")
    names = None if given is None else as_list(given, "/facilities")
    if F is not None and "flows" in fields:
        raise ProblemError("/flows", "Give either F or flows, not both.")
    if F is not None:
        flow = read_square(F, "/F")
    elif "flows" not in fields and "relationships" not in fields:
        raise refusal("/F", "is required, unless you give `flows` or `relationships`")
    elif not names:
        raise refusal("/facilities", "must list the facilities when there is no F")
    else:
        flow = np.zeros((len(names), len(names)), np.int64)
    facilities = Names("facility", "facilities", len(flow), names)
    amounts: dict[tuple[int, int], Energy] = defaultdict(int)
    for pointer, entry in entries(fields, "flows", ("from", "to", "amount")):
        origin, target = (
            facilities.index(entry[end], f"{pointer}/{end}") for end in ("from", "to")
        )
        amounts[origin, target] += read_number(entry["amount"], f"{pointer}/amount")
    for pair, weight in read_relationships(fields, facilities).items():
        amounts[pair] += weight
    return with_amounts(flow, amounts), facilities


def with_amounts(flow: Array, amounts: dict[tuple[int, int], Energy]) -> Array:
    if not amounts:
        return flow
    try:
        totals = read_vector([flow[pair].item() + more for pair, more in amounts.items()], "/flows")
    except ProblemError:
        raise refusal("/flows", "add up to too much; use a larger unit", "out_of_range") from None
    flow = flow.astype(np.result_type(flow, totals))
    flow[tuple(np.array(list(amounts)).T)] = totals
    return flow


def read_relationships(fields: LayoutFields, facilities: Names) -> dict[tuple[int, int], Energy]:
    weights: dict[str, Energy] = dict(RELATIONSHIP_WEIGHTS)
    chosen = fields.get("relationship_weights", {})
    if not isinstance(chosen, Mapping):
        raise refusal("/relationship_weights", 'must be an object such as {"A": 64}')
    refuse_unknown(chosen, list(weights), "/relationship_weights")
    for rating, weight in chosen.items():
        if weight is not None:
            weights[rating] = read_number(weight, f"/relationship_weights/{rating}")
    ratings: dict[tuple[int, int], str] = {}
    for pointer, entry in entries(fields, "relationships", ("a", "b", "rating")):
        a, b = read_pair(entry, pointer, facilities)
        rating = entry["rating"]
        if rating not in list(weights):
            raise refusal(f"{pointer}/rating", f"must be one of {listing(list(weights))}")
        earlier = ratings.setdefault((b, a) if (b, a) in ratings else (a, b), rating)
        if earlier != rating:
            raise refusal(
                f"{pointer}/rating",
                f"rates {facilities.describe(a, b)} {rating}, but an earlier entry says {earlier}",
            )
    return {pair: weights[rating] for pair, rating in ratings.items()}


def read_distance(D: Any, fields: LayoutFields) -> tuple[Array, Names]:
    if D is not None and "coordinates" in fields:
        raise ProblemError("/coordinates", "Give either D or coordinates, not both.")
    if "coordinates" in fields:
        distance = distances_between(fields["coordinates"], fields.get("metric", "manhattan"))
    elif D is None:
        raise refusal("/D", "is required, unless you give `coordinates`")
    elif "metric" in fields:
        raise refusal("/metric", "applies to `coordinates` only; leave it out when you give D")
    else:
        distance = read_square(D, "/D")
    given = fields.get("locations")
    names = None if given is None else as_list(given, "/locations")
    return distance, Names("location", "locations", len(distance), names)


def distances_between(coordinates: Any, metric: Any) -> Array:
    if metric not in METRICS:
        raise refusal(
            "/metric", f"is not one of {listing(METRICS)}{suggestion(str(metric), METRICS)}"
        )
    points = read_matrix(coordinates, "/coordinates").astype(np.float64)
    if points.shape[1] not in (2, 3):
        raise refusal("/coordinates/0", f"has {points.shape[1]} entries; give [x, y] or [x, y, z]")
    if np.abs(points).max() >= LARGEST_COORDINATE:
        raise refusal("/coordinates", "pass 2^50; use a larger unit", "out_of_range")
    distance = np.zeros((len(points), len(points)))
    for axis in points.T:
        gaps = np.abs(axis[:, None] - axis)
        if metric == "chebyshev":
            np.maximum(distance, gaps, out=distance)
        else:
            distance += gaps * gaps if metric == "euclidean" else gaps
    return narrowed(np.sqrt(distance) if metric == "euclidean" else distance)
