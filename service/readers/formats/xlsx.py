"""Excel's .xlsx, transitional or strict."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Generator, Iterator
from functools import partial
from typing import Any

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.worksheet._reader import (
    COL_TAG,
    FORMULA_TAG,
    INLINE_STRING,
    ROW_TAG,
    VALUE_TAG,
    WorkSheetParser,
)
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.xml.constants import ARC_STYLE, REL_NS, SHARED_STRINGS, SHEET_MAIN_NS

from qapnet.service.readers.formats.grid import (
    UNCALCULATED,
    WIDEST_SHEET,
    Area,
    Cell,
    CellLimit,
    Grid,
    Position,
    Sheet,
    Unusable,
    as_shown,
)

# The strict form differs, for cells and their values, only in these names.
STRICT_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
TEXT_TAG, RUN_TAG, STRING_TAG, MERGE_TAG, FILTER_TAG = (
    f"{{{SHEET_MAIN_NS}}}{name}" for name in ("t", "r", "si", "mergeCell", "autoFilter")
)
TRUE = ("1", "true")
# Of a character that XML cannot hold, or of a "_" before an "x".
ESCAPE = re.compile("_x(00[0-9A-F]{2}|FFF[EF])_", re.IGNORECASE)

# It warns of styles and extensions that it drops, none of which holds a value.
warnings.filterwarnings("ignore", module="openpyxl")


def sheets(data: io.BytesIO, cell_limit: CellLimit) -> list[Sheet]:
    archive = zipfile.ZipFile(data)
    main = b"".join(
        archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")
    )
    is_strict = any(name in main for name in STRICT_NAMES)
    data = transitional(archive) if is_strict else data
    # Of the steps of `load_workbook`, those that check styles would refuse readable workbooks.
    book: Any = ExcelReader(data, read_only=True, data_only=True, keep_links=False)
    book.read_manifest()
    book.read_workbook()
    book.shared_strings, book.formats = shared_strings(book), number_formats(book.archive)
    wants_calculating = bool(re.search(rb'fullCalcOnLoad="(1|true)"', main))
    return [
        Sheet(
            sheet.name,
            partial(read, book, link.target, wants_calculating, cell_limit),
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


def shared_strings(book: Any) -> list[str]:
    strings = []
    if part := book.package.find(SHARED_STRINGS):
        for _, element in iterparse(book.archive.open(part.PartName[1:])):
            if element.tag == STRING_TAG:
                strings.append(text_of(element))
                element.clear()
    return strings


def text_of(element: Any) -> str:
    """Without its fonts and phonetic hints."""
    if len(element) == 1 and element[0].tag == TEXT_TAG:
        return element[0].text or ""
    runs = [element, *element.findall(RUN_TAG)]
    return "".join(run.findtext(TEXT_TAG, "") for run in runs)


def number_formats(archive: zipfile.ZipFile) -> dict[int, str]:
    """Of each style."""
    if ARC_STYLE not in archive.namelist():
        return {}
    styles = fromstring(archive.read(ARC_STYLE))
    codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    codes |= {k.get("numFmtId"): k.get("formatCode") for k in styles.iterfind("{*}numFmts/*")}
    return {
        k: codes.get(xf.get("numFmtId")) or ""
        for k, xf in enumerate(styles.iterfind("{*}cellXfs/*"))
    }


class Parser(WorkSheetParser):
    """openpyxl's own reading of a sheet gives values or formulas, and not what is hidden."""

    formulas: list[Position]
    merged: list[str]
    filters: list[Any]

    def parse(self) -> Generator[Any]:
        for _, element in iterparse(self.source):
            if element.tag == ROW_TAG:
                yield self.parse_row(element)
                element.clear()
            elif element.tag == COL_TAG:
                self.parse_column_dimensions(element)
            elif element.tag == MERGE_TAG:
                self.merged.append(element.get("ref"))
            elif element.tag == FILTER_TAG:
                self.filters.append(element)

    def parse_cell(self, element: Any) -> Any:
        if (inline := element.find(INLINE_STRING)) is not None:
            # As a plain value, which openpyxl reads ten times as fast.
            element.attrib["t"], inline.tag, inline.text = "str", VALUE_TAG, text_of(inline)
        cell = super().parse_cell(element)
        if element.find(FORMULA_TAG) is not None:
            self.formulas.append((cell["row"] - 1, cell["column"] - 1))
            if cell["value"] is None and cell["data_type"] != "str":
                cell["value"] = UNCALCULATED
        return cell


def read(book: Any, path: str, wants_calculating: bool, cell_limit: CellLimit) -> Grid:
    with book.archive.open(path) as xml:
        dates = {style for style, code in book.formats.items() if is_date_format(code)}
        parser: Any = Parser(xml, book.shared_strings, True, book.wb.epoch, dates)
        parser.formulas, parser.merged, parser.filters = [], [], []
        grid = Grid(rows := cell_limit.rows(rows_of(parser, book.formats)))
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
        if traits.get("outlineLevel", "0") != "0":
            grid.grouped_rows.add(int(number) - 1)
    for each in [*parser.filters, *table_filters(book.archive, path)] if grid.hidden_rows else ():
        if each.find("{*}filterColumn/*") is not None:
            _, top, _, bottom = CellRange(each.get("ref")).bounds
            grid.filtered_rows.update(row for row in grid.hidden_rows if top <= row < bottom)
    for traits in parser.column_dimensions.values():
        if traits.get("hidden") in TRUE:
            grid.hidden_columns.update(
                range(WIDEST_SHEET)[int(traits["min"]) - 1 : int(traits["max"])]
            )
    for left, top, right, bottom in (CellRange(each).bounds for each in parser.merged):
        grid.merged.append(Area(range(top - 1, bottom), range(left - 1, right)))
    return grid


def table_filters(archive: zipfile.ZipFile, path: str) -> Iterator[Any]:
    """A range that is formatted as a table keeps its filter in a part of its own."""
    if (links := get_rels_path(path)) in archive.namelist():  # type: ignore[no-untyped-call]
        for link in get_dependents(archive, links).find(f"{REL_NS}/table"):
            yield from fromstring(archive.read(link.target)).iterfind(FILTER_TAG)


def rows_of(parser: Parser, formats: dict[int, str]) -> Iterator[list[Cell]]:
    """Cells that have only a format take no cell_limit."""
    count = 0
    for number, cells in parser.parse():
        row: list[Cell] = []
        for cell in cells:
            if cell["value"] is not None:
                row += [""] * (cell["column"] - len(row))
                row[cell["column"] - 1] = content(
                    cell["value"], cell["data_type"], formats.get(cell["style_id"])
                )
        if row:
            if number <= count:
                raise ValueError("rows out of order")
            yield from ([] for _ in range(count + 1, number))
            yield row
            count = number


def content(value: Any, kind: str, number_format: str | None) -> Cell:
    if kind == "e" or value is UNCALCULATED:
        return Unusable(value)
    if type(value) in (int, float) and abs(value) < 1e308 and math.isfinite(value):
        return as_shown(value, number_format)
    text = str(value)
    return ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text
