"""Tables as JSON."""

import json
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from qapnet.service.readers.formats.grid import Cell, CellLimit, Grid, Sheet
from qapnet.service.readers.formats.json_text import read_json_file

MOST_MEMBERS = 50


def json_sheets(text: str, cell_limit: CellLimit) -> list[Sheet]:
    """A list, or an object of objects, is a table. In another object each list is a sheet."""

    def grid(table: Any) -> Grid:
        return Grid(cell_limit.rows(map(cell_of, row) for row in json_rows(table)), True)

    document = read_json_file(cell_limit.source, text, cell_limit.settings)
    if isinstance(document, list) or all(isinstance(each, dict) for each in document.values()):
        return [Sheet("", partial(grid, document))]
    members = [item for item in document.items() if isinstance(item[1], list | dict)]
    return [Sheet(name, partial(grid, table)) for name, table in members[:MOST_MEMBERS]]


def json_rows(table: Any) -> Iterator[list[Any]]:
    rows = list(table.values()) if isinstance(table, dict) else table
    stubs = [[name] for name in table] if isinstance(table, dict) else [[]] * len(rows)
    if rows and all(isinstance(row, dict) for row in rows):
        headings = list(dict.fromkeys(heading for row in rows for heading in row))
        yield [*["name"] * len(stubs[0]), *headings]
        rows = (list(map(row.get, headings)) for row in rows)
    for stub, row in zip(stubs, rows, strict=True):
        yield stub + (row if isinstance(row, list) else [row])


def cell_of(value: Any) -> Cell:
    if isinstance(value, list):
        return " > ".join(str(cell_of(each)) for each in value)
    if type(value) in (int, float) and abs(value) < math.inf:
        return value if abs(value) < 1e308 else "too large"
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)
