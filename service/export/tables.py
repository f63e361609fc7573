"""A layout as CSV or as a QAPLIB solution."""

import csv
import io
import re
from collections.abc import Iterable

from qapnet.service.export.work_list import newcomers
from qapnet.solver import Permutation, Problem, relocation

# A spreadsheet would run a cell that starts like this as a formula. One that splits at semicolons
# or tabs, and so misses our quotes, starts a cell after each of those and after each line break.
CELL_START, FORMULA = r"(\A|[;\t\r\n])", r"""(?='*[\s"]*[=+\-@＝＋－＠]|'*[\t\r])"""
UNGUARDED, GUARDED = re.compile(CELL_START + FORMULA), re.compile(f"{CELL_START}'{FORMULA}")


def guarded(name: str) -> str:
    return UNGUARDED.sub(r"\1'", name)


def unguarded(cell: str) -> str:
    return GUARDED.sub(r"\1", cell)


def layout_csv(problem: Problem, permutation: Permutation) -> str:
    """With today's layout, the moves come first, in their order, and then what is new."""
    places = {each["facility"]: each["location"] for each in problem.assignment(permutation)}
    if problem.current is None:
        return csv_of(["facility", "location"], places.items())
    moves = relocation(problem, permutation)["moves"]
    rows = [
        [k["facility"], k["to"], k["from"], step, k["group"] + 1, "set aside first" * k["parked"]]
        for step, k in enumerate(moves, 1)
    ]
    rows += [[*each.values(), "", "", "", "new"] for each in newcomers(problem, permutation)]
    listed = {row[0] for row in rows}
    rows += [[who, where, where, "", "", ""] for who, where in places.items() if who not in listed]
    return csv_of(["facility", "location", "current_location", "step", "group", "note"], rows)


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
