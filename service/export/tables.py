"""A layout as CSV or as a QAPLIB solution."""

import csv
import io
import re
from collections.abc import Iterable

from qapnet.solver import Permutation, Problem

# A spreadsheet would run a cell that starts like this as a formula. One that splits at semicolons
# or tabs, and so misses our quotes, starts a cell after each of those and after each line break.
CELL_START, FORMULA = r"(\A|[;\t\r\n])", r"""(?='*[\s"]*[=+\-@＝＋－＠]|'*[\t\r])"""
UNGUARDED, GUARDED = re.compile(CELL_START + FORMULA), re.compile(f"{CELL_START}'{FORMULA}")


def guarded(name: str) -> str:
    return UNGUARDED.sub(r"\1'", name)


def unguarded(cell: str) -> str:
    return GUARDED.sub(r"\1", cell)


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
