"""Which rows of a list are records, and not its totals or notes; and which belong together."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from qapnet.service.readers.formats.numbers import BLANKS
from qapnet.service.readers.source import assuming
from qapnet.service.readers.tables.charts.totals import is_total_label, subtotal_of
from qapnet.service.readers.tables.lists.headings import Header, starts_a_table
from qapnet.service.readers.tables.table import Table, key, label_of

AS_ABOVE = assuming("blank-is-above", "a blank cell means the same as above")


def rows_under(
    table: Table, header: Header, start: int, known: list[int], is_ragged: bool
) -> Sequence[int]:
    rows, cells = table.filled_rows[bisect_left(table.filled_rows, start) :], table.cells
    headed, top = list(header.spellings) or table.filled_columns(rows), start - len(header.rows)
    repeats = [row for own in [cells[k] for k in header.rows] for row in rows if cells[row] == own]
    rows = without(rows, repeats)
    others = [row for row in rows[:2] if BLANKS.issuperset(cells[row])]  # a rule, or no units
    own, previous = np.asarray(rows, int), np.append(start - 1, rows).astype(int)[:-1]
    is_apart = (own > previous + 1) | (table.widths[previous] == 1)
    is_odd = is_apart | (table.widths[own] < len(headed))
    for row, above, apart in zip(
        *(each[is_odd].tolist() for each in (own, previous, is_apart)), strict=True
    ):
        may_start = row > top and (apart or cells[row][0] == cells[top][0] != "")
        if may_start and starts_a_table(table, row, top, above):
            raise table.wrong_kind(f"another table starts in row {row + 1}; choose a range")
        if is_subtotal(table, row, above):
            others.append(row)
    rows = without(rows, others)
    while rows and len(headed) > 1:
        filled = table.filled(rows[-1])
        words = [column for column in filled if table.is_text(rows[-1], column)]
        if any(table.hints.knows(table.label(rows[-1], k)) for k in words):
            break
        is_total = len(words) == 1 and is_total_label(table.label(rows[-1], words[0]))
        is_set_apart = len(rows) > 1 and rows[-1] > rows[-2] + 1
        # A lone name can be a record, where all else is optional.
        may_be_record = not is_set_apart and (
            is_ragged or (filled[0] in known and filled[0] > headed[0])
        )
        is_note = filled == words and len(words) == 1 and not may_be_record
        if not (is_total or is_note):
            break
        rows = rows[:-1]
    # A longer table beside this one leaves rows with none of our columns.
    if rows and headed[-1] - headed[0] >= len(headed):
        rows = [row for row in rows if any(table.at(row, each) != "" for each in known)]
    if not rows:
        raise table.wrong_kind("there are headings, but no rows under them")
    for row in () if is_ragged or max(map(len, cells)) <= headed[-1] + 1 else rows:
        if table.at(row, headed[-1] + 1) != "" and headed[-1] + 1 not in known:
            cause = "this cell has no heading; is there an unquoted comma in a name or a number?"
            raise table.error(cause, (row, headed[-1] + 1))
    for used in (header.rows, repeats, rows):
        table.use(used, ())
    return rows


def without(rows: Sequence[int], others: Sequence[int]) -> Sequence[int]:
    return sorted(set(rows) - set(others)) if others else rows


def is_subtotal(table: Table, row: int, above: int) -> bool:
    """As a pivot table writes it: "Saw Total" under the rows of "Saw", with numbers alone."""
    first = next(cell for cell in table.cells[row] if cell != "")
    if not (isinstance(first, str) and (subject := subtotal_of(first))):
        return False
    column, *rest = table.filled(row)
    owner = next((k for k in range(above, -1, -1) if table.at(k, column) != ""), row)
    is_owners = key(table.label(owner, column)) == subject
    return is_owners and not any(table.is_text(row, k) for k in rest)


def owners(table: Table, column: int) -> dict[int, int]:
    """The row whose cell holds for each: a name may be merged down several, or be said once."""
    tops: dict[int, int] = {}
    for area in table.sheet.grid.merged:
        if area.columns.start == column and len(tops) < len(table.cells):
            tops |= dict.fromkeys(area.rows[: len(table.cells)], area.rows.start)
    return table.carried.get(column, {}) | tops


def blanks_under(table: Table, rows: Sequence[int], column: int) -> tuple[dict[int, int], bool]:
    """For each blank cell, the row of the value above it. And is each value said only once?"""
    merged, tops, top = owners(table, column), {}, None
    cells = table.column([merged.get(row, row) for row in rows] if merged else rows, column)
    if BLANKS.isdisjoint(cells):
        return {}, False
    said: dict[int, str] = {}
    for row, cell in zip(rows, cells, strict=True):
        if cell not in BLANKS:
            said[top := merged.get(row, row)] = key(label_of(cell))
        elif top is not None:
            tops[row] = top
    return tops, len(set(said.values())) == len(said)


def carry_down(table: Table, rows: Sequence[int], column: int) -> None:
    """Exports and pivot tables name an order, a part or an origin only in its first row."""
    tops, is_said_once = blanks_under(table, rows, column)
    table.carried[column] = tops
    if tops:
        table.warn(
            "order_assumed", "a blank name is taken to be the one above", (min(tops), column)
        )
    if tops and not (is_said_once or table.assumes("blank-is-above")):
        cause = "a name is missing here, though others are repeated in each of their rows"
        table.doubts.append(table.doubt(cause, (min(tops), column), AS_ABOVE))
