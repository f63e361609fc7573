"""A grid of cells that remembers where each came from."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from openpyxl.utils import get_column_letter

from service.contract.errors import Refusal
from service.readers.numbers import BLANKS, Number, parse_number
from service.readers.source import Source
from solver.wording import shortened, suggestion

Cell: TypeAlias = str | Number
Position: TypeAlias = tuple[int, int]


class Uncalculated(str):
    """A formula that was saved without its value."""


def tidy(text: str) -> str:
    """Without stray or unusual spaces."""
    return " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split())


def key(label: str) -> str:
    """What two spellings of one label have in common."""
    return unicodedata.normalize("NFKC", tidy(label)).casefold()


def unknown(label: str, known: Iterable[str], among: str) -> str:
    return f"{shortened(label)!r} is not among {among}{suggestion(label, known)}"


def readings(text: str) -> tuple[Number | None, Number | None]:
    return parse_number(text, "."), parse_number(text, ",")


@dataclass(frozen=True)
class Table:
    source: Source
    cells: Sequence[Sequence[Cell]]  # rows may differ in length
    sheet: str = ""
    decimal: str | None = None  # as the caller gave it
    usual_decimal: str | None = None  # where no cell settles it

    def at(self, row: int, column: int) -> Cell:
        return self.cells[row][column] if column < len(self.cells[row]) else ""

    def label(self, row: int, column: int) -> str:
        cell = self.at(row, column)
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)

    def is_blank(self, row: int, column: int) -> bool:
        return self.at(row, column) in BLANKS

    def is_number(self, row: int, column: int) -> bool:
        cell = self.at(row, column)
        return not isinstance(cell, str) or readings(cell) != (None, None)

    def is_text(self, row: int, column: int) -> bool:
        is_formula = isinstance(self.at(row, column), Uncalculated)
        return not (is_formula or self.is_blank(row, column) or self.is_number(row, column))

    def filled(self, row: int) -> list[int]:
        return [column for column, cell in enumerate(self.cells[row]) if cell != ""]

    def filled_rows(self) -> list[int]:
        return [row for row, cells in enumerate(self.cells) if any(cell != "" for cell in cells)]

    def where(self, position: Position | None = None) -> str:
        sheet = f"sheet {self.sheet!r}" if self.sheet else ""
        cell = f"cell {get_column_letter(position[1] + 1)}{position[0] + 1}" if position else ""
        return ", ".join(filter(None, [sheet, cell]))

    def error(
        self, cause: str, position: Position | None = None, code: str = "unreadable_file"
    ) -> Refusal:
        return self.source.error(cause, self.where(position), code)

    def warn(self, code: str, cause: str, position: Position | None = None) -> None:
        self.source.warn(code, cause, self.where(position))

    def numbers(self, rows: Sequence[int], columns: Sequence[int]) -> list[list[Number | None]]:
        """These cells, all in one convention. A blank one is None."""
        first_seen: dict[str, Position] = {}
        for row in rows:
            for column in columns:
                if isinstance(cell := self.at(row, column), str) and cell not in first_seen:
                    first_seen[cell] = row, column
        options = {text: readings(text) for text in first_seen if text not in BLANKS}
        choice = ".,".index(self.decimal or self._decimal_mark(options, first_seen))
        values = {text: both[choice] for text, both in options.items()}
        for text, value in values.items():
            if isinstance(text, Uncalculated):
                cause = "this formula has no saved value; open the workbook and save it again"
                raise self.error(cause, first_seen[text])
            if value is None:
                mark = f" with {'.,'[choice]!r} as the decimal mark" if any(options[text]) else ""
                raise self.error(f"{shortened(text)!r} is not a number{mark}", first_seen[text])
        return [
            [
                values.get(cell) if isinstance(cell := self.at(row, column), str) else cell
                for column in columns
            ]
            for row in rows
        ]

    def _decimal_mark(
        self, options: dict[str, tuple[Number | None, Number | None]], seen: dict[str, Position]
    ) -> str:
        for point, comma in options.values():
            if (point is None) != (comma is None):
                return "," if point is None else "."
        doubtful = next((text for text, (point, comma) in options.items() if point != comma), None)
        if doubtful is None or self.usual_decimal:
            return self.usual_decimal or "."
        low, high = sorted(abs(value or 0) for value in options[doubtful])
        raise self.error(
            f"{doubtful!r} may mean {low} or {high}; set `decimal` to '.' or ','", seen[doubtful]
        )
