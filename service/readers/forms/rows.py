"""Which rows of a list are records: not its totals and notes, nor those that are filtered out."""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence

import numpy as np

from service.readers.forms.headings import Header, starts_a_table
from service.readers.forms.totals import is_total_label, subtotal_of
from service.readers.grid import Dated, column_name
from service.readers.numbers import BLANKS
from service.readers.table import Table, key
from solver.wording import listing, shortened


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
            raise table.misfit(f"another table starts in row {row + 1}; choose a range")
        if is_subtotal(table, row, above):
            others.append(row)
    rows = without(rows, others)
    while rows and len(headed) > 1:
        filled = table.filled(rows[-1])
        words = [column for column in filled if table.is_text(rows[-1], column)]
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
        raise table.misfit("there are headings, but no rows under them")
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


def merged_tops(table: Table, column: int) -> dict[int, int]:
    """A name that is merged down several rows holds for each."""
    tops: dict[int, int] = {}
    for area in table.sheet.grid.merged:
        if area.columns.start == column and len(tops) < len(table.cells):
            tops |= dict.fromkeys(area.rows[: len(table.cells)], area.rows.start)
    return tops


def chosen_rows(table: Table, titles: Mapping[int, str], rows: Sequence[int]) -> Sequence[int]:
    """Those that meet the caller's conditions; without any, those that a spreadsheet shows."""
    wanted: dict[int, set[str]] = {}
    for condition in table.style.where:
        heading, _, value = condition.partition("=")
        for column, title in titles.items():
            if key(title or column_name(column)) == key(heading):
                wanted.setdefault(column, set()).add(key(value))
                table.used_conditions.add(condition)
                table.use((), [column])
    for column, values in wanted.items():
        tops = merged_tops(table, column)
        cells = [(tops.get(row, row), column) for row in rows]
        rows = [row for row, cell in zip(rows, cells, strict=True) if meets(table, cell, values)]
        if not rows:
            labels = dict.fromkeys(table.label(*cell) for cell in cells)
            heading = shortened(titles[column]) or column_name(column)
            found = listing([repr(shortened(each)) for each in labels])
            raise table.error(f"no row meets `where`; {heading!r} holds {found}")
    hidden = () if wanted else table.sheet.grid.hidden_rows
    if hidden and 0 < len(shown := [row for row in rows if row not in hidden]) < len(rows):
        numbers = listing([str(row + 1) for row in rows if row in hidden])
        table.warn("hidden_rows", f"hidden rows are left out: {numbers}")
        return shown
    return rows


def meets(table: Table, position: tuple[int, int], values: set[str]) -> bool:
    """A date alone is met by any time of that day."""
    cell, label = table.at(*position), key(table.label(*position))
    day = re.match(r"\d{4}-\d\d-\d\d(?=[ t]|$)", cell.day if isinstance(cell, Dated) else label)
    return label in values or bool(day and day[0] in values)
