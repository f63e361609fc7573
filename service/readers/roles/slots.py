"""What a warehouse's table of locations says besides: the pick sequence, and what each holds."""

import re
from collections.abc import Iterable
from typing import Any

from qapnet.service.readers.roles.plant import Plant
from qapnet.service.readers.roles.racks import in_order, ranks_of
from qapnet.service.readers.tables.lists.cells import parts_of
from qapnet.service.readers.tables.lists.headings import EXACTLY, OTHER_THINGS, fit
from qapnet.service.readers.tables.lists.records import Records
from qapnet.service.readers.tables.lists.unread import has_numbers, naming, refuse_unread, values
from qapnet.service.readers.tables.table import Name, key
from qapnet.solver.wording import listing, shortened

SEQUENCE = "((pick(ing)?|walk(ing)?) ?)?(sequence|seq)( (no|nr|number))?|pick(ing)? ?(order|path)"
PRODUCT = "(current )?(product|item|sku|article|facility|occupant)( ?(id|no|nr|number|code))?"
# As A-01-2, A12 or 001.01.002, which no number looks like.
CODE = re.compile(
    r"[^\W\d]+[\W_]*\d.*|\d+([-_/]|[^\W\de]).*|(?!\d+(\.\d{3})+$)\d+(\.\d+){2,}|0\d*(\.\d+){2,}"
)
Homes = dict[int, tuple[int, Name]]  # each product's location, and the cell that says so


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
        cells = parts_of(
            records.optional_names("product"), [";"] * ("location_capacities" in plant.fields)
        )
        held = ((place, name) for place, names in zip(places, cells, strict=True) for name in names)
        homes = todays_places(held, plant)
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


def todays_places(held: Iterable[tuple[int, Name]], plant: Plant) -> Homes:
    """A product is picked from its first slot. Each other gets a facility that stays there."""
    homes: Homes = {}
    seen, kept = set[tuple[int, int]](), list[Name]()
    for place, name in held:
        if (pair := (product := plant.facilities.add(name), place)) in seen:
            continue
        seen.add(pair)
        if product in homes:
            slot = plant.locations.label(place)
            kept.append(
                name := Name(
                    f"{plant.facilities.label(product)} in {slot}", name.table, name.position
                )
            )
            plant.put_list(
                "fixed", [{"facility": name.text, "location": slot}], name.table, [name.position]
            )
            plant.with_flows.add(product := plant.facilities.add(name))
            plant.reserves.add(product)
            for field in plant.fields.keys() & {"facility_sizes", "facility_zones", "move_costs"}:
                if isinstance(values := plant.fields[field], list):
                    values.append(None if field == "facility_zones" else 0)
        homes[product] = place, name
    if kept:
        cause = "a product is picked from its first slot, and these stay: "
        kept[0].table.warn("slots_kept", cause + listing([repr(shortened(k.text)) for k in kept]))
    return homes


def add_slots_of_lines(records: Records, plant: Plant) -> None:
    """Today's slots from the order lines, if nothing else gives them and they do not contradict."""
    if "current_permutation" in plant.fields or "slot" not in records.columns:
        return
    pairs = zip(records.labels("item"), records.labels("slot"), strict=True)
    lines = {pair: k for k, pair in reversed(list(enumerate(pairs))) if pair[1]}
    held, holders = [], dict[int | None, str]()
    for (item, slot), k in sorted(lines.items(), key=lambda each: each[1]):
        place, name = (
            plant.locations.index(slot),
            Name(item, records.table, records.position(k, "slot")),
        )
        is_taken = (
            key(holders.setdefault(place, item)) != key(item)
            and "location_capacities" not in plant.fields
        )
        if place is None or is_taken:
            cause = f"{shortened(slot)!r} " + (
                "has had two products" if place is not None else "is no location"
            )
            if "slot" in records.stated:
                raise name.error(cause)
            records.table.warn(
                "column_ignored", f"{cause}, so these are not read as today's slots", name.position
            )
            return
        held.append((place, name))
    if held:
        put_layout(records, todays_places(held, plant), plant)


def depot_index(plant: Plant) -> int | None:
    depot = plant.fields.get("depot")
    return plant.facilities.names.index(depot) if isinstance(depot, str) else depot


def depot_location(homes: dict[int, tuple[int, Name]], plant: Plant) -> int | None:
    if (depot := depot_index(plant)) in homes:
        return homes[depot][0]
    return plant.locations.index(str(plant.fields.get("depot_at") or plant.fields.get("depot")))


def add_sequence(records: Records, places: list[int], dock: int | None, plant: Plant) -> None:
    table, column = records.table, records.columns["pick_sequence"]
    cells = filter(None, (table.label(row, column) for row in records.rows))
    are_codes = any(map(CODE.fullmatch, cells))
    if plant.fields.get("order_cost") != "tour":
        if not all(table.is_number(row, column) for row in records.rows):
            return
        cause = f"{records.heading(column)!r} counts only if the order cost is 'tour'"
        table.warn("setting_ignored", cause)
    if are_codes:
        codes = records.labels("pick_sequence")
        ranks: list[Any] = [
            rank if code else None
            for code, rank in zip(codes, ranks_of([*map(in_order, codes)]), strict=True)
        ]
    else:
        ranks = [each for (each,) in records.numbers("pick_sequence")]
    numbers = dict(zip(places, ranks, strict=True))
    for index, place in enumerate(places):
        if numbers[place] is None and place != dock:
            raise table.error("a number is missing", records.position(index, "pick_sequence"))
    plant.put("pick_sequence", [numbers[place] or 0 for place in sorted(numbers)], table)


def put_layout(records: Records, homes: dict[int, tuple[int, Name]], plant: Plant) -> None:
    facilities, depot = range(len(plant.facilities)), depot_index(plant)
    homeless = (i for i in facilities if i not in homes and i != depot)
    missing = [repr(plant.facilities.label(i)) for i in homeless]
    if (
        len(missing) > len(plant.with_flows) - len(missing) - (depot is not None)
        and "product" in records.columns
    ):
        raise records.table.doubt(
            f"no slot holds {listing(missing)}; most would be new",
            None,
            records.option("product", None, "today's layout does not matter"),
        )
    layout = [plant.locations.label(homes[i][0]) if i in homes else None for i in facilities]
    cells = [homes[i][1].position if i in homes else None for i in facilities]
    plant.put_today(layout, records.table, cells)
