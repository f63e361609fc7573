"""What holds for each facility: its size, its place today, its pin and its bans."""

from qapnet.service.readers.roles.copies import COUNT, has_counts, note_counts
from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.roles.zones import ZONE, add_facility_zones
from qapnet.service.readers.source import assuming
from qapnet.service.readers.tables.charts.chart import labelled_axis
from qapnet.service.readers.tables.lists import unread
from qapnet.service.readers.tables.lists.cells import parts_of
from qapnet.service.readers.tables.lists.records import NO, YES, Records, find_records
from qapnet.service.readers.tables.similar_names import DIFFERENT, refuse_misspelt
from qapnet.service.readers.tables.table import Name, Table, key
from qapnet.solver.wording import listing

FACILITIES = {
    "move_cost": "(move|moving|relocation) costs?|cost to move",
    "fixed": "fixed|pin(ned)?",
    "current": "current|today|present|now",
    "forbidden": "forbidden|banned|not at",
    "zone": ZONE,
    "size": "size|area",
    "count": COUNT,
    "name": "name|facility|department|dept|machine|station|product|item|sku",
}
COSTS = "costs?|move|moving|relocation"
MOST_COMPARED = 20  # names that are not listed, with those that are


def read_facilities(table: Table, plant: Plant) -> Reading:
    required = () if table.hints.columns else ("name",)
    if not (records := find_records(table, FACILITIES, required, is_ragged=True)):
        raise table.wrong_kind(
            "head one column 'name', and others size, zone, fixed, current, move cost or forbidden"
        )
    names = listed_names(records)

    def add() -> None:
        indices = add_listed(records, names, ["fixed", "current"], plant)
        plant.listing = records
        plant.last_steps.append(lambda: refuse_unread_rules(records, plant))
        plant.last_steps.append(lambda: add_traits(records, indices, plant))

    return Reading(f"{len(records.rows)} facilities", add, [each.text for each in names or ()])


def refuse_unread_rules(records: Records, plant: Plant) -> None:
    unread.refuse_unread(records, ["fixed"], unread.has_marks, "marks")
    places = ["current", "fixed", "forbidden"]
    has_places = unread.naming(plant.locations)
    unread.refuse_unread(
        records, places, lambda *at: has_places(*at) and not unread.has_numbers(*at), "locations"
    )
    if "current" in records.columns:
        unread.refuse_unread(records, ["move_cost"], unread.numbers_headed(COSTS), "numbers")
    if "orders" not in plant.roles:  # a product's quantity is its stock
        unread.refuse_unread(records, ["count"], has_counts, "numbers")


def check_unlisted(table: Table, indices: list[int], unlisted: list[int], plant: Plant) -> None:
    """A rule for a name that the flows spell otherwise would hold for nothing."""
    mentions, idle = plant.facilities.mentions, set(indices) - plant.with_flows
    if table.assumes("different-names") or not mentions:
        return
    if len(idle) == len(indices) >= len(unlisted):
        cause = (
            f"none of its names has a flow; the flows have {plant.facilities.label(unlisted[0])!r}"
        )
        raise table.doubt(f"{cause}. Add a column with those names", None, DIFFERENT)
    rivals = indices if len(indices) > len(unlisted) else idle
    listed = {key(mentions[i].text): mentions[i] for i in rivals if i in mentions}
    for name in filter(None, map(mentions.get, unlisted[:MOST_COMPARED])):
        refuse_misspelt(name, listed)


def add_listed(
    records: Records, names: list[Name] | None, placed: list[str], plant: Plant
) -> list[int]:
    """The facility of each record, with its other names and its copies put on record."""
    indices = plant.listed(names, len(records.rows), records.table)
    for alias, row in records.aliases():
        plant.facilities.alias(alias, indices[row])
    note_counts(records, indices, placed, plant)
    return indices


def listed_names(records: Records) -> list[Name] | None:
    """None for a table of numbers alone, whose rows are in the order of the flows."""
    if "name" not in records.columns:
        if "name" not in records.stated and any(map(records.has_words, records.others)):
            raise records.table.wrong_kind("it is not clear which column has the names")
        return None
    names = records.names("name")
    labelled_axis(records.table, [name.position for name in names])
    return names


def add_traits(records: Records, indices: list[int], plant: Plant) -> None:
    table, label, count = records.table, plant.facilities.label, len(plant.facilities)
    record_of = {facility: index for index, facility in enumerate(indices)}

    def names_of(facilities: list[int]) -> str:
        return listing([repr(label(i)) for i in facilities])

    if idle := [i for i in indices if i not in plant.with_flows]:
        table.warn("no_flows", f"these have no flows: {names_of(idle)}")
    if unlisted := [i for i in range(count) if i not in record_of and i not in plant.reserves]:
        check_unlisted(table, indices, unlisted, plant)
        table.warn("not_listed", f"these have flows but no row here: {names_of(unlisted)}")
    for column, field in (("size", "facility_sizes"), ("move_cost", "move_costs")):
        numbers = [number for (number,) in records.numbers(column)]
        if any(number is not None for number in numbers):
            is_shared = "location_capacities" in plant.fields
            if column == "size" and not (is_shared or "location_sizes" in plant.fields):
                table.warn(
                    "sizes_ignored",
                    "the sizes bind nothing: the locations have no column 'size' or 'capacity'",
                )
                continue
            unsized = [
                i for i in range(count) if i not in record_of or numbers[record_of[i]] is None
            ]
            if column == "size" and is_shared and unsized:
                names = names_of(unsized)
                is_only_depot = [*map(label, unsized)] == [plant.fields.get("depot")]
                if not (is_only_depot or table.assumes("blank-is-zero")):
                    cell = (
                        records.position(record_of[unsized[0]], column)
                        if unsized[0] in record_of
                        else None
                    )
                    option = assuming("blank-is-zero", "they take no room")
                    raise table.doubt(f"these have no size: {names}", cell, option)
                table.warn("sizes_missing", f"these have no size, and take no room: {names}")
            values = [numbers[record_of[i]] or 0 if i in record_of else 0 for i in range(count)]
            cells = [records.position(record_of.get(i, 0), column) for i in range(count)]
            plant.put_list(field, values, table, cells)
    add_facility_zones(records, indices, plant)
    today = records.optional_names("current")
    pins = pinned_places(records, today, plant)
    bans = [
        [cell] if cell and cell.text in plant.locations else parts
        for cell, parts in zip(
            records.optional_names("forbidden"),
            parts_of(records.optional_names("forbidden"), [r"[;|>]", ",", r"\s"]),
            strict=True,
        )
    ]
    for field, places in (("fixed", [[pin] if pin else [] for pin in pins]), ("forbidden", bans)):
        pairs = [(i, place) for i, each in zip(indices, places, strict=True) for place in each]
        if pairs:
            entries = [
                {"facility": label(i), "location": plant.locations.found(place)}
                for i, place in pairs
            ]
            plant.put_list(field, entries, table, [place.position for _, place in pairs])
    if any(today):
        if unlisted and "orders" not in plant.roles:  # new products are ordered every day
            cause = f"today's place is missing for {names_of(unlisted)}"
            raise table.error(f"{cause}; give each a row, with a blank place if it is new")
        homes = {i: place for i, place in zip(indices, today, strict=True) if place}
        layout = [plant.locations.found(homes[i]) if i in homes else None for i in range(count)]
        where = [homes[i].position if i in homes else None for i in range(count)]
        plant.put_today(layout, table, where)


def pinned_places(records: Records, today: list[Name | None], plant: Plant) -> list[Name | None]:
    """A pin names a location, or says yes to the current one."""
    pins = records.optional_names("fixed")
    texts = {key(pin.text) for pin in pins if pin}
    is_place = [
        text in plant.locations or (not plant.locations.names and text.isdecimal())
        for text in texts
    ]
    if texts and texts <= {"0", "1"} and all(is_place) and any(today):
        raise records.table.error(
            "under 'fixed', 0 and 1 may be locations; write 'yes' for one that stays"
        )
    for index, pin in enumerate(pins):
        if (
            pin is None
            or all(is_place)
            or (pin.text in plant.locations and not pin.text.isdecimal())
        ):
            continue
        if YES.fullmatch(key(pin.text)):
            if today[index] is None:
                raise pin.error(
                    "this facility has no current place to stay at; name a location here"
                )
            pins[index] = today[index]
        elif NO.fullmatch(key(pin.text)):
            pins[index] = None
    return pins
