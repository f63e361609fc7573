"""Which sides of a matrix have labels, where labels may be numbers."""

from itertools import pairwise

from qapnet.service.readers.source import assuming
from qapnet.service.readers.tables.table import Table, key

ADD_LABELS = "add a row and a column of labels, with a word in the corner"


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
    if not table.assumes("labels", "no-labels"):
        table.doubts.append(
            table.doubt(
                "the first row may be labels or numbers",
                (across[0][0], down[0][1]),
                assuming("labels", "it names the columns"),
                assuming("no-labels", "it is a row of the chart"),
            )
        )
    return table.assumes("labels")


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
