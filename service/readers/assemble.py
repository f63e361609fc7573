"""From a set of files to one request."""

import re
from collections.abc import Mapping
from typing import Any

from service.contract.errors import Refusal
from service.contract.schemas import MOST_NOTICES, SolveRequest
from service.contract.tasks import problem_of
from service.contract.validation import validated
from service.readers.delimited import read_delimited
from service.readers.fields import coordinate_fields, cost_fields, distance_fields, flow_fields
from service.readers.json_text import read_json_file
from service.readers.qaplib import read_instance
from service.readers.solutions import read_layout
from service.readers.source import Source, Style
from service.readers.table import Table, key
from service.readers.workbook import Workbook, is_workbook
from service.replica.settings import Settings
from solver import Problem
from solver.wording import listing

PARTS = {
    "problem": "A whole problem: request JSON, a QAPLIB .dat, or a workbook.",
    "flow": "A matrix or a from-to list, as CSV, TSV or .xlsx.",
    "distance": "A matrix or a from-to list.",
    "coordinates": "In place of `distance`: name, x, y and perhaps z.",
    "cost": "A matrix of facilities by locations, or a list.",
    "solution": "Today's layout: a .sln, a result's JSON, or a table of facility and location.",
}
SHEET_NAMES = {
    "flow": r"f|.*\b(flows?|from.?to)\b.*",
    "distance": r"d|.*\b(dist|distances?)\b.*",
    "coordinates": r"xy|locations|.*\b(coords?|coordinates|positions)\b.*",
    "cost": r"c|.*\bcosts?\b.*",
}


def request_from_files(
    files: Mapping[str, Source], style: Style, settings: Settings, **overrides: Any
) -> tuple[SolveRequest, Problem]:
    """The body for /solve, with what the readers assumed under `warnings`, and its problem."""
    request = validated(SolveRequest, read_fields(files, style, settings) | overrides, settings)

    def read_today(problem: Problem) -> list[int]:
        layout = read_layout(files["solution"], problem, style, settings)
        request.current_permutation = [*layout]
        return layout

    problem = problem_of(request, read_today if "solution" in files else None)
    if warnings := [warning for source in files.values() for warning in source.warnings]:
        request.warnings = [*(request.warnings or ()), *warnings][-MOST_NOTICES:]
    return request, problem


def read_fields(files: Mapping[str, Source], style: Style, settings: Settings) -> dict[str, Any]:
    tables = {
        role: single_table(files[role], role, style, settings)
        for role in SHEET_NAMES
        if role in files
    }
    whole = files.get("problem")
    if whole and is_workbook(whole):
        return from_tables(sheets_by_role(whole, style, settings) | tables, settings)
    if whole and tables:
        raise whole.error(f"it is a whole problem, so {listing(list(tables))} cannot go with it")
    return from_text(whole, style, settings) if whole else from_tables(tables, settings)


def from_text(source: Source, style: Style, settings: Settings) -> dict[str, Any]:
    text = source.text(style)
    if text.lstrip().startswith("{"):
        return dict(read_json_file(source, text, settings))
    if re.match(r"\s*\d+(\s|$)", text):
        return read_instance(source, text, settings)
    raise source.error(
        "this is not request JSON, a QAPLIB .dat or an .xlsx workbook; "
        "give single tables as flow and distance"
    )


def roles_of(sheet: str) -> list[str]:
    name = key(sheet).replace("_", " ")
    return [role for role, pattern in SHEET_NAMES.items() if re.fullmatch(pattern, name)]


def sheets_by_role(source: Source, style: Style, settings: Settings) -> dict[str, Table]:
    book = Workbook(source, style, settings)
    sheets: dict[str, str] = {}
    for sheet in book.sheets:
        roles = roles_of(sheet)
        if len(roles) != 1:
            source.warn(
                "sheet_ignored",
                f"its name is not one of {listing(list(SHEET_NAMES))}",
                f"sheet {sheet!r}",
            )
        elif sheets.setdefault(roles[0], sheet) != sheet:
            raise source.error(
                f"both {sheets[roles[0]]!r} and {sheet!r} look like the {roles[0]}; rename one"
            )
    if "distance" in sheets and "coordinates" in sheets:
        source.warn(
            "sheet_ignored",
            "the distances are used instead",
            f"sheet {sheets.pop('coordinates')!r}",
        )
    if not sheets:
        raise source.error(
            "name one sheet 'flow' and one 'distance' or 'coordinates'; "
            f"it has {listing([repr(sheet) for sheet in book.sheets] or ['none'])}"
        )
    return {role: book.table(sheet) for role, sheet in sheets.items()}


def single_table(source: Source, role: str, style: Style, settings: Settings) -> Table:
    if not is_workbook(source):
        return read_delimited(source, style, settings)
    book = Workbook(source, style, settings)
    named = [sheet for sheet in book.sheets if roles_of(sheet) == [role]]
    filled = (table for sheet in named or book.sheets if (table := book.table(sheet)).filled_rows())
    first = next(filled, None)
    if first is None or next(filled, None):
        raise source.error(f"it must have one sheet with a table, or one named {role!r}")
    return first


def from_tables(tables: Mapping[str, Table], settings: Settings) -> dict[str, Any]:
    if "flow" not in tables:
        raise Refusal.at(
            "/flow", "Give a flow table, as a file or a sheet named 'flow', or a whole problem."
        )
    if ("distance" in tables) == ("coordinates" in tables):
        raise Refusal.at("/distance", "Give either a distance table or a table of coordinates.")
    document = flow_fields(tables["flow"], settings)
    places = tables.get("distance") or tables["coordinates"]
    document |= (distance_fields if "distance" in tables else coordinate_fields)(places, settings)
    n, m = len(document["F"]), len(document.get("D") or document["coordinates"])
    if m < n:
        raise places.error(
            f"it has {m} locations for the {n} facilities of {tables['flow'].source.name}"
        )
    if "cost" in tables:
        document |= cost_fields(tables["cost"], document, settings)
    return {name: value for name, value in document.items() if value is not None}
