"""A matrix in a table, with or without labels, titles, notes and totals."""

from itertools import pairwise

from service.readers.chart import Axis, Chart, labelled_axis
from service.readers.table import Table, key
from service.readers.totals import without_totals
from service.replica.settings import Settings

ADD_LABELS = "add a row and a column of labels, with a word in the corner"


def read_matrix(table: Table, is_square: bool, settings: Settings) -> Chart:
    rows = body_rows(table)
    columns = sorted({column for row in rows for column in table.filled(row)})
    if max(len(rows), len(columns)) > settings.max_locations + 2:
        cause = f"at most {settings.max_locations} locations are allowed (QAPNET_MAX_LOCATIONS)"
        raise table.error(cause, code="too_large")
    has_header, has_stub = find_labels(table, rows, columns, is_square)
    if not (has_header or has_stub):
        return without_totals(unlabelled(table, rows, columns, is_square))
    header, stub = rows[0], columns[0]
    rows, columns = rows[has_header:], columns[has_stub:]
    if not rows or not columns:
        raise table.error("there are labels, but no numbers")
    # R writes no corner cell, so that each label stands one place to the left.
    shift = int(has_header and has_stub and is_header_shifted(table, header, stub, rows, columns))
    across = [(header, column - shift) for column in columns]
    down = [(row, stub) for row in rows]
    row_axis = labelled_axis(table, down) if has_stub else Axis(None, down)
    column_axis = labelled_axis(table, across) if has_header else Axis(None, across)
    column_axis = Axis(column_axis.names, [(header, column) for column in columns])
    chart = Chart(table, row_axis, column_axis, table.numbers(rows, columns))
    return without_totals(chart)


def body_rows(table: Table) -> list[int]:
    """The filled rows, without the titles above and the notes below."""
    rows = table.filled_rows()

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
        raise table.error("it is empty")
    labels = {key(table.label(rows[0], column)) for column in table.filled(rows[0])}
    while len(rows) > 1 and is_lone_text(rows[-1]):
        last = (rows[-1], table.filled(rows[-1])[0])
        if key(table.label(*last)) in labels:
            break
        table.warn("row_ignored", "this row has no numbers and is taken for a note", last)
        rows.pop()
    return rows


def find_labels(
    table: Table, rows: list[int], columns: list[int], is_square: bool
) -> tuple[bool, bool]:
    """Whether the first row, and whether the first column, holds labels."""
    top, left = rows[0], columns[0]
    across, down = [(top, column) for column in columns[1:]], [(row, left) for row in rows[1:]]
    has_header, has_stub = (
        2 * sum(table.is_text(*cell) for cell in cells) > len(cells) for cells in (across, down)
    )
    if has_header and has_stub:
        return True, True
    corner_is_text = table.is_text(top, left)
    if has_header or has_stub:
        # The other side has labels too, numbers though they are, if the corner is no label itself.
        is_corner = table.at(top, left) == "" or (is_square and len(rows) == len(columns))
        if not is_square and corner_is_text and counts_up(table, down if has_header else across):
            raise table.error(
                "the numbers beside it may be labels; if so leave it empty, else label both sides",
                (top, left),
            )
        return has_header or is_corner, has_stub or is_corner
    if corner_is_text:
        return True, True
    if is_square and len(rows) == len(columns) + 1 and counts_up(table, [(top, left), *across]):
        return True, False
    is_labelled = table.at(top, left) == "" and has_number_labels(table, across, down, is_square)
    return is_labelled, is_labelled


def has_number_labels(
    table: Table, across: list[tuple[int, int]], down: list[tuple[int, int]], is_square: bool
) -> bool:
    """An empty corner may head labels, or start a blank diagonal."""
    if not across or any(table.at(*cell) == "" for cell in across + down):
        return False
    if not is_square:
        return True
    names = [{key(table.label(*cell)) for cell in cells} for cells in (across, down)]
    if names[0] != names[1] or len(names[0]) < len(across):
        return False
    row_of = {key(table.label(*cell)): cell[0] for cell in down}
    if any(table.at(row_of[key(table.label(*cell))], cell[1]) != "" for cell in across):
        return True
    if len(across) > 2 and counts_up(table, across):
        raise table.error(
            "the first row may be labels or numbers; write a word here for labels, else 0",
            (across[0][0], down[0][1]),
        )
    table.warn("no_labels", f"the first row is read as numbers; if it is labels, {ADD_LABELS}")
    return False


def counts_up(table: Table, cells: list[tuple[int, int]]) -> bool:
    """Are these whole numbers that rise in equal steps?"""
    labels = [table.label(*cell) for cell in cells]
    if not all(label.isdecimal() and len(label) < 20 for label in labels):
        return False
    steps = {after - before for before, after in pairwise(map(int, labels))}
    return len(steps) == 1 and min(steps) > 0


def is_header_shifted(
    table: Table, header: int, stub: int, rows: list[int], columns: list[int]
) -> bool:
    row_labels = {key(table.label(row, stub)) for row in rows}
    return table.at(header, columns[-1]) == "" and key(table.label(header, stub)) in row_labels


def unlabelled(table: Table, rows: list[int], columns: list[int], is_square: bool) -> Chart:
    """Without labels, an empty row may be padding, or a facility that sends nothing."""

    def is_plausible(rows: list[int], columns: list[int]) -> bool:
        diagonal = table.numbers(rows, columns) if len(rows) == len(columns) else None
        return diagonal is not None and not any(diagonal[i][i] for i in range(len(rows)))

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
        whole = (spanned, list(range(width)))
        if whole != (rows, columns):
            readings = [each for each in (whole, (rows, columns)) if is_plausible(*each)]
            if len(readings) == 1:
                rows, columns = readings[0]
            elif len(rows) > 1 or readings:
                cause = "its empty rows and columns leave its size unclear"
                raise table.error(f"{cause}; write 0 in blank cells, or {ADD_LABELS}")
    axes = (
        Axis(None, [(row, columns[0]) for row in rows]),
        Axis(None, [(rows[0], each) for each in columns]),
    )
    return Chart(table, *axes, table.numbers(rows, columns))
