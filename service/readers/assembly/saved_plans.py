"""A layout of blocks from a file: a result's JSON, a table of rectangles, or a drawing."""

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from qapnet.service.export.tables import unguarded
from qapnet.service.readers.assembly.choice import File
from qapnet.service.readers.assembly.solutions import (
    finder,
    indices_in,
    layout_table,
    pass_on_notices,
)
from qapnet.service.readers.formats.json_text import read_json_file
from qapnet.service.readers.formats.sheets import is_drawing, is_workbook
from qapnet.service.readers.formats.text import decoded
from qapnet.service.readers.roles import SAVED_BLOCKS
from qapnet.service.readers.roles.markings import read_aisles
from qapnet.service.readers.roles.plant import Plant
from qapnet.service.readers.source import Source, Style
from qapnet.service.readers.tables.lists.records import Records
from qapnet.service.readers.tables.table import key
from qapnet.service.replica.settings import Settings
from qapnet.solver import BlockProblem, Plan, ProblemError, entrances_of, read_plan

SIDES = ("x", "y", "width", "height")


def document_in(source: Source, style: Style, settings: Settings) -> Any:
    """None unless it is JSON."""
    text = (
        "" if is_drawing(source) or is_workbook(source) or source.pick else decoded(source, style)
    )
    return read_json_file(source, text, settings) if text.lstrip().startswith(("{", "[")) else None


def rectangles_in(source: Source, style: Style, settings: Settings, known: Any = ()) -> Records:
    file, advice = (
        File(source, replace(style, where=()), settings),
        "columns name, x, y, width and height",
    )
    return layout_table(file, SAVED_BLOCKS, ["name", *SIDES], advice, known)


def read_block_layout(
    source: Source,
    problem: BlockProblem,
    style: Style,
    settings: Settings,
    *,
    may_lack: bool = False,
) -> Plan:
    given: Any
    if is_drawn := is_drawing(source):
        from qapnet.service.readers.drawings.blocks import drawn_layout

        given = drawn_layout(source, style, problem)
    elif (document := document_in(source, style, settings)) is not None:
        given = document.get("rectangles") if isinstance(document, dict) else document
        if isinstance(given, list) and all(isinstance(each, dict) for each in given):
            given = list(compress(given, is_known(problem, [k.get("name") for k in given])))
    else:
        records = rectangles_in(source, style, settings, problem.blocks.names or ())
        cells = (records.table.label(row, records.columns["name"]) for row in records.rows)
        is_kept = is_known(problem, [k if is_workbook(source) else unguarded(k) for k in cells])
        records = replace(records, rows=list(compress(records.rows, is_kept)))
        blocks = indices_in(records, "name", problem.blocks, is_once=True)
        doors = records.optional_names("door") if problem.has_aisles else [None] * len(blocks)
        given = [
            {"name": name, **dict(zip(SIDES, row, strict=True)), "door": door and key(door.text)}
            for name, row, door in zip(blocks, records.complete_numbers(*SIDES), doors, strict=True)
        ]
        pass_on_notices(records.table, source)
    try:
        plan = read_plan(problem, given or [], "rectangles", may_lack=may_lack)
    except ProblemError as error:
        raise source.error(error.detail.removesuffix(".")) from None
    if is_drawn and plan.aisles:  # a door cannot be seen to go along when its block is moved in CAD
        is_open = entrances_of(problem, plan).approaches.are_open(problem.drawn_slack)
        plan = replace(plan, doors=np.where(is_open, plan.stated_doors, -1))
    return plan


def is_known(problem: BlockProblem, names: list[Any]) -> list[bool]:
    """Numbered obstacles do not count: they come from a drawing, and may be cut otherwise now."""
    find = finder(problem.blocks.names or ())
    found = {name: find(name) for name in names if isinstance(name, str) and name[-1:].isdecimal()}
    dropped = {name for name, k in found.items() if k is None or problem.is_obstacle[k]}
    return [not (isinstance(name, str) and name in dropped) for name in names]


def aisles_in(source: Source, style: Style, settings: Settings, unit: str | None) -> Any:
    """Those that were saved with a layout, if any were."""
    if is_drawing(source):
        from qapnet.service.readers.drawings.markings import drawn_aisles, marked_layers

        drawing = marked_layers(replace(source, pick=""), style, "aisles")
        return drawing and drawing.is_own and drawn_aisles(drawing, drawing.scale_to(unit), None)
    if is_workbook(source):
        file, plant = File(replace(source, pick=""), Style(), settings), Plant(settings)
        plant.roles["blocks"] = 1
        for sheet in file.named("aisles") if "layout" in (key(k.name) for k in file.sheets) else ():
            read_aisles(file.whole(sheet), plant).add()
        return plant.fields.get("aisles")
    document = document_in(source, style, settings)
    return document.get("aisles") if isinstance(document, dict) else None


def fixed_in(source: Source, settings: Settings) -> list[str]:
    """Those that a saved layout marks as fixed."""
    if is_drawing(source):
        from qapnet.service.readers.drawings.blocks import named_shapes
        from qapnet.service.readers.drawings.drawing import drawing_of

        return [
            k
            for k, shape in named_shapes(drawing_of(source, Style())).items()
            if shape.layer == "FIXED"
        ]
    if (document := document_in(source, Style(), settings)) is not None:
        names = document.get("fixed") if isinstance(document, dict) else None
        return [each for each in names if isinstance(each, str)] if isinstance(names, list) else []
    records = rectangles_in(source, Style(), settings)
    return [unguarded(k.text) for k in compress(records.names("name"), records.flags("fixed"))]
