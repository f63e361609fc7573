"""The shortest paths between locations along a network of aisles.

A table is kept between junctions only. Each location knows the two ends of its stretch of aisle.
"""

import math

import numpy as np
import scipy

from qapnet.solver.arrays import Array
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.jit.simd import padded_zeros
from qapnet.solver.kernels.aisles import choose_aisles, shortest_paths
from qapnet.solver.kernels.floor import AISLES, AisleNetwork, Floor
from qapnet.solver.problem.inputs.aisles import (
    Aisles,
    Edges,
    crossings,
    merged,
    nearest,
    network,
    stops_on,
)
from qapnet.solver.problem.names import Names

MOST_JUNCTIONS = 8000  # beside locations; their table then takes half a gigabyte
# As a share of the plant's extent: what is closer than this touches.
TOUCHING = 1e-9
SIGNIFICANT_DIGITS = 12
SOURCES_AT_A_TIME = 128


def junctions_of(aisles: Aisles) -> tuple[Array, float]:
    """Their ends and crossings, and the distance within which two points touch."""
    tips = np.concatenate([aisles.starts, aisles.starts + aisles.spans])
    # Far from the origin, as on a national grid, a coordinate's own rounding counts too.
    slack = TOUCHING * np.ptp(tips, axis=0).max() + 4 * np.spacing(np.abs(tips).max())
    return merged(np.concatenate([tips, crossings(aisles, slack)]), slack), slack


def floor_along(aisles: Aisles, points: Array, axes: int, locations: Names) -> Floor:
    nodes, slack = junctions_of(aisles)
    aisle_of, access = access_points(aisles, points, slack, locations)
    # Where locations are fewer than junctions, the table is smaller if each is a junction itself.
    if len(access) < len(nodes):
        nodes = merged(np.vstack([nodes, access]), slack)
    edges = network(aisles, nodes, slack)
    ends, shares = stretches(aisles, nodes, aisle_of, access, slack)
    kept, rows = np.unique(ends.ravel(), return_inverse=True)
    if len(kept) > MOST_JUNCTIONS:
        cause = f"have {len(kept):,} junctions beside locations, and may have {MOST_JUNCTIONS:,}"
        raise refusal("/aisles", cause, "too_large")
    forth, back = (lengths_of(edges, a, b, len(nodes)) for a, b in (ends.T, ends.T[::-1]))
    parts = shares * back, (1 - shares) * forth, shares * forth, (1 - shares) * back
    stretch = np.column_stack([*parts, shares, np.linalg.norm(points - access, axis=1)])
    table, rows = path_lengths(kept, nodes, edges), rows.reshape(-1, 2)
    is_symmetric, whole = not aisles.is_one_way.any(), AisleNetwork(nodes, *edges, kept)
    floor = Floor(AISLES, points, table, rows, stretch, np.array([1e99]), is_symmetric, axes, whole)
    floor.precision[0] = precision_of(floor, locations)
    return floor


def access_points(
    aisles: Aisles, points: Array, slack: float, locations: Names
) -> tuple[Array, Array]:
    """The aisle that each location joins, and where."""
    chosen = np.empty(len(points), np.int64)
    choose_aisles(aisles.starts, aisles.spans, points, slack, np.empty(len(aisles.starts)), chosen)
    for k in np.flatnonzero(chosen < 0):
        cause = f"puts {locations.describe(k)} on a storey, z = {points[k, 2]:g}, that has no aisle"
        raise refusal(f"/coordinates/{k}", cause)
    starts, spans = aisles.starts[chosen], aisles.spans[chosen]
    return chosen, starts + nearest(starts, spans, points)[0][:, None] * spans


def stretches(
    aisles: Aisles, nodes: Array, aisle_of: Array, access: Array, slack: float
) -> tuple[Array, Array]:
    """The nodes around each access point, and its share of the way. On a node, both are that."""
    ends, by_aisle = np.empty((len(access), 2), np.int64), np.argsort(aisle_of)
    for group in np.split(by_aisle, np.flatnonzero(np.diff(aisle_of[by_aisle])) + 1):
        start, span = aisles.starts[aisle_of[group[0]]], aisles.spans[aisle_of[group[0]]]
        stops, marks = stops_on(start, span, nodes, slack)
        after = np.searchsorted(marks, nearest(start, span, access[group])[0])
        ends[group] = np.sort(stops[np.clip(after[:, None] + (-1, 0), 0, len(stops) - 1)])
    gaps = np.linalg.norm(nodes[ends] - access[:, None], axis=2)
    on_node = np.flatnonzero(gaps.min(axis=1) <= 2 * slack)
    ends[on_node], gaps[on_node] = ends[on_node, gaps[on_node].argmin(axis=1), None], (0, 1)
    # Points that touch are one, or a one-way aisle would lead from one all round to the other.
    order = np.lexsort((gaps[:, 0], *ends.T))
    is_new = np.diff(gaps[order, 0], prepend=-np.inf) > slack
    is_new[1:] |= np.diff(ends[order], axis=0).any(axis=1)
    gaps[order] = gaps[order[is_new]][is_new.cumsum() - 1]
    return ends, gaps[:, 0] / gaps.sum(axis=1)


def lengths_of(edges: Edges, origins: Array, targets: Array, nodes: int) -> Array:
    """Infinite where there is no such edge."""
    keys = np.append(edges.origins * nodes + edges.targets, nodes**2)
    wanted = origins * nodes + targets
    found = np.searchsorted(keys, wanted)
    lengths = np.where(keys[found] == wanted, np.append(edges.lengths, 0)[found], np.inf)
    return np.where(origins == targets, 0, lengths)


def path_lengths(sources: Array, nodes: Array, edges: Edges) -> Array:
    """The length of the shortest path from each of these nodes to each."""
    first = np.searchsorted(edges.origins, np.arange(len(nodes) + 1))
    distance, keys = np.empty((len(sources), len(sources))), np.full(2 * len(nodes), np.inf)
    lengths = padded_zeros((len(nodes), SOURCES_AT_A_TIME), np.float64)
    by_place = scipy.spatial.KDTree(nodes[sources], leafsize=SOURCES_AT_A_TIME).indices
    for start in range(0, len(sources), SOURCES_AT_A_TIME):
        batch = by_place[start : start + SOURCES_AT_A_TIME]
        lengths.fill(np.inf)
        shortest_paths(first, edges.targets, edges.lengths, sources[batch], lengths, keys)
        distance[batch] = lengths[sources, : len(batch)].T
    return distance


def precision_of(floor: Floor, locations: Names) -> float:
    """Also checks the paths to and from the first location. With those, all reach each other."""
    places = np.arange(locations.count)
    trips = np.array([np.append(0 * places, places), np.append(places, 0 * places)])
    lengths = floor.between(*trips)
    for origin, target in trips.T[np.isinf(lengths)]:
        raise ProblemError(
            "/aisles",
            f"No way leads from {locations.describe(origin)} to {locations.describe(target)}. Look "
            "for a gap between aisles, or a one-way aisle with no way back.",
        )
    return 10.0 ** max(SIGNIFICANT_DIGITS - math.ceil(math.log10(max(lengths.max(), 1e-99))), 0)
