"""Each part's volume, where the routings leave it to another table."""

from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.roles.routings import PART, VOLUME
from qapnet.service.readers.tables.lists.records import find_records
from qapnet.service.readers.tables.lists.repeats import check_repeats
from qapnet.service.readers.tables.table import Table, key, unpadded
from qapnet.solver.wording import listing

HEADINGS = {"part": PART, "volume": VOLUME}


def read_volumes(table: Table, plant: Plant) -> Reading:
    if not (records := find_records(table, HEADINGS, ("part", "volume"))):
        raise table.wrong_kind("head one column 'part' and one 'volume'")
    rows = list(zip(records.names("part"), records.complete_numbers("volume"), strict=True))

    def add() -> None:
        check_repeats(records, [unpadded(key(part.text)) for part, _ in rows], "part")
        for part, (volume,) in rows:
            earlier, first = plant.volumes.get(unpadded(key(part.text)), (0, part))
            plant.volumes[unpadded(key(part.text))] = earlier + volume, first
        plant.last_steps.append(warn_of_unused)

    def warn_of_unused() -> None:
        routed = {unpadded(key(each.get("name", ""))) for each in plant.fields["routings"]}
        if idle := [repr(part.text) for k, (_, part) in plant.volumes.items() if k not in routed]:
            table.warn("no_flows", f"these parts have no routing: {listing(idle)}")

    return Reading(f"{len(rows)} volumes", add, {part.text for part, _ in rows})
