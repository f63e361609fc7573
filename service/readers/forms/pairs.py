"""Tables with one record a row: from-to lists and the like."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from service.readers.chart import Chart, Values, labelled_axis
from service.readers.matrix import body_rows
from service.readers.table import Position, Table, key
from service.readers.totals import is_total_label
from service.replica.settings import Settings

HEADER_SEARCH_ROWS = 20

FROM_TO = {
    "from": "from|source|origin|von|desde",
    "to": "to|target|destination|dest|nach|vers|hacia",
}
PLACEMENT = {"from": "facility|department|machine|product", "to": "location|bay|slot|site"}
# Each role has its own words, since one list may hold both flows and distances.
AMOUNTS = {
    "flow": "amount|flows?|quantity|qty|volume|loads?|trips|weight|value|menge",
    "distance": "distance|length|value",
    "cost": "cost|amount|value",
}


@dataclass(frozen=True)
class Records:
    """The rows under a header, and the columns that it names."""

    rows: list[int]
    columns: dict[str, int]
    others: list[int]
    header: int = 0


def is_headed(table: Table, position: Position, words: str) -> bool:
    """A unit may follow a heading, as in "x (m)" or "trips per day"."""
    heading = key(table.label(*position)).replace("_", " ")
    return bool(re.fullmatch(rf"({words})([ (\[/:].*)?", heading))


def find_records(
    table: Table, headings: Mapping[str, str], required: tuple[str, ...]
) -> Records | None:
    rows = table.filled_rows()
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        columns: dict[str, int] = {}
        for column in table.filled(row):
            for field, words in headings.items():
                if is_headed(table, (row, column), words) and field not in columns:
                    columns[field] = column
                    break
        if all(field in columns for field in required):
            others = [column for column in table.filled(row) if column not in columns.values()]
            return Records(record_rows(table, row, rows[index + 1 :]), columns, others, row)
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


def amount_columns(table: Table, records: Records, role: str) -> list[int]:
    """Those headed with the role's own name, or failing that with a word for it."""
    for words in (role, AMOUNTS[role]):
        if found := [
            each for each in records.others if is_headed(table, (records.header, each), words)
        ]:
            return found
    return []


def read_list(table: Table, role: str, settings: Settings) -> Chart | None:
    """A list of (from, to, amount) as a chart, or None if the table is no such list."""
    is_square, adds_up = role != "cost", role == "flow"
    records = find_records(table, FROM_TO if is_square else PLACEMENT, ("from", "to"))
    if records and not any(table.is_text(row, records.columns["to"]) for row in records.rows):
        # Perhaps a matrix whose corner says "From", with a facility called "Target".
        is_matrix = len(records.others) + 1 == len(records.rows)
        records = None if is_matrix and not amount_columns(table, records, role) else records
    records = records or headerless_list(table)
    if records is None:
        return None
    candidates = amount_columns(table, records, role) or records.others
    if len(candidates) != 1:
        raise table.error(
            f"it is unclear which column to read; head that one, and no other, {role!r}"
        )
    amounts = table.numbers(records.rows, candidates)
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
    warn_of_near_twins(table, origins)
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


def warn_of_near_twins(table: Table, labels: Mapping[str, Position]) -> None:
    """In a list, a slip of punctuation would otherwise make a new facility unnoticed."""
    seen: dict[str, Position] = {}
    for label, position in labels.items():
        if (first := seen.setdefault(re.sub(r"[\W_]", "", label), position)) != position:
            cause = f"this is read as another name than the similar one in {table.where(first)}"
            table.warn("similar_names", cause, position)


def headerless_list(table: Table) -> Records | None:
    """Rows of name, name, number, perhaps under headings in words that are not known here."""
    rows = body_rows(table)
    columns = sorted({column for row in rows for column in table.filled(row)})
    if len(columns) != 3:
        return None
    top, has_header = rows[0], table.is_text(rows[0], columns[2])
    rows = rows[has_header:]
    if not rows or not all(table.is_text(row, each) for row in rows[:3] for each in columns[:2]):
        return None
    if has_header:
        cause = "this row is taken for headings that mean from, to and amount"
        table.warn("headings_assumed", cause, (top, columns[0]))
    return Records(rows, {"from": columns[0], "to": columns[1]}, columns[2:])
