"""The free regions of a drawing, and which of them is the floor."""

import re
import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy
import shapely

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.drawings.drawing import LARGEST_THING, Drawing, Shape
from qapnet.service.readers.drawings.openings import Sizes, closings, ends_of, segments_of
from qapnet.service.readers.source import Option
from qapnet.solver.wording import shortened

MOST_CROSSINGS, SAMPLED_LINES = 5_000_000, 500
PLAIN_POINTS = 24  # a piece of wall between two openings has no more
MOST_LISTED, MOST_ROOMS = 8, 200
# Shares of the largest region, from which another may as well be meant: if it has room for all the
# blocks, and in any case.
ROOMY_RIVAL, RIVAL = 0.12, 0.4
FRAME = re.compile("FRAME|BORDER|TITLE|SHEET|SITE|PLOT|BOUNDARY")


class Room(NamedTuple):
    outline: Any
    area: float  # without what stands in it
    is_thing: bool = False  # a closed outline in a larger region: an office, or a machine


class Survey:
    """Walls bound rooms. Things, such as columns and machines, stand in them."""

    def __init__(self, drawing: Drawing, shapes: list[Shape], inside: Sequence[Any]) -> None:
        self.drawing, self.inside = drawing, inside
        if not (shapes := [each for each in shapes if each.kind not in ("text", "point")]):
            raise drawing.error("it has no lines")
        bounds = shapely.total_bounds([each.geometry for each in shapes]).reshape(2, 2)
        self.extent, self.whole = np.ptp(bounds, axis=0).max() or 1, np.ptp(bounds, axis=0).prod()
        self.grid = 10.0 ** (int(np.log10(self.extent)) - 9)
        self.sizes = Sizes.of(1 / (drawing.metres or 1), self.extent)
        self._divide(shapes)
        # What is drawn beside a building makes it look small, but nothing is around it.
        if (largest := next(iter(self.rooms), None)) and largest.is_thing:
            self.whole = largest.area
            self._divide(shapes)

    def _divide(self, shapes: list[Shape]) -> None:
        self.things = [each for each in shapes if self._is_thing(each)]
        things = set(self.things)
        self.walls, details = self._without_details([k for k in shapes if k not in things])
        self.things += details
        self.lines = self._noded([line_of(each) for each in self.walls])
        self.rooms = self._rooms()

    def _without_details(self, shapes: list[Shape]) -> tuple[list[Shape], list[Shape]]:
        """Lines on a thing are a part of it. A small cluster of them, such as a chair, is one."""
        lines = np.array([line_of(each) for each in shapes], object)
        covers = shapely.STRtree([each.geometry for each in self.things])
        kept = np.setdiff1d(np.arange(len(lines)), covers.query(lines, "within")[0])
        self._refuse_tangle(lines[kept], self.sizes.hairline)
        pairs = shapely.STRtree(lines[kept]).query(lines[kept], "dwithin", self.sizes.hairline)
        graph = scipy.sparse.coo_array((np.ones(pairs.shape[1]), pairs), (len(kept),) * 2)
        cluster = scipy.sparse.csgraph.connected_components(graph)[1]
        order = cluster.argsort(kind="stable")
        hulls = shapely.convex_hull(
            shapely.geometrycollections(lines[kept[order]], indices=cluster[order])
        )
        sides = np.diff(shapely.bounds(hulls).reshape(-1, 2, 2), axis=1)
        is_small = sides.max(axis=(1, 2), initial=0) <= 2 * self.sizes.door
        is_small &= np.bincount(cluster, shapely.get_num_coordinates(lines[kept])) > PLAIN_POINTS
        is_small &= ~holds_any(hulls, self.inside)
        members = np.split(kept[order], np.flatnonzero(np.diff(cluster[order])) + 1)
        details = [
            Shape(
                "insert",
                hull,
                shapes[own[0]].layer,
                lines=shapely.GeometryCollection([*lines[own]]),
            )
            for hull, own, is_one in zip(hulls, members, is_small, strict=False)
            if is_one
        ]
        return [shapes[k] for k in kept[~is_small[cluster]]], details

    def _refuse_tangle(self, lines: Any, reach: float) -> None:
        step = len(lines) // SAMPLED_LINES + 1
        met = shapely.STRtree(lines).query(lines[::step], "dwithin", reach)
        if met.shape[1] * step / 2 > MOST_CROSSINGS + len(lines):
            cause = f"its lines meet over {MOST_CROSSINGS:,} times; choose layers"
            raise self.drawing.source.error(cause, code="too_large")

    def _is_thing(self, shape: Shape) -> bool:
        if shape.kind in ("line", "insert"):
            return shape.kind == "insert"
        geometry = shape.geometry
        is_chosen = shape.kind == "outline" and any(map(geometry.contains, self.inside))
        return not (
            is_chosen or geometry.area > LARGEST_THING * self.whole or self.is_thin(geometry)
        )

    def is_thin(self, polygon: Any) -> bool:
        """As a wall is: long, and nowhere thick."""
        thickness = 2 * polygon.area / (polygon.length or 1)
        return bool(thickness <= self.sizes.wall and polygon.length > 13 * thickness)

    def _noded(self, lines: Sequence[Any]) -> Any:
        segments = shapely.linestrings(segments_of(lines))
        self._refuse_tangle(segments, 0)
        return shapely.union_all([shapely.multilinestrings(segments)])

    def _rooms(self) -> list[Room]:
        """The largest first."""
        lines, things = self.lines, shapely.STRtree([each.geometry for each in self.things])
        outlines = (each.geometry for each in self.things if each.kind == "outline")
        rooms = [Room(k, k.area, True) for k in outlines if k.area > self.whole / 1000]
        if not lines.is_empty:
            faces = self._open_faces(self._faces(lines, things))
            rooms += [Room(each, self._free_area(each, things)) for each in faces]
        return sorted((each for each in rooms if each.area), key=lambda each: -each.area)

    def _faces(self, lines: Any, things: Any) -> Any:
        """Where walls leak, wider and wider openings are closed."""
        # Where a wall ends at a column or at a door, that is a part of it.
        ends = ends_of(lines, self.sizes)
        built_in = things.query(shapely.points(ends.points), "dwithin", self.sizes.hairline)[1]
        if len(built_in):
            lines = self._noded([lines, *(line_of(self.things[k], True) for k in set(built_in))])
        hull = shapely.convex_hull(self.lines).area
        for widening in (1, 3, 9):
            sizes = self.sizes._replace(door=self.sizes.door * widening)
            doors = closings(lines, sizes)
            closed = self._noded([lines, *doors]) if len(doors) else lines
            faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(closed)))
            holds = [shapely.contains(faces, each).any() for each in self.inside]
            if all(holds) and (holds or shapely.area(faces).sum() > hull / 2):
                break
        return faces

    def _open_faces(self, faces: Any) -> Any:
        """Not the inside of a wall, and not filled. A fill over most of all is only a colour."""
        faces = faces[np.argsort(-shapely.area(faces))]
        is_chosen = holds_any(faces, self.inside)
        faces = faces[sorted({*range(min(len(faces), MOST_ROOMS)), *np.flatnonzero(is_chosen)})]
        solids = [k.geometry for k in self.walls if k.kind == "solid"]
        tree = shapely.STRtree([each for each in solids if each.area < self.whole / 2])
        is_open = ~shapely.is_empty(shapely.buffer(faces, -self.sizes.wall, join_style="mitre"))
        is_open |= holds_any(faces, self.inside)
        is_open[tree.query(shapely.point_on_surface(faces), "within")[0]] = False
        return faces[is_open]

    def _free_area(self, face: Any, things: Any) -> float:
        own = things.geometries[things.query(face, "intersects")]
        area = face.difference(shapely.union_all(own)).area if len(own) else face.area
        return float(area if area > 1e-6 * face.area else 0)

    def floor(self, need: float, scale: float, unit: str) -> list[Room]:
        """The rooms of `inside`, or the one that is plainly meant. The blocks `need` so much."""
        rooms = [each for each in self.rooms if not each.is_thing]
        chosen = [k for k in rooms if any(map(k.outline.contains, self.inside))]
        for point in self.inside:
            if not any(each.outline.contains(point) for each in chosen):
                cause = f"({point.x:.10g}, {point.y:.10g}) is in no closed region"
                raise self.refusal(cause, scale, unit)
        if chosen:
            return chosen
        if not rooms:
            raise self.refusal("its lines enclose no floor", scale, unit)
        others = [each for each in self.rooms if each is not rooms[0]]
        if any(self._is_rival(each, rooms[0], need) for each in others[:MOST_LISTED]):
            raise self.refusal("several regions could be the floor", scale, unit)
        if rooms[1:] and rooms[0].area < need:
            raise self.refusal("no one region has room for the blocks", scale, unit)
        return rooms[:1]

    def _is_rival(self, room: Room, largest: Room, need: float) -> bool:
        if room.area >= RIVAL * largest.area and (not room.is_thing or room.area >= need):
            return True
        around = shapely.Polygon(largest.outline.exterior)
        if room.area < need or room.area >= ROOMY_RIVAL * largest.area:
            return room.area >= need
        # On a framed sheet, the largest region is outdoors and the building an island in it.
        is_framed = any(
            FRAME.search(each.layer) and each.geometry.intersects(around.exterior)
            for each in self.walls
        )
        has_content = any(k.geometry.within(room.outline.buffer(-self.grid)) for k in self.things)
        is_built = has_content or not room.is_thing
        return bool(around.contains_properly(room.outline) and (is_framed or is_built))

    def names_in(self, room: Room) -> list[str]:
        smaller = [each.outline for each in self.rooms if each.is_thing and each is not room]
        free = self.free_part(room, [] if room.is_thing else smaller)
        names = (each.text for each in self.drawing.of("text") if free.contains(each.geometry))
        return [shortened(each) for each in dict.fromkeys(names) if len(each) <= 40][:3]

    def free_part(self, room: Room, things: Sequence[Any]) -> Any:
        free = room.outline.difference(shapely.union_all(things)) if things else room.outline
        shapely.prepare(free)
        return free

    def point_in(self, room: Room) -> str:
        """Far from its walls, and with few digits."""
        others = (k.outline for k in self.rooms if k.is_thing and k is not room)
        free = self.free_part(room, [k for k in others if k.area < room.outline.area])
        radius = shapely.maximum_inscribed_circle(free, np.sqrt(room.area) / 20)
        digits = 1 - int(np.floor(np.log10(radius.length or self.grid)))
        return ",".join(f"{round(each, digits) + 0.0:.12g}" for each in radius.coords[0])

    def refusal(self, cause: str, scale: float, unit: str) -> Refusal:
        """It lists the regions, and the layers."""
        options, lines = [], []
        for room in self.rooms[:MOST_LISTED]:
            names = ", ".join(map(repr, self.names_in(room)))
            text = f"{room.area * scale**2:,.0f} {unit}²" if room.area * scale**2 >= 10 else ""
            text = (text or f"{room.area * scale**2:.2g} {unit}²") + f" with {names}" * bool(names)
            options.append(Option("inside", self.point_in(room), f"it is the region of {text}"))
            lines.append(f"--inside={options[-1].value} for {text}")
        source = self.drawing.source
        advice = f"Give one or more of: {'; '.join(lines)}. " if lines else ""
        advice += f"Its layers are {self.drawing.layer_list}; choose some as in "
        advice += shlex.quote(f"{source.name}#{next(iter(self.drawing.counts.most_common()))[0]}")
        refusal = source.error(cause).advising(advice)
        refusal.readings = [each._asdict() for each in options]
        return refusal


def holds_any(areas: Any, points: Sequence[Any]) -> Any:
    return shapely.contains(areas[:, None], np.array(points, object)).any(axis=1)


def line_of(shape: Shape, is_closed: bool = False) -> Any:
    """An insert's own lines, unless it is wanted closed."""
    if shape.kind == "insert" and not is_closed:
        return shape.lines
    is_area = isinstance(shape.geometry, shapely.Polygon | shapely.MultiPolygon)
    return shape.geometry.boundary if is_area else shape.geometry
