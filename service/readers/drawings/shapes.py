"""Outlines in a plane, and rectangles that cover them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from qapnet.solver import Array

# Left, bottom, right and top.
Box = tuple[float, float, float, float]
JOIN = 1e-6  # of the drawing's size: ends this near each other meet


@dataclass(frozen=True, eq=False)
class Shape:
    kind: Literal["closed", "open", "insert", "point", "text", "other"]
    entity: str
    layer: str
    points: Array
    text: str = ""
    block: str = ""  # that an insert shows
    parts: Sequence["Shape"] = ()
    traits: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def box(self) -> Box:
        (left, bottom), (right, top) = (
            self.points.min(axis=0).tolist(),
            self.points.max(axis=0).tolist(),
        )
        return left, bottom, right, top

    @cached_property
    def area(self) -> float:
        if self.kind != "closed":
            return area_of(self.box)
        x, y = (self.points - self.points[0]).T
        return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def area_of(box: Box) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])


def is_within(box: Box, other: Box) -> bool:
    slack = JOIN * (other[2] - other[0] + other[3] - other[1])
    return all(other[k] - slack <= box[k] and box[k + 2] <= other[k + 2] + slack for k in range(2))


def joined(shapes: list[Shape]) -> list[Shape]:
    """With each ring of lines and curves on one layer as a closed outline."""
    if not (lines := [each for each in shapes if each.kind == "open"]):
        return shapes
    ends = np.array([each.points[[0, -1]] for each in lines])
    size = np.ptp(np.concatenate([each.points for each in lines]), axis=0).max() or 1
    # The odd offset keeps round coordinates away from the borders between cells.
    cells = np.floor((ends - ends.min(axis=(0, 1))) / (JOIN * size) + 0.4321).tolist()
    nodes = [[(line.layer, *cell) for cell in own] for line, own in zip(lines, cells, strict=True)]
    meeting = defaultdict[Any, list[int]](list)
    for number, (start, end) in enumerate(nodes):
        for node in (start, end) if start != end else ():
            meeting[node].append(number)
    kept, seen = [each for each in shapes if each.kind != "open"], set[int]()
    for first in (k for k in range(len(lines)) if k not in seen):
        chain, pieces, (start, node) = [first], [lines[first].points], nodes[first]
        seen.add(first)
        while (
            node != start
            and len(meeting[node]) == 2
            and (number := sum(meeting[node]) - chain[-1]) not in seen
        ):
            way = 1 if nodes[number][0] == node else -1
            seen.add(number)
            chain.append(number)
            pieces.append(lines[number].points[::way])
            node = nodes[number][::way][1]
        ring = replace(lines[first], kind="closed", points=np.concatenate(pieces))
        kept += [ring] if node == start and ring.area else [lines[k] for k in chain]
    return kept


def covering(shape: Shape, step: float, *, is_outside: bool = False) -> list[Box]:
    """Of an outline's inside, or of the rest of its box. A slant becomes stairs of this step."""
    left, bottom, right, top = shape.box
    (x0, y0), (x1, y1) = shape.points.T, np.roll(shape.points, -1, axis=0).T
    tiny = JOIN * max(right - left, top - bottom)
    is_level, is_upright = np.abs(y1 - y0) <= tiny, np.abs(x1 - x0) <= tiny
    low, high = np.minimum(y0, y1), np.maximum(y0, y1)
    stairs = [
        y for y in np.arange(bottom, top, step) if (~is_upright & (low < y) & (y < high)).any()
    ]
    is_straight = is_level != is_upright
    marks = np.unique([bottom, top, *y0[is_straight], *y1[is_straight], *stairs])
    marks = np.append(marks[:-1][np.diff(marks) > tiny], top)
    slopes = (x1 - x0) / np.where(is_level, 1, y1 - y0)
    boxes, growing = [], dict[tuple[float, float], float]()
    for below, above in pairwise(marks.tolist()):
        own, middle = ~is_level & (low < above - tiny) & (high > below + tiny), (below + above) / 2
        xs = [x0 + slopes * (np.clip(y, low, high) - y0) for y in (below, above, middle)]
        crossings = np.sort(xs[2][(low <= middle) & (middle < high)]).tolist()
        crossings = [left, *crossings, right] if is_outside else crossings
        spans = [*zip(crossings[::2], crossings[1::2], strict=True)]
        spans += zip(
            np.minimum(*xs[:2])[own].tolist(), np.maximum(*xs[:2])[own].tolist(), strict=True
        )
        now = {each: growing.pop(each, below) for each in merged(spans, tiny)}
        boxes += [(start, since, end, below) for (start, end), since in growing.items()]
        growing = now
    return boxes + [(start, since, end, top) for (start, end), since in growing.items()]


def merged(spans: list[tuple[float, float]], tiny: float) -> list[tuple[float, float]]:
    kept: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if kept and start <= kept[-1][1] + tiny:
            kept[-1] = kept[-1][0], max(kept[-1][1], end)
        else:
            kept.append((start, end))
    return [(start, end) for start, end in kept if end - start > tiny]


def without(box: Box, taken: Array, tiny: float) -> list[Box]:
    """The pieces of a box that none of the others covers."""
    pieces = [box]
    for other in taken[
        (taken[:, :2] < box[2:]).all(axis=1) & (taken[:, 2:] > box[:2]).all(axis=1)
    ].tolist():
        pieces = [each for piece in pieces for each in around(piece, other)]
    return [each for each in pieces if min(each[2] - each[0], each[3] - each[1]) > tiny]


def around(box: Box, other: Box) -> Iterator[Box]:
    left, bottom, right, top = box
    start, low, end, high = *map(max, box[:2], other[:2]), *map(min, box[2:], other[2:])
    if start >= end or low >= high:
        yield box
        return
    pieces = (
        (left, bottom, right, low),
        (left, high, right, top),
        (left, low, start, high),
        (end, low, right, high),
    )
    yield from (each for each in pieces if area_of(each) > 0)
