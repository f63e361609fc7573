"""What every format is read into: rows of cells, and what a spreadsheet knows about them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeAlias

from qapnet.service.readers.formats.numbers import Number
from qapnet.service.readers.source import Source
from qapnet.service.replica.settings import Settings

Cell: TypeAlias = str | Number
Position: TypeAlias = tuple[int, int]

MARGIN = 100  # rows and columns for titles, labels and totals
WIDEST_SHEET = 16_384
CELLS_FOR_LISTS = 4_000_000  # however few locations are allowed
MOST_REMEMBERED, ROWS_AT_A_TIME = 2**17, 64
ERROR_VALUE = re.compile(r"#(N/?[AVD]|[^\W\d][\w/]*[!?]|[¡¿]\w.*[!?])|Err:\d+")
EXPONENT = re.compile(r"\d[.,]\d+E\+\d\d|\dE\+(1[1-9]|[2-9]\d)", re.IGNORECASE)
KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # as exports protect leading zeros


class Unusable(str):
    """A cell that holds no value to go by."""

    @property
    def cause(self) -> str:
        if self == "=":
            return "this formula has no saved value; open the workbook, calculate it and save it"
        return f"this cell holds the error {self}"


UNCALCULATED = Unusable("=")


class Rounded(str):
    """A long number as a spreadsheet saves it. It is an amount still, but no longer a code."""

    @property
    def cause(self) -> str:
        return (
            f"a spreadsheet has rounded this code to {self}, and its last digits are lost; "
            "export it again with this column as text"
        )


class Dated(str):
    """A date as its sheet shows it."""

    day: str  # as 2031-01-05


class Area(NamedTuple):
    rows: range
    columns: range

    def __str__(self) -> str:
        corners = ((self.rows[end], self.columns[end]) for end in (0, -1))
        return ":".join(map(cell_name, corners))


def cell_name(position: Position) -> str:
    return f"{column_name(position[1])}{position[0] + 1}"


def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_number(letters: str) -> int:
    """From 1, for letters in lower case."""
    return sum(
        (ord(letter) - ord("a") + 1) * 26**place for place, letter in enumerate(letters[::-1])
    )


@dataclass
class Grid:
    cells: Sequence[Sequence[Cell]]  # rows may differ in length
    favours_point: bool = False  # as a decimal mark: JSON does, and text with commas between cells
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    # What explains a hidden row: it is under a filter, or in a group of an outline.
    filtered_rows: set[int] = field(default_factory=set)
    grouped_rows: set[int] = field(default_factory=set)


@dataclass(eq=False)
class Sheet:
    """A file that has no sheets is one without a name."""

    name: str
    load: Callable[[], Grid]
    is_hidden: bool = False

    @cached_property
    def grid(self) -> Grid:
        return self.load()


def as_shown(number: Number, number_format: str | None) -> Cell:
    """A code such as 0010 keeps the zeros that its format shows."""
    if abs(number) >= 10**15 and float(f"{number:.14e}") == number:
        return Rounded(f"{number:.14E}")  # a spreadsheet keeps fifteen digits
    is_padded = number_format and number_format.startswith("00") and not number_format.strip("0")
    return f"{number:0{len(number_format or '')}}" if is_padded and type(number) is int else number


def tidy(text: str) -> str:
    """Without stray or unusual spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u200b", "")
    text = " ".join(text.split())
    if "+" in text and EXPONENT.fullmatch(text):
        return Rounded(text)
    return Unusable(text) if text[:1] in "#E" and ERROR_VALUE.fullmatch(text) else text


class Tidied(dict[str, str]):
    """Each text is tidied, and kept, once: a million order lines name a few thousand items."""

    def __init__(self, is_export: bool = False) -> None:
        self._is_export = is_export

    def __missing__(self, text: str) -> str:
        if len(self) > MOST_REMEMBERED:
            self.clear()
        wrapped = self._is_export and text[:1] == "=" and KEPT_AS_TEXT.fullmatch(text)
        self[text] = tidied = tidy(wrapped[1] if wrapped else text)
        return tidied


class CellLimit:
    """The cells that one file may still unfold into."""

    def __init__(self, source: Source, settings: Settings) -> None:
        self.source, self.settings = source, settings
        self.side = settings.max_locations + MARGIN  # of the largest matrix
        self._cells = max(3 * self.side**2, CELLS_FOR_LISTS)

    def _take(self, rows: Sequence[Sequence[Cell]], above: int) -> None:
        if (widest := max(widths := list(map(len, rows)))) > WIDEST_SHEET:
            row = above + widths.index(widest)
            raise self.source.error("it has too many columns", f"row {row + 1}", "too_large")
        self._cells -= max(sum(widths), 8 * len(rows))
        if self._cells < 0:
            cause = f"it is larger than tables of {self.settings.max_locations} locations can be"
            raise self.source.error(cause, f"row {above + len(rows)}", "too_large")

    def rows(self, rows: Iterable[Iterable[Cell]]) -> list[list[Cell]]:
        kept, tidied = list[list[Cell]](), Tidied()
        for row in rows:
            kept.append([tidied[cell] if type(cell) is str else cell for cell in row])
            self._take(kept[-1:], len(kept) - 1)
        return kept

    def text_rows(self, rows: Iterator[list[str]]) -> list[tuple[str, ...]]:
        """The same for rows of text alone, with less time and memory for each."""
        kept, tidied = list[tuple[str, ...]](), Tidied(is_export=True).__getitem__
        while batch := [tuple(map(tidied, row)) for row in islice(rows, ROWS_AT_A_TIME)]:
            self._take(batch, len(kept))
            kept += batch
        return kept
