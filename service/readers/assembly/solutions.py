"""A layout from a file: QAPLIB's .sln, a result's JSON, or a table of places or rectangles."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from qapnet.service.contract.errors import Refusal
from qapnet.service.export.tables import guarded, unguarded
from qapnet.service.readers.assembly.choice import File, Reader
from qapnet.service.readers.assembly.columns import hints_for, parsed, with_advice
from qapnet.service.readers.assembly.depot import Label
from qapnet.service.readers.formats.grid import Position, tidy
from qapnet.service.readers.formats.json_text import read_json_file
from qapnet.service.readers.formats.qaplib import read_solution
from qapnet.service.readers.formats.sheets import is_drawing, is_workbook
from qapnet.service.readers.formats.text import decoded
from qapnet.service.readers.source import Source, Style, assuming
from qapnet.service.readers.tables.lists.pairs import PLACEMENT
from qapnet.service.readers.tables.lists.records import Records, find_records
from qapnet.service.readers.tables.lists.rows import owners
from qapnet.service.readers.tables.table import Table, key, unknown, unpadded
from qapnet.service.replica.settings import Settings
from qapnet.solver import (
    Names,
    Permutation,
    Problem,
    ProblemError,
)
from qapnet.solver.wording import listing, shortened


def read_layout(
    source: Source,
    problem: Problem,
    style: Style,
    settings: Settings,
    dock: Label | None = None,
    *,
    may_lack: bool = False,
) -> list[Any]:
    """`dock` is the depot's place, if it is left out. With `may_lack`, others may be."""
    if is_drawing(source):
        raise source.error("a drawing is a layout of blocks, and this problem has locations")

    def checked(places: Any) -> Permutation:
        try:
            return problem.read_permutation(places)
        except ProblemError as error:
            raise source.error(error.detail.removesuffix(".")) from None

    def completed(place_of: dict[int, Any]) -> Any:
        if (depot := problem.depot) is not None:
            place_of.setdefault(depot, dict(problem.pins).get(depot, dock))
        places = [place_of.get(i) for i in range(problem.facilities.count)]
        missing = [i for i, place in enumerate(places) if place is None]
        if missing and may_lack and 2 * len(missing) <= len(places):
            return places  # the problem checks them
        if missing:
            raise source.error(f"it has no place for {problem.facilities.describe(*missing)}")
        return checked(places)

    text = "" if is_workbook(source) or source.pick else decoded(source, style)
    if text.lstrip().startswith(("{", "[")):
        document = read_json_file(source, text, settings)
        places = document.get("permutation") if isinstance(document, dict) else document
        entries = assignment_in(document)
        layout = (
            completed(by_name(source, entries, places, problem)) if entries else checked(places)
        )
    elif is_sln(text):
        places, stated = read_solution(source, text, settings)
        layout = as_stated(source, problem, checked(places), stated, style)
    else:
        layout = completed(tabled(File(source, replace(style, where=()), settings), problem))
    return [int(place) if isinstance(place, np.integer) else place for place in layout]


def is_sln(text: str) -> bool:
    return bool(re.fullmatch(r"\s*\d[\d\s.,eE+-]*", text[:1000]))


def facilities_named(source: Source, style: Style, settings: Settings) -> list[str]:
    text = "" if is_workbook(source) or source.pick else decoded(source, style)
    if text.lstrip().startswith(("{", "[")):
        entries = assignment_in(read_json_file(source, text, settings))
        return [name for name, _ in entries if isinstance(name, str)]
    if is_sln(text):
        return []
    records = placements(File(source, replace(style, where=()), settings), ())
    return [unguarded(name.text) for name in records.names("from")]


def assignment_in(document: Any) -> list[tuple[Any, Any]]:
    given = document.get("assignment") if isinstance(document, dict) else None
    entries = [each for each in given if isinstance(each, dict)] if isinstance(given, list) else []
    return [(each.get("facility"), each.get("location")) for each in entries]


def by_name(
    source: Source, entries: list[tuple[Any, Any]], permutation: Any, problem: Problem
) -> dict[int, Any]:
    """Numbers count only on a side that has no names: the tables may since have changed order."""
    facility_of, location_of = (
        finder(k.names or ()) for k in (problem.facilities, problem.locations)
    )
    has_numbers = isinstance(permutation, list) and len(permutation) == len(entries)
    place_of, gone = {}, []
    for number, (facility, location) in enumerate(entries):
        is_named = isinstance(facility, str) and problem.facilities.names
        if (index := facility_of(facility) if is_named else number) is None:
            gone.append(repr(shortened(facility)))
        elif index >= problem.facilities.count:
            raise source.error(f"it has {len(entries)} facilities, for {problem.facilities.count}")
        elif not (isinstance(location, str) and problem.locations.names):
            place_of[index] = permutation[number] if has_numbers else location
        elif (place := location_of(location)) is None:
            raise source.error(unknown(location, problem.locations.names, "the locations"))
        else:
            place_of[index] = place
    if gone:
        source.warn("no_flows", f"these are not in the problem, and are left out: {listing(gone)}")
    return place_of


def finder(names: Sequence[str]) -> Callable[[str], int | None]:
    """A request may have names that differ only in case or spaces, so the closest match wins."""
    spellings: list[Callable[[str], str]] = [str, tidy, key, lambda text: unpadded(key(text))]

    @cache
    def index_by(spelt: Callable[[str], str]) -> dict[str, int]:
        return {spelt(name): k for k, name in enumerate(names)}

    def find(text: str) -> int | None:
        found = (index_by(spelt).get(spelt(text)) for spelt in spellings)
        return next((each for each in found if each is not None), None)

    return find


def as_stated(
    source: Source, problem: Problem, layout: Permutation, stated: float, style: Style
) -> Permutation:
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
    # Its cost is all that could show whether named tables are still in the order that it counts in.
    if (problem.facilities.names or problem.locations.names) and "same-order" not in style.assume:
        option = assuming("same-order", "the facilities and locations are listed as they were")
        raise source.doubt(f"{cause}, and it has no names; a .csv would have them", "", option)
    source.warn("cost_mismatch", cause)
    return layout


def indices_in(records: Records, field: str, names: Names, *, is_once: bool) -> list[int]:
    """Of a column of a saved layout, in which even `-` is a name."""
    table, column = records.table, records.columns[field]
    tops, is_text = owners(table, column), not is_workbook(table.source)
    cells = [(tops.get(row, row), column) for row in records.rows]
    table.use((), [column])
    as_written = finder([guarded(each) if is_text else each for each in names.names or ()])
    as_typed = finder(names.names or ())

    def find(text: str) -> int | None:
        return index if (index := as_written(text)) is not None else as_typed(unguarded(text))

    first: dict[int, Position] = {}
    indices = []
    for cell in cells:
        text = table.label(*cell)
        is_index = re.fullmatch("[0-9]{1,9}", text) and int(text) < names.count
        if (index := find(text) if names.names else int(text) if is_index else None) is None:
            cause = unknown(table.name(*cell).text, names.names or (), f"the {names.field}")
            numbers = f"; they have no names, so they go by number, from 0 to {names.count - 1}"
            raise table.error(
                cause + numbers * (not names.names) if text else "a name is missing", cell
            )
        if is_once and first.setdefault(index, cell) != cell:
            raise table.error(f"this label is also in {table.where(first[index])}", cell)
        indices.append(index)
    return indices


def layout_table(
    file: File, headings: dict[str, str], required: list[str], advice: str, known: Sequence[str]
) -> Records:
    def read(table: Table) -> Records:
        if not (records := find_records(table, headings, required)):
            raise table.wrong_kind(f"give a result's JSON, or {advice}")
        return records

    called = [sheet for sheet in file.sheets if key(sheet.name) == "layout"]
    file.sheets = called or file.sheets
    hints = hints_for("solution", parsed(file.style.columns), {unpadded(key(k)) for k in known})
    table, outcome = file.find(Reader(hints, read))
    if isinstance(outcome, Refusal):
        raise with_advice(outcome, table)
    return outcome


def pass_on_notices(table: Table, source: Source) -> None:
    table.raise_doubts()
    for notice in table.notices:
        source.warn(*notice)


def placements(file: File, known: Sequence[str]) -> Records:
    advice = "a .sln, or columns 'facility' and 'location'"
    return layout_table(file, PLACEMENT, ["from", "to"], advice, known)


def tabled(file: File, problem: Problem) -> dict[int, int]:
    records = placements(
        file, [*(problem.facilities.names or ()), *(problem.locations.names or ())]
    )
    facilities = indices_in(records, "from", problem.facilities, is_once=True)
    locations = indices_in(records, "to", problem.locations, is_once=not problem.capacities)
    pass_on_notices(records.table, file.source)
    return dict(zip(facilities, locations, strict=True))
