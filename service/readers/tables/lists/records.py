"""Tables with one record a row, under headings in anyone's words."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.formats.grid import Position, Rounded, Unusable, column_name
from qapnet.service.readers.formats.numbers import BLANKS, Number
from qapnet.service.readers.source import Option
from qapnet.service.readers.tables.lists.filters import chosen_rows
from qapnet.service.readers.tables.lists.headings import (
    ASIDE,
    AT_THE_START,
    EXACTLY,
    INSIDE,
    SAMPLED_ROWS,
    Header,
    fit,
    headed_columns,
    headers,
    stated_columns,
    stated_header,
)
from qapnet.service.readers.tables.lists.rows import carry_down, owners, rows_under
from qapnet.service.readers.tables.table import Listing, Name, Table, key, label_of, unpadded
from qapnet.solver import RELATIONSHIP_WEIGHTS
from qapnet.solver.wording import listing, shortened

YES = re.compile(r"y(es)?|true|1|x|ja?|oui|s[ií]|wahr|vrai|✓")
NO = re.compile(r"n(o|on|ein)?|false|0|falsch|faux|-|")
# The numbers of reasons may follow the letter, as in "A/2" or "E (1, 3)".
RATING = re.compile(rf"([{''.join(RELATIONSHIP_WEIGHTS)}])[\s/(),;\d-]*", re.IGNORECASE)
PAIR = {
    "a": "(facility|department|dept|machine|name)? ?[a1]|from|first",
    "b": "(facility|department|dept|machine|name)? ?[b2]|to|second",
}
OTHER_NAME = "id|name|code|key|number|no|nr|label|description"
NAMING = ("name", "from", "to", "a", "b", "part", "machine", "order", "item")


@dataclass(frozen=True)
class Records:
    table: Table
    header: int | None
    rows: Sequence[int]
    columns: dict[str, int]
    others: list[int]
    titles: dict[int, str]
    stated: dict[str, list[int]] = field(default_factory=dict)
    unfiltered: Sequence[int] = ()

    def __post_init__(self) -> None:
        fields = {column: field for field, column in self.columns.items()}
        self.table.listing = Listing(self.titles, self.rows, fields)

    def heading(self, column: int) -> str:
        return shortened(self.titles.get(column, "")) or column_name(column)

    def sample(self, column: int) -> list[str]:
        return [key(self.table.label(row, column)) for row in self.rows[:SAMPLED_ROWS]]

    def has_words(self, column: int) -> bool:
        return any(self.table.is_text(row, column) for row in self.rows[:100])

    def spread(self, field: str, columns: Sequence[int]) -> None:
        """Put on record that one field takes all these columns."""
        assert self.table.listing
        self.table.listing.fields.update(dict.fromkeys(columns, field))
        self.table.use((), columns)

    def with_column(self, field: str, column: int) -> "Records":
        others = [each for each in self.others if each != column]
        return replace(self, columns=self.columns | {field: column}, others=others)

    def carry_down(self, field: str) -> None:
        carry_down(self.table, self.unfiltered or self.rows, self.columns[field])

    def option(self, field: str, column: int | None, meaning: str) -> Option:
        """That says which column has this field, or that none has."""
        hints, text = self.table.hints, ""
        if column is not None:
            is_plain = list(self.titles.values()).count(title := self.heading(column)) == 1
            text = title if is_plain else column_name(column)
        return Option("column", f"{hints.role}.{hints.own_words.get(field, field)}={text}", meaning)

    def position(self, index: int, field: str) -> Position:
        return self.rows[index], self.columns[field]

    def labels(self, field: str) -> list[str]:
        """The quick way to a long column of names. A blank one is empty."""
        cells = self.table.column(rows := self._rows_for(field), self.columns[field])
        for kind in {Unusable, Rounded} & (kinds := set(map(type, cells))):
            self.table.name(rows[list(map(type, cells)).index(kind)], self.columns[field])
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
        tops = owners(self.table, self.columns[field])
        return [tops.get(row, row) for row in self.rows] if tops else self.rows

    def names(self, field: str) -> list[Name]:
        names = self.optional_names(field)
        for index, name in enumerate(names):
            if name is None:
                raise self.table.error("a name is missing", self.position(index, field))
        return [name for name in names if name]

    def aliases(self) -> Iterator[tuple[Name, int]]:
        """The ids beside its names, or the names beside its ids, each with its record."""
        for column in (k for k in self.others if fit(self.heading(k), OTHER_NAME) >= INSIDE):
            labels = [self.table.label(row, column) for row in self.rows]
            if len(set(labels) - BLANKS) == len(labels):
                for index, (label, row) in enumerate(zip(labels, self.rows, strict=True)):
                    yield Name(label, self.table, (row, column)), index

    def numbers(self, *fields: str, may_merge: bool = False) -> list[list[Number | None]]:
        """For each record. None where the cell is blank, or there is no such column."""
        nowhere = max(map(len, self.table.cells))
        columns = [self.columns.get(field, nowhere) for field in fields]
        self.table.use((), set(columns) - {nowhere})
        if not may_merge:
            self.table.refuse_merged(self.rows, sorted(columns))
        money = {k for name, k in self.columns.items() if "cost" in name + self.table.hints.role}
        return self.table.numbers(self.rows, columns, money=money)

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
    hints = table.hints.columns
    tops = [stated_header(table)] if hints else [(k, k.rows[-1] + 1) for k in headers(table)]
    guessed = {field: words for field, words in headings.items() if field not in hints}
    for least in (AT_THE_START, INSIDE, ASIDE)[bool(hints) and not required :]:
        for header, start in tops:
            titles, stated = header.titles(headings), stated_columns(table, header)
            taken = {k for each in stated.values() for k in each}
            free = {k: title for k, title in titles.items() if k not in taken}
            found = headed_columns(free, guessed, least)
            # "Part 7" above "Part 8" is a name.
            if (
                found
                and all(
                    is_one_of_many(table, start, k, titles[k], guessed[f]) for f, k in found.items()
                )
                and not hints
            ):
                continue
            columns = found | {field: each[0] for field, each in stated.items() if each}
            if columns and "name" in guessed:
                columns |= column_of_names(table, start, columns)
            if columns.keys() >= set(required):
                rows = rows_under(table, header, start, [*columns.values()], is_ragged)
                titles = titles or dict.fromkeys(table.filled_columns(rows), "")
                others = [k for k in titles if k not in {*taken, *columns.values()}]
                last = max(header.rows, default=None)
                kept = chosen_rows(table, titles, rows, columns.get("order", columns.get("part")))
                records = Records(table, last, kept, columns, others, titles, stated, rows)
                check_guesses(records, header, guessed)
                return records
    return None


def is_one_of_many(table: Table, row: int, column: int, title: str, words: str) -> bool:
    below = table.label(row, column) if row < len(table.cells) else ""
    return bool(re.search(r"\d", title)) and fit(title, words) == fit(below, words) < EXACTLY


def column_of_names(table: Table, start: int, columns: Mapping[str, int]) -> dict[str, int]:
    """Content is better evidence than a heading: the one that has the other tables' names."""
    rows = range(start, min(start + SAMPLED_ROWS, len(table.cells))) if table.hints.names else ()
    others = [k for k in table.filled_columns(rows)[:100] if k not in columns.values()]
    headed = [columns["name"]] if "name" in columns else []  # it comes first, and so wins a tie
    counts = {k: known_in(table, rows, k) for k in headed + others}
    best = max(counts, key=counts.__getitem__, default=0)
    is_sure = 2 * counts.get(best, 0) > min(len(rows), len(table.hints.names))
    return {"name": best} if is_sure and not known_in(table, [start - 1], best) else {}


def known_in(table: Table, rows: Iterable[int], column: int) -> int:
    return len({unpadded(key(table.label(row, column))) for row in rows} & table.hints.names)


def check_guesses(records: Records, header: Header, guessed: Mapping[str, str]) -> None:
    table, is_doubtful = records.table, False
    if len(header.rows) == 2:
        table.warn("headings_assumed", f"row {header.rows[1] + 1} is read as part of the headings")
    for name in (each for each in records.columns if each in guessed):
        column = records.columns[name]
        level = fit(records.heading(column), guessed[name])
        if name != "name" or not known_in(table, records.rows[:SAMPLED_ROWS], column):
            check_rivals(records, name, guessed[name], column, records.others)
            if level == ASIDE or (name == "count" and level < EXACTLY):
                table.doubts.append(unsure(records, name, column))
        is_doubtful |= level < AT_THE_START
    if is_doubtful:
        warn_of_assumed(records)


def best_column(records: Records, field: str, words: str, among: Sequence[int]) -> int:
    best = max(among, key=lambda each: fit(records.heading(each), words))
    check_rivals(records, field, words, best, among)
    return best


def check_rivals(
    records: Records, field: str, words: str, column: int, among: Iterable[int]
) -> None:
    """Of two headings that fit a field as well, and whose cells differ, neither is taken."""
    level, own = fit(records.heading(column), words), records.sample(column)

    def is_rival(other: int) -> bool:
        if fit(records.heading(other), words) < (INSIDE if level == AT_THE_START else level):
            return False
        if not all(k in records.titles for k in range(*sorted([column, other]))):
            return False  # it belongs to a table beside this one
        theirs = records.sample(other)
        if field not in NAMING:
            return (
                any(theirs)
                and theirs != own
                and records.has_words(other) <= records.has_words(column)
            )
        # An id and a name that go together say the same.
        return any(theirs) and not len(set(own)) == len(set(theirs)) == len(
            {*zip(own, theirs, strict=True)}
        )

    if rivals := [k for k in among if k != column and is_rival(k)]:
        records.table.doubts.append(unclear(records, field, [column, *rivals]))


def unclear(records: Records, field: str, columns: Sequence[int]) -> Refusal:
    word = records.table.hints.own_words.get(field, field).replace("_", " ")
    headings = listing([repr(records.heading(each)) for each in columns])
    return records.table.doubt(
        f"it is unclear which column to read, of {headings}",
        (records.header or 0, columns[0]),
        *(records.option(field, k, f"{records.heading(k)!r} has the {word}") for k in columns[:4]),
    )


def unsure(records: Records, field: str, column: int) -> Refusal:
    word = records.table.hints.own_words.get(field, field).replace("_", " ")
    return records.table.doubt(
        f"{records.heading(column)!r} may be the {word}, or something else",
        (records.header or 0, column),
        records.option(field, column, f"it is the {word}"),
        records.option(field, None, "no column is"),
    )


def warn_of_assumed(records: Records) -> None:
    pairs = [f"{records.heading(k)!r} as {field}" for field, k in records.columns.items()]
    records.table.warn("headings_assumed", f"its columns are read so: {listing(pairs)}")


def cross_table(table: Table, header: int, rows: list[int], field: str) -> Records:
    """Its first column has this field, and the others are headed by names: items, or machines."""
    if table.hints.names_a_column:
        raise table.wrong_kind("not every column that is needed has been named")
    first, *others = columns = table.filled_columns([header, *rows])
    titles = {k: table.label(header, k) for k in columns}
    table.use([header, *rows], ())
    stated: dict[str, list[int]] = {each: [] for each in table.hints.columns}
    kept = chosen_rows(table, titles, rows)
    return Records(table, header, kept, {field: first}, others, titles, stated)
