"""OpenDocument's .ods, in which one element may stand for a million repeats of a cell."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from odfdo import Document

from qapnet.service.readers.formats.grid import (
    CELLS_FOR_LISTS,
    UNCALCULATED,
    WIDEST_SHEET,
    Area,
    Cell,
    CellLimit,
    Dated,
    Grid,
    Sheet,
    Unusable,
)
from qapnet.service.readers.formats.numbers import parse_number

TEXT = ".//text()|.//text:s|.//text:tab|.//text:line-break"  # of a link too, without its address
CELLS_A_REPEATED_ROW = 40  # a short row takes as long to read as these


def sheets(data: io.BytesIO, cell_limit: CellLimit) -> list[Sheet]:
    document: Any = Document(data)
    hidden = document.content.root.xpath(
        "//style:style[style:table-properties/@table:display='false']/@style:name"
    )
    return [
        Sheet(table.name or "", partial(read, table, cell_limit), table.style in hidden)
        for table in document.body.tables
    ]


def is_hidden(element: Any) -> bool:
    return element.get_attribute_string("table:visibility") in ("collapse", "filter")


def repeats(elements: list[Any]) -> Iterator[tuple[Any, range]]:
    start = 0
    for element in elements:
        yield element, range(start, start := start + max(element.repeated or 1, 1))


def read(table: Any, cell_limit: CellLimit) -> Grid:
    grid = Grid([])
    filled = list(filled_rows(table, grid, cell_limit))

    def unfolded() -> Iterator[list[Cell]]:
        count = 0
        for cells, numbers in filled:
            yield from ([] for _ in range(count, numbers.start))
            yield from (cells for _ in numbers)
            count = numbers.stop

    grid.cells = cell_limit.rows(unfolded())
    for column, numbers in repeats(table.get_elements("descendant::table:table-column")):
        if is_hidden(column) and numbers.start < WIDEST_SHEET:
            grid.hidden_columns.update(numbers[:WIDEST_SHEET])
    return grid


def filled_rows(
    table: Any, grid: Grid, cell_limit: CellLimit
) -> Iterator[tuple[list[Cell], range]]:
    """Still folded. Repeats may add as many cells as the largest matrix has, and no more."""
    added, most = 0, max(cell_limit.side**2, CELLS_FOR_LISTS)
    for row, numbers in repeats(table.get_elements("descendant::table:table-row")):
        written = row.get_elements("table:table-cell|table:covered-table-cell")
        if cells := cells_of(written, numbers.start, grid):
            added += max(len(cells) - len(written), 0)
            added += (numbers.stop - numbers.start - 1) * max(len(cells), CELLS_A_REPEATED_ROW)
            if added > most:
                cause = f"its repeated rows and cells stand for more than {most:,} cells"
                where = f"sheet {table.name!r}, row {numbers.start + 1}"
                raise cell_limit.source.error(cause, where, "too_large")
            if is_hidden(row):
                grid.hidden_rows.update(numbers)
                if row.get_attribute_string("table:visibility") == "filter":
                    grid.filtered_rows.update(numbers)
                elif row.parent.tag == "table:table-row-group":
                    grid.grouped_rows.update(numbers)
            yield cells, numbers


def cells_of(written: list[Any], top: int, grid: Grid) -> list[Cell]:
    cells: list[Cell] = []
    for cell, numbers in repeats(written):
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
    def text() -> str:
        parts = (each.xpath(TEXT) for each in cell.get_elements("text:p|text:h"))
        return " ".join("".join(k if isinstance(k, str) else " " for k in each) for each in parts)

    if "error" in [value for name, value in traits.items() if name.endswith("value-type")]:
        return Unusable(text())
    if "office:value" in traits:
        number = parse_number(traits["office:value"], ".")
        if number is None:
            return traits["office:value"]
        shown = "".join(cell.xpath("text:p/text()")) if isinstance(number, int) else ""
        return (
            shown
            if shown.isdecimal() and shown[:1] == "0" != shown and int(shown) == number
            else number
        )
    if "office:date-value" in traits:
        dated = Dated(text() or traits["office:date-value"])
        dated.day = traits["office:date-value"][:10]
        return dated
    if "table:formula" in traits and "office:value-type" not in traits and not cell.children:
        return UNCALCULATED
    return traits.get("office:boolean-value") or traits.get("office:string-value") or text()
