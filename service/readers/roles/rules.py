"""What holds for each facility, for pairs of them, and for the whole request."""

from typing import Any

from service.readers.copies import COUNT, note_counts
from service.readers.forms.chart import labelled_axis
from service.readers.forms.lists import parts_of
from service.readers.forms.records import NO, PAIR, YES, Records, find_records
from service.readers.plant import Plant, Reading
from service.readers.table import Name, Table, key, words_of
from solver import RELATIONSHIP_WEIGHTS
from solver.wording import listing

FACILITIES = {
    "move_cost": "(move|moving|relocation) costs?|cost to move",
    "fixed": "fixed|pin(ned)?",
    "current": "current|today|present|now",
    "forbidden": "forbidden|banned|not at",
    "size": "size|area",
    "count": COUNT,
    "name": "name|facility|department|dept|machine|station|product|item|sku",
}
SEPARATIONS = {"min_distance": "min(imum)?|at least", "max_distance": "max(imum)?|at most"} | PAIR
WORD_SETTINGS, NUMBER_SETTINGS = (
    ("metric", "depot", "order_cost", "floor"),
    ("max_moves", "move_costs", "min_gap"),
)
BLOCK_SETTINGS = ("floor", "min_gap")


def read_facilities(table: Table, plant: Plant) -> Reading:
    required = () if table.told.columns else ("name",)
    if not (records := find_records(table, FACILITIES, required, is_ragged=True)):
        raise table.misfit(
            "head one column 'name', and any others size, fixed, current, move cost or forbidden"
        )
    names = listed_names(records)

    def add() -> None:
        indices = add_listed(records, names, ["fixed", "current"], plant)
        plant.has_sizes = "size" in records.columns
        plant.last_steps.append(lambda: add_traits(records, indices, plant))

    return Reading(f"{len(records.rows)} facilities", add, [each.text for each in names or ()])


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
            raise records.table.misfit("it is not clear which column has the names")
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
    if unlisted := [i for i in range(count) if i not in record_of]:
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
                table.warn("sizes_missing", f"these have no size, and take no room: {names}")
            values = [numbers[record_of[i]] or 0 if i in record_of else 0 for i in range(count)]
            cells = [records.position(record_of.get(i, 0), column) for i in range(count)]
            plant.put_list(field, values, table, cells)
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
        homes = {i: place for i, place in zip(indices, today, strict=True) if place}
        if missing := [repr(label(i)) for i in range(count) if i not in homes]:
            raise table.error(
                f"the current place is missing for {listing(missing)}; give one for all or for none"
            )
        layout = [plant.locations.found(homes[i]) for i in range(count)]
        plant.put_list(
            "current_permutation", layout, table, [homes[i].position for i in range(count)]
        )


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


def read_separations(table: Table, plant: Plant) -> Reading:
    records = find_records(table, SEPARATIONS, ("a", "b"))
    if not records or len(records.columns) < 3:
        raise table.misfit("head the columns 'a', 'b', and 'min distance', 'max distance' or both")
    limits = ("min_distance", "max_distance")
    rows = list(zip(records.names("a"), records.names("b"), records.numbers(*limits), strict=True))

    def add() -> None:
        found = plant.facilities.found
        entries = [
            {"a": found(a), "b": found(b)}
            | {
                name: limit
                for name, limit in zip(limits, numbers, strict=True)
                if limit is not None
            }
            for a, b, numbers in rows
        ]
        plant.put_list("separations", entries, table, [a.position for a, _, _ in rows])

    return Reading(f"{len(rows)} separations", add)


def read_settings(table: Table, plant: Plant) -> Reading:
    """Rows of a field's name, or of a rating, and its value."""
    found, statements = dict[str, Name](), list[Name]()
    for row in table.filled_rows:
        first = table.filled(row)[0]
        field = words_of(table.label(row, first)).rstrip(":").replace(" ", "_")
        if field in ("column", "columns"):
            table.use([row], [first, first + 1])
            statements.append(table.name(row, first + 1))
        elif (
            field in (*WORD_SETTINGS, *NUMBER_SETTINGS, "setting")
            or field.upper() in RELATIONSHIP_WEIGHTS
        ):
            table.use([row], range(first, len(table.cells[row])))  # a note may follow the value
            if field != "setting" and not table.is_blank(row, first + 1):
                found[field] = table.name(row, first + 1)
    if not table.is_row_used.any():
        raise table.misfit(f"no row starts with {listing([*WORD_SETTINGS, *NUMBER_SETTINGS])}")

    def add() -> None:
        for field, cell in found.items():
            value: Any = cell.text.lower()
            if field in BLOCK_SETTINGS and "blocks" not in plant.roles:
                table.warn("setting_ignored", "this is for blocks only", cell.position)
                continue
            if field == "depot":
                if plant.depot:
                    continue
                value = plant.in_flow(cell)
            elif field not in WORD_SETTINGS:
                ((value,),) = table.numbers([cell.position[0]], [cell.position[1]])
            if field.upper() in RELATIONSHIP_WEIGHTS:
                field, value = (
                    "relationship_weights",
                    plant.fields.get("relationship_weights", {}) | {field.upper(): value},
                )
            plant.put(field, value, table, lambda *_, cell=cell: cell.position)

    return Reading(f"{len(found) + len(statements)} values", add, statements=statements)
