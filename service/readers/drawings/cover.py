"""Upright rectangles that cover a shape, which is all that the search knows of a building."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from qapnet.service.readers.drawings.openings import segments_of

# Left, bottom, right and top.
Box = tuple[float, float, float, float]


def covering(geometry: Any, step: float, tiny: float) -> list[Box]:
    """Of areas, or of lines. What is slanted, round or jagged becomes stairs of this step."""
    if geometry.is_empty:
        return []
    is_area = shapely.get_dimensions(geometry) == 2
    left, bottom, right, top = geometry.bounds
    segments = segments_of(shapely.boundary(geometry) if is_area else geometry)
    (low, high), spans = np.sort(segments[:, :, 1]).T, np.abs(segments[:, 1] - segments[:, 0])
    is_straight = spans.min(axis=1) <= tiny
    if not is_straight.all():
        is_straight &= spans.max(axis=1) > step / 4
    steps = np.arange(bottom, top, step)[:, None]
    is_rough = (low[~is_straight] - step < steps) & (steps < high[~is_straight] + step)
    marks = np.unique([bottom, top, *segments[is_straight, :, 1].flat, *steps[is_rough.any(1), 0]])
    marks = np.append(marks[:-1][np.diff(marks) > tiny], top)
    boxes, growing = [], dict[tuple[float, float], float]()
    for below, above in pairwise(marks.tolist()):
        band = shapely.box(left - step, below, right + step, above)
        parts = shapely.get_parts(shapely.intersection(geometry, band))
        sides = shapely.bounds(parts)
        sides = sides[sides[:, 3] - sides[:, 1] > tiny]
        now = {each: growing.pop(each, below) for each in joined(sides[:, ::2].tolist(), tiny)}
        boxes += [(start, since, end, below) for (start, end), since in growing.items()]
        growing = now
    boxes += [(start, since, end, top) for (start, end), since in growing.items()]
    return [each for each in boxes if each[2] - each[0] > tiny or not is_area]


def joined(spans: list[list[float]], tiny: float) -> list[tuple[float, float]]:
    kept: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if kept and start <= kept[-1][1] + tiny:
            kept[-1] = kept[-1][0], max(kept[-1][1], end)
        else:
            kept.append((start, end))
    return kept


def sides_of(box: Any, scale: float) -> dict[str, float]:
    """Without the last digits, which turning and scaling have blurred."""
    left, bottom, right, top = (float(each * scale) for each in box)
    digits = 12 - int(np.log10(max(abs(left), abs(bottom), abs(right), abs(top)) or 1))
    left, bottom, right, top = (round(each, digits) for each in (left, bottom, right, top))
    sides = {"x": left, "y": bottom, "width": right - left, "height": top - bottom}
    return {name: round(each, digits) + 0.0 for name, each in sides.items()}
