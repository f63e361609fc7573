"""What a table of locations says of each: its zone, its pick cost, its size and its capacity."""

import re

from qapnet.service.readers.roles.plant import Plant
from qapnet.service.readers.roles.zones import add_location_zones
from qapnet.service.readers.tables.lists.records import Records
from qapnet.service.readers.tables.lists.unread import has_numbers, refuse_unread
from qapnet.service.readers.tables.table import key


def add_traits(records: Records, order: list[int], plant: Plant) -> None:
    """`order` has each location's record."""
    add_location_zones(records, order, plant)
    if "orders" in plant.roles and any(
        costs := [each or 0 for (each,) in records.numbers("pick_cost")]
    ):
        cells = [records.position(k, "pick_cost") for k in order]
        plant.put_list("pick_costs", [costs[k] for k in order], records.table, cells)


def records_by_place(records: Records, plant: Plant) -> list[int]:
    count, is_named = len(plant.locations), "name" in records.columns
    places = map(plant.locations.find, records.names("name")) if is_named else range(count)
    index_of = {place: index for index, place in enumerate(places)}
    if missing := [place for place in range(count) if place not in index_of]:
        raise records.table.error(f"it has no row for {plant.locations.label(missing[0])!r}")
    return [index_of[place] for place in range(count)]


def add_sizes(records: Records, plant: Plant) -> None:
    if plant.listing and records.columns.keys() & {"size", "capacity"}:
        refuse_unread(plant.listing, ["size"], has_numbers, "numbers")
    wanted = {"size": "location_sizes"} if plant.sizes else {}
    wanted |= {"capacity": "location_capacities"}
    if not wanted.keys() & records.columns.keys():
        if plant.sizes:
            refuse_unread(records, ["size", "capacity"], has_numbers, "numbers")
        return
    table, order = records.table, records_by_place(records, plant)
    for column, field in wanted.items():
        if column in records.columns:
            amounts = records.complete_numbers(column)
            cells = [records.position(index, column) for index in order]
            plant.put_list(field, [amounts[index][0] for index in order], table, cells)
    if "capacity" in records.columns:
        each = "its size" if plant.sizes else "1"
        cause = f"facilities share a location up to its capacity, and each counts {each}"
        table.warn("locations_shared", cause)
        if "capacity" not in records.stated:
            refuse_other_capacity(records, plant)


def refuse_other_capacity(records: Records, plant: Plant) -> None:
    """A floor load or a throughput would put all facilities in one place."""
    heading, sizes = records.heading(column := records.columns["capacity"]), plant.sizes
    capacities, count = sorted(plant.fields["location_capacities"]), len(plant.facilities)
    unit, sizes_unit, need = unit_in(heading), "", float(count)
    if sizes:
        sizes_unit = unit_in(sizes.heading(sizes.columns["size"])) or unit
        need = sum(size or 0 for (size,) in sizes.numbers("size"))
    is_unlimited = count > 1 and capacities[(len(capacities) - 1) // 2] >= need
    if is_unlimited or (unit and unit != sizes_unit):
        limited = "the sum of their sizes" if sizes else "their number"
        raise records.table.doubt(
            f"{heading!r} may be a limit on the facilities in a location, or on something else",
            (records.header or 0, column),
            records.option("capacity", column, f"facilities share locations, up to {limited}"),
            records.option("capacity", None, "each has its own"),
        )


def unit_in(heading: str) -> str:
    found = re.search(r"[(\[](.+)[)\]]| in (\w+)$|[ _](kg|t|lbs?|kw|m2|m²)$", heading.lower())
    return re.sub(r"\W", "", key(found[found.lastindex or 0])) if found else ""
