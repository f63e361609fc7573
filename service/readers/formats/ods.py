"""OpenDocument's .ods, in which one element may stand for a million repeats of a cell."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from odfdo import Document

from service.readers.grid import UNCALCULATED, WIDEST_SHEET, Area, Cell, Grid, Room, Sheet, Unusable
from service.readers.numbers import parse_number


def sheets(room: Room) -> list[Sheet]:
    document: Any = Document(io.BytesIO(room.source.data))
    hidden = document.content.root.xpath(
        "//style:style[style:table-properties/@table:display='false']/@style:name"
    )
    return [
        Sheet(table.name or "", partial(read, table, room), table.style in hidden)
        for table in document.body.tables
    ]


def is_hidden(element: Any) -> bool:
    return element.get_attribute_string("table:visibility") in ("collapse", "filter")


def repeats(elements: list[Any]) -> Iterator[tuple[Any, range]]:
    start = 0
    for element in elements:
        yield element, range(start, start := start + max(element.repeated or 1, 1))


def read(table: Any, room: Room) -> Grid:
    grid = Grid([])

    def rows() -> Iterator[list[Cell]]:
        count = 0
        for row, numbers in repeats(table.get_elements("descendant::table:table-row")):
            if cells := cells_of(row, numbers.start, grid):
                yield from ([] for _ in range(count, numbers.start))
                yield from (cells for _ in numbers)
                grid.hidden_rows.update(numbers if is_hidden(row) else ())
                count = numbers.stop

    grid.cells = room.rows(rows())
    for column, numbers in repeats(table.get_elements("descendant::table:table-column")):
        if is_hidden(column) and numbers.start < WIDEST_SHEET:
            grid.hidden_columns.update(numbers[:WIDEST_SHEET])
    return grid


def cells_of(row: Any, top: int, grid: Grid) -> list[Cell]:
    cells: list[Cell] = []
    for cell, numbers in repeats(row.get_elements("table:table-cell|table:covered-table-cell")):
        traits = cell.attributes
        if (value := content(cell, traits)) != "":
            end = min(numbers.stop, WIDEST_SHEET + 1)  # one too many, so that it is refused
            cells += [""] * (min(numbers.start, end) - len(cells))
            cells += [value] * (end - len(cells))
            height, width = (
                int(traits.get(f"table:number-{each}-spanned", 1)) for each in ("rows", "columns")
            )
            if height * width > 1:
                grid.merged.append(
                    Area(range(top, top + height), range(numbers.start, numbers.start + width))
                )
    return cells


def content(cell: Any, traits: dict[str, str]) -> Cell:
    text = (
        partial(" ".join, (each.inner_text for each in cell.get_elements("text:p")))
        if traits
        else str
    )
    if "error" in [value for name, value in traits.items() if name.endswith("value-type")]:
        return Unusable(text())
    if "office:value" in traits:
        number = parse_number(traits["office:value"], ".")
        return traits["office:value"] if number is None else number
    if "table:formula" in traits and "office:value-type" not in traits and not cell.children:
        return UNCALCULATED
    return traits.get("office:boolean-value") or traits.get("office:string-value") or text()
