"""A request for a block layout, with its floor from two numbers or from a drawing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qapnet.service.contract.block_schemas import BlockSolveRequest
from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.tasks import blocks_of
from qapnet.service.contract.validation import validated
from qapnet.service.readers.assembly.solutions import read_block_layout
from qapnet.service.readers.drawings.blocks import boxes_of_blocks
from qapnet.service.readers.drawings.floor import obstacles_of, read_floor
from qapnet.service.readers.formats.numbers import parse_number
from qapnet.service.readers.formats.sheets import is_drawing
from qapnet.service.readers.roles.plant import FLOW_FIELDS
from qapnet.service.readers.source import Source, Style
from qapnet.service.replica.settings import Settings
from qapnet.solver import BlockProblem


def block_request(
    sources: Sequence[Source],
    fields: dict[str, Any],
    today: Source | None,
    style: Style,
    settings: Settings,
) -> tuple[BlockSolveRequest, BlockProblem]:
    if stray := fields.keys() & {"depot_at", "move_depot"}:
        detail = "Among blocks, the depot stays where its x and y put it, or else is placed."
        raise Refusal.at(f"/{min(stray)}", detail)
    drawn = next((each for each in sources if each.part == "blocks" and is_drawing(each)), None)
    site = next(
        (each for each in sources if each.part == "floor"), None if "floor" in fields else drawn
    )
    if site:
        fields = on_site(fields, site, drawn, settings)
    elif not isinstance(floor := fields.get("floor"), dict):
        sides = [parse_number(each.strip(), ".") for each in re.split("[xX×*]", str(floor))]
        if len(sides) != 2 or None in sides:
            detail = "Give floor as its width and height, such as 40x25, or as a DXF drawing."
            raise Refusal.at("/floor", detail)
        fields = fields | {"floor": dict(zip(("width", "height"), sides, strict=True))}
    request = validated(BlockSolveRequest, fields, settings)
    problem = blocks_of(request)
    if today:
        layout = read_block_layout(today, problem, style, settings)
        request.initial_rectangles = problem.labelled(layout)
    return request, problem


def on_site(
    fields: dict[str, Any], site: Source, drawn: Source | None, settings: Settings
) -> dict[str, Any]:
    if not is_drawing(site):
        raise site.error("this is no DXF drawing; a plain floor is given as 40x25")
    # In one drawing, a shape is a block or an obstacle, and not both.
    blocks = boxes_of_blocks(drawn) if drawn and drawn.data == site.data else set()
    floor, boxes = read_floor(replace(site, pick="") if site is drawn else site, blocks)
    problem = blocks_of(validated(BlockSolveRequest, fields | {"floor": floor}, settings))
    if (obstacles := obstacles_of(site, boxes, problem)) and fields.keys() & {"F", "unit_costs"}:
        # A matrix would need a row for each obstacle.
        names = problem.blocks.names or ()
        links = zip(*(each.tolist() for each in problem.links), strict=True)
        fields = {name: value for name, value in fields.items() if name not in FLOW_FIELDS}
        fields["flows"] = [{"from": names[i], "to": names[j], "amount": k} for i, j, k in links]
    return fields | {"floor": floor, "blocks": [*fields["blocks"], *obstacles]}
