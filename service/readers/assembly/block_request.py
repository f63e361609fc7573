"""A request for a block layout, with its floor from two numbers or from a drawing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qapnet.service.contract.block_schemas import BlockSolveRequest
from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.schemas import Origin
from qapnet.service.contract.tasks import blocks_of
from qapnet.service.contract.validation import validated
from qapnet.service.readers.assembly.saved_plans import aisles_in, read_block_layout
from qapnet.service.readers.formats.numbers import parse_number
from qapnet.service.readers.formats.sheets import is_drawing, is_workbook
from qapnet.service.readers.roles.plant import FLOW_FIELDS
from qapnet.service.readers.source import Source, Style
from qapnet.service.readers.tables.table import key
from qapnet.service.replica.settings import Settings
from qapnet.solver import BlockProblem, ProblemError

# It holds any blocks, until the drawing has given the true one.
VAST_FLOOR = {"x": -1e12, "y": -1e12, "width": 2e12, "height": 2e12}
LATER = ("aisles", "aisle_width", "zones", "current_rectangles", "move_costs", "max_moves")


def is_marking(source: Source) -> bool:
    """Aisles or zones in a drawing, which can be read only once the unit is known."""
    return source.part in ("aisles", "zones") and is_drawing(source)


def block_request(
    sources: Sequence[Source],
    evaluated: Source | None,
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
    has_tables = any(each.part in ("blocks", "aisles") or is_workbook(each) for each in sources)
    # These wait until the floor has its obstacles, and the drawings have their unit.
    later = {name: fields.pop(name) for name in LATER if fields.get(name) is not None}
    marked = markings_in([*filter(is_marking, sources)], drawn, later, style)
    if site or drawn:
        fields = with_drawings(fields, site, drawn, marked, style, settings)
    standing = fields.pop("today", None)
    fields |= with_markings(later, marked, fields.get("unit"), has_tables)
    if has_tables and isinstance(fields.get("zones"), list):
        fields["blocks"] = with_zones_as_listed(fields["blocks"], fields["zones"])
    saved = None if "aisles" in fields else evaluated or today
    if saved and (aisles := aisles_in(saved, style, settings, fields.get("unit"))):
        if saved is today:
            saved.warn("aisles_kept", "its aisles stay as they are")
        fields = {k: each for k, each in fields.items() if k != "aisle_width"} | {"aisles": aisles}
    if isinstance(costs := fields.get("move_costs"), list) and (site or drawn):
        fields["move_costs"] = costs + [0] * (len(fields["blocks"]) - len(costs))
    if standing and not today:
        fields.setdefault("current_rectangles", standing)
    # Today's file can be read only beside its problem. A column of costs asks for no such file.
    is_listed = isinstance(costs, list) and has_tables
    is_idle = is_listed and "current_rectangles" not in fields
    waiting = ("move_costs", "max_moves") if today else ("move_costs",) * is_idle
    limits = {name: fields.pop(name) for name in waiting if name in fields}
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
        current = problem.labelled(
            read_block_layout(today, problem, style, settings, may_lack=True)
        )
        request = validated(
            BlockSolveRequest, fields | limits | {"current_rectangles": current}, settings
        )
        problem = blocks_of(request)
    if problem.today and len(new := np.flatnonzero(np.isnan(problem.today.rectangles[:, 0]))):
        cause = f"these have no place today, and count as new: {problem.blocks.describe(*new)}"
        (today or site or sources[0]).warn("not_listed", cause)
    return request, problem


def markings_in(
    sources: Sequence[Source], drawn: Source | None, given: dict[str, Any], style: Style
) -> dict[str, Any]:
    """The layers that have the aisles, and those that have the zones."""
    if not (sources or drawn):
        return {}
    from qapnet.service.readers.drawings.drawing import drawing_of
    from qapnet.service.readers.drawings.markings import marked_layers

    found = {each.part: marked_layers(each, style, each.part) for each in sources}
    for source in (each for each in sources if not found[each.part]):
        raise drawing_of(source, style).error(
            f"choose the layer of the {source.part}, as in #LAYER"
        )
    if drawn and drawing_of(drawn, style).is_own and "zones" not in given:
        found.setdefault("zones", marked_layers(replace(drawn, pick=""), style, "zones"))
    return {part: drawing for part, drawing in found.items() if drawing}


def with_markings(
    fields: dict[str, Any], marked: dict[str, Any], unit: str | None, has_table: bool
) -> dict[str, Any]:
    """Beside a table or a drawing of aisles, `aisle_width` is that of those that have none."""
    for part, drawing in marked.items():
        from qapnet.service.readers.drawings.markings import drawn_aisles, drawn_zones

        scale = drawing.scale_to(unit)
        if part == "zones":
            fields["zones"] = drawn_zones(drawing, scale)
        else:
            width = fields.pop("aisle_width", None)
            fields["aisles"] = drawn_aisles(
                drawing, scale, width if isinstance(width, int | float) else None
            )
    if (
        has_table
        and "aisle_width" in fields
        and any("width" not in k for k in fields.get("aisles", ()))
    ):
        width = fields.pop("aisle_width")
        fields["aisles"] = [{"width": width} | each for each in fields["aisles"]]
    return fields


def with_zones_as_listed(blocks: list[Any], zones: list[Any]) -> list[Any]:
    """Tables may differ in a name's case or spaces."""
    spelt = {key(str(each["name"])): each["name"] for each in zones}
    return [
        k | {"zone": spelt.get(key(k["zone"]), k["zone"])} if "zone" in k else k for k in blocks
    ]


def site_among(sources: Sequence[Source], has_floor: bool) -> Source | None:
    """A drawing of blocks is their floor too, with all its layers, unless there is another."""
    floors = [each for each in sources if each.part == "floor"]
    drawn = [k for k in sources if k.part == "blocks" and not has_floor and is_drawing(k)]
    return next(iter(floors or [replace(each, pick="") for each in drawn]), None)


def with_drawings(
    fields: dict[str, Any],
    site: Source | None,
    drawn: Source | None,
    marked: dict[str, Any],
    style: Style,
    settings: Settings,
) -> dict[str, Any]:
    from qapnet.service.readers.drawings.blocks import named_shapes, warn_of_covered
    from qapnet.service.readers.drawings.drawing import drawing_of
    from qapnet.service.readers.drawings.site import on_site, with_idle_standing

    def built(fields: dict[str, Any]) -> BlockProblem:
        bare = [unruled(each) for each in as_list(fields["blocks"])]
        return blocks_of(
            validated(BlockSolveRequest, fields | {"blocks": bare or fields["blocks"]}, settings)
        )

    def without_markings(source: Source) -> Any:
        own = (each for each in marked.values() if each.source.data == source.data)
        return drawing_of(source, style, {layer for each in own for layer in each.shown_layers})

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
        return on_site(fields, without_markings(site), problem, fields.get("unit"))
    assert drawn
    return fields | ({"unit": style.unit or drawing.default_unit} if drawing.metres else {})


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def unruled(block: Any) -> Any:
    """Without the rules that need the true floor."""
    is_entry = isinstance(block, dict)
    return (
        {k: each for k, each in block.items() if k not in ("zone", "on_wall")}
        if is_entry
        else block
    )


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
