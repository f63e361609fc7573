"""What a warehouse's table of locations says besides: the pick sequence, and what each holds."""

from service.readers.forms.headings import EXACTLY, fit
from service.readers.forms.lists import parts_of
from service.readers.forms.records import Records
from service.readers.grid import cell_name
from service.readers.plant import Plant
from service.readers.table import Name
from solver.wording import listing, shortened

SEQUENCE = "((pick(ing)?|walk(ing)?) ?)?(sequence|seq)( (no|nr|number))?|pick(ing)? ?(order|path)"
PRODUCT = "(current )?(product|item|sku|article|facility|occupant)( ?(id|no|nr|number|code))?"


def add_slotting(records: Records, places: list[int], plant: Plant) -> None:
    """`places` has each record's location."""
    for field, words in (("pick_sequence", SEQUENCE), ("product", PRODUCT)):
        # Without a heading for the names, the first column has been taken for them.
        among = [*records.others, *[records.columns.get("name", -1)] * (field != "product")]
        found = [k for k in among if k >= 0 and fit(records.heading(k), words) == EXACTLY]
        records = (
            records.with_column(field, found[0])
            if found and field not in records.stated
            else records
        )
    is_tour, homes = plant.fields.get("order_cost") == "tour", dict[int, tuple[int, Name]]()
    if is_tour and "depot" not in plant.fields:
        return  # the solver's refusal says more than one over the depot's blank cells would
    if is_tour and "product" in records.columns:
        homes = todays_places(records, places, plant)
    dock = depot_location(homes, plant) if is_tour else None
    if "pick_sequence" in records.columns and "orders" in plant.roles:
        add_sequence(records, places, dock, plant)
    if homes:
        put_layout(records, homes, dock, plant)
    if dock is not None:
        plant.last_steps.append(lambda: pin_depot(records, dock, plant))


def todays_places(records: Records, places: list[int], plant: Plant) -> dict[int, tuple[int, Name]]:
    """Each product's location, and the cell that says so."""
    cells, homes = records.optional_names("product"), dict[int, tuple[int, Name]]()
    is_shared = "location_capacities" in plant.fields
    for place, names in zip(places, parts_of(cells, [";"] * is_shared), strict=True):
        for name in names:
            _, first = homes.setdefault(plant.facilities.add(name), (place, name))
            if first is not name:
                cause = f"{shortened(name.text)!r} is also in cell {cell_name(first.position)}"
                raise name.error(f"{cause}; give each product only the slot that it is picked from")
    return homes


def depot_index(plant: Plant) -> int | None:
    depot = plant.fields.get("depot")
    return plant.facilities.names.index(depot) if isinstance(depot, str) else depot


def depot_location(homes: dict[int, tuple[int, Name]], plant: Plant) -> int | None:
    if (depot := depot_index(plant)) in homes:
        return homes[depot][0]
    return (
        plant.locations.index(name) if isinstance(name := plant.fields.get("depot"), str) else None
    )


def add_sequence(records: Records, places: list[int], dock: int | None, plant: Plant) -> None:
    table, column = records.table, records.columns["pick_sequence"]
    if plant.fields.get("order_cost") != "tour":
        if not all(table.is_number(row, column) for row in records.rows):
            return
        cause = f"{records.heading(column)!r} counts only if the order cost is 'tour'"
        table.warn("setting_ignored", cause)
    numbers = {
        place: each for place, (each,) in zip(places, records.numbers("pick_sequence"), strict=True)
    }
    for index, place in enumerate(places):
        if numbers[place] is None and place != dock:
            raise table.error("a number is missing", records.position(index, "pick_sequence"))
    plant.put("pick_sequence", [numbers[place] or 0 for place in sorted(numbers)], table)


def put_layout(
    records: Records, homes: dict[int, tuple[int, Name]], dock: int | None, plant: Plant
) -> None:
    place_of = {facility: place for facility, (place, _) in homes.items()}
    if dock is not None:
        place_of[depot_index(plant) or 0] = dock
    facilities = range(len(plant.facilities))
    if missing := [repr(plant.facilities.label(i)) for i in facilities if i not in place_of]:
        raise records.table.error(f"no slot holds {listing(missing)}; give each its place of today")
    layout = [plant.locations.label(place_of[i]) for i in facilities]
    cells = [homes[i][1].position if i in homes else None for i in facilities]
    plant.put_list("current_permutation", layout, records.table, cells)


def pin_depot(records: Records, dock: int, plant: Plant) -> None:
    """Unless the table of facilities has done so."""
    depot, pins = plant.fields["depot"], plant.fields.setdefault("fixed", [])
    if all(pin["facility"] != depot for pin in pins):
        pins.append({"facility": depot, "location": plant.locations.label(dock)})
        records.table.warn("depot_pinned", f"the depot stays at {plant.locations.label(dock)!r}")
