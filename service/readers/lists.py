"""Tables with one record a row: from-to lists, coordinates and assignments."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from service.readers.chart import Chart, Values, labelled_axis
from service.readers.matrix import body_rows, counts_up
from service.readers.numbers import Number
from service.readers.table import Position, Table, key
from service.readers.totals import is_total_label
from service.settings import Settings

HEADER_SEARCH_ROWS = 20

ORIGIN = "from|source|origin|von|desde"
TARGET = "to|target|destination|dest|nach|vers|hacia"
AMOUNT = "amount|flows?|quantity|qty|volume|loads?|trips|weight|value|menge|distance|cost"
FROM_TO = {"from": ORIGIN, "to": TARGET, "amount": AMOUNT}
PLACEMENT = {
    "from": "facility|department|machine|product",
    "to": "location|bay|slot|site",
    "amount": AMOUNT,
}
POINT = {
    "x": "x|x coord(inate)?|easting",
    "y": "y|y coord(inate)?|northing",
    "z": "z|z coord(inate)?|height",
}


@dataclass(frozen=True)
class Records:
    """The rows under a header, and the columns that it names."""

    rows: list[int]
    columns: dict[str, int]
    others: list[int]


def find_records(
    table: Table, headings: Mapping[str, str], required: tuple[str, ...]
) -> Records | None:
    rows = table.filled_rows()
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        columns: dict[str, int] = {}
        for column in table.filled(row):
            # A unit may follow a heading, as in "x (m)" or "trips per day".
            heading = key(table.label(row, column)).replace("_", " ")
            for field, words in headings.items():
                if re.fullmatch(rf"({words})([ (\[/:].*)?", heading) and field not in columns:
                    columns[field] = column
                    break
        if all(field in columns for field in required):
            others = [column for column in table.filled(row) if column not in columns.values()]
            return Records(record_rows(table, row, rows[index + 1 :]), columns, others)
    return None


def record_rows(table: Table, header: int, rows: list[int]) -> list[int]:
    width, last_column = len(table.filled(header)), table.filled(header)[-1]
    rows = [row for row in rows if table.cells[row] != table.cells[header]]
    while rows and width > 1:
        filled = table.filled(rows[-1])
        words = [column for column in filled if table.is_text(rows[-1], column)]
        if len(words) == 1 and is_total_label(table.label(rows[-1], words[0])):
            rows.pop()
        elif filled == words and len(words) == 1:
            table.warn("row_ignored", "this row is taken for a note", (rows.pop(), words[0]))
        else:
            break
    for row in rows:
        if (column := table.filled(row)[-1]) > last_column:
            cause = "this cell has no heading; is there an unquoted comma in a name or a number?"
            raise table.error(cause, (row, column))
    return rows


def read_list(table: Table, role: str, settings: Settings) -> Chart | None:
    """A list of (from, to, amount) as a chart, or None if the table is no such list."""
    is_square, adds_up = role != "cost", role == "flow"
    records = find_records(table, FROM_TO if is_square else PLACEMENT, ("from", "to"))
    if records and not any(table.is_text(row, records.columns["to"]) for row in records.rows):
        # Perhaps a matrix whose corner says "From", with a facility called "Target".
        is_matrix = len(records.columns) + len(records.others) == len(records.rows) + 1
        records = None if is_matrix and "amount" not in records.columns else records
    records = records or headerless_list(table)
    if records is None:
        return None
    if "amount" not in records.columns and len(records.others) != 1:
        raise table.error("it is unclear which column holds the amounts; head it 'amount'")
    amounts = table.numbers(records.rows, [records.columns.get("amount", *records.others[:1])])
    origins: dict[str, Position] = {}
    targets = origins if is_square else {}
    for row in records.rows:
        for labels, end in ((origins, "from"), (targets, "to")):
            if table.is_blank(*(position := (row, records.columns[end]))):
                raise table.error("a name is missing", position)
            labels.setdefault(key(table.label(*position)), position)
    if not origins or max(len(origins), len(targets)) > settings.max_locations:
        cause = f"it must name from 1 to {settings.max_locations} places (QAPNET_MAX_LOCATIONS)"
        raise table.error(cause, code="too_large" if origins else "unreadable_file")
    row_of, column_of = (
        {label: index for index, label in enumerate(each)} for each in (origins, targets)
    )
    values: Values = [[None] * len(targets) for _ in origins]
    for row, (amount,) in zip(records.rows, amounts, strict=True):
        origin, target = (key(table.label(row, records.columns[end])) for end in ("from", "to"))
        earlier = values[row_of[origin]][column_of[target]]
        if amount is not None and earlier is not None and not adds_up and earlier != amount:
            raise table.error(
                "an earlier row gives this pair another value", (row, records.columns["from"])
            )
        if amount is not None:
            values[row_of[origin]][column_of[target]] = amount + (earlier or 0) * adds_up
    rows, columns = (labelled_axis(table, list(each.values())) for each in (origins, targets))
    return Chart(table, rows, columns, values, is_list=True)


def headerless_list(table: Table) -> Records | None:
    """Rows of name, name, number, perhaps under headings in words that are not known here."""
    rows = body_rows(table)
    columns = sorted({column for row in rows for column in table.filled(row)})
    if len(columns) != 3:
        return None
    rows = rows[table.is_text(rows[0], columns[2]) :]
    if rows and all(table.is_text(row, column) for row in rows[:3] for column in columns[:2]):
        return Records(rows, dict(zip(("from", "to", "amount"), columns, strict=True)), [])
    return None


def read_coordinates(table: Table) -> tuple[list[str] | None, list[list[Number]]]:
    records = find_records(
        table, POINT | {"name": "name|location|label|bay|slot|site|id"}, ("x", "y")
    )
    records = records or headerless_coordinates(table)
    if not records.rows:
        raise table.error("there are headings, but no coordinates")
    axes = [records.columns[axis] for axis in "xyz" if axis in records.columns]
    name_column = records.columns.get("name", next(iter(records.others), None))
    if name_column is not None and "name" not in records.columns:
        is_before = name_column < min(axes)
        name_column = (
            name_column if is_before or table.is_text(records.rows[0], name_column) else None
        )
    for column in records.others:
        if column != name_column:
            table.warn(
                "column_ignored", "only names, x, y and z are read", (records.rows[0], column)
            )
    points = []
    for row, point in zip(records.rows, table.numbers(records.rows, axes), strict=True):
        if None in point:
            raise table.error("a coordinate is missing", (row, axes[point.index(None)]))
        points.append([value or 0 for value in point])
    if name_column is None:
        return None, points
    return labelled_axis(table, [(row, name_column) for row in records.rows]).names, points


def headerless_coordinates(table: Table) -> Records:
    rows = body_rows(table)
    columns = sorted({column for row in rows for column in table.filled(row)})
    names = [columns.pop(0)] if table.is_text(rows[-1], columns[0]) else []
    may_be_ids = (
        not names and len(columns) == 3 and counts_up(table, [(row, columns[0]) for row in rows])
    )
    if len(columns) not in (2, 3) or may_be_ids or table.is_text(rows[0], columns[-1]):
        raise table.error("head the columns 'name', 'x', 'y' and, if there is one, 'z'")
    return Records(rows, dict(zip("xyz", columns, strict=False)), names)
