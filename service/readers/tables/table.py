"""A part of a sheet that may be a table. Each cell keeps its place, for messages."""

import re
import unicodedata
from array import array
from bisect import bisect_left
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.formats.grid import (
    Area,
    Cell,
    Grid,
    Position,
    Rounded,
    Sheet,
    Unusable,
    cell_name,
    tidy,
)
from qapnet.service.readers.formats.numbers import BLANKS, CURRENCY, Number, parse_number
from qapnet.service.readers.source import Option, Source, Style, WarningCode
from qapnet.solver import Array
from qapnet.solver.wording import shortened, suggestion

WIDEST_LIST = 30  # columns, which are sooner searched one by one
# What to write in place of `inf`, by role.
FOR_INFINITY = {
    "cost": "list a banned place as `forbidden` in the facilities",
    "distance": "where there is no route, give a large number",
}


class WrongKind(Refusal):
    """The table is not of the kind that was looked for, as opposed to a faulty one of that kind."""


class Hints(NamedTuple):
    """What is known of a table before it is read."""

    role: str = ""
    headings: Mapping[str, str] = {}  # the words for each of its fields
    own_words: Mapping[str, str] = {}  # for fields that the readers call by another name
    columns: Mapping[str, Sequence[str]] = {}  # the caller's word on which is which
    names: Set[str] = frozenset()  # that other tables have, as unpadded keys

    def knows(self, label: str) -> bool:
        return unpadded(key(label)) in self.names

    @property
    def names_a_column(self) -> bool:
        """As opposed to saying only that a field has none."""
        return any(map(any, self.columns.values()))


class Listing(NamedTuple):
    """How a table was read as a list."""

    titles: dict[int, str]
    rows: Sequence[int]
    fields: dict[int, str]


@lru_cache(2**16)
def key(label: str) -> str:
    """What two spellings of one label have in common."""
    return unicodedata.normalize("NFKC", tidy(label)).casefold()


def unpadded(label: str) -> str:
    return label.lstrip("0") or "0" if label.isdecimal() else label


def words_of(heading: str) -> str:
    """`FromDept`, `from_dept` and `From-dept.` are all `from dept`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[_.#-]", " ", heading[:200])
    return key(spaced)


def label_of(cell: Cell) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def unknown(label: str, known: Iterable[str], among: str) -> str:
    return f"{shortened(label)!r} is not among {among}{suggestion(label, known)}"


@lru_cache(2**16)
def readings(text: str) -> tuple[Number | None, Number | None]:
    return parse_number(text, "."), parse_number(text, ",")


def is_words(cell: Cell) -> bool:
    is_text = isinstance(cell, str) and not isinstance(cell, Unusable) and cell not in BLANKS
    return is_text and readings(CURRENCY.sub("", str(cell))) == (None, None)


@dataclass(eq=False)
class Table:
    """Reading it leaves a record, which counts only if this is the table that is chosen."""

    source: Source
    sheet: Sheet
    style: Style
    cells: Sequence[Sequence[Cell]]
    left: int = 0  # the first column that is not cropped away
    hints: Hints = field(default_factory=Hints)
    upright: "Table | None" = None  # if this is that table, turned so that its columns are rows
    notices: list[tuple[WarningCode, str, str]] = field(default_factory=list)
    # Raised once it is chosen, or a part of it that lacks their cause might be read in its place.
    doubts: list[Refusal] = field(default_factory=list)
    carried: dict[int, dict[int, int]] = field(default_factory=dict)  # by column: row → row above
    used_columns: set[int] = field(default_factory=set)
    used_conditions: set[str] = field(default_factory=set)
    listing: Listing | None = None
    understood: dict[Position, str] = field(default_factory=dict)  # of its first cells

    def afresh(self, hints: Hints) -> "Table":
        fresh = Table(self.source, self.sheet, self.style, self.cells, self.left, hints)
        vars(fresh).update(widths=self.widths, filled_rows=self.filled_rows)
        return fresh

    def turned(self) -> "Table":
        own, rows = self.sheet.grid, range(self.area.rows.stop)
        cells = [self.column(rows, column) for column in range(self.area.columns.stop)]
        merged = [Area(each.columns, each.rows) for each in own.merged]
        grid = Grid(cells, own.favours_point, own.hidden_columns, own.hidden_rows, merged)
        sheet = Sheet(self.sheet.name, lambda: grid)
        return Table(self.source, sheet, self.style, cells, hints=self.hints, upright=self)

    @property
    def on_sheet(self) -> "Table":
        """As it lies in the file, with a record of what has been used."""
        if self.upright:
            self.upright.use(list(self.used_columns), self.used_rows.tolist())
        return self.upright or self

    def cropped(self, rows: Collection[int], columns: Collection[int]) -> "Table":
        cells: list[Sequence[Cell]] = [()] * len(self.cells)
        wanted, end = set(columns), max(columns) + 1
        for row in rows:
            whole = self.cells[row][:end]
            cells[row] = [cell if column in wanted else "" for column, cell in enumerate(whole)]
        return Table(self.source, self.sheet, self.style, cells, min(columns))

    def at(self, row: int, column: int) -> Cell:
        return self.cells[row][column] if column < len(self.cells[row]) else ""

    def column(self, rows: Iterable[int], column: int) -> list[Cell]:
        lines = map(self.cells.__getitem__, rows)
        return [cells[column] if column < len(cells) else "" for cells in lines]

    def label(self, row: int, column: int) -> str:
        return label_of(self.at(row, column))

    def is_blank(self, row: int, column: int) -> bool:
        return self.at(row, column) in BLANKS

    def is_number(self, row: int, column: int) -> bool:
        cell = self.at(row, column)
        return not isinstance(cell, str) or readings(cell) != (None, None)

    def is_text(self, row: int, column: int) -> bool:
        return is_words(self.at(row, column))

    def filled(self, row: int) -> list[int]:
        return [column for column, cell in enumerate(self.cells[row]) if cell != ""]

    @cached_property
    def widths(self) -> Array:
        """The filled cells of each row."""
        return np.fromiter((len(each) - each.count("") for each in self.cells), np.int32)

    @cached_property
    def filled_rows(self) -> Sequence[int]:
        return array("i", np.flatnonzero(self.widths).astype("i").tobytes())  # smaller than a list

    def filled_columns(self, rows: Iterable[int]) -> list[int]:
        lines = list(map(self.cells.__getitem__, rows))
        columns = range(max(map(len, lines), default=0))
        if len(columns) > WIDEST_LIST:
            return sorted({k for cells in lines for k, cell in enumerate(cells) if cell != ""})
        return [k for k in columns if any(k < len(cells) and cells[k] != "" for cells in lines)]

    @cached_property
    def area(self) -> Area:
        rows, columns = self.filled_rows, self.filled_columns(self.filled_rows)
        return Area(range(rows[0], rows[-1] + 1), range(columns[0], columns[-1] + 1))

    @property
    def pick(self) -> str:
        """What follows the # to choose this table."""
        return "!".join(filter(None, [self.sheet.name, str(self.area)]))

    @cached_property
    def is_row_used(self) -> Array:
        return np.zeros(len(self.cells), bool)

    @property
    def used_rows(self) -> Array:
        return np.flatnonzero(self.is_row_used)

    def use(self, rows: Sequence[int], columns: Iterable[int]) -> None:
        self.is_row_used[np.asarray(rows, int)] = True
        self.used_columns.update(columns)

    def forget(self) -> None:
        """All that a reading has left on record."""
        self.is_row_used[:], self.notices, self.listing = False, [], None
        self.doubts, self.carried = [], {}
        self.used_columns.clear()

    def where(self, position: Position | None = None) -> str:
        sheet = f"sheet {self.sheet.name!r}" if self.sheet.name else ""
        position = position[::-1] if position and self.upright else position
        return ", ".join(filter(None, [sheet, position and f"cell {cell_name(position)}"]))

    def error(
        self, cause: str, position: Position | None = None, code: str = "unreadable_file"
    ) -> Refusal:
        return self.source.error(cause, self.where(position), code)

    def doubt(self, cause: str, position: Position | None, *options: Option) -> Refusal:
        return self.source.doubt(cause, self.where(position), *options)

    def raise_doubts(self) -> None:
        if self.doubts:
            raise self.doubts[0]

    def assumes(self, *words: str) -> bool:
        return any(each in self.style.assume for each in words)

    def wrong_kind(self, cause: str, position: Position | None = None) -> Refusal:
        detail = self.source.about(self.where(position), cause)
        return WrongKind.at(f"/{self.source.part}", detail, "unreadable_file")

    def warn(self, code: WarningCode, cause: str, position: Position | None = None) -> None:
        if (notice := (code, cause, self.where(position))) not in self.notices[-20:]:
            self.notices.append(notice)

    def name(self, row: int, column: int) -> "Name":
        if isinstance(cell := self.at(row, column), Unusable | Rounded):
            raise self.error(cell.cause, (row, column))
        return Name(self.label(row, column), self, (row, column))

    def refuse_merged(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        """An amount across several cells may be for each of them, or for all together."""

        def count(among: Sequence[int], span: range) -> int:
            return bisect_left(among, span.stop) - bisect_left(among, span.start)

        for area in self.sheet.grid.merged:
            covered = count(rows, area.rows) * count(columns, area.columns)
            if covered > 1 and self.at(*(first := (area.rows[0], area.columns[0]))) not in (
                *BLANKS,
                0,
            ):
                raise self.error(f"the cells {area} are merged; give each its own amount", first)

    def numbers(
        self,
        rows: Sequence[int],
        columns: Sequence[int],
        blank: Collection[Position] = (),
        *,
        money: Collection[int] = (),
    ) -> list[list[Number | None]]:
        """These cells, all in one convention. A blank one is None. `money` has columns of costs."""
        cells = [[self.at(row, column) for column in columns] for row in rows]
        for row, column in blank:
            cells[rows.index(row)][columns.index(column)] = ""
        seen: dict[str, Position] = {}
        for row, values in zip(rows, cells, strict=True):
            for column, cell in zip(columns, values, strict=True):
                if isinstance(cell, str) and cell not in seen:
                    seen[cell] = row, column
        costs = [text for text, (_, column) in seen.items() if column in money]
        is_one_currency = len({sign for text in costs for sign in CURRENCY.findall(text)}) == 1
        plain = {text: text for text in seen}
        plain |= {text: CURRENCY.sub("", text) for text in costs if is_one_currency}
        options = {text: readings(each) for text, each in plain.items() if each not in BLANKS}
        choice = ".,".index(self.style.decimal or self._decimal_mark(options, seen))
        known = {text: both[choice] for text, both in options.items()}
        for text, value in known.items():
            if isinstance(text, Unusable):
                raise self.error(text.cause, seen[text])
            if value is None:
                mark = f" with {'.,'[choice]!r} as the decimal mark"
                hint = mark if any(options[text]) else self._hint(text)
                raise self.error(f"{shortened(text)!r} is not a number{hint}", seen[text])
        self._check_grouping(rows, columns, known)
        found = [
            [known.get(cell) if isinstance(cell, str) else cell for cell in row] for row in cells
        ]
        for row, own in zip(rows[:20], found, strict=False):
            pairs = zip(columns[:WIDEST_LIST], own, strict=False)
            self.understood |= {(row, k): str(each) for k, each in pairs if each is not None}
        return found

    def _hint(self, text: str) -> str:
        if re.fullmatch(r"[+-]?(inf(inity)?|∞)", key(text)):
            return "; " + FOR_INFINITY.get(self.hints.role, "give a finite one")
        found = re.fullmatch(r"(\D{0,4}?) ?-?\d[\d.,' ]*?(?: (\D{1,9})|([^\w.,]))?", text)
        unit = found and next(filter(None, found.groups()), None)
        return f"; write it without {unit!r}" if unit else ""

    def _check_grouping(
        self, rows: Sequence[int], columns: Sequence[int], texts: Mapping[str, Number | None]
    ) -> None:
        """A spreadsheet of the other convention leaves 15,25 as text, but makes 7,125 thousands."""
        fractions = [text for text, value in texts.items() if isinstance(value, float)]
        if not fractions or any(abs(value or 0) >= 1000 for value in texts.values()):
            return
        for row, column in ((row, column) for row in rows for column in columns):
            if not isinstance(cell := self.at(row, column), str) and abs(cell) >= 1000:
                cause = f"this is {cell}, but beside texts such as {fractions[0]!r} it may mean "
                cause += f"{cell / 1000}; make all these cells numbers, or all text"
                self.doubts.append(self.error(cause, (row, column)))
                return

    def _decimal_mark(
        self, options: dict[str, tuple[Number | None, Number | None]], seen: dict[str, Position]
    ) -> str:
        if mark := settled_mark(options.values()):
            return mark
        doubtful = next((text for text, (point, comma) in options.items() if point != comma), None)
        if doubtful is None or ("," in doubtful and self.sheet.grid.favours_point):
            return "."
        # Its writer used points if a number in any other column shows it.
        others = (each for row in self.filled_rows[:1000] for each in self.cells[row][:WIDEST_LIST])
        texts = (readings(each) for each in others if isinstance(each, str) and "." in each)
        if self.sheet.grid.favours_point and settled_mark(texts) == ".":
            return "."
        meanings = zip(".,", options[doubtful], strict=True)
        raise self.doubt(
            "{!r} may mean {} or {}".format(doubtful, *sorted(k or 0 for k in options[doubtful])),
            seen[doubtful],
            *(Option("decimal", mark, f"it is {value}") for mark, value in meanings),
        )


def settled_mark(both: Iterable[tuple[Number | None, Number | None]]) -> str | None:
    """By the first text that is a number with only one of the two marks."""
    marks = ("," if a is None else "." for a, b in both if (a is None) != (b is None))
    return next(marks, None)


@dataclass(slots=True)
class Name:
    """A facility or a location, as a cell gives it."""

    text: str
    table: Table
    position: Position

    def error(self, cause: str, code: str = "unreadable_file") -> Refusal:
        return self.table.error(cause, self.position, code)
