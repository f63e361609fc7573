"""The zones of locations, and those that facilities may be in."""

from qapnet.service.readers.roles.plant import Plant
from qapnet.service.readers.source import assuming
from qapnet.service.readers.tables.lists.cells import parts_of
from qapnet.service.readers.tables.lists.records import Records
from qapnet.service.readers.tables.table import key, unknown

ZONE = "((storage|temperature|allowed) )?zones?"


def add_location_zones(records: Records, order: list[int], plant: Plant) -> None:
    """`order` has each location's record. Zones that differ only in case or spaces are one."""
    cells, spelt = records.optional_names("zone"), dict[str, str]()
    zones = [(cell := cells[k]) and spelt.setdefault(key(cell.text), cell.text) for k in order]
    if spelt:
        plant.put_list(
            "location_zones", zones, records.table, [records.position(k, "zone") for k in order]
        )
        plant.checks.append(lambda: settle_unzoned(records, plant))


def settle_unzoned(records: Records, plant: Plant) -> None:
    """Where only the locations have zones, a facility may be meant to stay in its own."""
    zones, today = plant.fields["location_zones"], plant.fields.get("current_permutation")
    if "facility_zones" in plant.fields or not today or len(set(zones) - {None}) < 2:
        return
    if not records.table.assumes("zones-as-today"):
        raise records.table.doubt(
            "the locations have zones, but no table of facilities says which each may be in",
            (records.header or 0, records.columns["zone"]),
            assuming("zones-as-today", "each stays in the zone that it is in"),
            records.option("zone", None, "they may go to any"),
        )
    own = (
        None if k is None else zones[k if isinstance(k, int) else plant.locations.index(k)]
        for k in today
    )
    plant.put("facility_zones", [zone and [zone] for zone in own], records.table)


def add_facility_zones(records: Records, indices: list[int], plant: Plant) -> None:
    if not any(cells := records.optional_names("zone")):
        return
    spelt = {key(zone): zone for zone in plant.fields.get("location_zones", ()) if zone}
    if not spelt:
        raise records.table.doubt(
            "the facilities have zones, but the locations have no column 'zone'",
            (records.header or 0, records.columns["zone"]),
            records.option("zone", None, "they bind nothing"),
        )
    zones: list[list[str] | None] = [None] * len(plant.facilities)
    for i, cell, parts in zip(indices, cells, parts_of(cells, [r"[;|]", ","]), strict=True):
        names = [cell] if cell and key(cell.text) in spelt else parts
        for name in (each for each in names if key(each.text) not in spelt):
            raise name.error(unknown(name.text, list(spelt.values()), "the locations' zones"))
        zones[i] = [spelt[key(each.text)] for each in names] or None
    plant.put("facility_zones", zones, records.table)
