"""The locations, with their coordinates and sizes, and the aisles between them."""

from dataclasses import replace

from service.readers.forms.chart import labelled_axis
from service.readers.forms.labels import counts_up
from service.readers.forms.matrix import body_rows
from service.readers.forms.records import Records, find_records, headless, parts_of
from service.readers.numbers import Number, parse_number
from service.readers.plant import Plant, Reading
from service.readers.roles.slots import SEQUENCE, add_slotting
from service.readers.table import Table
from solver.wording import shortened

LOCATIONS = {
    "x": "x|easting",
    "y": "y|northing",
    "z": "z",
    "name": "name|location|label|bay|slot|site|id",
    "size": "size|area",
    "capacity": "capacity",
}
START, END = "from|start|1|a", "to|end|2|b"
AISLES = {
    f"{end}_{axis}": rf"({words}) ?{axis}|{axis} ?({words})"
    for end, words in (("from", START), ("to", END))
    for axis in "xyz"
} | {"from": "from|start", "to": "to|end", "one_way": "one ?way", "length": "length"}


def read_coordinates(table: Table, plant: Plant) -> Reading:
    if "distance" in plant.roles:
        return read_location_traits(table, plant)
    records = with_names(find_records(table, LOCATIONS, ("x", "y")) or bare_coordinates(table))
    points = records.complete_numbers(*(axis for axis in "xyz" if axis in records.columns))
    names = records.names("name") if "name" in records.columns else []
    labelled_axis(table, [name.position for name in names])

    def add() -> None:
        for name in names:
            plant.locations.add(name)
        plant.locations.unnamed = 0 if names else len(points)
        cells = [records.position(index, "x") for index in range(len(points))]
        plant.put_list("coordinates", points, table, cells)
        plant.last_steps.append(lambda: add_sizes(records, plant))
        plant.last_steps.append(lambda: add_slotting(records, [*range(len(points))], plant))

    return Reading(f"{len(points)} locations", add)


def with_names(records: Records) -> Records:
    if "name" in records.columns or not records.others:
        return records
    column = records.others[0]
    is_name = column < records.columns["x"] or records.table.is_text(records.rows[0], column)
    return records.with_column("name", column) if is_name else records


def bare_coordinates(table: Table) -> Records:
    rows = body_rows(table)
    columns = table.filled_columns(rows)
    has_names = table.is_text(rows[-1], columns[0])
    count = len(columns) - has_names
    may_be_ids = (
        not has_names and count == 3 and counts_up(table, [(row, columns[0]) for row in rows])
    )
    if count not in (2, 3) or may_be_ids or table.is_text(rows[0], columns[-1]):
        raise table.misfit("head the columns 'name', 'x', 'y' and, if there is one, 'z'")
    return headless(table, None, rows, ["name"] * has_names + [*"xyz"])


def read_location_traits(table: Table, plant: Plant) -> Reading:
    """Beside a table of distances, the coordinates are of no use."""
    tries = (find_records(table, LOCATIONS, ("name", each)) for each in ("size", "capacity"))
    records = next(filter(None, tries), None)
    if not records and (found := find_records(table, LOCATIONS | {"": SEQUENCE}, ("name", ""))):
        records = replace(found, others=[*found.others, found.columns[""]])
    if not records:
        raise table.misfit(
            "there is a table of distances too; give only one, or names and sizes here"
        )

    def add() -> None:
        add_sizes(records, plant)
        if "orders" in plant.roles:
            add_slotting(records, list(map(plant.locations.find, records.names("name"))), plant)

    return Reading(f"{len(records.rows)} sizes", lambda: plant.last_steps.append(add))


def add_sizes(records: Records, plant: Plant) -> None:
    wanted = {"size": "location_sizes"} if plant.has_sizes else {}
    wanted |= {"capacity": "location_capacities"}
    if not wanted.keys() & records.columns.keys():
        return
    table, count = records.table, len(plant.locations)
    is_named = "name" in records.columns
    places = map(plant.locations.find, records.names("name")) if is_named else range(count)
    index_of = {place: index for index, place in enumerate(places)}
    if missing := [place for place in range(count) if place not in index_of]:
        raise table.error(f"it has no row for {plant.locations.label(missing[0])!r}")
    order = [index_of[place] for place in range(count)]
    for column, field in wanted.items():
        if column in records.columns:
            amounts = records.complete_numbers(column)
            cells = [records.position(index, column) for index in order]
            plant.put_list(field, [amounts[index][0] for index in order], table, cells)
    if "capacity" in records.columns:
        each = "its size" if plant.has_sizes else "1"
        cause = f"facilities share a location up to its capacity, and each counts {each}"
        table.warn("locations_shared", cause)


def read_aisles(table: Table, plant: Plant) -> Reading:
    """Each end is a column for each axis, or one cell such as `0 12.5`."""
    by_axis = ("from_x", "from_y", "to_x", "to_y")
    records = find_records(table, AISLES, by_axis) or find_records(table, AISLES, ("from", "to"))
    if not records:
        raise table.misfit("head the columns 'from x', 'from y', 'to x' and 'to y'")
    ends = [points_in(records, end) for end in ("from", "to")]
    traits = zip(*ends, records.flags("one_way"), records.numbers("length"), strict=True)
    aisles = [
        {"from": start, "to": end}
        | ({"one_way": True} if is_one_way else {})
        | ({} if length is None else {"length": length})
        for start, end, is_one_way, (length,) in traits
    ]
    cells = [(row, min(records.columns.values())) for row in records.rows]
    return Reading(f"{len(aisles)} aisles", lambda: plant.put_list("aisles", aisles, table, cells))


def points_in(records: Records, end: str) -> list[list[Number]]:
    axes = [f"{end}_{axis}" for axis in "xyz" if f"{end}_{axis}" in records.columns]
    if len(axes) > 1:
        return records.complete_numbers(*axes)
    points = []
    for name, parts in zip(
        records.names(end),
        parts_of(records.names(end), [">", ";", r",\s", ",", r"\s"]),
        strict=True,
    ):
        numbers = [parse_number(part.text.strip("()").replace(",", "."), ".") for part in parts]
        if None in numbers or len(numbers) not in (2, 3):
            raise name.error(f"{shortened(name.text)!r} is not a point, such as '0; 12.5'")
        points.append([number or 0 for number in numbers])
    return points
