"""Departments with their areas, machines with their shapes, and what is fixed."""

from typing import Any

from service.readers.forms.chart import labelled_axis
from service.readers.forms.records import find_records
from service.readers.plant import Plant, Reading
from service.readers.table import Table
from solver.wording import listing

BLOCKS = {
    "max_aspect": "(max(imum)? )?(aspect( ratio)?|ratio)",
    "min_side": "min(imum)? (side|width|length)",
    "area": "area|size",
    "width": "width|w",
    "height": "height|depth|length|h",
    "x": "x",
    "y": "y",
    "rotate": "(may )?(rotate|turn)",
    "name": "name|block|facility|department|dept|machine|room",
}
NUMBERS = [field for field in BLOCKS if field not in ("rotate", "name")]


def read_blocks(table: Table, plant: Plant) -> Reading:
    records = find_records(table, BLOCKS, ("name", "area")) or find_records(
        table, BLOCKS, ("name", "width", "height")
    )
    if not records:
        raise table.misfit("head the columns 'name', and 'area' or 'width' and 'height'")
    names = records.names("name")
    labelled_axis(table, [name.position for name in names])
    blocks: list[dict[str, Any]] = [
        {field: value for field, value in zip(NUMBERS, row, strict=True) if value is not None}
        for row in records.numbers(*NUMBERS)
    ]
    turns = zip(blocks, records.optional_names("rotate"), records.flags("rotate"), strict=True)
    for block, cell, may_turn in turns:
        block |= {"rotate": may_turn} if cell else {}

    def add() -> None:
        roster = plant.facilities
        if not roster.names and 0 < roster.unnamed <= len(names):
            cause = "the flows have no labels, and are taken in the order of these names"
            table.warn("names_assumed", cause)
            roster.unnamed = 0
        row_of = {roster.add(name): row for row, name in enumerate(names)}
        plant.last_steps.append(lambda: put(row_of))

    def put(row_of: dict[int, int]) -> None:
        label, indices = plant.facilities.label, range(len(plant.facilities))
        if missing := [repr(label(i)) for i in indices if i not in row_of]:
            raise table.error(f"these have flows, but no row here: {listing(missing)}")
        entries = [{"name": label(i), **blocks[row_of[i]]} for i in indices]
        plant.put_list("blocks", entries, table, [names[row_of[i]].position for i in indices])

    return Reading(f"{len(names)} blocks", add)
