"""A table of locations and their coordinates."""

from service.readers.chart import labelled_axis
from service.readers.lists import Records, find_records
from service.readers.matrix import body_rows, counts_up
from service.readers.numbers import Number
from service.readers.table import Table

HEADINGS = {
    "x": "x|easting",
    "y": "y|northing",
    "z": "z",
    "name": "name|location|label|bay|slot|site|id",
}


def read_coordinates(table: Table) -> tuple[list[str] | None, list[list[Number]]]:
    records = find_records(table, HEADINGS, ("x", "y"))
    records = records or headerless_coordinates(table)
    if not records.rows:
        raise table.error("there are headings, but no coordinates")
    axes = [records.columns[axis] for axis in "xyz" if axis in records.columns]
    name_column = records.columns.get("name", next(iter(records.others), None))
    if name_column is not None and "name" not in records.columns:
        is_before = name_column < min(axes)
        name_column = (
            name_column if is_before or table.is_text(records.rows[0], name_column) else None
        )
    for column in records.others:
        if column != name_column:
            table.warn(
                "column_ignored", "only names, x, y and z are read", (records.rows[0], column)
            )
    points = []
    for row, point in zip(records.rows, table.numbers(records.rows, axes), strict=True):
        if None in point:
            raise table.error("a coordinate is missing", (row, axes[point.index(None)]))
        points.append([value or 0 for value in point])
    if name_column is None:
        return None, points
    return labelled_axis(table, [(row, name_column) for row in records.rows]).names, points


def headerless_coordinates(table: Table) -> Records:
    rows = body_rows(table)
    columns = sorted({column for row in rows for column in table.filled(row)})
    names = [columns.pop(0)] if table.is_text(rows[-1], columns[0]) else []
    may_be_ids = (
        not names and len(columns) == 3 and counts_up(table, [(row, columns[0]) for row in rows])
    )
    if len(columns) not in (2, 3) or may_be_ids or table.is_text(rows[0], columns[-1]):
        raise table.error("head the columns 'name', 'x', 'y' and, if there is one, 'z'")
    return Records(rows, dict(zip("xyz", columns, strict=False)), names)
