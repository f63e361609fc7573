"""A matrix in a table, with or without labels, titles, notes and totals."""

import re
from collections.abc import Sequence
from itertools import pairwise

from qapnet.service.readers.formats.grid import Position, column_name
from qapnet.service.readers.source import assuming
from qapnet.service.readers.tables.charts.chart import Axis, Chart, Values, labelled_axis
from qapnet.service.readers.tables.charts.labels import (
    ADD_LABELS,
    counts_up,
    find_labels,
    is_header_shifted,
)
from qapnet.service.readers.tables.charts.totals import without_totals
from qapnet.service.readers.tables.table import Table, key, readings
from qapnet.solver.wording import listing

AS_A_LIST = "A list needs the headings 'from', 'to' and 'amount'"
# What people write on a diagonal for "no such pair".
MARK = re.compile(r"-?inf(inity)?|∞|nan|n/?a|null|none|x+|×|m|[*\\/.·•#]+|-+|[—–]+")
# Rows and columns that tell of a facility, and are none.
TRAIT = re.compile(
    r"(notes?|comments?|remarks?|bemerkung(en)?|remarques?|notas?|areas?|size|width|length|fläche)"
    r"( ?[(\[].*|:)?"
)


def read_matrix(table: Table, is_square: bool, most: int) -> Chart:
    rows = body_rows(table)
    columns = table.filled_columns(rows)
    rows, columns = without_traits(table, rows, columns) if is_square else (rows, columns)
    table.use(rows, columns)
    if min(len(rows), len(columns)) > most + 2:
        cause = f"at most {most} locations are allowed (QAPNET_MAX_LOCATIONS)"
        raise table.error(cause, code="too_large")
    has_marks = len(rows) == len(columns) and len(
        marks(table, list(zip(rows, columns, strict=True)))
    ) == len(rows)
    has_header, has_stub = (
        (False, False) if has_marks else find_labels(table, rows, columns, is_square)
    )
    if not (has_header or has_stub):
        return without_totals(unlabelled(table, rows, columns, is_square))
    header, stub = rows[0], columns[0]
    if len(rows) == has_header or len(columns) == has_stub:
        raise table.wrong_kind(neither(table, rows, columns))
    rows, columns = rows[has_header:], columns[has_stub:]
    if is_square and not (has_header and has_stub) and abs(len(rows) - len(columns)) > 1:
        raise table.wrong_kind(neither(table, rows, columns))
    # R writes no corner cell, so that each label stands one place to the left.
    shift = int(has_header and has_stub and is_header_shifted(table, header, stub, rows, columns))
    across = [(header, column - shift) for column in columns]
    down = [(row, stub) for row in rows]
    diagonal = list(zip(rows, columns, strict=False))
    if is_square and has_header and has_stub:
        column_of = {key(table.label(*cell)): cell[1] + shift for cell in across}
        named = [
            (row, column_of[name])
            for row in rows
            if (name := key(table.label(row, stub))) in column_of
        ]
        if not named:
            refuse_unless_in_one_order(table, (header, stub), rows, columns)
        diagonal, has_header = named or diagonal, bool(named)
    row_axis = labelled_axis(table, down) if has_stub else Axis(None, down)
    names = labelled_axis(table, across).names if has_header else None
    column_axis = Axis(names, [(header, column) for column in columns])
    values = amounts(table, rows, columns, diagonal if is_square else [])
    return without_totals(Chart(table, row_axis, column_axis, values))


def without_traits(
    table: Table, rows: list[int], columns: list[int]
) -> tuple[list[int], list[int]]:
    down = {row: key(table.label(row, columns[0])) for row in rows[1:]}
    across = {column: key(table.label(rows[0], column)) for column in columns[1:]}
    traits = set(filter(TRAIT.fullmatch, set(down.values()) ^ set(across.values())))
    if not set(down.values()) & set(across.values()) - {""}:
        return rows, columns
    return [each for each in rows if down.get(each) not in traits], [
        each for each in columns if across.get(each) not in traits
    ]


def amounts(table: Table, rows: list[int], columns: list[int], diagonal: list[Position]) -> Values:
    table.refuse_merged(rows, columns)
    if marked := marks(table, diagonal):
        table.warn(
            "diagonal_marks", f"{table.label(*marked[0])!r} on the diagonal is read as 0", marked[0]
        )
    grid = table.sheet.grid
    hidden = [f"row {row + 1}" for row in rows if row in grid.hidden_rows]
    hidden += [f"column {column_name(each)}" for each in columns if each in grid.hidden_columns]
    if hidden:
        table.warn("hidden_rows", f"what is hidden is read as part of the chart: {listing(hidden)}")
    return table.numbers(
        rows, columns, blank=marked, money=set(columns) if "cost" in table.hints.role else ()
    )


def marks(table: Table, cells: Sequence[Position]) -> list[Position]:
    return [
        cell for cell in cells if table.is_text(*cell) and MARK.fullmatch(key(table.label(*cell)))
    ]


def has_empty_diagonal(table: Table, rows: Sequence[int], columns: Sequence[int]) -> bool:
    cells = list(zip(rows, columns, strict=False))
    filled = [
        cell for cell in cells if not (table.is_blank(*cell) or 0 in readings(table.label(*cell)))
    ]
    return len(rows) == len(columns) and marks(table, filled) == filled


def shares_labels(table: Table) -> bool:
    """Are most of the top row's words also in the first column?"""
    rows = body_rows(table)
    if len(rows) > 2 * len(table.cells[rows[0]]):
        return False
    across = {key(table.label(rows[0], each)) for each in table.filled(rows[0])[1:]}
    down = {key(table.label(row, table.filled(row)[0])) for row in rows[1:]}
    return 2 * len(across & down) > len(across)


def refuse_unless_in_one_order(
    table: Table, corner: Position, rows: list[int], columns: list[int]
) -> None:
    """Columns may be headed by short forms of the rows' labels, or by numbers."""
    header, stub = corner
    if len(rows) < 3 or not has_empty_diagonal(table, rows, columns):
        cause = "no row label is also a column label, so this is no from-to matrix"
        raise table.wrong_kind(f"{cause}. {AS_A_LIST}; parts by machines are routings")
    cause = "the columns have other labels than the rows"
    table.warn("labels_differ", f"{cause}, and are taken in the same order")
    down = [key(table.label(row, stub)) for row in rows]
    across = [key(table.label(header, column)) for column in columns]
    is_counted = any(map(only_counts, (down, across)))
    if not (is_counted or all(map(is_short_form, down, across)) or table.assumes("same-order")):
        option = assuming("same-order", "they are in the same order")
        table.doubts.append(table.doubt(cause, (header, columns[0]), option))


def only_counts(labels: list[str]) -> bool:
    """As 1, 2, 3 do, and D1, D2, D3 or A, B, C."""
    ends = [re.findall(r"\d{1,9}$|\b\w$|$", each)[0] for each in labels]
    ranks = [int(each) if each.isdecimal() else ord(each or " ") for each in ends]
    return all(b == a + 1 for a, b in pairwise(ranks))


def is_short_form(one: str, other: str) -> bool:
    short, long = sorted([one, other], key=len)
    letters = iter(long)
    return short[:1] == long[:1] and all(each in letters for each in filter(str.isalnum, short))


def neither(table: Table, rows: list[int], columns: list[int]) -> str:
    """Says how its shape is wrong."""
    widths = {row: len(table.filled(row)) for row in rows}
    odd = next((row for row in rows if widths[row] != widths[rows[0]]), None)
    shape = f"it has {len(rows)} rows and {len(columns)} columns of values"
    if odd is not None:
        shape += f", and row {odd + 1} has {widths[odd]} cells "
        shape += f"where row {rows[0] + 1} has {widths[rows[0]]}"
    return f"this is neither one square matrix nor one list: {shape}. {AS_A_LIST}"


def body_rows(table: Table) -> list[int]:
    """The filled rows, without the titles above and the notes below."""
    rows = list(table.filled_rows)

    def is_words(row: int) -> bool:
        return not any(table.is_number(row, column) for column in table.filled(row))

    def is_lone_text(row: int) -> bool:
        return len(filled := table.filled(row)) == 1 and table.is_text(row, filled[0])

    width = max((len(table.filled(row)) for row in rows), default=0)
    start = 0
    while start + 1 < len(rows):
        row, below = rows[start], rows[start + 1]
        is_short = len(table.filled(row)) < min(len(table.filled(below)), width - 1)
        starts_with_text = table.is_text(row, table.filled(row)[0])
        is_above_header = is_words(below) and len(table.filled(below)) >= max(width - 1, 2)
        is_title = (is_lone_text(row) and width > 2) or (is_short and is_above_header)
        if not (starts_with_text and is_title):
            break
        start += 1
    rows = rows[start:]
    if not rows:
        raise table.wrong_kind("it is empty")
    labels = {key(table.label(rows[0], column)) for column in table.filled(rows[0])}
    top = [(rows[0], column) for column in table.filled(rows[0])]
    is_numbered = (
        len(top) > 2 and counts_up(table, top[1:]) and not table.is_number(rows[0], table.left)
    )
    while len(rows) > 1 and is_lone_text(rows[-1]):
        last = (rows[-1], table.filled(rows[-1])[0])
        if key(table.label(*last)) in labels or (is_numbered and str(len(rows) - 1) in labels):
            break
        rows.pop()
    return rows


def unlabelled(table: Table, rows: list[int], columns: list[int], is_square: bool) -> Chart:
    """Without labels, an empty row may be padding, or a facility that sends nothing."""

    def is_plausible(rows: list[int], columns: list[int]) -> bool:
        return has_empty_diagonal(table, rows, columns)

    if is_square and max(len(rows), len(columns)) > 2 * min(len(rows), len(columns)) + 2:
        raise table.wrong_kind(neither(table, rows, columns))
    has_gaps = len(rows) == 1 or any(
        table.at(row, column) == ""
        for i, row in enumerate(rows)
        for j, column in enumerate(columns)
        if i != j
    )
    if is_square and has_gaps:
        width = max(len(table.cells[row]) for row in rows)
        kept = set(rows)
        spanned = [
            row
            for row, cells in enumerate(table.cells)
            if row in kept or (len(cells) > 1 and not table.filled(row))
        ]
        whole = (spanned, list(range(table.left, width)))
        if whole != (rows, columns):
            plausible = [each for each in (whole, (rows, columns)) if is_plausible(*each)]
            if len(plausible) == 1:
                rows, columns = plausible[0]
            elif len(spanned) != width - table.left and abs(len(rows) - len(columns)) > 1:
                raise table.wrong_kind(neither(table, rows, columns))
            elif len(rows) > 1 or plausible:
                cause = "its empty rows and columns leave its size unclear"
                raise table.error(f"{cause}; write 0 in blank cells, or {ADD_LABELS}")
    if is_square and len(rows) != len(columns):
        raise table.wrong_kind(neither(table, rows, columns))
    axes = (
        Axis(None, [(row, columns[0]) for row in rows]),
        Axis(None, [(rows[0], each) for each in columns]),
    )
    return Chart(
        table, *axes, amounts(table, rows, columns, list(zip(rows, columns, strict=False)))
    )
