"""Excel workbooks."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import openpyxl

from service.contract.errors import Refusal
from service.readers.delimited import bounded
from service.readers.source import Source, Style
from service.readers.table import Cell, Position, Table, Uncalculated
from service.replica.settings import Settings

MOST_SHEETS = 50

# It warns of styles and extensions that it drops, none of which holds a value.
warnings.filterwarnings("ignore", module="openpyxl")


def is_workbook(source: Source) -> bool:
    return source.data.startswith(b"PK\x03\x04")


class Workbook:
    def __init__(self, source: Source, style: Style, settings: Settings) -> None:
        self._source, self._style, self._settings = source, style, settings
        with self._reading(), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            # zipfile never unpacks more than an entry declares.
            if sum(entry.file_size for entry in archive.infolist()) > settings.max_body_bytes:
                cause = f"unpacked, it passes {settings.max_body_mb:g} MB (QAPNET_MAX_BODY_MB)"
                raise source.error(cause, code="too_large")
        with self._opened(values=True) as book:
            self.sheets: list[str] = [sheet.title for sheet in book.worksheets[:MOST_SHEETS]]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except Refusal:
            raise
        except Exception:  # A damaged file can make the zip and XML layers raise almost anything.
            raise self._source.error("this is not a readable .xlsx workbook") from None

    @contextmanager
    def _opened(self, values: bool) -> Iterator[Any]:
        with self._reading():
            data = io.BytesIO(self._source.data)
            with closing(
                openpyxl.load_workbook(data, read_only=True, data_only=values, keep_links=False)
            ) as book:
                yield book

    def table(self, sheet: str) -> Table:
        formulas: set[Position] = set()
        cells = self._read(sheet, formulas, values=False)
        if formulas:
            cells = self._read(sheet, formulas, values=True)
        for row, column in formulas:
            cells[row][column] = Uncalculated("=")
        return Table(self._source, cells, sheet, self._style.decimal)

    def _read(self, sheet: str, formulas: set[Position], values: bool) -> list[list[Cell]]:
        """Formulas are noted on the first reading, and struck off if the second finds a value."""

        def content(cell: Any) -> Cell:
            value = cell.value
            if cell.data_type == "f":
                formulas.add((cell.row - 1, cell.column - 1))
            elif values and (value is not None or cell.data_type == "str"):
                formulas.discard((cell.row - 1, cell.column - 1))
            if type(value) is int or (type(value) is float and math.isfinite(value)):
                return value
            return "" if value is None else str(value)

        with self._opened(values) as book:
            book[sheet].reset_dimensions()
            rows = (map(content, row) for row in book[sheet].iter_rows())
            return bounded(rows, self._source, self._settings)
