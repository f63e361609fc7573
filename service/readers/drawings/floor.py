"""A building's outline as the floor, and what stands in it as obstacles."""

from collections import Counter
from collections.abc import Container
from typing import Any

import numpy as np

from qapnet.service.readers.drawings.drawing import Drawing
from qapnet.service.readers.drawings.shapes import (
    JOIN,
    Box,
    Shape,
    area_of,
    covering,
    is_within,
    without,
)
from qapnet.service.readers.source import Source
from qapnet.solver import MOST_OBSTACLES, BlockProblem

STEPS = 50  # of a slanted wall, over the floor's depth
INNER_FACE = 0.8  # an outline with this share of the floor's area is the inside of its walls
MOST_PIECES = 10 * MOST_OBSTACLES  # before those that lie on each other are merged
BOXY = 0.7  # a shape that fills this share of its box is covered by that


def read_floor(
    source: Source, blocks: Container[Box]
) -> tuple[dict[str, float], list[tuple[str, Box]]]:
    """The floor, and boxes over all that is in the way, by kind. `blocks` are not in the way."""
    drawing = Drawing(source)
    drawing.scale_by(drawing.metres)
    outline, others = outline_of(drawing)
    if drawing.is_own and not source.pick:
        others = [each for each in others if each.layer in ("OBSTACLE", "FIXED")]
    if any(each.kind == "closed" and len(each.points) > MOST_PIECES for each in (outline, *others)):
        raise source.error(f"it has an outline of over {MOST_PIECES:,} points", code="too_large")
    step = (outline.box[3] - outline.box[1]) / STEPS
    boxes = [("Outside", each) for each in covering(outline, step, is_outside=True)]
    outside = []
    for shape in (each for each in others if each.box not in blocks):
        is_boxy = shape.area >= BOXY * area_of(shape.box) or area_of(shape.box) < (3 * step) ** 2
        own = [
            clipped(each, outline.box)
            for each in ([shape.box] if is_boxy else covering(shape, step))
        ]
        boxes += [(shape.block or shape.layer.title(), each) for each in own]
        outside += [shape] * (not any(map(area_of, own)))
        if len(boxes) > MOST_PIECES:
            raise too_many(source)
    drawing.warn_of(outside, "they are outside the floor")
    drawing.warn_of(drawing.of("open", "other"), "they are no closed outlines")
    return sides_of(outline.box), boxes


def obstacles_of(
    source: Source, boxes: list[tuple[str, Box]], problem: BlockProblem
) -> list[dict[str, Any]]:
    """Cut so that they overlap neither each other nor the fixed blocks."""
    fixed = problem.stated[problem.is_fixed & (problem.areas > 0)]
    obstacles: list[dict[str, Any]] = []
    taken, tiny = np.hstack([fixed[:, :2], fixed[:, :2] + fixed[:, 2:]]), JOIN * problem.floor.max()
    names, counts = set(problem.blocks.names or ()), Counter[str]()
    for kind, box in boxes:
        for piece in without(box, taken, tiny):
            while (name := f"{kind[:150]} {counts[kind] + 1}") in names:
                counts[kind] += 1
            names.add(name)
            obstacles.append({"name": name} | sides_of(piece))
            taken = np.vstack([taken, piece])
        if len(obstacles) > MOST_OBSTACLES:
            raise too_many(source)
    return obstacles


def too_many(source: Source) -> Exception:
    cause = f"it has over {MOST_OBSTACLES} obstacles; choose layers, as in #WALLS,COLUMNS"
    return source.error(cause, code="too_large")


def outline_of(drawing: Drawing) -> tuple[Shape, list[Shape]]:
    shapes = drawing.outlines()
    closed = [
        each
        for each in shapes
        if each.kind == "closed" and (each.layer == "FLOOR" or not drawing.is_own)
    ]
    lines = [each.points for each in drawing.of("open")]
    if not closed:
        raise drawing.error("it has no closed outline")
    outline = largest = closed[0]
    others = [each for each in shapes if each is not outline]
    # Otherwise a column would be the floor of a building whose walls do not quite meet.
    around = [each.box for each in others if not is_within(each.box, outline.box)]
    if (
        lines
        and outline.area < 0.02 * np.ptp(np.concatenate(lines), axis=0).prod()
        and len(around) == len(others)
    ):
        raise drawing.error("it has no closed outline around the floor; join the ends of the walls")
    for each in closed[1:]:
        if each.area >= INNER_FACE * outline.area and is_within(each.box, outline.box):
            others.remove(outline := each)
    if outline.box != largest.box:
        cause = f"the inner of two outlines, on {outline.layer!r}, is taken for the floor"
        drawing.source.warn("shapes_assumed", cause)
    return outline, others


def clipped(box: Box, floor: Box) -> Box:
    left, bottom, right, top = (
        min(max(each, floor[k % 2]), floor[2 + k % 2]) for k, each in enumerate(box)
    )
    return left, bottom, right, top


def sides_of(box: Box) -> dict[str, float]:
    """Without the last digits, which turning and scaling have blurred."""
    sides = box[0], box[1], box[2] - box[0], box[3] - box[1]
    digits = 14 - int(np.log10(max(map(abs, box)) or 1))
    return {
        name: round(each, digits) + 0.0
        for name, each in zip(("x", "y", "width", "height"), sides, strict=True)
    }
