"""The aisles between locations or blocks, and the zones of an open floor."""

from typing import Any

from qapnet.service.readers.formats.numbers import Number
from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.tables.lists.cells import points_of
from qapnet.service.readers.tables.lists.records import Records, find_records
from qapnet.service.readers.tables.lists.unread import has_marks, has_numbers, refuse_unread
from qapnet.service.readers.tables.table import Table
from qapnet.service.readers.tables.units import converted, length_unit

START, END = "from|start|1|a", "to|end|2|b"
AISLES = {
    f"{end}_{axis}": rf"({words}) ?{axis}|{axis} ?({words})"
    for end, words in (("from", START), ("to", END))
    for axis in "xyz"
} | {"from": "from|start", "to": "to|end", "one_way": "one ?way", "length": "length"}
AISLES["width"] = "(aisle )?width|w"
ZONES = {"x": "x", "y": "y", "width": "width|w", "height": "height|depth|length|h|d|l"}
ZONES["name"] = "name|zone"


def read_aisles(table: Table, plant: Plant) -> Reading:
    """Each end is a column for each axis, or one cell such as `0 12.5`."""
    by_axis = ("from_x", "from_y", "to_x", "to_y")
    records = find_records(table, AISLES, by_axis) or find_records(table, AISLES, ("from", "to"))
    if not records:
        raise table.wrong_kind("head the columns 'from x', 'from y', 'to x' and 'to y'")
    ends = [points_in(records, end) for end in ("from", "to")]
    aisles: list[dict[str, Any]] = [
        {"from": start, "to": end} | ({"one_way": True} if is_one_way else {})
        for start, end, is_one_way in zip(*ends, records.flags("one_way"), strict=True)
    ]
    cells = [(row, min(records.columns.values())) for row in records.rows]

    def add() -> None:
        refuse_unread(records, ["one_way"], has_marks, "marks")
        # Among blocks an aisle is as long as it is drawn, and between locations it has no width.
        measure = "width" if "blocks" in plant.roles else "length"
        for aisle, (number,) in zip(aisles, records.numbers(measure), strict=True):
            aisle |= {} if number is None else {measure: number}
        plant.put_list("aisles", aisles, table, cells)
        if measure == "width":
            refuse_unread(records, ["width"], has_numbers, "numbers")
            plant.last_steps.append(lambda: convert(records, aisles, plant))

    return Reading(f"{len(aisles)} aisles", add)


def points_in(records: Records, end: str) -> list[list[Number]]:
    axes = [f"{end}_{axis}" for axis in "xyz" if f"{end}_{axis}" in records.columns]
    if len(axes) > 1:
        return records.complete_numbers(*axes)
    return points_of(records.names(end))


def read_zones(table: Table, plant: Plant) -> Reading:
    if not (records := find_records(table, ZONES, list(ZONES))):
        raise table.wrong_kind("head the columns 'name', 'x', 'y', 'width' and 'height'")
    names, sides = records.names("name"), list(ZONES)[:4]
    rows = zip(names, records.complete_numbers(*sides), strict=True)
    zones = [{"name": name.text, **dict(zip(sides, row, strict=True))} for name, row in rows]

    def add() -> None:
        plant.put_list("zones", zones, table, [name.position for name in names])
        plant.last_steps.append(lambda: convert(records, zones, plant))

    return Reading(f"{len(zones)} zones", add)


def convert(records: Records, entries: list[dict[str, Any]], plant: Plant) -> None:
    """From the units in their headings to that of the blocks."""
    for field, column in records.columns.items():
        if unit := length_unit(records.heading(column)):
            wanted, (name, _, axis) = plant.fields.setdefault("unit", "m"), field.partition("_")
            for entry in (each for each in entries if name in each and name != "name"):
                if not isinstance(value := entry[name], list):
                    entry[name] = converted(value, unit, wanted, 1)
                for k in range(len(value)) if isinstance(value, list) else ():
                    value[k] = (
                        converted(value[k], unit, wanted, 1) if axis in ("", "xyz"[k]) else value[k]
                    )
