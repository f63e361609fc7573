"""What a warehouse's table of locations says besides: the pick sequence, and what each holds."""

from qapnet.service.readers.formats.grid import cell_name
from qapnet.service.readers.roles.plant import Plant
from qapnet.service.readers.tables.lists.cells import parts_of
from qapnet.service.readers.tables.lists.headings import EXACTLY, OTHER_THINGS, fit
from qapnet.service.readers.tables.lists.records import Records
from qapnet.service.readers.tables.lists.unread import has_numbers, naming, refuse_unread, values
from qapnet.service.readers.tables.table import Name
from qapnet.solver.wording import listing, shortened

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
    if "orders" not in plant.roles:
        return
    is_tour, homes = plant.fields.get("order_cost") == "tour", dict[int, tuple[int, Name]]()
    if is_tour and "depot" not in plant.fields:
        return  # the solver's refusal says more than one over the depot's blank cells would
    if "product" in records.columns:
        homes = todays_places(records, places, plant)
    if "pick_sequence" in records.columns:
        add_sequence(records, places, depot_location(homes, plant), plant)
    if homes:
        put_layout(records, homes, plant)
    holds_products = naming(plant.facilities)
    refuse_unread(
        records, ["product"], lambda *at: holds_products(*at) and not has_numbers(*at), "products"
    )
    if is_tour:
        refuse_unread(records, ["pick_sequence"], has_ranks, "numbers")


def has_ranks(records: Records, column: int) -> bool:
    """Whole numbers that differ for most slots, in another order than the rows."""
    cells = values(records, column)
    ranks = [int(each) for each in cells if each.isdecimal() and len(each) < 20]
    return (
        2 * len(set(ranks)) > len(records.sample(column)) + 1
        and ranks != sorted(ranks)
        and not fit(records.heading(column), OTHER_THINGS)
    )


def todays_places(records: Records, places: list[int], plant: Plant) -> dict[int, tuple[int, Name]]:
    """Each product's location, and the cell that says so."""
    cells, homes = records.optional_names("product"), dict[int, tuple[int, Name]]()
    is_shared = "location_capacities" in plant.fields
    for place, names in zip(places, parts_of(cells, [";"] * is_shared), strict=True):
        for name in names:
            _, first = homes.setdefault(plant.facilities.add(name), (place, name))
            if first is name:
                plant.facilities.add_listed(name)
            else:
                cause = f"{shortened(name.text)!r} is also in cell {cell_name(first.position)}"
                raise name.error(f"{cause}; give each product only the slot that it is picked from")
    return homes


def depot_index(plant: Plant) -> int | None:
    depot = plant.fields.get("depot")
    return plant.facilities.names.index(depot) if isinstance(depot, str) else depot


def depot_location(homes: dict[int, tuple[int, Name]], plant: Plant) -> int | None:
    if (depot := depot_index(plant)) in homes:
        return homes[depot][0]
    return plant.locations.index(str(plant.fields.get("depot_at") or plant.fields.get("depot")))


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


def put_layout(records: Records, homes: dict[int, tuple[int, Name]], plant: Plant) -> None:
    facilities, depot = range(len(plant.facilities)), depot_index(plant)
    homeless = (i for i in facilities if i not in homes and i != depot)
    if missing := [repr(plant.facilities.label(i)) for i in homeless]:
        raise records.table.doubt(
            f"no slot holds {listing(missing)}; give each its place of today",
            None,
            records.option("product", None, "today's layout does not matter"),
        )
    layout = [plant.locations.label(homes[i][0]) if i in homes else None for i in facilities]
    cells = [homes[i][1].position if i in homes else None for i in facilities]
    plant.put_today(layout, records.table, cells)
