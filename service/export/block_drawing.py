"""A block layout as a CAD drawing, which lies exactly on the one that its floor came from."""

import io
import json
import math
import re
from typing import Any

import numpy as np

from qapnet.service.contract.block_schemas import BlockFields
from qapnet.service.export.aisles import both_ways
from qapnet.service.export.block_plan import kinds_of
from qapnet.service.export.block_site import doors_of, paved
from qapnet.solver import BlockProblem, Plan, block_traffic, with_doors

APPLICATION = "QAPNET"  # under which a DXF keeps what an outline cannot show
UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}
# With AutoCAD's colour numbers.
LAYERS = {"floor": 7, "wall": 8, "obstacle": 8, "department": 5, "machine": 4, "fixed": 3}
LAYERS |= {"point": 3, "name": 7, "unit": 7, "aisle": 2, "paving": 51, "traffic": 150, "door": 1}
LAYERS |= {"zone": 6, "today": 9, "legend": 7}
MOVED = 30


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

    def label(self, layer: str, name: str, x: float, y: float, width: float, height: float) -> Any:
        size = (
            min(self.letter, max(width, height) / len(name), min(width, height) / 2) or self.letter
        )
        return self.text(layer, name, x + width / 2, y + height / 2, size, 90 * (height > width))


def blocks_dxf(request: BlockFields, problem: BlockProblem, plan: Plan) -> bytes:
    """Closed outlines on a layer for each kind of block."""
    sheet, plan = Sheet(request, problem), with_doors(problem, plan)
    is_moved, placed = problem.is_moved(plan.rectangles), problem.labelled(plan)
    sheet.outline("floor", *problem.origin, *problem.floor)
    blocks = zip(
        problem.blocks.names or (), kinds_of(problem), plan.rectangles.tolist(), strict=True
    )
    for block, (name, kind, (x, y, width, height)) in enumerate(blocks):
        shape = sheet.outline(kind, x, y, width, height)
        if kind == "wall":
            continue
        traits = traits_of(problem, block, kind, sheet.scale)
        note(shape, traits | ({"door": door} if (door := placed[block].get("door")) else {}))
        if is_moved[block]:
            shape.dxf.color = MOVED
        label = sheet.label("name", name, x, y, width, height)
        sheet.drawing.groups.new().set_data([shape, label])  # so that they are moved together
    draw_site(sheet, problem, plan)
    if is_moved.any():
        draw_today(sheet, problem, plan)
    draw_legend(sheet, problem, bool(is_moved.any()))
    if request.unit:  # as a text, since other programs change the header when they save it again
        x, y = problem.origin[0] + problem.floor[0] / 2, problem.origin[1] - 2 * sheet.letter
        sheet.text("unit", f"1 unit = {sheet.scale!r} {request.unit}", x, y, sheet.letter)
    sheet.drawing.write(text := io.StringIO())
    return bytes(sheet.drawing.encode(text.getvalue()))


def note(entity: Any, traits: dict[str, Any]) -> None:
    """A value has at most 255 bytes, so a long one is split."""
    text = json.dumps(traits)
    entity.set_xdata(APPLICATION, [(1000, text[k : k + 250]) for k in range(0, len(text), 250)])


def draw_site(sheet: Sheet, problem: BlockProblem, plan: Plan) -> None:
    for aisle in plan.aisles.listed() if plan.aisles else ():
        traits = {"width": aisle["width"] / sheet.scale, "one_way": aisle["one_way"]}
        note(sheet.line("aisle", [aisle["from"], aisle["to"]]), traits)
    for cover in paved(problem, plan).tolist():
        sheet.outline("paving", *cover)
    for (start, end), amount in both_ways(block_traffic(problem, plan)).items():
        text, (x, y) = f"{amount:.4g}", ((a + b) / 2 for a, b in zip(start, end, strict=True))
        size = min(sheet.letter / 2, math.dist(start, end) / len(text))
        sheet.text("traffic", text, x, y, size, 90 * (start[0] == end[0]))
    for way in doors_of(problem, plan).tolist():
        sheet.line("door", way)
    for name, (x, y, width, height) in zip(
        problem.zones.names, problem.zones.rectangles.tolist(), strict=True
    ):
        note(sheet.outline("zone", x, y, width, height), {"name": name})
        sheet.text("zone", name, x + width / 2, y + height - sheet.letter, sheet.letter)


def draw_today(sheet: Sheet, problem: BlockProblem, plan: Plan) -> None:
    """To the left of the floor."""
    shift = np.array([-1.1 * problem.floor[0], 0])
    today, (x, y) = problem.today_beside(plan).shifted(shift), problem.origin + shift
    sheet.outline("today", x, y, *problem.floor)
    sheet.text("today", "Today", x + problem.floor[0] / 2, y - 2 * sheet.letter, sheet.letter)
    for block, (x, y, width, height) in enumerate(today.rectangles.tolist()):
        sheet.outline("today", x, y, width, height)
        if not problem.is_obstacle[block]:
            sheet.label("today", str(problem.blocks.label(block)), x, y, width, height)


def draw_legend(sheet: Sheet, problem: BlockProblem, has_moves: bool) -> None:
    used = {each.dxf.layer.lower() for each in sheet.space} - {"floor", "name", "today", "paving"}
    entries = {k: colour for k, colour in LAYERS.items() if k in used} | (
        {"moved": MOVED} if has_moves else {}
    )
    x, top = problem.origin + problem.floor + (8 * sheet.letter, 0)
    for row, (word, colour) in enumerate(entries.items(), 1):
        y = top - 2 * row * sheet.letter
        sheet.text("legend", word.capitalize(), x, y, sheet.letter).dxf.color = colour


def traits_of(problem: BlockProblem, block: int, kind: str, scale: float) -> dict[str, Any]:
    traits: dict[str, Any] = {
        "clearance": problem.clearances[block] / scale,
        "front": ("width", "height", "")[problem.fronts[block]],
        "zone": [*problem.zones.names, ""][problem.zones.of_blocks[block]],
        "on_wall": bool(problem.on_wall[block]),
    }
    traits = {name: value for name, value in traits.items() if value}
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
