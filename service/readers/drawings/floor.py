"""Rooms as a floor: the rectangle around them, with all that is not free covered."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from qapnet.service.readers.drawings.cover import Box, covering, sides_of
from qapnet.service.readers.drawings.drawing import Shape
from qapnet.service.readers.drawings.openings import segments_of
from qapnet.service.readers.drawings.rooms import Room, Survey, line_of
from qapnet.service.readers.source import Source
from qapnet.solver import MOST_OBSTACLES

STEPS = 50  # of a slanted wall, over the floor's depth
BOXY = 0.7  # a shape that fills this share of its box is covered by that
MOST_DRAWN = 30_000  # points of the building's lines, behind a plan
WALL = "Wall"


class Piece(NamedTuple):
    name: str
    box: Box


def in_the_way(survey: Survey, rooms: Sequence[Room], floor: Any) -> Iterator[Piece]:
    free = shapely.union_all([each.outline for each in rooms])
    step, tiny = (floor.bounds[3] - floor.bounds[1]) / STEPS, 10 * survey.grid
    core = shapely.buffer(free, -tiny, join_style="mitre")
    shapely.prepare(core)
    things = [each for each in survey.things if core.intersects(each.geometry)]
    if len(things) > 5 * MOST_OBSTACLES:
        raise too_many(survey.drawing.source)
    yield from standing(things, floor, step, tiny)
    for part in shapely.get_parts(floor.difference(free)):
        is_island = floor.contains_properly(part) and not survey.is_thin(part)
        yield from (Piece("Obstacle" if is_island else WALL, k) for k in cover(part, step, tiny))
    # Lines that end in a room, and those between two rooms.
    lines = shapely.get_parts(survey.lines)
    lines = lines[
        shapely.intersects(core, shapely.line_interpolate_point(lines, 0.5, normalized=True))
    ]
    for line in shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))):
        yield from (Piece(WALL, each) for each in along(line, step, tiny))


def standing(things: Iterable[Shape], floor: Any, step: float, tiny: float) -> Iterator[Piece]:
    """The largest first, since what lies within another needs no cover of its own."""
    for shape in sorted(things, key=lambda each: -each.geometry.area):
        name = shape.text or shape.block or shape.layer.title()
        part = shape.geometry.intersection(floor)
        boxes = cover(part, step, tiny) if part.area else along(part, step, tiny)
        yield from (Piece(name if part.area else WALL, each) for each in boxes)


def cover(area: Any, step: float, tiny: float) -> list[Box]:
    box = area.envelope
    is_rough = len(covers := covering(area, step, tiny)) > 4 and area.area >= BOXY * box.area
    is_small = box.area < (3 * step) ** 2
    return (
        [box.bounds] if covers and (is_small or (is_rough and box.area < 100 * step**2)) else covers
    )


def along(line: Any, step: float, tiny: float) -> list[Box]:
    """A level or upright line is a wall with no thickness."""
    segments = segments_of(shapely.simplify(line, tiny))
    if len(segments) > 2 and line.envelope.area < (3 * step) ** 2:
        return [line.bounds]
    is_straight = np.abs(segments[:, 1] - segments[:, 0]).min(axis=1) <= tiny
    straight = shapely.bounds(shapely.linestrings(segments[is_straight])).tolist()
    rest = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(segments[~is_straight])))
    return [*straight, *(box for k in shapely.get_parts(rest) for box in covering(k, step, tiny))]


def obstacles_of(
    source: Source, pieces: Iterable[Piece], blocks: Sequence[dict[str, Any]], scale: float
) -> list[dict[str, Any]]:
    """Cut so that they overlap neither each other nor the fixed blocks, and numbered."""
    names, counts = {each["name"] for each in blocks}, Counter[str]()
    taken = np.array([corners_of(each) for each in blocks if each.get("x") is not None])
    taken, obstacles = taken.reshape(-1, 4), list[dict[str, Any]]()
    for tried, (kind, box) in enumerate(pieces):
        for sides in uncovered(sides_of(box, scale), taken):
            while (name := f"{kind[:150]} {counts[kind] + 1}") in names:
                counts[kind] += 1
            names.add(name)
            obstacles.append({"name": name, **sides} | ({"wall": True} if kind == WALL else {}))
            taken = np.vstack([taken, corners_of(sides)])
        if len(obstacles) > MOST_OBSTACLES or tried > 10 * MOST_OBSTACLES:
            raise too_many(source)
    return obstacles


def corners_of(sides: dict[str, Any]) -> list[float]:
    x, y = sides["x"], sides["y"]
    return [x, y, x + (sides.get("width") or 0), y + (sides.get("height") or 0)]


def uncovered(sides: dict[str, float], taken: Any) -> list[dict[str, float]]:
    box = np.array(corners_of(sides))
    tiny = 1e-11 * np.abs(box).max()
    if ((taken[:, :2] <= box[:2] + tiny) & (box[2:] <= taken[:, 2:] + tiny)).all(axis=1).any():
        return []
    depths = np.minimum(taken[:, 2:], box[2:]) - np.maximum(taken[:, :2], box[:2])
    if not len(others := taken[(depths > tiny).all(axis=1)]):
        return [sides] if max(sides["width"], sides["height"]) > tiny else []
    rest = shapely.box(*box).difference(shapely.union_all(shapely.box(*others.T)))
    return [sides_of(each, 1) for each in covering(rest, 2 * sides["height"], 100 * tiny)]


def too_many(source: Source) -> Exception:
    cause = f"it has over {MOST_OBSTACLES} obstacles; choose layers, as in #WALLS,COLUMNS"
    return source.error(cause, code="too_large")


def lines_of(shapes: Iterable[Shape], scale: float, window: Any = None) -> list[list[float]]:
    """For a picture: x and y in turn, of the longest lines, to a two-thousandth of the window."""
    drawn = [line_of(each) for each in shapes if each.kind not in ("text", "point")]
    window = window or shapely.box(*shapely.total_bounds(drawn)).buffer(1e-9)
    pixel = np.sqrt(window.area) / 2000
    lines = shapely.get_parts(shapely.get_parts(shapely.clip_by_rect(drawn, *window.bounds)))
    lines = shapely.simplify(lines[np.argsort(-shapely.length(lines), kind="stable")], pixel)
    kept = lines[shapely.get_num_coordinates(lines).cumsum() <= MOST_DRAWN]
    digits = 1 - int(np.floor(np.log10(pixel * scale)))
    return [(shapely.get_coordinates(k) * scale).round(digits).ravel().tolist() for k in kept]
