"""The shapes of a drawing that count: those on the chosen layers, in the drawing's own unit."""

import gc
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, Literal

import numpy as np
import shapely

from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.parts import METRES
from qapnet.service.readers.drawings.entities import Insert, Recording, Stroke, recording_of
from qapnet.service.readers.source import Option, Source, Style, assuming
from qapnet.solver.wording import listing, shortened

LARGEST_THING = 0.25  # of the drawing. A larger insert is a building or a grid, and is opened
LONGEST_LINE = 20_000
# By the codes of $INSUNITS.
UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 21: "ft", 22: "in"}
OTHER_METRES = {7: 1000, 10: 0.9144, 14: 0.1, 21: 1200 / 3937, 22: 100 / 3937}
OWN_UNIT = re.compile(rf"1 unit = (\d+\.?\d*(?:e-?\d+)?) ({'|'.join(METRES)})")


@dataclass(frozen=True, eq=False)
class Shape:
    kind: Literal["line", "outline", "solid", "insert", "point", "text"]
    geometry: Any
    layer: str
    text: str = ""  # of an insert, its attribute
    block: str = ""
    inner_texts: Sequence[str] = ()
    traits: dict[str, Any] = field(default_factory=dict)
    lines: Any = None  # of an insert


class Drawing:
    """`metres` is the length of its unit, or None if nothing says."""

    def __init__(self, source: Source, style: Style, without: Iterable[str] = ()) -> None:
        if "dxf" not in source.parsed:
            source.parsed["dxf"] = recording_of(source)
            gc.collect()  # the library's own copy is large, and refers to itself
        recording: Recording = source.parsed["dxf"]
        self.source, self.style, self.unit_code = source, style, recording.unit_code
        self.counts = Counter(each.layer for each in recording.strokes if not each.text)
        layers = {k.layer for each in recording.strokes for k in each.inserts}
        layers |= {each.layer for each in recording.strokes}
        self.is_own = {"FLOOR", "NAME"} <= layers
        chosen = {each.strip().upper() for each in source.pick.split(",")} - {""}
        if unknown := sorted(chosen - layers):
            raise self.error(f"nothing is on the layer {shortened(unknown[0])!r}")
        strokes = list(self._shown(recording, chosen, set(without)))
        self.strokes = [each for each in strokes if each.paths and not each.text]
        self.shown_layers = {each.layer for each in strokes if not each.text}
        self._unread = [each for each in strokes if not each.paths]
        self.shapes = shapes_of([each for each in strokes if each.paths], source)
        self.unit, self.metres = self._unit(recording)

    def _shown(self, recording: Recording, chosen: set[str], without: set[str]) -> Iterator[Stroke]:
        hidden = []
        for each in recording.strokes:
            around = {k.layer for k in each.inserts}
            is_seen = each.layer not in recording.hidden and not around & recording.frozen - chosen
            is_name = each.text and each.paths  # names are often on a layer of their own
            if each.layer in without:
                continue
            if each.layer in chosen or (is_seen and (is_name or not chosen or around & chosen)):
                yield each
            elif not chosen and not is_name:
                hidden.append(each)
        self.warn_of(hidden, "their layers are hidden")

    def _unit(self, recording: Recording) -> tuple[str | None, float | None]:
        if self.is_own:  # other programs give it a unit of their own when they save it again
            notes = (OWN_UNIT.fullmatch(k.text) for k in recording.strokes if k.layer == "UNIT")
            note = next(filter(None, notes), None)
            return (note[2], float(note[1]) * METRES[note[2]]) if note else (None, None)
        if unit := self.style.drawing_unit:
            return unit, METRES[unit]
        unit = UNITS.get(self.unit_code)
        return unit, OTHER_METRES.get(self.unit_code, METRES.get(unit or ""))

    def refuse_references(self) -> None:
        """They are never followed, since they name files on the reader's machine."""
        names = [repr(shortened(each.text)) for each in self._unread if each.entity == "XREF"]
        if names and "skip-references" not in self.style.assume:
            cause = (
                f"the external reference {listing(list(dict.fromkeys(names)))} is not in the file"
            )
            option = assuming("skip-references", "nothing in it stands on the floor")
            raise self.source.doubt(f"{cause}; bind it in CAD", "", option)
        self.warn_of(self._unread, "they cannot be read")

    def scale_to(self, unit: str | None) -> float:
        """From its unit to that of the tables, which is metres if nothing says."""
        if self.metres is None:
            return 1.0
        if unit is None and self.unit in ("ft", "in") and not self.is_own:
            name = "feet" if self.unit == "ft" else "inches"
            options = (Option("unit", k, f"the tables are in {k}") for k in ("ft", "in", "m"))
            raise self.source.doubt(f"it is in {name}, and the tables name no unit", "", *options)
        unit = unit or self.default_unit
        if (scale := self.metres / METRES[unit]) != 1:
            cause = f"it is in {self.unit or f'units of {self.metres:g} m'}, and is read in {unit}"
            self.source.warn(
                "units_converted", cause if not self.is_own else f"it is read in {unit}"
            )
        return scale

    @property
    def default_unit(self) -> str:
        return self.unit if self.is_own and self.unit else "m"

    def of(self, *kinds: str) -> list[Shape]:
        return [each for each in self.shapes if each.kind in kinds]

    @property
    def layer_list(self) -> str:
        counts = [f"{shortened(name)!r} ({count})" for name, count in self.counts.most_common(40)]
        return ", ".join(counts) + " and more" * (len(self.counts) > 40)

    def error(self, cause: str) -> Refusal:
        layers = f"its layers are {self.layer_list}" if self.counts else "it is empty"
        return self.source.error(f"{cause}; {layers}")

    def warn_of(self, left_out: Iterable[Stroke], reason: str) -> None:
        counts = Counter((each.entity, shortened(each.layer)) for each in left_out)
        if kinds := [f"{count} {entity} on {layer!r}" for (entity, layer), count in counts.items()]:
            self.source.warn("shapes_ignored", f"these are left out, as {reason}: {listing(kinds)}")


def drawing_of(source: Source, style: Style, without: Iterable[str] = ()) -> Drawing:
    """Made once for each choice of layers."""
    key = f"drawing {source.pick} {sorted(without)}"
    if key not in source.parsed:
        source.parsed[key] = Drawing(source, style, without)
    drawing: Drawing = source.parsed[key]
    return drawing


def bounds_of(strokes: Iterable[Stroke]) -> Any:
    points = np.concatenate([path for each in strokes for path in each.paths])
    return np.array([points.min(axis=0), points.max(axis=0)])


def shapes_of(strokes: list[Stroke], source: Source) -> list[Shape]:
    if not (drawn := [each for each in strokes if not each.text]):
        return []
    if max(len(path) for each in drawn for path in each.paths) > LONGEST_LINE:
        raise source.error(f"it has a line of over {LONGEST_LINE:,} points", code="too_large")
    if not (np.abs(bounds_of(strokes)) < 1e30).all():
        raise source.error("it has a coordinate that is out of range")
    whole = np.ptp(bounds_of(drawn), axis=0)
    digits = 9 - int(np.log10(whole.max() or 1))  # so that ends which were computed still meet
    shapes, loose = [], defaultdict[str, list[Any]](list)
    for insert, own in grouped(strokes, LARGEST_THING * whole.prod(), 0):
        if insert:
            shapes.append(inserted(insert, own))
            continue
        for each in own:
            points, traits = each.paths[0], each.traits or {}
            if each.is_filled:
                shapes.append(Shape("solid", area_of(each), each.layer))
            elif len(points) == 1:
                kind: Any = "text" if each.text else "point"
                shapes.append(
                    Shape(kind, shapely.Point(*points), each.layer, each.text, traits=traits)
                )
            elif len(points) > 3 and np.array_equal(*points[[0, -1]].round(digits)):
                shapes += closed(shapely.linestrings([*points[:-1], points[0]]), each.layer, traits)
            else:
                loose[each.layer].append(points.round(digits))
    for layer, paths in loose.items():
        numbers = np.arange(len(paths)).repeat(list(map(len, paths)))
        lines = shapely.multilinestrings(
            shapely.linestrings(np.concatenate(paths), indices=numbers)
        )
        for line in shapely.get_parts(shapely.line_merge(lines)):
            shapes += closed(line, layer, {}) if line.is_closed else [Shape("line", line, layer)]
    return [each for each in shapes if not each.geometry.is_empty]


def closed(ring: Any, layer: str, traits: dict[str, Any]) -> list[Shape]:
    """One that crosses itself bounds no single area."""
    if shapely.get_num_points(ring) > 3 and ring.is_simple:
        return [Shape("outline", shapely.Polygon(ring), layer, traits=traits)]
    return [Shape("line", ring, layer)]


def area_of(stroke: Stroke) -> Any:
    """A ring within another is a hole."""
    rings = [shapely.make_valid(shapely.Polygon(k)).buffer(0) for k in stroke.paths if len(k) > 2]
    return reduce(shapely.symmetric_difference, rings, shapely.Polygon())


def grouped(
    strokes: list[Stroke], largest: float, depth: int
) -> Iterator[tuple[Insert | None, list[Stroke]]]:
    """Each insert that is one thing, with its strokes; and the strokes that are in none."""
    by_insert = defaultdict[Insert | None, list[Stroke]](list)
    for each in strokes:
        by_insert[each.inserts[depth] if depth < len(each.inserts) else None].append(each)
    for insert, own in by_insert.items():
        drawn = [each for each in own if not each.text]
        if insert is None or not drawn:
            yield None, own
        elif is_plan(insert, drawn, largest, depth):
            yield from grouped(own, largest, depth + 1)
        else:
            yield insert, own


def is_plan(insert: Insert, strokes: list[Stroke], largest: float, depth: int) -> bool:
    """A large one that is all of the drawing, or has several parts. A machine has a name."""
    area = np.ptp(bounds_of(strokes), axis=0).prod()
    has_parts = len(strokes) > 1 or len(strokes[0].inserts) > depth + 1
    is_all = area >= 0.99 * largest / LARGEST_THING
    return bool(area > largest and not insert.label and (has_parts or is_all))


def inserted(insert: Insert, strokes: list[Stroke]) -> Shape:
    paths = [path for each in strokes if not each.text for path in each.paths]
    hull = shapely.convex_hull(shapely.multipoints(np.concatenate(paths)))
    lines = shapely.MultiLineString([each for each in paths if len(each) > 1])
    texts = [each.text for each in strokes if each.text]
    return Shape("insert", hull, insert.layer, insert.label, insert.block, texts, lines=lines)
