"""Departments with their areas, machines with their shapes, and what is fixed."""

import math
from typing import Any

from service.readers.copies import COUNT
from service.readers.forms.headings import EXACTLY, fit
from service.readers.forms.records import find_records
from service.readers.plant import Plant, Reading
from service.readers.roles.rules import add_listed, listed_names
from service.readers.table import Table
from solver.wording import listing

DEPTH = "depth|length|d|l"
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


def read_blocks(table: Table, plant: Plant) -> Reading:
    name = () if table.told.columns else ("name",)
    top = [table.label(row, k) for row in table.filled_rows[:5] for k in table.filled(row)[:50]]
    # Beside a depth or a length, a height is upright.
    has_depth = any(fit(label, DEPTH) == EXACTLY for label in top)
    headings = (
        BLOCKS | {"height": DEPTH} if has_depth and any(fit(k, "width|w") for k in top) else BLOCKS
    )
    tries = (
        find_records(table, headings, (*name, *each)) for each in (["area"], ["width", "height"])
    )
    if not (records := next(filter(None, tries), None)):
        raise table.misfit("head the columns 'name', and 'area' or 'width' and 'height'")
    names = listed_names(records)
    blocks: list[dict[str, Any]] = [
        {field: value for field, value in zip(NUMBERS, row, strict=True) if value is not None}
        for row in records.numbers(*NUMBERS)
    ]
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
        plant.last_steps.append(lambda: put({i: row for row, i in enumerate(indices)}))

    def put(row_of: dict[int, int]) -> None:
        label, indices = plant.facilities.label, range(len(plant.facilities))
        if missing := [repr(label(i)) for i in indices if i not in row_of]:
            raise table.error(f"these have flows, but no row here: {listing(missing)}")
        left = records.columns.get("name", table.area.columns.start)
        entries = [{"name": str(label(i)), **blocks[row_of[i]]} for i in indices]
        plant.put_list("blocks", entries, table, [(records.rows[row_of[i]], left) for i in indices])

    return Reading(f"{len(blocks)} blocks", add, [each.text for each in names or ()])
