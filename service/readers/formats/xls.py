"""Excel's old .xls."""

import io
import math
from functools import partial
from typing import Any

import xlrd

from qapnet.service.readers.formats.grid import (
    Area,
    Cell,
    CellLimit,
    Grid,
    Sheet,
    Unusable,
    as_shown,
)


def sheets(cell_limit: CellLimit) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=cell_limit.source.data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    return [
        Sheet(name, partial(read, book, index, cell_limit), bool(book._sheet_visibility[index]))
        for index, name in enumerate(book.sheet_names())
    ]


def read(book: Any, index: int, cell_limit: CellLimit) -> Grid:
    sheet = book.sheet_by_index(index)
    grid = Grid(
        cell_limit.rows((content(cell, book) for cell in row) for row in sheet.get_rows()),
        hidden_rows={row for row, traits in sheet.rowinfo_map.items() if traits.hidden},
        hidden_columns={column for column, traits in sheet.colinfo_map.items() if traits.hidden},
        grouped_rows={row for row, traits in sheet.rowinfo_map.items() if traits.outline_level},
        merged=[Area(range(*each[:2]), range(*each[2:])) for each in sheet.merged_cells],
    )
    book.unload_sheet(index)
    return grid


def content(cell: Any, book: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unusable(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_NUMBER and math.isfinite(cell.value):
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        number = int(cell.value) if cell.value.is_integer() else float(cell.value)
        return as_shown(number, shown.format_str if shown else "")
    if cell.ctype == xlrd.XL_CELL_DATE:
        return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
    return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
