"""Several facilities of one kind, which share its flows evenly."""

from typing import Any

from qapnet.service.readers.formats.json_text import MOST_OBJECTS
from qapnet.service.readers.roles.plant import FLOW_FIELDS, Plant
from qapnet.service.readers.tables.lists.headings import fit
from qapnet.service.readers.tables.lists.records import Records
from qapnet.service.readers.tables.lists.unread import values
from qapnet.solver.wording import listing, shortened

COUNT = "count|copies|number of (copies|machines)"
PER_FACILITY = ("blocks", "C", "facility_sizes", "facility_zones", "move_costs")


def has_counts(records: Records, column: int) -> bool:
    """Small whole numbers, under a heading that may mean how many there are."""
    counts = set(values(records, column))
    is_headed = fit(records.heading(column), "qty|quantity|units|machines|pieces|pcs|how many")
    return bool(is_headed and counts - {"1"} and counts <= set(map(str, range(1, 21))))


def note_counts(records: Records, indices: list[int], placed: list[str], plant: Plant) -> None:
    """`placed` has the fields that put a facility somewhere, which copies cannot share."""
    cells = records.optional_names("count")
    for k, ((count,), cell) in enumerate(zip(records.numbers("count"), cells, strict=True)):
        if cell is None or count == 1:
            continue
        if not count or count < 1 or count % 1 or count > plant.limit.most:
            raise cell.error(f"a count is a whole number from 1 to {plant.limit.most}")
        for field in records.columns.keys() & placed:
            if not records.table.is_blank(*(position := records.position(k, field))):
                cause = "copies cannot have one place; leave this empty, and give a layout"
                raise records.table.error(cause, position)
        plant.counts[indices[k]] = int(count), cell
    if plant.counts:
        kinds = [
            f"{count} of {plant.facilities.label(i)!r}" for i, (count, _) in plant.counts.items()
        ]
        cause = f"there are {listing(kinds)}, which are numbered, and share its flows evenly"
        records.table.warn("copies_made", cause)


def with_copies(fields: dict[str, Any], plant: Plant) -> dict[str, Any]:
    """Flows in every form become one list, since a routing or an order names a single facility."""
    known, (_, cell) = plant.facilities, next(iter(plant.counts.values()))
    if fields.get("order_cost") == "tour":
        raise cell.error("copies cannot be picked in tours; give each product one row")
    extra = sum(count - 1 for count, _ in plant.counts.values())
    if len(known) + extra > plant.limit.most:
        raise cell.error(
            "with its copies there are over {} facilities ({})".format(*plant.limit), "too_large"
        )
    copies = [names_of(i, plant) for i in range(len(known))]
    trips = list(zip(*(each.tolist() for each in plant.links(fields)), strict=True))
    if sum(len(copies[i]) * len(copies[j]) for i, j, _ in trips) > MOST_OBJECTS:
        raise cell.error(f"the copies would have over {MOST_OBJECTS:,} flows", "too_large")
    expanded = {name: value for name, value in fields.items() if name not in FLOW_FIELDS}
    expanded["flows"] = [
        {"from": a, "to": b, "amount": amount / len(pairs)}
        for i, j, amount in trips
        for pairs in [[(a, b) for a in copies[i] for b in copies[j] if i != j or a == b]]
        for a, b in pairs
    ]
    if "depot" in fields and "blocks" not in fields:
        expanded |= {"orders": [], "depot": fields["depot"]}  # so that it stays where it is
    owners, names = [i for i, own in enumerate(copies) for _ in own], sum(copies, list[str]())
    for field in (field for field in PER_FACILITY if isinstance(fields.get(field), list)):
        expanded[field] = [fields[field][i] for i in owners]
    if "blocks" in fields:
        expanded["blocks"] = [
            k | {"name": name} for k, name in zip(expanded["blocks"], names, strict=True)
        ]
    else:
        expanded["facilities"] = names
    of = {known.label(i): own for i, own in enumerate(copies)}
    for field in fields.keys() & {"fixed", "forbidden"}:
        expanded[field] = [
            k | {"facility": name} for k in fields[field] for name in of[k["facility"]]
        ]
    if "separations" in fields:
        expanded["separations"] = [
            each | {"a": a, "b": b}
            for each in fields["separations"]
            for a in of[each["a"]]
            for b in of[each["b"]]
            if each["a"] != each["b"] or a < b
        ]
    plant.origins.clear()  # an index no longer leads to its cell
    return expanded


def names_of(facility: int, plant: Plant) -> list[str]:
    label = str(plant.facilities.label(facility))
    if facility not in plant.counts:
        return [label]
    count, cell = plant.counts[facility]
    names = [f"{label} {k + 1}" for k in range(count)]
    if taken := next((name for name in names if name in plant.facilities), None):
        raise cell.error(f"a copy would be called {shortened(taken)!r}, as another facility is")
    return names
