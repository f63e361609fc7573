"""The records that count: by the caller's `where`, and by what a spreadsheet hides."""

import re
from collections.abc import Mapping, Sequence

from qapnet.service.readers.formats.grid import Dated, column_name
from qapnet.service.readers.source import Option, assuming
from qapnet.service.readers.tables.lists.periods import in_periods
from qapnet.service.readers.tables.lists.rows import AS_ABOVE, blanks_under, owners
from qapnet.service.readers.tables.table import Table, key
from qapnet.solver.wording import listing, shortened


def chosen_rows(
    table: Table, titles: Mapping[int, str], rows: Sequence[int], group: int | None = None
) -> Sequence[int]:
    """`group` is the column of the order or the part, to which several rows may belong."""
    wanted: dict[int, set[str]] = {}
    for condition in table.style.where:
        heading, _, value = condition.partition("=")
        for column, title in titles.items():
            if key(title or column_name(column)) == key(heading):
                wanted.setdefault(column, set()).add(key(value))
                table.used_conditions.add(condition)
                table.use((), [column])
    kept = rows
    for column, values in wanted.items():
        heading = shortened(titles[column]) or column_name(column)
        tops = deciding_rows(table, rows, column, group, heading, "" in values)
        cells = [(tops.get(row, row), column) for row in kept]
        tests = zip(kept, cells, in_periods(table, cells, values), strict=True)
        kept = [row for row, cell, is_in in tests if is_in or meets(table, cell, values)]
        if not kept:
            labels = dict.fromkeys(table.label(*cell) for cell in cells)
            found = listing([repr(shortened(each)) for each in labels])
            raise table.error(f"no row meets `where`; {heading!r} holds {found}")
    return kept if wanted and not table.assumes("skip-hidden") else shown_rows(table, kept)


def deciding_rows(
    table: Table,
    rows: Sequence[int],
    column: int,
    group: int | None,
    heading: str,
    are_blanks_wanted: bool,
) -> dict[int, int]:
    """A status that stands only in the first line of each order holds for all its lines."""
    merged, (above, is_said_once) = owners(table, column), blanks_under(table, rows, column)
    if above and table.assumes("blank-is-above"):
        return merged | above
    if above and group is not None:
        tops, first = owners(table, group) | blanks_under(table, rows, group)[0], dict[str, int]()
        heads = {k: first.setdefault(key(table.label(tops.get(k, k), group)), k) for k in rows}
        later = [row for row, head in heads.items() if row != head]
        if later and all(table.is_blank(row, column) for row in later):
            return heads | merged
    values = len(rows) - len(above)
    is_pivot = above and is_said_once and values > 1 and not table.is_blank(rows[0], column)
    if is_pivot and not are_blanks_wanted:
        keep = Option("where", f"{heading}=", "the blank rows all count")
        cause = f"`where` tests {heading!r}, which is blank here"
        table.doubts.append(table.doubt(cause, (min(above), column), AS_ABOVE, keep))
    return merged


def meets(table: Table, position: tuple[int, int], values: set[str]) -> bool:
    """A date alone is met by any time of that day."""
    cell, label = table.at(*position), key(table.label(*position))
    day = re.match(r"\d{4}-\d\d-\d\d(?=[ t]|$)", cell.day if isinstance(cell, Dated) else label)
    return label in values or bool(day and day[0] in values)


def shown_rows(table: Table, rows: Sequence[int]) -> Sequence[int]:
    """A filter takes rows out, and an outline only folds them away. Others may be either."""
    grid = table.sheet.grid
    hidden = grid.hidden_rows and grid.hidden_rows.intersection(rows)
    if not hidden or len(hidden) == len(rows) or table.assumes("read-hidden"):
        return rows
    skipped = hidden if table.assumes("skip-hidden") else hidden & grid.filtered_rows
    unclear = hidden - (grid.filtered_rows ^ grid.grouped_rows)
    if unclear and not table.assumes("skip-hidden"):
        noun = "columns" if table.upright else "rows"
        table.doubts.append(
            table.doubt(
                f"these {noun} are hidden: {named(table, unclear)}",
                (min(unclear), table.filled(min(unclear))[0]),
                assuming("read-hidden", "they count"),
                assuming("skip-hidden", "they do not"),
            )
        )
    for own, fate in ((skipped, "are left out"), (hidden - skipped, "in a group are read")):
        if own:
            table.warn("hidden_rows", f"hidden rows {fate}: {named(table, own)}")
    return [row for row in rows if row not in skipped]


def named(table: Table, rows: set[int]) -> str:
    return listing([column_name(k) if table.upright else str(k + 1) for k in sorted(rows)])
