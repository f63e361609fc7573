"""A layout from a file: QAPLIB's .sln, a result's JSON, or a table of places or rectangles."""

from dataclasses import replace
from typing import Any

import numpy as np

from service.contract.errors import Refusal
from service.export.tables import unguarded
from service.readers.choice import File, Reader
from service.readers.columns import parsed, told_of, with_advice
from service.readers.drawings.blocks import drawn_layout
from service.readers.formats import is_drawing, is_workbook
from service.readers.formats.qaplib import read_solution
from service.readers.formats.text import decoded
from service.readers.forms.chart import labelled_axis
from service.readers.forms.pairs import PLACEMENT
from service.readers.forms.records import Records, find_records
from service.readers.json_text import read_json_file
from service.readers.plant import Roster
from service.readers.roles.blocks import BLOCKS
from service.readers.source import Source, Style
from service.readers.table import Table, key
from service.replica.settings import Settings
from solver import Array, BlockProblem, Names, Permutation, Problem, ProblemError, read_rectangles

SIDES = ("x", "y", "width", "height")


def read_layout(source: Source, problem: Problem, style: Style, settings: Settings) -> list[int]:
    if is_drawing(source):
        raise source.error("a drawing is a layout of blocks, and this problem has locations")

    def checked(places: Any) -> Permutation:
        try:
            return problem.read_permutation(places)
        except ProblemError as error:
            raise source.error(error.detail.removesuffix(".")) from None

    text = "" if is_workbook(source) or source.pick else decoded(source, style)
    if text.lstrip().startswith(("{", "[")):
        document = read_json_file(source, text, settings)
        places = document.get("permutation") if isinstance(document, dict) else document
        layout = checked(by_name(source, assignment_in(document), problem) or places)
    elif text.lstrip()[:1].isdigit():
        places, stated = read_solution(source, text, settings)
        layout = as_stated(source, problem, checked(places), stated)
    else:
        layout = checked(tabled(File(source, replace(style, where=()), settings), problem))
    return [int(place) for place in layout]


def facilities_named(source: Source, style: Style, settings: Settings) -> list[str]:
    text = "" if is_workbook(source) or source.pick else decoded(source, style)
    if text.lstrip().startswith(("{", "[")):
        return list(assignment_in(read_json_file(source, text, settings)))
    if text.lstrip()[:1].isdigit():
        return []
    records = placements(File(source, replace(style, where=()), settings))
    return [unguarded(name.text) for name in records.names("from")]


def assignment_in(document: Any) -> dict[str, Any]:
    given = document.get("assignment") if isinstance(document, dict) else None
    entries = [each for each in given if isinstance(each, dict)] if isinstance(given, list) else []
    return {
        each["facility"]: each.get("location")
        for each in entries
        if isinstance(each.get("facility"), str)
    }


def by_name(source: Source, place_of: dict[str, Any], problem: Problem) -> list[Any] | None:
    """Other files may list the same facilities in another order, which `permutation` hides."""
    names = list(problem.facilities.names or ())
    missing = [i for i, name in enumerate(names) if name not in place_of]
    if len(missing) < len(names) and len(place_of) < len(names):
        raise source.error(f"it has no place for {problem.facilities.describe(*missing)}")
    return None if missing or names == list(place_of) else [place_of[name] for name in names]


def as_stated(source: Source, problem: Problem, layout: Permutation, stated: float) -> Permutation:
    """Some published solutions list the facility of each location, not the other way round."""

    def matches(candidate: Permutation) -> bool:
        energy = problem.energy(candidate)
        return abs(energy - stated) <= (0 if isinstance(energy, int) else 1e-9 * abs(stated))

    if matches(layout):
        return layout
    inverse = layout.argsort().astype(np.uint32)
    is_square = problem.facilities.count == problem.locations.count and not problem.capacities
    if is_square and matches(inverse):
        cause = f"it matches its stated cost, {stated}, only when inverted, so the inverse is used"
        source.warn("solution_inverted", cause)
        return inverse
    cause = f"it states a cost of {stated}, but evaluates to {problem.energy(layout)}"
    source.warn("cost_mismatch", cause)
    return layout


def read_block_layout(
    source: Source, problem: BlockProblem, style: Style, settings: Settings
) -> Array:
    is_drawn = is_drawing(source)
    text = "" if is_drawn or is_workbook(source) or source.pick else decoded(source, style)
    given: Any
    if is_drawn:
        given = drawn_layout(source, problem)
    elif text.lstrip().startswith(("{", "[")):
        document = read_json_file(source, text, settings)
        given = document.get("rectangles") if isinstance(document, dict) else document
    else:
        file = File(source, replace(style, where=()), settings)
        records = layout_table(
            file, BLOCKS, ["name", *SIDES], "columns name, x, y, width and height"
        )
        blocks = map(roster_of(problem.blocks).found, records.names("name"))
        rows = zip(blocks, records.complete_numbers(*SIDES), strict=True)
        given = [{"name": name, **dict(zip(SIDES, row, strict=True))} for name, row in rows]
        pass_on_notices(records.table, source)
    try:
        return read_rectangles(problem, given or [], "rectangles")
    except ProblemError as error:
        raise source.error(error.detail.removesuffix(".")) from None


def roster_of(names: Names) -> Roster:
    roster = Roster(names.field)
    roster.unnamed = names.count
    for name in names.names or ():
        roster.enrol(name)
    return roster


def layout_table(file: File, headings: dict[str, str], required: list[str], advice: str) -> Records:
    def read(table: Table) -> Records:
        if not (records := find_records(table, headings, required)):
            raise table.misfit(f"give a result's JSON, or {advice}")
        return records

    called = [sheet for sheet in file.sheets if key(sheet.name) == "layout"]
    file.sheets = called or file.sheets
    table, outcome = file.find(Reader(told_of("solution", parsed(file.style.columns)), read))
    if isinstance(outcome, Refusal):
        raise with_advice(outcome, table)
    return outcome


def pass_on_notices(table: Table, source: Source) -> None:
    for notice in table.notices:
        source.warn(*notice)


def placements(file: File) -> Records:
    advice = "a .sln, or columns 'facility' and 'location'"
    return layout_table(file, PLACEMENT, ["from", "to"], advice)


def tabled(file: File, problem: Problem) -> list[int]:
    records = placements(file)
    table, rosters = records.table, map(roster_of, (problem.facilities, problem.locations))
    columns = records.names("from"), records.names("to")
    for column in columns[:1] if problem.capacities else columns:
        labelled_axis(table, [name.position for name in column])
    facilities, locations = (
        map(roster.find, names) for roster, names in zip(rosters, columns, strict=True)
    )
    place_of = dict(zip(facilities, locations, strict=True))
    if missing := [i for i in range(problem.facilities.count) if i not in place_of]:
        raise table.error(f"it has no row for {problem.facilities.describe(*missing)}")
    pass_on_notices(table, file.source)
    return [place_of[i] for i in range(len(place_of))]
