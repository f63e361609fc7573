"""The shapes of a drawing that count: those on the chosen layers, in the problem's unit."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from qapnet.service.readers.drawings.shapes import Shape, area_of, is_within
from qapnet.service.readers.source import Source
from qapnet.solver.wording import listing, shortened

LARGEST_WHOLE_INSERT = 0.25  # of the drawing. A larger one is a building or a grid, and is opened


class Drawing:
    def __init__(self, source: Source) -> None:
        # The library takes a third of a second to import.
        from qapnet.service.readers.drawings.entities import Entities

        if "dxf" not in source.parsed:
            source.parsed["dxf"] = Entities(source)
        read: Entities = source.parsed["dxf"]
        self.source = source
        shapes = opened(read.shapes)
        self.layers = sorted({each.layer for each in shapes})
        # Other programs give qapnet's own drawings a unit when they save them again.
        self.is_own = {"FLOOR", "NAME"} <= set(self.layers)
        self.metres, self.unit = 1.0 if self.is_own else read.metres, read.unit
        chosen = {each.strip().upper() for each in source.pick.split(",")} - {""}
        if unknown := sorted(chosen - set(self.layers)):
            raise self.error(f"nothing is on the layer {shortened(unknown[0])!r}")
        hidden = set() if chosen else read.hidden
        self.warn_of([each for each in shapes if each.layer in hidden], "their layers are hidden")
        # Names are often on a layer of their own.
        self.shapes = [
            each
            for each in shapes
            if each.layer in chosen
            or (each.layer not in read.hidden and (each.kind == "text" or not chosen))
        ]

    def of(self, *kinds: str) -> list[Shape]:
        return [each for each in self.shapes if each.kind in kinds]

    def scale_by(self, factor: float) -> None:
        self.shapes = [replace(each, points=each.points * factor) for each in self.shapes]
        if factor != 1:
            self.source.warn("units_converted", f"it is in {self.unit}, and is read in metres")

    def outlines(self) -> list[Shape]:
        """Closed ones and inserts, the largest first. One that only repeats another is dropped."""
        shapes = sorted(self.of("closed", "insert"), key=lambda each: -each.area)
        if not (shapes := [each for each in shapes if each.area]):
            raise self.error("it has no closed outline")
        drawn = {each.box for each in shapes if each.entity != "HATCH"}
        return [each for each in shapes if each.entity != "HATCH" or each.box not in drawn]

    def error(self, cause: str) -> Exception:
        layers = listing([repr(shortened(each)) for each in self.layers])
        return self.source.error(
            f"{cause}; " + (f"its layers are {layers}" if layers else "it is empty")
        )

    def warn_of(self, left_out: Iterable[Shape], reason: str) -> None:
        counts = Counter((each.entity, shortened(each.layer)) for each in left_out)
        if kinds := [f"{count} {entity} on {layer!r}" for (entity, layer), count in counts.items()]:
            self.source.warn("shapes_ignored", f"these are left out, as {reason}: {listing(kinds)}")


def opened(shapes: list[Shape]) -> list[Shape]:
    boxes = [each.box for each in shapes if each.kind in ("closed", "insert", "open")]
    if not boxes:
        return shapes
    left, bottom, right, top = zip(*boxes, strict=True)
    most = LARGEST_WHOLE_INSERT * area_of((min(left), min(bottom), max(right), max(top)))

    def parts_of(shape: Shape) -> list[Shape]:
        inner = [each for each in shape.parts if each.kind in ("closed", "insert")]
        # A machine's details lie on it, where a plan's parts have room between them.
        is_plan = (
            shape.kind == "insert"
            and shape.area > most
            and not shape.text
            and (len(inner) > 1 or len(boxes) == 1 or all(is_within(k, shape.box) for k in boxes))
        )
        return (
            [each for part in shape.parts for each in parts_of(part)]
            if is_plan and inner
            else [shape]
        )

    return [each for shape in shapes for each in parts_of(shape)]
