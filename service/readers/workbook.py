"""Excel workbooks."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import openpyxl

from service.errors import Refusal
from service.readers.delimited import bounded
from service.readers.source import Source, Style
from service.readers.table import Cell, Table
from service.settings import Settings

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
        table = self._read(sheet, values=False)
        formulas = [
            (row, column)
            for row, cells in enumerate(table.cells)
            for column, cell in enumerate(cells)
            if isinstance(cell, str) and cell.startswith("=")
        ]
        if not formulas:
            return table
        computed = self._read(sheet, values=True)
        cells = [list(row) for row in computed.cells]
        for row, column in formulas:
            # A formula that was never calculated stays text, so that it cannot pass for a blank.
            if cells[row][column] == "" and (row, column) not in self._empty_results:
                cells[row][column] = table.cells[row][column]
        return Table(self._source, cells, sheet, self._style.decimal)

    def _read(self, sheet: str, values: bool) -> Table:
        self._empty_results: set[tuple[int, int]] = set()

        def content(cell: Any) -> Cell:
            value = cell.value
            if value is None:
                if cell.data_type == "str":
                    self._empty_results.add((cell.row - 1, cell.column - 1))
                return ""
            if cell.data_type == "f" and not isinstance(value, str):
                return "=array formula"
            is_number = type(value) is int or (type(value) is float and math.isfinite(value))
            return value if is_number else str(value)

        with self._opened(values) as book:
            book[sheet].reset_dimensions()
            rows = (map(content, row) for row in book[sheet].iter_rows())
            cells = bounded(rows, self._source, self._settings)
        return Table(self._source, cells, sheet, self._style.decimal)
