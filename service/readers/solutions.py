"""A layout from a file: QAPLIB's .sln, a result's JSON, or a table of facility and location."""

from dataclasses import replace
from typing import Any

import numpy as np

from service.readers.choice import File
from service.readers.formats import is_workbook
from service.readers.formats.qaplib import read_solution
from service.readers.formats.text import decoded
from service.readers.forms.chart import labelled_axis
from service.readers.forms.pairs import PLACEMENT
from service.readers.forms.records import Records, find_records
from service.readers.json_text import read_json_file
from service.readers.plant import Roster
from service.readers.source import Source, Style
from service.readers.table import Table, key
from service.replica.settings import Settings
from solver import Permutation, Problem, ProblemError


def read_layout(source: Source, problem: Problem, style: Style, settings: Settings) -> list[int]:
    def checked(places: Any) -> Permutation:
        try:
            return problem.read_permutation(places)
        except ProblemError as error:
            raise source.error(error.detail.removesuffix(".")) from None

    text = "" if is_workbook(source) or source.pick else decoded(source, style)
    if text.lstrip().startswith(("{", "[")):
        document = read_json_file(source, text, settings)
        layout = checked(document.get("permutation") if isinstance(document, dict) else document)
    elif text.lstrip()[:1].isdigit():
        places, stated = read_solution(source, text, settings)
        layout = as_stated(source, problem, checked(places), stated)
    else:
        layout = checked(tabled(File(source, replace(style, where=()), settings), problem))
    return [int(place) for place in layout]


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


def tabled(file: File, problem: Problem) -> list[int]:
    rosters = []
    for names in (problem.facilities, problem.locations):
        rosters.append(roster := Roster(names.field, names.count))
        roster.unnamed = names.count
        for name in names.names or ():
            roster.enrol(name)

    def read(table: Table) -> Records:
        if not (records := find_records(table, PLACEMENT, ("from", "to"))):
            raise table.misfit("give a .sln, a result's JSON, or columns 'facility' and 'location'")
        return records

    called = [sheet for sheet in file.sheets if key(sheet.name) == "layout"]
    file.sheets = called or file.sheets
    table, records = file.find("layout", read)
    columns = records.names("from"), records.names("to")
    for column in columns[:1] if problem.capacities else columns:
        labelled_axis(table, [name.position for name in column])
    facilities, locations = (
        map(roster.find, names) for roster, names in zip(rosters, columns, strict=True)
    )
    place_of = dict(zip(facilities, locations, strict=True))
    if missing := [i for i in range(problem.facilities.count) if i not in place_of]:
        raise table.error(f"it has no row for {problem.facilities.describe(*missing)}")
    for notice in table.notices:
        file.source.warn(*notice)
    return [place_of[i] for i in range(len(place_of))]
