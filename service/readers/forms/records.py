"""Tables with one record a row, under headings in anyone's words."""

import re
from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import cast

from service.readers.forms.totals import is_total_label
from service.readers.grid import Position, Unusable, column_name
from service.readers.numbers import BLANKS, Number
from service.readers.table import Name, Table, key, label_of, words_of
from solver import RELATIONSHIP_WEIGHTS
from solver.wording import listing, shortened

HEADER_SEARCH_ROWS, WIDEST_HEADER = 20, 2500
# How well a heading fits a field's words: it is one, starts with one, or has one in it.
EXACTLY, AT_THE_START, INSIDE = 3, 2, 1
YES = re.compile(r"y(es)?|true|1|x|ja?|oui|s[ií]|wahr|vrai|✓")
# The numbers of reasons may follow the letter, as in "A/2" or "E (1, 3)".
RATING = re.compile(rf"([{''.join(RELATIONSHIP_WEIGHTS)}])[\s/(),;\d-]*", re.IGNORECASE)
PAIR = {
    "a": "(facility|department|dept|machine|name)? ?[a1]|from|first",
    "b": "(facility|department|dept|machine|name)? ?[b2]|to|second",
}
# Enough of every role's words to tell where a new table starts.
COMMON_HEADINGS = (
    "from|to|amount|name|x|y|size|part|volume|step|order|item|sku|facility|location|rating"
    "|fixed|current|machine|m(in|ax) distance"
)
NO = re.compile(r"n(o|on|ein)?|false|0|falsch|faux|-|")


def fit(heading: str, words: str) -> int:
    """A unit may follow, as in "x (m)" or "trips per day"."""
    heading = words_of(heading)
    if not re.search(rf"\b({words})(\b|\d)", heading):
        return 0
    if re.fullmatch(rf"({words})( ?[(\[].*|:)?", heading):
        return EXACTLY
    return AT_THE_START if re.fullmatch(rf"({words})[ (\[/:].*", heading) else INSIDE


def is_heading_row(table: Table, row: int) -> bool:
    cells = table.filled(row)
    if len(cells) > 50 or not all(table.is_text(row, each) for each in cells):
        return False
    labels = [words_of(table.label(row, each)) for each in cells]
    known = sum(bool(re.fullmatch(rf"({COMMON_HEADINGS})( \D.*)?", each)) for each in labels)
    return known + (labels[:2] == ["a", "b"]) > 1


@dataclass(frozen=True)
class Records:
    table: Table
    header: int | None
    rows: Sequence[int]
    columns: dict[str, int]
    others: list[int]

    def heading(self, column: int) -> str:
        text = "" if self.header is None else self.table.label(self.header, column)
        return shortened(text) or column_name(column)

    def with_column(self, field: str, column: int) -> "Records":
        others = [each for each in self.others if each != column]
        return replace(self, columns=self.columns | {field: column}, others=others)

    def position(self, index: int, field: str) -> Position:
        return self.rows[index], self.columns[field]

    def labels(self, field: str) -> list[str]:
        """The quick way to a long column of names. A blank one is empty."""
        cells = self.table.column(rows := self._rows_for(field), self.columns[field])
        if Unusable in (kinds := set(map(type, cells))):
            self.table.name(rows[list(map(type, cells)).index(Unusable)], self.columns[field])
        labels = cast(list[str], cells) if kinds == {str} else list(map(label_of, cells))
        if BLANKS.isdisjoint(labels):
            return labels
        return ["" if label in BLANKS else label for label in labels]

    def optional_names(self, field: str) -> list[Name | None]:
        if field not in self.columns:
            return [None] * len(self.rows)
        cells = zip(self.labels(field), self._rows_for(field), strict=True)
        column = self.columns[field]
        return [Name(label, self.table, (row, column)) if label else None for label, row in cells]

    def _rows_for(self, field: str) -> Sequence[int]:
        self.table.use((), [self.columns[field]])
        tops = self.merged_tops(self.columns[field])
        return [tops.get(row, row) for row in self.rows] if tops else self.rows

    def names(self, field: str) -> list[Name]:
        names = self.optional_names(field)
        for index, name in enumerate(names):
            if name is None:
                raise self.table.error("a name is missing", self.position(index, field))
        return [name for name in names if name]

    def merged_tops(self, column: int) -> dict[int, int]:
        """A name that is merged down several rows holds for each."""
        tops: dict[int, int] = {}
        for area in self.table.sheet.grid.merged:
            if area.columns.start == column and len(tops) < len(self.table.cells):
                tops |= dict.fromkeys(area.rows[: len(self.table.cells)], area.rows.start)
        return tops

    def numbers(self, *fields: str, may_merge: bool = False) -> list[list[Number | None]]:
        """For each record. None where the cell is blank, or there is no such column."""
        nowhere = max(map(len, self.table.cells))
        columns = [self.columns.get(field, nowhere) for field in fields]
        self.table.use((), set(columns) - {nowhere})
        if not may_merge:
            self.table.refuse_merged(self.rows, sorted(columns))
        return self.table.numbers(self.rows, columns)

    def complete_numbers(self, *fields: str) -> list[list[Number]]:
        rows = self.numbers(*fields)
        for index, row in enumerate(rows):
            if None in row:
                raise self.table.error(
                    "a number is missing", self.position(index, fields[row.index(None)])
                )
        return [[value or 0 for value in row] for row in rows]

    def flags(self, field: str) -> list[bool]:
        names = self.optional_names(field)
        for name in filter(None, names):
            if not (YES.fullmatch(key(name.text)) or NO.fullmatch(key(name.text))):
                raise name.error(f"{shortened(name.text)!r} is neither yes nor no")
        return [bool(name and YES.fullmatch(key(name.text))) for name in names]


def find_records(
    table: Table, headings: Mapping[str, str], required: Sequence[str], *, is_ragged: bool = False
) -> Records | None:
    """Under the first row that heads the required fields. `headings` has the words for each."""
    rows = table.filled_rows[:HEADER_SEARCH_ROWS]
    for least in (AT_THE_START, INSIDE):
        # A title may start with a heading's word.
        for header in [row for row in rows if len(table.filled(row)) > 1] or rows:
            columns = headed_columns(table, header, headings, least)
            if columns.keys() >= set(required):
                others = [each for each in table.filled(header) if each not in columns.values()]
                records = Records(table, header, [], columns, others)
                if least == INSIDE:
                    warn_of_assumed(records)
                return replace(records, rows=rows_under(records, header, is_ragged))
    return None


def headed_columns(
    table: Table, row: int, headings: Mapping[str, str], least: int
) -> dict[str, int]:
    """Best fits first. Of equals, as in tables side by side, those beside the first field's."""
    cells = [each for each in table.filled(row)[:WIDEST_HEADER] if table.is_text(row, each)]
    run_of = {column: column - rank for rank, column in enumerate(table.filled(row))}
    columns: dict[str, int] = {}
    for level in range(EXACTLY, least - 1, -1):
        for field, words in headings.items():
            found = [each for each in cells if fit(table.label(row, each), words) == level]
            if found and field not in columns:
                home = run_of[next(iter(columns.values()), found[0])]
                columns[field] = min(found, key=lambda each: run_of[each] != home)
                cells.remove(columns[field])
    return columns


def warn_of_assumed(records: Records) -> None:
    pairs = [f"{records.heading(k)!r} as {field}" for field, k in records.columns.items()]
    records.table.warn("headings_assumed", f"its columns are read so: {listing(pairs)}")


def headless(table: Table, header: int | None, rows: list[int], fields: Sequence[str]) -> Records:
    """Records whose first columns are taken to be these fields."""
    columns = table.filled_columns(rows)
    records = Records(
        table, header, rows, dict(zip(fields, columns, strict=False)), columns[len(fields) :]
    )
    table.use(rows if header is None else [header, *rows], ())
    return replace(records, rows=chosen_rows(records))


def rows_under(records: Records, header: int, is_ragged: bool) -> Sequence[int]:
    table, known = records.table, list(records.columns.values())
    headed = table.filled(header)
    rows, cells = table.filled_rows[bisect(table.filled_rows, header) :], table.cells
    if repeats := [row for row in rows if cells[row] == cells[header]]:
        rows = sorted(set(rows) - set(repeats))
    for above, row in pairwise(chain([header], rows)):
        is_apart = row > above + 1 or len(cells[above]) - cells[above].count("") == 1
        if is_apart and is_heading_row(table, row):
            raise table.misfit(f"another table starts in row {row + 1}; choose a range")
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
    if headed[-1] - headed[0] >= len(headed):
        rows = [row for row in rows if any(table.at(row, each) != "" for each in known)]
    for row in () if is_ragged or max(map(len, cells)) <= headed[-1] + 1 else rows:
        if table.at(row, headed[-1] + 1) != "":
            cause = "this cell has no heading; is there an unquoted comma in a name or a number?"
            raise table.error(cause, (row, headed[-1] + 1))
    for used in ([header], repeats, rows):
        table.use(used, ())
    if not rows:
        raise table.misfit("there are headings, but no rows under them")
    return chosen_rows(replace(records, rows=rows))


def chosen_rows(records: Records) -> Sequence[int]:
    """Those that meet the caller's conditions; without any, those that a spreadsheet shows."""
    table, rows = records.table, records.rows
    wanted: dict[int, set[str]] = {}
    for condition in table.style.where:
        heading, _, value = condition.partition("=")
        for column in (*records.columns.values(), *records.others):
            if key(records.heading(column)) == key(heading):
                wanted.setdefault(column, set()).add(key(value))
                table.used_conditions.add(condition)
                table.use((), [column])
    for column, values in wanted.items():
        tops = records.merged_tops(column)
        labels = [table.label(tops.get(row, row), column) for row in rows]
        rows = [row for row, label in zip(rows, labels, strict=True) if key(label) in values]
        if not rows:
            found = listing([repr(shortened(each)) for each in dict.fromkeys(labels)])
            raise table.error(f"no row meets `where`; {records.heading(column)!r} holds {found}")
    hidden = table.sheet.grid.hidden_rows
    if (
        hidden
        and not wanted
        and (shown := [row for row in rows if row not in hidden])
        and shown != rows
    ):
        numbers = listing([str(row + 1) for row in rows if row in hidden])
        table.warn("hidden_rows", f"hidden rows are left out: {numbers}")
        return shown
    return rows


def parts_of(names: Sequence[Name | None], marks: Sequence[str]) -> list[list[Name]]:
    """Cells that hold several names, split at the first of these marks that any of them has."""
    texts = {name.text for name in names if name}
    mark = next((each for each in marks if any(re.search(each, text) for text in texts)), r"\Z")
    split = {
        text: [part.strip(" '\"") for part in re.split(mark, text.strip("[]"))] for text in texts
    }
    return [
        [Name(part, name.table, name.position) for part in split[name.text] if part] if name else []
        for name in names
    ]
