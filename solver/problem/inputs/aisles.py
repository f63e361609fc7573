"""Aisles as the caller gives them, and the network that they make."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from qapnet.solver.arrays import Array
from qapnet.solver.errors import refusal
from qapnet.solver.kernels.aisles import project
from qapnet.solver.problem.inputs.fields import LayoutFields, entries
from qapnet.solver.problem.inputs.numbers import LARGEST_COORDINATE, read_number, read_vector

MOST_AISLES, MOST_CROSSINGS = 2000, 10_000


class Aisles(NamedTuple):
    """Points have three coordinates; without storeys the last is 0."""

    starts: Array
    spans: Array  # from start to end
    lengths: Array
    is_one_way: Array


class Edges(NamedTuple):
    origins: Array
    targets: Array
    lengths: Array


def read_aisles(fields: LayoutFields, dimensions: int) -> Aisles:
    rows: list[tuple[Array, Array, float, bool]] = []
    for pointer, entry in entries(fields, "aisles", ("from", "to"), ("one_way", "length")):
        if len(rows) == MOST_AISLES:
            raise refusal("/aisles", f"has more than {MOST_AISLES} entries", "too_large")
        start, end = np.zeros((2, 3))
        for point, key in ((start, "from"), (end, "to")):
            given = read_vector(entry[key], f"{pointer}/{key}")
            if len(given) != dimensions:
                cause = f"has {len(given)} entries, and the coordinates have {dimensions}"
                raise refusal(f"{pointer}/{key}", cause)
            point[:dimensions] = given
            if np.abs(point).max() >= LARGEST_COORDINATE:
                raise refusal(f"{pointer}/{key}", "passes 2^50; use a larger unit", "out_of_range")
        length = math.dist(start, end)
        if length < 1e-99:
            raise refusal(pointer, "ends where it starts")
        if entry.get("length") is not None:
            length = read_number(entry["length"], f"{pointer}/length")
            if not 0 <= length < LARGEST_COORDINATE:
                raise refusal(f"{pointer}/length", "must be from 0 to 2^50")
        if not isinstance(entry.get("one_way"), bool | np.bool_ | None):
            raise refusal(f"{pointer}/one_way", "must be true or false")
        rows.append((start, end - start, float(length), bool(entry.get("one_way"))))
    if not rows:
        raise refusal("/aisles", "is empty; give at least one aisle, or leave it out")
    return Aisles(*map(np.array, zip(*rows, strict=True)))


def dot(left: Array, right: Array) -> Array:
    products: Array = np.einsum("...i,...i", left, right)
    return products


def nearest(starts: Array, spans: Array, points: Array) -> tuple[Array, Array]:
    """How far along a segment its nearest point to a point lies, from 0 to 1, and how far off."""
    rows = [np.ascontiguousarray(each).reshape(-1, 3) for each in (starts, spans, points)]
    shares, gaps = np.empty((2, max(map(len, rows))))
    project(rows[0], rows[1], rows[2], shares, gaps)
    return shares, gaps


def crossings(aisles: Aisles, slack: float) -> Array:
    found, count = [np.empty((0, 3))], 0
    for index, (start, span) in enumerate(zip(aisles.starts[:-1], aisles.spans, strict=False)):
        starts, spans = aisles.starts[index + 1 :], aisles.spans[index + 1 :]
        normals = np.cross(span, spans)
        # Parallel aisles can meet only where one ends, and ends are nodes anyway.
        areas = np.maximum(dot(normals, normals), 1e-300)
        shares = np.clip(dot(np.cross(starts - start, spans), normals), 0, areas) / areas
        points = start + shares[:, None] * span
        is_crossing = (shares > 0) & (shares < 1) & (nearest(starts, spans, points)[1] <= slack)
        found.append(points[is_crossing])
        if (count := count + len(found[-1])) > MOST_CROSSINGS:
            raise refusal("/aisles", f"cross in more than {MOST_CROSSINGS:,} places", "too_large")
    return np.concatenate(found)


def merged(points: Array, slack: float) -> Array:
    """One node for all points that touch."""
    first = np.unique(np.rint((points - points[0]) / (slack / 4)), axis=0, return_index=True)[1]
    pairs = scipy.spatial.KDTree(points[first]).query_pairs(slack, output_type="ndarray")
    touching = scipy.sparse.csr_array((np.ones(len(pairs)), pairs.T), (len(first),) * 2)
    node_of = scipy.sparse.csgraph.connected_components(touching)[1]
    return np.asarray(points[first[np.unique(node_of, return_index=True)[1]]])


def stops_on(start: Array, span: Array, nodes: Array, slack: float) -> tuple[Array, Array]:
    """The nodes on an aisle in their order, and how far along it each lies."""
    shares, gaps = nearest(start, span, nodes)
    stops = np.flatnonzero(gaps <= 2 * slack)
    stops = stops[shares[stops].argsort(kind="stable")]
    return stops, shares[stops]


def network(aisles: Aisles, nodes: Array, slack: float) -> Edges:
    """Each aisle joins the nodes that lie on it. Where aisles overlap, the shortest counts."""
    found: list[Edges] = []
    # The last edge from each node, up and down their order. Overlapping aisles repeat it.
    last_target, last_length = np.full(2 * len(nodes), -1), np.zeros(2 * len(nodes))
    for start, span, length, is_one_way in zip(*aisles, strict=True):
        stops, shares = stops_on(start, span, nodes, slack)
        steps, a, b = np.diff(shares) * length, stops[:-1], stops[1:]
        for origins, targets in [(a, b)] if is_one_way else [(a, b), (b, a)]:
            slots = 2 * origins + (targets > origins)
            known = last_target[slots]
            is_other = known != targets
            old = slots[is_other & (known >= 0)]
            found.append(Edges(old // 2, last_target[old], last_length[old]))
            last_length[slots] = np.where(is_other, steps, np.minimum(steps, last_length[slots]))
            last_target[slots] = targets
    old = np.flatnonzero(last_target >= 0)
    found.append(Edges(old // 2, last_target[old], last_length[old]))
    origins, targets, lengths = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((lengths, targets, origins))
    order = order[np.diff(origins[order] * len(nodes) + targets[order], prepend=-1) != 0]
    return Edges(origins[order], targets[order], lengths[order])
