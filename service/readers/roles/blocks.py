"""Departments with their areas, machines with their shapes, and what is fixed."""

import math
from typing import Any

from qapnet.service.readers.roles.copies import COUNT, has_counts
from qapnet.service.readers.roles.facilities import FACILITIES, add_listed, listed_names
from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.tables.lists.headings import AT_THE_START, fit
from qapnet.service.readers.tables.lists.records import Records, find_records
from qapnet.service.readers.tables.lists.unread import has_marks, numbers_headed, refuse_unread
from qapnet.service.readers.tables.table import Table, key
from qapnet.service.readers.tables.units import common_unit, converted, length_unit
from qapnet.solver.wording import listing

DEPTH = "depth|length|d|l"
GAP = "clearance|gap|margin|spacing|distance|buffer"
BLOCKS = {
    "move_cost": FACILITIES["move_cost"],
    "on_wall": "(on|at|along)( (a|the|an))?( outer| outside)? wall|(outer|outside) wall",
    "front": "front",
    "zone": "zone",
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
LENGTHS = ["min_side", "area", "width", "height", "clearance", "x", "y"]
NUMBERS = ["max_aspect", *LENGTHS]
FRONTS = {"width": "width", "w": "width"} | dict.fromkeys(
    ["height", "h", *DEPTH.split("|")], "height"
)


def is_about_walls(records: Records, column: int) -> bool:
    words = "wall|windows?|daylight|outside|perimeter"
    return bool(fit(records.heading(column), words)) and has_marks(records, column)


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

    marks = (
        records.flags("on_wall"),
        records.optional_names("front"),
        records.optional_names("zone"),
    )
    for block, is_on_wall, front, zone in zip(blocks, *marks, strict=True):
        if front and key(front.text) not in FRONTS:
            raise front.error("write 'width' or 'height' for the side that has the door")
        block |= {"on_wall": True} if is_on_wall else {}
        block |= ({"front": FRONTS[key(front.text)]} if front else {}) | (
            {"zone": zone.text} if zone else {}
        )

    def add() -> None:
        indices = add_listed(records, names, ["x", "y"], plant)
        plant.fields |= {"unit": unit} if unit else {}
        if any("width" in each for each in blocks):
            refuse_unread(records, ["rotate"], has_marks, "marks")
        refuse_unread(records, ["on_wall"], is_about_walls, "marks")
        refuse_unread(records, ["clearance"], numbers_headed(GAP), "numbers")
        refuse_unread(records, ["count"], has_counts, "numbers")
        plant.last_steps.append(lambda: put({i: row for row, i in enumerate(indices)}))

    def put(row_of: dict[int, int]) -> None:
        label, indices = plant.facilities.label, range(len(plant.facilities))
        if missing := [repr(label(i)) for i in indices if i not in row_of]:
            raise table.error(f"these have flows, but no row here: {listing(missing)}")
        left = records.columns.get("name", table.area.columns.start)
        entries = [{"name": str(label(i)), **blocks[row_of[i]]} for i in indices]
        cells = [(records.rows[row_of[i]], left) for i in indices]
        plant.put_list("blocks", entries, table, cells)
        if any(costs := [cost or 0 for (cost,) in records.numbers("move_cost")]):
            plant.put_list("move_costs", [costs[row_of[i]] for i in indices], table, cells)
        if any("zone" in each for each in blocks) and "zones" not in plant.roles:
            raise table.doubt(
                "the blocks have zones, but no table says where those are; give it as zones",
                (records.header or 0, records.columns["zone"]),
                records.option("zone", None, "they bind nothing"),
            )

    return Reading(f"{len(blocks)} blocks", add, [each.text for each in names or ()])
