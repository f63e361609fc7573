"""Tables as an .xlsx workbook, made in memory, in which text stays text."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter

from qapnet.service.export.svg import NOT_XML

# A workbook spells what XML cannot hold as _x0001_, and so has to spell the start of such a text.
TO_ESCAPE = re.compile(rf"{NOT_XML.pattern}|\r|_(?=x[0-9A-Fa-f]{{4}})")


class Writer(ExcelWriter):
    def write_worksheet(self, ws: Any) -> None:
        """openpyxl's own goes through a temporary file, which a killed process leaves behind."""
        WorksheetWriter(ws, xml := io.BytesIO()).write()
        self._archive.writestr(ws.path[1:], xml.getvalue())  # type: ignore[attr-defined]
        self.manifest.append(ws)


def xlsx_of(tables: Mapping[str, tuple[Sequence[str], Iterable[Sequence[Any]]]]) -> bytes:
    book = Workbook()
    del book["Sheet"]
    for title, (headings, rows) in tables.items():
        fill(book.create_sheet(title), headings, rows)
    Writer(book, ZipFile(data := io.BytesIO(), "w", ZIP_DEFLATED)).save()
    return data.getvalue()


def fill(sheet: Any, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    for number, row in enumerate([headings, *rows], 1):
        for column, value in enumerate(row, 1):
            # A spreadsheet keeps 15 digits of a number, and would run a name as a formula.
            is_text = isinstance(value, str) or (isinstance(value, int) and abs(value) >= 10**15)
            cell = sheet.cell(number, column, escaped(str(value)) if is_text else value)
            cell.data_type = "s" if is_text else "n"
    for cell in sheet[1]:
        cell.style = "Headline 3"
    for cells in sheet.columns:
        longest = max(len(str(cell.value)) for cell in cells)
        sheet.column_dimensions[cells[0].column_letter].width = min(longest + 4, 80)
    sheet.freeze_panes = "A2"


def escaped(text: str) -> str:
    return TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
