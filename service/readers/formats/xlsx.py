"""Excel's .xlsx, transitional or strict."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import REL_NS, SHEET_MAIN_NS

from service.readers.grid import (
    UNCALCULATED,
    WIDEST_SHEET,
    Area,
    Cell,
    Grid,
    Position,
    Room,
    Sheet,
    Unusable,
)

# The strict form differs, for cells and their values, only in these names.
STRICT_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
TEXT_TAG = f"{{{SHEET_MAIN_NS}}}t"
TRUE = ("1", "true")

# It warns of styles and extensions that it drops, none of which holds a value.
warnings.filterwarnings("ignore", module="openpyxl")


def sheets(data: io.BytesIO, room: Room) -> list[Sheet]:
    archive = zipfile.ZipFile(data)
    main = b"".join(
        archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")
    )
    is_strict = any(name in main for name in STRICT_NAMES)
    data = transitional(archive) if is_strict else data
    # The steps of `load_workbook`, without its pass over each sheet to measure it.
    book: Any = ExcelReader(data, read_only=True, data_only=True, keep_links=False)
    for step in (book.read_manifest, book.read_strings, book.read_workbook):
        step()
    apply_stylesheet(book.archive, book.wb)
    wants_calculating = bool(re.search(rb'fullCalcOnLoad="(1|true)"', main))
    return [
        Sheet(
            sheet.name,
            partial(read, book, link.target, wants_calculating, room),
            sheet.state != "visible",
        )
        for sheet, link in book.parser.find_sheets()
        if link.Type.endswith("/worksheet")
    ]


def transitional(archive: zipfile.ZipFile) -> io.BytesIO:
    with zipfile.ZipFile(data := io.BytesIO(), "w") as copy:
        for name in set(archive.namelist()):
            content = archive.read(name)
            for strict, usual in STRICT_NAMES.items():
                content = content.replace(strict, usual)
            copy.writestr(name, content)
    return data


class Parser(WorkSheetParser):
    """openpyxl's own reading of a sheet gives values or formulas, and not what is hidden."""

    formulas: list[Position]

    def parse_cell(self, element: Any) -> Any:
        inline = element.find(INLINE_STRING)
        if inline is not None and len(inline) == 1 and inline[0].tag == TEXT_TAG:
            # As a plain value, which openpyxl reads ten times as fast.
            element.attrib["t"], inline.tag, inline.text = "str", VALUE_TAG, inline[0].text
        cell = super().parse_cell(element)
        if element.find(FORMULA_TAG) is not None:
            self.formulas.append((cell["row"] - 1, cell["column"] - 1))
            if cell["value"] is None and cell["data_type"] != "str":
                cell["value"] = UNCALCULATED
        return cell


def read(book: Any, path: str, wants_calculating: bool, room: Room) -> Grid:
    with book.archive.open(path) as xml:
        dates = book.wb._date_formats
        parser: Any = Parser(xml, book.shared_strings, data_only=True, date_formats=dates)
        parser.formulas = []
        grid = Grid(rows := room.rows(rows_of(parser)))
    saved = [(rows[row], column) for row, column in parser.formulas]
    saved = [(cells, column) for cells, column in saved if column < len(cells)]
    # Libraries that cannot calculate save each formula as 0, and ask Excel to put that right.
    if wants_calculating and all(
        cells[k] == 0 or isinstance(cells[k], Unusable) for cells, k in saved
    ):
        for cells, column in saved:
            cells[column] = cells[column] or UNCALCULATED
    for number, traits in parser.row_dimensions.items():
        if traits.get("hidden") in TRUE:
            grid.hidden_rows.add(int(number) - 1)
    for traits in parser.column_dimensions.values():
        if traits.get("hidden") in TRUE:
            grid.hidden_columns.update(
                range(WIDEST_SHEET)[int(traits["min"]) - 1 : int(traits["max"])]
            )
    for each in parser.merged_cells.mergeCell if parser.merged_cells else ():
        left, top, right, bottom = each.bounds
        grid.merged.append(Area(range(top - 1, bottom), range(left - 1, right)))
    return grid


def rows_of(parser: Parser) -> Iterator[list[Cell]]:
    """Cells that have only a format take no room."""
    count = 0
    for number, cells in parser.parse():
        row: list[Cell] = []
        for cell in cells:
            if cell["value"] is not None:
                row += [""] * (cell["column"] - len(row))
                row[cell["column"] - 1] = content(cell["value"], cell["data_type"])
        if row:
            if number <= count:
                raise ValueError("rows out of order")
            yield from ([] for _ in range(count + 1, number))
            yield row
            count = number


def content(value: Any, kind: str) -> Cell:
    if kind == "e" or value is UNCALCULATED:
        return Unusable(value)
    is_number = type(value) in (int, float) and abs(value) < 1e308 and math.isfinite(value)
    return value if is_number else str(value)
