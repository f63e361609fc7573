"""A block layout as a CAD drawing, which lies exactly on the one that its floor came from."""

import io
import json
import math
import re
from typing import Any

from qapnet.service.contract.block_schemas import BlockFields
from qapnet.service.export.block_plan import kinds_of
from qapnet.solver import Array, BlockProblem

APPLICATION = "QAPNET"  # under which a DXF keeps what an outline cannot show
UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}
# With AutoCAD's colour numbers.
LAYERS = {"floor": 7, "wall": 8, "obstacle": 8, "department": 5, "machine": 4, "fixed": 3}
LAYERS |= {"point": 3, "name": 7, "unit": 7}


class Sheet:
    """It is given lengths in the request's unit, and writes them in the drawing's."""

    def __init__(self, request: BlockFields, problem: BlockProblem) -> None:
        from ezdxf.filemanagement import new  # slow to import, and seldom needed

        source = request.drawing
        self.scale, self.letter = source.scale if source else 1.0, problem.floor.max() / 60
        self.drawing = new(
            units=source.unit_code if source else UNIT_CODES.get(request.unit or "", 0)
        )
        self.space = self.drawing.modelspace()
        for layer, colour in LAYERS.items():
            self.drawing.layers.add(layer.upper(), color=colour)
        self.drawing.appids.add(APPLICATION)
        middle = tuple((problem.origin + problem.floor / 2) / self.scale)
        self.drawing.set_modelspace_vport(1.2 * problem.floor.max() / self.scale, middle)

    def line(self, layer: str, points: list[Any], *, is_closed: bool = False) -> Any:
        placed = [(x / self.scale, y / self.scale) for x, y in points]
        if len(placed) == 1:
            return self.space.add_point(placed[0], dxfattribs={"layer": layer.upper()})
        return self.space.add_lwpolyline(
            placed, close=is_closed, dxfattribs={"layer": layer.upper()}
        )

    def outline(self, layer: str, x: float, y: float, width: float, height: float) -> Any:
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        return self.line(layer, list(dict.fromkeys(corners)), is_closed=bool(width and height))

    def text(self, layer: str, text: str, x: float, y: float, height: float, angle: int = 0) -> Any:
        from ezdxf.enums import TextEntityAlignment

        style = {"layer": layer.upper(), "height": height / self.scale, "rotation": angle}
        return self.space.add_text(as_dxf_text(text), dxfattribs=style).set_placement(
            (x / self.scale, y / self.scale), align=TextEntityAlignment.MIDDLE_CENTER
        )


def blocks_dxf(request: BlockFields, problem: BlockProblem, rectangles: Array) -> bytes:
    """Closed outlines on a layer for each kind of block."""
    sheet = Sheet(request, problem)
    sheet.outline("floor", *problem.origin, *problem.floor)
    blocks = zip(problem.blocks.names or (), kinds_of(problem), rectangles.tolist(), strict=True)
    for block, (name, kind, (x, y, width, height)) in enumerate(blocks):
        shape, size = sheet.outline(kind, x, y, width, height), sheet.letter
        if kind == "wall":
            continue
        traits = traits_of(problem, block, kind, sheet.scale)
        shape.set_xdata(APPLICATION, [(1000, json.dumps(traits))])
        fitting = min(size, max(width, height) / len(name), min(width, height) / 2) or size
        label = sheet.text(
            "name", name, x + width / 2, y + height / 2, fitting, 90 * (height > width)
        )
        sheet.drawing.groups.new().set_data([shape, label])  # so that they are moved together
    if request.unit:  # as a text, since other programs change the header when they save it again
        x, y = problem.origin[0] + problem.floor[0] / 2, problem.origin[1] - 2 * sheet.letter
        sheet.text("unit", f"1 unit = {sheet.scale!r} {request.unit}", x, y, sheet.letter)
    sheet.drawing.write(text := io.StringIO())
    return bytes(sheet.drawing.encode(text.getvalue()))


def traits_of(problem: BlockProblem, block: int, kind: str, scale: float) -> dict[str, float]:
    traits = {"clearance": problem.clearances[block] / scale} if problem.clearances[block] else {}
    if kind == "department":
        aspect, side = problem.max_aspects[block], problem.min_sides[block] / scale
        traits |= {"max_aspect": aspect} if aspect < math.inf else {}
        traits |= {"min_side": side} if side or aspect == math.inf else {}
    return traits | ({"rotate": False} if kind == "machine" and not problem.may_turn[block] else {})


def as_dxf_text(name: str) -> str:
    """A line break would end the value, and CAD programs obey %%, ^ and \\U+."""
    text = re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", name).replace("^", "^ ")
    text = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", text, flags=re.IGNORECASE)
    return text.replace("%", "%%%") if "%%" in text else text
