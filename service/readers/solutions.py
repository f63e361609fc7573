"""A layout from a file: QAPLIB's .sln, or the JSON or CSV that qapnet writes."""

from typing import Any

import numpy as np

from service.export.tables import unguarded
from service.readers.chart import labelled_axis
from service.readers.delimited import read_delimited
from service.readers.json_text import read_json_file
from service.readers.lists import PLACEMENT, Records, find_records
from service.readers.qaplib import read_solution
from service.readers.source import Source, Style
from service.readers.table import Table, key, unknown
from service.replica.settings import Settings
from solver import Names, Permutation, Problem, ProblemError


def read_layout(source: Source, problem: Problem, style: Style, settings: Settings) -> list[int]:
    def checked(places: Any) -> Permutation:
        try:
            return problem.read_permutation(places)
        except ProblemError as error:
            raise source.error(error.detail.removesuffix(".")) from None

    text = source.text(style)
    if text.lstrip().startswith(("{", "[")):
        document = read_json_file(source, text, settings)
        layout = checked(document.get("permutation") if isinstance(document, dict) else document)
    elif text.lstrip()[:1].isdigit():
        places, stated = read_solution(source, text, settings)
        layout = as_stated(source, problem, checked(places), stated)
    else:
        table = read_delimited(source, style, settings)
        if not (records := find_records(table, PLACEMENT, ("from", "to"))):
            raise source.error("give a .sln, a result's JSON, or columns 'facility' and 'location'")
        layout = checked(assigned(table, records, problem))
    return [int(place) for place in layout]


def as_stated(source: Source, problem: Problem, layout: Permutation, stated: float) -> Permutation:
    """Some published solutions list the facility of each location, not the other way round."""

    def matches(candidate: Permutation) -> bool:
        energy = problem.energy(candidate)
        return abs(energy - stated) <= (0 if isinstance(energy, int) else 1e-9 * abs(stated))

    if matches(layout):
        return layout
    inverse = layout.argsort().astype(np.uint32)
    if problem.facilities.count == problem.locations.count and matches(inverse):
        cause = f"it matches its stated cost, {stated}, only when inverted, so the inverse is used"
        source.warn("solution_inverted", cause)
        return inverse
    cause = f"it states a cost of {stated}, but evaluates to {problem.energy(layout)}"
    source.warn("cost_mismatch", cause)
    return layout


def assigned(table: Table, records: Records, problem: Problem) -> list[int]:
    def indices(names: Names, column: int) -> list[int]:
        labels = [str(label) for label in names.labels(range(names.count))]
        index = {key(label): number for number, label in enumerate(labels)}
        positions = [(row, column) for row in records.rows]
        found = []
        for label, position in zip(
            labelled_axis(table, positions).names or (), positions, strict=True
        ):
            if (number := index.get(key(label), index.get(key(unguarded(label))))) is None:
                raise table.error(unknown(label, labels, f"the {names.field}"), position)
            found.append(number)
        return found

    facilities = indices(problem.facilities, records.columns["from"])
    place_of = dict(zip(facilities, indices(problem.locations, records.columns["to"]), strict=True))
    if missing := [i for i in range(problem.facilities.count) if i not in place_of]:
        raise table.error(f"it has no row for {problem.facilities.describe(*missing)}")
    return [place_of[i] for i in range(len(place_of))]
