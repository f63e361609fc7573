"""What is marked on a floor and is in nobody's way: aisles and zones, each on its own layers."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from qapnet.service.readers.drawings.blocks import names_of
from qapnet.service.readers.drawings.cover import sides_of
from qapnet.service.readers.drawings.drawing import Drawing, drawing_of
from qapnet.service.readers.drawings.openings import segments_of
from qapnet.service.readers.source import Source, Style

LAYER_WORDS = {"aisles": "AISLE|GANGWAY|WALKWAY", "zones": "ZONE"}
MOST_CORNERS = 2000


def marked_layers(source: Source, style: Style, part: str) -> Drawing | None:
    """Those that were chosen, or else those that are named for the part."""
    if source.pick:
        return drawing_of(source, style)
    whole = drawing_of(source, style)
    words = f"^{part[:-1].upper()}$" if whole.is_own else LAYER_WORDS[part]
    pick = ",".join(each for each in whole.counts if re.search(words, each))
    return drawing_of(replace(source, pick=pick), style) if pick else None


def drawn_zones(drawing: Drawing, scale: float) -> list[dict[str, Any]]:
    shapes = drawing.of("outline") or drawing.of("solid")
    names = (
        [k.traits.get("name") for k in shapes]
        if drawing.is_own
        else names_of(drawing, shapes, None, True)
    )
    if any(each.geometry.area < 0.999 * each.geometry.envelope.area for each in shapes):
        raise drawing.source.error("a zone is no upright rectangle")
    return [
        {"name": name or shape.layer} | sides_of(shape.geometry.bounds, scale)
        for name, shape in zip(names, shapes, strict=True)
    ]


def drawn_aisles(drawing: Drawing, scale: float, width: float | None) -> list[dict[str, Any]]:
    """A line is a centre line, and gets this width. An area has its own."""
    if drawing.is_own:
        return [
            aisle(*way, scale) | traits | {"width": float(f"{traits['width'] * scale:.12g}")}
            for each in drawing.strokes
            if isinstance((traits := each.traits or {}).get("width"), int | float)
            for way in pairwise(each.paths[0])
        ]
    outlines = [each.geometry for each in drawing.of("outline")]
    # With a width, an outline that has room for blocks in it is the centre line of a loop.
    loops = [k for k in outlines if width and not k.buffer(-width / scale).is_empty]
    areas = [each for each in outlines if each not in loops]
    holes = [k for k in areas if any(other.contains_properly(k) for other in areas)]
    paved = reduce(shapely.difference, holes, shapely.union_all(areas))
    paved = shapely.union_all([paved, *(each.geometry for each in drawing.of("solid"))])
    lines = [each.geometry for each in drawing.of("line")] + [each.boundary for each in loops]
    lines = [each for each in lines if not paved.covers(each)]
    if shapely.get_num_coordinates([paved, *lines]).sum() > MOST_CORNERS:
        raise drawing.error(f"its aisles have over {MOST_CORNERS} corners; choose their layer")
    if lines and not width:
        raise drawing.source.error("its aisles are drawn as lines; give their width as aisle_width")
    found = [
        aisle(a, b, scale) | {"width": width} for a, b in (segments_of(lines) if lines else ())
    ]
    return found + (list(straight_runs(drawing, paved, scale)) if paved.area else [])


def aisle(start: Any, end: Any, scale: float) -> dict[str, Any]:
    start, end = ([float(f"{each * scale:.14g}") for each in point] for point in (start, end))
    return {"from": start, "to": end}


def straight_runs(drawing: Drawing, paved: Any, scale: float) -> Iterator[dict[str, Any]]:
    """Each longest rectangle between two edges that face each other."""
    tiny = 1e-7 * paved.length
    paved = shapely.simplify(
        paved.buffer(tiny, join_style="mitre").buffer(-tiny, join_style="mitre"), tiny
    )
    edges = segments_of(paved.boundary)
    for edge in edges[np.abs(edges[:, 1] - edges[:, 0]).min(axis=1) > 10 * tiny]:
        where = "({:.10g}, {:.10g})".format(*edge.mean(axis=0))
        raise drawing.source.error(f"the aisle at {where} is slanted; it must be level or upright")
    marks = [np.unique(edges[..., axis]) for axis in range(2)]
    marks = [each[np.diff(each, prepend=-np.inf) > 10 * tiny] for each in marks]
    xs, ys = ((each[1:] + each[:-1]) / 2 for each in marks)
    cells = shapely.contains_xy(paved, xs[:, None], ys)
    for axis, grid in enumerate((cells, cells.T)):
        along, across = marks[axis], marks[1 - axis]
        runs = {
            (low, high, first, end)
            for k, column in enumerate(grid)
            for low, high in spans_of(column)
            for first, end in spans_of(grid[:, low:high].all(axis=1))
            if first <= k < end and along[end] - along[first] > across[high] - across[low]
        }
        for low, high, first, end in sorted(runs):
            ends = (
                (along[k], (across[low] + across[high]) / 2)[:: 1 - 2 * axis] for k in (first, end)
            )
            start, stop = ends
            yield aisle(start, stop, scale) | {
                "width": float(f"{(across[high] - across[low]) * scale:.9g}")
            }


def spans_of(is_set: Any) -> list[list[int]]:
    return list(
        np.flatnonzero(np.diff(is_set, prepend=False, append=False)).reshape(-1, 2).tolist()
    )
