"""A request for a block layout, with its floor from two numbers or from a drawing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qapnet.service.contract.block_schemas import BlockSolveRequest
from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.schemas import Origin
from qapnet.service.contract.tasks import blocks_of
from qapnet.service.contract.validation import validated
from qapnet.service.readers.assembly.solutions import read_block_layout
from qapnet.service.readers.formats.numbers import parse_number
from qapnet.service.readers.formats.sheets import is_drawing
from qapnet.service.readers.roles.plant import FLOW_FIELDS
from qapnet.service.readers.source import Source, Style
from qapnet.service.replica.settings import Settings
from qapnet.solver import BlockProblem, ProblemError

# It holds any blocks, until the drawing has given the true one.
VAST_FLOOR = {"x": -1e12, "y": -1e12, "width": 2e12, "height": 2e12}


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
    fields = fields | ({"unit": style.unit} if style.unit else {})
    drawn = next((each for each in sources if each.part == "blocks" and is_drawing(each)), None)
    site = site_among(sources, "floor" in fields)
    if not site and not isinstance(floor := fields.get("floor"), dict):
        sides = [parse_number(each.strip(), ".") for each in re.split("[xX×*]", str(floor))]
        if len(sides) != 2 or None in sides:
            detail = "Give floor as its width and height, such as 40x25, or as a DXF drawing."
            raise Refusal.at("/floor", detail)
        fields = fields | {"floor": dict(zip(("width", "height"), sides, strict=True))}
    if site or drawn:
        fields = with_drawings(fields, site, drawn, style, settings)
    standing = fields.pop("today", None)
    request = validated(BlockSolveRequest, fields, settings)
    try:
        problem = blocks_of(request)
    except ProblemError as error:
        if site and error.code == "infeasible":
            advice = "Check the floor above, and give --inside, --drawing-unit or layers"
            cause = f"on the floor that was read from it: {error.detail.removesuffix('.')}"
            raise site.error(cause, code=error.code).advising(advice) from None
        raise
    if today:
        layout = read_block_layout(today, problem, style, settings)
        request.initial_rectangles = problem.labelled(layout)
    elif standing and len(standing) == (~problem.is_fixed).sum():
        request.initial_rectangles = standing
    return request, problem


def site_among(sources: Sequence[Source], has_floor: bool) -> Source | None:
    """A drawing of blocks is their floor too, with all its layers, unless there is another."""
    floors = [each for each in sources if each.part == "floor"]
    drawn = [k for k in sources if k.part == "blocks" and not has_floor and is_drawing(k)]
    return next(iter(floors or [replace(each, pick="") for each in drawn]), None)


def with_drawings(
    fields: dict[str, Any],
    site: Source | None,
    drawn: Source | None,
    style: Style,
    settings: Settings,
) -> dict[str, Any]:
    from qapnet.service.readers.drawings.blocks import named_shapes, warn_of_covered
    from qapnet.service.readers.drawings.drawing import drawing_of
    from qapnet.service.readers.drawings.site import on_site, with_idle_standing

    def built(fields: dict[str, Any]) -> BlockProblem:
        return blocks_of(validated(BlockSolveRequest, fields, settings))

    if site and not is_drawing(site):
        raise site.error("this is no DXF drawing; a plain floor is given as 40x25")
    problem = built(fields | {"floor": VAST_FLOOR})
    names = problem.blocks.names or ()
    if fields.keys() & {"F", "unit_costs"}:  # a matrix would need a row for each obstacle
        links = zip(*(each.tolist() for each in problem.links), strict=True)
        fields = {name: value for name, value in fields.items() if name not in FLOW_FIELDS}
        fields["flows"] = [{"from": names[i], "to": names[j], "amount": k} for i, j, k in links]
    if drawn and not (drawing := drawing_of(drawn, style)).is_own:
        # What no table names is no block, and stays where it is.
        named = {names[k] for k in problem.linked_blocks}
        fields = fields | {"blocks": [k for k in fields["blocks"] if k["name"] in named]}
        warn_of_covered(drawn, {k: v for k, v in named_shapes(drawing).items() if k in named})
        problem = built(fields | {"floor": VAST_FLOOR})
        if not site:
            fields = with_idle_standing(fields, drawing, built(fields))
    if site:
        return on_site(fields, drawing_of(site, style), problem, fields.get("unit"))
    assert drawn
    return fields | ({"unit": style.unit or drawing.default_unit} if drawing.metres else {})


def floor_described(
    sources: Sequence[Source], has_floor: bool, style: Style, has_picture: bool
) -> list[Origin]:
    try:
        site = site_among(sources, has_floor)
        if not (site and is_drawing(site)):
            return []
    except Refusal:
        return []
    from qapnet.service.readers.drawings.site import described

    return list(filter(None, [described(site, style, has_picture)]))
