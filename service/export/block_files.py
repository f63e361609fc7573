"""A block layout as CSV, as a workbook and as a CAD drawing."""

import io
import json
import math
import re
from typing import Any

from qapnet.service.export.block_plan import kinds_of
from qapnet.service.export.tables import csv_of
from qapnet.service.export.workbook import broken_rules, costliest_flows, values, workbook_of
from qapnet.solver import Array, BlockProblem, evaluate_block_problem

APPLICATION = "QAPNET"  # under which a DXF keeps what an outline cannot show
HEADINGS = ["name", "x", "y", "width", "height"]
# With AutoCAD's colour numbers.
LAYERS = {
    "floor": 7,
    "department": 5,
    "machine": 4,
    "fixed": 3,
    "obstacle": 8,
    "point": 3,
    "name": 7,
}


def blocks_csv(problem: BlockProblem, rectangles: Array) -> str:
    return csv_of(HEADINGS, values(problem.labelled(rectangles)))


def blocks_xlsx(problem: BlockProblem, rectangles: Array) -> bytes:
    evaluation = evaluate_block_problem(problem, rectangles)
    return workbook_of(
        {
            "Layout": (
                [each.capitalize() for each in HEADINGS],
                values(problem.labelled(rectangles)),
            ),
            "Costs": (["Item", "Cost"], [["Energy", evaluation.energy]]),
            **costliest_flows(evaluation.costliest_flows),
            **broken_rules(evaluation.violations),
        }
    )


def blocks_dxf(problem: BlockProblem, rectangles: Array) -> bytes:
    """Closed outlines on a layer for each kind of block, in the request's own unit."""
    from ezdxf.enums import TextEntityAlignment  # slow to import, and seldom needed
    from ezdxf.filemanagement import new

    drawing, size = new(units=0), problem.floor.max() / 60
    space = drawing.modelspace()
    for layer, colour in LAYERS.items():
        drawing.layers.add(layer.upper(), color=colour)

    def outline(kind: str, x: float, y: float, width: float, height: float) -> Any:
        if kind == "point":
            return space.add_point((x, y), dxfattribs={"layer": "POINT"})
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        return space.add_lwpolyline(corners, close=True, dxfattribs={"layer": kind.upper()})

    drawing.appids.add(APPLICATION)
    outline("floor", *problem.origin, *problem.floor)
    blocks = zip(problem.blocks.names or (), kinds_of(problem), rectangles.tolist(), strict=True)
    for block, (name, kind, (x, y, width, height)) in enumerate(blocks):
        shape = outline(kind, x, y, width, height)
        shape.set_xdata(APPLICATION, [(1000, json.dumps(traits_of(problem, block, kind)))])
        fitting = min(size, max(width, height) / len(name), min(width, height) / 2) or size
        style = {"layer": "NAME", "height": fitting, "rotation": 90 * (height > width)}
        label = space.add_text(as_dxf_text(name), dxfattribs=style).set_placement(
            (x + width / 2, y + height / 2), align=TextEntityAlignment.MIDDLE_CENTER
        )
        drawing.groups.new().set_data([shape, label])  # so that they are picked and moved together
    drawing.set_modelspace_vport(
        1.2 * problem.floor.max(), tuple(problem.origin + problem.floor / 2)
    )
    drawing.write(text := io.StringIO())
    return bytes(drawing.encode(text.getvalue()))


def traits_of(problem: BlockProblem, block: int, kind: str) -> dict[str, float]:
    traits = {"clearance": float(problem.clearances[block])} if problem.clearances[block] else {}
    if kind == "department":
        aspect, side = problem.max_aspects[block], problem.min_sides[block]
        traits |= {"max_aspect": aspect} if aspect < math.inf else {}
        traits |= {"min_side": side} if side or aspect == math.inf else {}
    return traits | ({"rotate": False} if kind == "machine" and not problem.may_turn[block] else {})


def as_dxf_text(name: str) -> str:
    """A line break would end the value, and CAD programs obey %%, ^ and \\U+."""
    text = re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", name).replace("^", "^ ")
    text = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", text, flags=re.IGNORECASE)
    return text.replace("%", "%%%") if "%%" in text else text
