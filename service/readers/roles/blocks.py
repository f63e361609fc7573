"""Departments with their areas, machines with their shapes, and what is fixed."""

import math
from typing import Any

from qapnet.service.readers.roles.copies import COUNT, has_counts
from qapnet.service.readers.roles.facilities import add_listed, listed_names
from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.tables.lists.headings import AT_THE_START, fit
from qapnet.service.readers.tables.lists.records import Records, find_records
from qapnet.service.readers.tables.lists.unread import has_marks, numbers_headed, refuse_unread
from qapnet.service.readers.tables.table import Table
from qapnet.service.readers.tables.units import common_unit, converted, length_unit
from qapnet.solver.wording import listing

DEPTH = "depth|length|d|l"
GAP = "clearance|gap|margin|spacing|distance|buffer"
BLOCKS = {
    "max_aspect": "(max(imum)? )?(aspect( ratio)?|ratio)",
    "min_side": "min(imum)? (side|width|length)",
    "area": "area|size",
    "width": "width|w",
    "height": f"height|{DEPTH}|h",
    "clearance": "clearance",
    "x": "x",
    "y": "y",
    "rotate": "(may |can )?(rotate|turn)|rotatable|turnable|allow rotation|rotation allowed",
    "count": COUNT,
    "name": "name|block|facility|department|dept|machine|room",
}
NUMBERS = [field for field in BLOCKS if field not in ("rotate", "count", "name")]
LENGTHS = [field for field in NUMBERS if field != "max_aspect"]


def block_records(table: Table) -> Records | None:
    # Beside a width and a depth or a length, a height is upright.
    records = find_records(table, BLOCKS | {"height": DEPTH}, ("width", "height"))
    if records and fit(records.heading(records.columns["height"]), DEPTH) >= AT_THE_START:
        return records
    table.forget()
    tries = (find_records(table, BLOCKS, each) for each in (["area"], ["width", "height"]))
    return next(filter(None, tries), None)


def read_blocks(table: Table, plant: Plant) -> Reading:
    if not (records := block_records(table)):
        raise table.wrong_kind("head the columns 'name', and 'area' or 'width' and 'height'")
    names = listed_names(records)
    blocks: list[dict[str, Any]] = [
        {field: value for field, value in zip(NUMBERS, row, strict=True) if value is not None}
        for row in records.numbers(*NUMBERS)
    ]
    units = {
        field: unit
        for field, k in records.columns.items()
        if field in LENGTHS and (unit := length_unit(records.heading(k)))
    }
    unit = table.style.unit or common_unit(set(units.values()))
    for block in blocks if unit else ():
        for field in block.keys() & units.keys():
            block[field] = converted(block[field], units[field], unit or "", 1 + (field == "area"))
    turns = zip(blocks, records.optional_names("rotate"), records.flags("rotate"), strict=True)
    for block, cell, may_turn in turns:
        block |= {"rotate": may_turn} if cell else {}
        footprint = block.get("width", 0) * block.get("height", 0)
        if footprint and math.isclose(
            block.get("area", 0), footprint, rel_tol=0.01, abs_tol=0.5 * (footprint > 5)
        ):
            del block["area"]  # it only repeats them, perhaps rounded

    def add() -> None:
        indices = add_listed(records, names, ["x", "y"], plant)
        plant.fields |= {"unit": unit} if unit else {}
        if any("width" in each for each in blocks):
            refuse_unread(records, ["rotate"], has_marks, "marks")
        refuse_unread(records, ["clearance"], numbers_headed(GAP), "numbers")
        refuse_unread(records, ["count"], has_counts, "numbers")
        plant.last_steps.append(lambda: put({i: row for row, i in enumerate(indices)}))

    def put(row_of: dict[int, int]) -> None:
        label, indices = plant.facilities.label, range(len(plant.facilities))
        if missing := [repr(label(i)) for i in indices if i not in row_of]:
            raise table.error(f"these have flows, but no row here: {listing(missing)}")
        left = records.columns.get("name", table.area.columns.start)
        entries = [{"name": str(label(i)), **blocks[row_of[i]]} for i in indices]
        plant.put_list("blocks", entries, table, [(records.rows[row_of[i]], left) for i in indices])

    return Reading(f"{len(blocks)} blocks", add, [each.text for each in names or ()])
