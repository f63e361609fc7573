"""A layout as CSV or as a QAPLIB solution."""

import csv
import io
import re
from collections.abc import Iterable

from solver import Permutation, Problem

# A spreadsheet would run a cell that starts like this as a formula.
FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def guarded(name: str) -> str:
    return f"'{name}" if FORMULA.match(name) else name


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell[1:]) else cell


def layout_csv(problem: Problem, permutation: Permutation) -> str:
    columns = {
        "facility": problem.facilities.labels(range(len(permutation))),
        "location": problem.locations.labels(permutation),
    }
    if problem.current is not None:
        columns["current_location"] = problem.locations.labels(problem.current)
    return csv_of(list(columns), zip(*columns.values(), strict=True))


def csv_of(headings: list[str], rows: Iterable[Iterable[object]]) -> str:
    # The byte-order mark tells Excel that this is UTF-8.
    text = io.StringIO("\ufeff" + ",".join(headings) + "\r\n", newline="")
    text.seek(0, io.SEEK_END)
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def layout_sln(problem: Problem, permutation: Permutation) -> str:
    places = " ".join(str(place + 1) for place in permutation.tolist())
    return f"{len(permutation)} {problem.energy(permutation)}\n{places}\n"
