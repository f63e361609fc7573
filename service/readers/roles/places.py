"""The locations, and where they are."""

from collections.abc import Callable
from dataclasses import replace

from qapnet.service.readers.formats.numbers import Number
from qapnet.service.readers.roles.location_traits import add_sizes, add_traits, records_by_place
from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.roles.racks import PIECE, RACKS, Racks, racks_of, ranks_of
from qapnet.service.readers.roles.slots import PRODUCT, SEQUENCE, add_slotting
from qapnet.service.readers.roles.zones import ZONE
from qapnet.service.readers.tables.charts.chart import labelled_axis
from qapnet.service.readers.tables.lists.cells import point_in, points_of
from qapnet.service.readers.tables.lists.records import Records, find_records
from qapnet.service.readers.tables.lists.unread import has_numbers, refuse_unread
from qapnet.service.readers.tables.table import Name, Table, key, unpadded

LOCATIONS = {
    "x": "x|easting",
    "y": "y|northing",
    "z": "z",
    "zone": ZONE,
    "pick_cost": "pick(ing)? costs?",
    "name": "name|location|label|bay|slot|site|id",
    "size": "size|area",
    "capacity": "capacity",
}
POINT = "point|coord(inate)?s?|position|xy|x,? ?y|geometry"
FIELDS = {"name": ""} | LOCATIONS | {"point": POINT, "pick_sequence": SEQUENCE, "product": PRODUCT}
FIELDS |= RACKS
SLOTS = RACKS | LOCATIONS | {"name": "name|location|label|slot|bin|id|code|address"}


def read_coordinates(table: Table, plant: Plant) -> Reading:
    if "distance" in plant.roles:
        return read_location_traits(table, plant)
    if not (found := find_records(table, LOCATIONS, ("x", "y")) or in_one_cell(table)):
        return read_slots(table, plant)
    records = with_names(found)
    if "x" in records.columns and "y" in records.columns:
        points = records.complete_numbers(*(axis for axis in "xyz" if axis in records.columns))
    else:
        points = points_of(records.names("point"))
    names = records.names("name") if "name" in records.columns else []

    def check() -> None:
        if "orders" not in plant.roles:  # the levels of a rack are as near as each other
            refuse_unread(records, ["z"], tells_apart(points), "numbers")
        else:
            plant.last_steps.append(lambda: level_with_aisles(table, plant))

    return locations_at(records, names, points, first_number(records), check, plant)


def read_slots(table: Table, plant: Plant) -> Reading:
    """A warehouse's, without coordinates."""
    if plant.depot:  # its row has only a name, as a note under the table has
        table.hints = table.hints._replace(names={*table.hints.names, unpadded(key(plant.depot))})
    tries = (find_records(table, SLOTS, each) for each in (["name"], ["aisle", "bay"]))
    records = next(filter(None, tries), None) if "orders" in plant.roles else None
    is_far = bool(records and "distance" in records.columns and not table.style.pitch)
    is_racked = records and {"aisle", "bay"} <= records.columns.keys()
    if records and not (is_far or is_racked or table.style.pitch):
        codes = records.sample(records.columns["name"])
        records = (
            records if 2 * sum(len(PIECE.findall(k)) > 1 for k in codes) > len(codes) else None
        )
    if not records:
        raise table.wrong_kind("head the columns 'name', 'x', 'y' and, if there is one, 'z'")
    if "name" in records.columns:
        names = records.names("name")
    else:
        parts = zip(
            *(records.names(k) for k in RACKS if k in records.columns and k != "distance"),
            strict=True,
        )
        names = [Name("-".join(each.text for each in own), table, own[0].position) for own in parts]
    points: list[list[Number]] = [[] for _ in names]

    def place() -> None:
        if is_far:
            lengths = [each for (each,) in records.complete_numbers("distance")]
            racks = Racks([[each, 0] for each in lengths], ranks_of(lengths), [])
            table.warn(
                "places_assumed", "the slots are taken to lie on one line from the depot, at 0,0"
            )
            if (depot := depot_name(plant)) and depot not in plant.locations:
                plant.fields.setdefault("depot_at", "0,0")
        else:
            racks = racks_of(records, names, depot_name(plant))
            table.warn(
                "places_assumed",
                "the aisles are taken to lie side by side from 0,0, with a cross aisle at each end",
            )
        for point, found in zip(points, racks.points, strict=True):
            point += found
        first = {key(name.text): k for k, name in reversed(list(enumerate(names)))}
        plant.put("pick_sequence", [racks.sequence[k] for k in sorted(first.values())], table)
        if racks.aisles and "aisles" not in plant.roles:
            plant.put("aisles", racks.aisles, table)

    return locations_at(
        records,
        names,
        points,
        names[0].position[1] if names else 0,
        lambda: plant.last_steps.append(place),
        plant,
    )


def depot_name(plant: Plant) -> str:
    return str(plant.fields.get("depot", ""))


def locations_at(
    records: Records,
    names: list[Name],
    points: list[list[Number]],
    column: int,
    prepare: Callable[[], None],
    plant: Plant,
) -> Reading:
    """Among orders, a slot may have several rows, as on order lines, if they agree on its point."""
    table, firsts, seen = records.table, list(range(len(points))), dict[object, int]()
    if "orders" in plant.roles and names:
        rows = enumerate(zip(names, points, strict=True))
        firsts = [seen.setdefault((key(name.text), *point), k) for k, (name, point) in rows]
    kept = sorted(set(firsts))
    place_of = {first: place for place, first in enumerate(kept)}
    places = [place_of[first] for first in firsts]
    own = [names[k] for k in kept] if names else []
    labelled_axis(table, [name.position for name in own if "name" in records.columns])

    def add() -> None:
        plant.locations.add_all(own, len(kept))
        for alias, index in records.aliases() if names else ():
            plant.locations.alias(alias, places[index])
        prepare()
        cells = [(records.rows[k], column) for k in kept]
        plant.put_list("coordinates", [points[k] for k in kept], table, cells)
        plant.last_steps.append(lambda: add_traits(records, kept, plant))
        plant.last_steps.append(lambda: add_sizes(records, plant))
        plant.last_steps.append(lambda: add_slotting(records, places, plant))

    return Reading(f"{len(kept)} locations", add, [name.text for name in own])


def level_with_aisles(table: Table, plant: Plant) -> None:
    """Beside flat aisles, z is the height of a shelf, and no part of a walk."""
    points, aisles = plant.fields["coordinates"], plant.fields.get("aisles")
    if aisles and len(aisles[0]["from"]) == 2 < len(points[0]):
        plant.fields["coordinates"] = [each[:2] for each in points]
        cause = (
            "the aisles are flat, so z is left out; to price high shelves, add a column 'pick cost'"
        )
        table.warn("column_ignored", cause)


def tells_apart(points: list[list[Number]]) -> Callable[[Records, int], bool]:
    """A test for a column in which locations at one point differ, as on two storeys."""

    def is_like(records: Records, column: int) -> bool:
        places = list(map(tuple, points))
        with_it = set(zip(places, records.table.column(records.rows, column), strict=True))
        return len(set(places)) < len(places) == len(with_it) and has_numbers(records, column)

    return is_like


def first_number(records: Records) -> int:
    return records.columns["point" if "point" in records.columns else "x"]


def in_one_cell(table: Table) -> Records | None:
    records = find_records(table, LOCATIONS | {"point": POINT}, ("point",))
    is_point = records and point_in(table.label(*records.position(0, "point")))
    if records and not (is_point or "point" in records.stated):
        table.forget()
        return None
    return records


def with_names(records: Records) -> Records:
    """They may be under a heading that is not known, or under none, as pandas writes them."""
    table, left = records.table, min(records.titles)
    if "name" in records.columns or "name" in records.stated:
        return records
    unheaded = [
        k for k in table.filled_columns(records.rows[:100]) if k < left and records.has_words(k)
    ]
    for column in [*unheaded, *records.others][:1]:
        if column < first_number(records) or table.is_text(records.rows[0], column):
            return records.with_column("name", column)
    return records


def read_location_traits(table: Table, plant: Plant) -> Reading:
    """Beside a table of distances, the coordinates are of no use."""
    tries = (
        find_records(table, LOCATIONS, ("name", each))
        for each in ("size", "capacity", "zone", "pick_cost")
    )
    records = next(filter(None, tries), None)
    if not records and table.hints.columns:
        records = find_records(table, LOCATIONS, ("name",))
    if not records and (found := find_records(table, LOCATIONS | {"": SEQUENCE}, ("name", ""))):
        records = replace(found, others=[*found.others, found.columns[""]])
    if not records:
        raise table.wrong_kind(
            "there is a table of distances too; give only one, or names and sizes here"
        )

    def add() -> None:
        add_sizes(records, plant)
        if records.columns.keys() & {"zone", "pick_cost"}:
            add_traits(records, records_by_place(records, plant), plant)
        if "orders" in plant.roles:
            add_slotting(records, list(map(plant.locations.find, records.names("name"))), plant)

    return Reading(f"{len(records.rows)} sizes", lambda: plant.last_steps.append(add))
