"""Lines that close hairline gaps and door openings, so that walls bound rooms.

An opening is closed by a line across it, which costs a narrow room nothing. It starts at the end of
a wall: a line that leads nowhere, or the short side between two faces.
"""

from typing import Any, NamedTuple

import numpy as np
import shapely

from qapnet.solver import Array


class Sizes(NamedTuple):
    """In the drawing's unit."""

    hairline: float
    wall: float  # the thickest
    door: float  # the widest between a wall's end and anything else
    gate: float  # the widest between two ends that face each other

    @classmethod
    def of(cls, metre: float, extent: float) -> "Sizes":
        """The shares of the drawing hold where its unit is wrong, and in a tiny one."""
        usual, shares = np.array([0.05, 0.65, 1.5, 8]) * metre, np.array([0.002, 0.05, 0.1, 0.4])
        return cls(*np.minimum(usual, shares * extent).tolist())


class Ends(NamedTuple):
    points: Array
    headings: Array  # unit vectors, out of the wall
    is_loose: Array


def segments_of(lines: Any) -> Array:
    points, owners = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    pairs = np.stack([points[:-1], points[1:]], axis=1)[owners[:-1] == owners[1:]]
    return np.asarray(pairs[(pairs[:, 0] != pairs[:, 1]).any(axis=1)])


def ends_of(noded: Any, sizes: Sizes) -> Ends:
    segments = segments_of(shapely.simplify(shapely.line_merge(noded), sizes.hairline / 100))
    directed = np.concatenate([segments, segments[:, ::-1]])  # each arrives at its second point
    _, node, degree = np.unique(directed[:, 1] @ (1, 1j), return_inverse=True, return_counts=True)
    spans = directed[:, 1] - directed[:, 0]
    lengths = np.linalg.norm(spans, axis=1)
    headings, is_loose, count = spans / lengths[:, None], degree[node] == 1, len(segments)
    # At a corner of two segments, each is the other's partner.
    numbers = np.arange(len(directed))
    partner = np.where(degree[node] == 2, np.bincount(node, numbers)[node] - numbers, numbers)
    one, other = partner.astype(int).reshape(2, count)
    is_cap = (one != numbers[:count]) & (other != numbers[count:]) & (lengths[:count] <= sizes.wall)
    is_cap &= (headings[one] * headings[other]).sum(axis=1) > 0.99
    is_cap &= np.abs((headings[one] * headings[:count]).sum(axis=1)) < 0.3
    # A column is as thick as a wall, but its faces end at once in another such side.
    is_short = np.maximum(lengths[one], lengths[other]) < 2 * lengths[:count]
    is_cap &= ~(is_short & np.tile(is_cap, 2)[one] & np.tile(is_cap, 2)[other])
    chosen = np.concatenate([np.flatnonzero(is_loose), one[is_cap], other[is_cap]])
    return Ends(directed[chosen, 1], headings[chosen], is_loose[chosen])


def closings(noded: Any, sizes: Sizes) -> Any:
    """Each reaches a little past what it meets, so that the two surely cross."""
    segments, ends = segments_of(noded), ends_of(noded, sizes)
    tree, past = shapely.STRtree(shapely.linestrings(segments)), sizes.hairline / 1000
    starts, targets = hairlines(ends, tree, sizes)
    is_open = np.ones(len(ends.points), bool)
    is_open[starts] = False
    points, headings = ends.points[is_open], ends.headings[is_open]
    reach = first_hits(points, headings, tree, segments, sizes.door, past)
    is_door = reach <= sizes.door
    wide = Ends(points[~is_door], headings[~is_door], ends.is_loose[is_open][~is_door])
    a = np.concatenate([ends.points[starts], points[is_door]])
    b = np.concatenate([targets, points[is_door] + headings[is_door] * reach[is_door, None]])
    a, b = (np.concatenate(each) for each in zip((a, b), gates(wide, tree, sizes), strict=True))
    overshoot = (b - a) * past / np.linalg.norm(b - a, axis=1, keepdims=True)
    return shapely.linestrings(np.stack([a, b + overshoot], axis=1))


def hairlines(ends: Ends, tree: Any, sizes: Sizes) -> tuple[Array, Array]:
    """The loose ends that nearly touch another line, and where."""
    loose = np.flatnonzero(ends.is_loose)
    points = shapely.points(ends.points[loose])
    end, near = tree.query(points, "dwithin", sizes.hairline)
    links = shapely.shortest_line(points[end], tree.geometries[near])
    tips = shapely.get_coordinates(links)[1::2]
    spans = tips - ends.points[loose[end]]
    lengths = np.linalg.norm(spans, axis=1)
    # Its own line lies behind it.
    is_other = (spans * ends.headings[loose[end]]).sum(axis=1) > -0.7 * lengths
    order = np.flatnonzero(is_other & (lengths > 0))
    order = order[lengths[order].argsort()]
    first = order[np.unique(end[order], return_index=True)[1]]
    # One that all but touches has no direction to it, and goes straight on.
    is_touching = lengths[first, None] < sizes.hairline / 1e4
    ahead = tips[first] + ends.headings[loose[end[first]]] * sizes.hairline / 1e3
    return loose[end[first]], np.where(is_touching, ahead, tips[first])


def first_hits(
    points: Array, headings: Array, tree: Any, segments: Array, most: float, least: float
) -> Array:
    """How far ahead of each end the next line is. One that ends just beside the way counts."""
    rays = shapely.linestrings(np.stack([points, points + most * headings], axis=1))
    ray, met = tree.query(rays, "dwithin", least)
    offsets = segments[met] - points[ray, None]
    along = (offsets * headings[ray, None]).sum(axis=2)
    across = (offsets * headings[ray, None, ::-1] * (1, -1)).sum(axis=2)
    slant = across[:, 0] - across[:, 1]
    share = (across[:, 0] / np.where(np.abs(slant) > least, slant, 1)).clip(0, 1)
    crossing = along[:, 0] + share * (along[:, 1] - along[:, 0])
    distances = np.where(np.abs(slant) > least, crossing, along.min(axis=1))
    reach = np.full(len(points), np.inf)
    np.minimum.at(reach, ray, np.where(distances > 2 * least, distances, np.inf))
    return reach


def gates(ends: Ends, tree: Any, sizes: Sizes) -> tuple[Array, Array]:
    """From each end to the nearest that faces it in line, with nothing drawn between them."""
    points, headings, _ = ends
    rays = shapely.linestrings(np.stack([points, points + sizes.gate * headings], axis=1))
    one, other = shapely.STRtree(shapely.points(points)).query(rays, "dwithin", sizes.wall / 2)
    spans = points[other] - points[one]
    along = (spans * headings[one]).sum(axis=1)
    aside = np.abs((spans * headings[one, ::-1] * (1, -1)).sum(axis=1))
    order = np.flatnonzero(((headings[one] * headings[other]).sum(axis=1) < -0.95) & (along > 0))
    order = order[(along + aside)[order].argsort()]
    nearest = order[np.unique(one[order], return_index=True)[1]]
    a, b = points[one[nearest]], points[other[nearest]]
    inner = shapely.linestrings(np.stack([a + (b - a) * 0.02, b + (a - b) * 0.02], axis=1))
    is_clear = ~np.isin(np.arange(len(a)), tree.query(inner, "crosses")[0])
    return a[is_clear], b[is_clear]
