"""Placement costs, and the unit costs that are easily taken for them."""

from shlex import quote

from qapnet.service.readers.roles.charts import mirrored, read_chart
from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.tables.charts.chart import Chart
from qapnet.service.readers.tables.lists.pairs import AS_ONE
from qapnet.service.readers.tables.table import Name, Table


def read_cost(table: Table, plant: Plant) -> Reading:
    """Rows are facilities and columns locations, matched by label where both files have labels."""
    chart = read_chart(table, "cost", plant)

    def add() -> None:
        facilities, locations, columns = (
            plant.facilities,
            plant.locations,
            chart.columns.names or (),
        )
        are_facilities = columns and all(name in facilities for name in columns)
        may_be_locations = all(name in locations or name.isdecimal() for name in columns)
        if are_facilities and not may_be_locations and "unit_costs" not in plant.roles:
            cause = "its columns are facilities, not locations, so it is read as unit costs of flow"
            table.warn("unit_costs", cause)
            add_unit_costs(chart, plant)
            return
        if are_facilities and "unit_costs" not in plant.roles:
            if table.source.part == "problem":
                sheet = f"{table.source.name}#{table.on_sheet.pick}"
                raise table.error(
                    "its columns may be locations or facilities. Give --cost "
                    f"{quote(sheet)} if they are locations, or --unit-costs {quote(sheet)} if not"
                )
            cause = "it is read as the cost of each facility at each location, not as unit costs"
            table.warn("costs_assumed", f"its columns are named like the facilities; {cause}")
        add_placement_costs(chart, plant)

    return Reading(chart.summary, add)


def refuse_if_large(table: Table, plant: Plant) -> None:
    if plant.is_large:
        most, setting = plant.dense_limit
        cause = f"costs make a full matrix, which may have {most} facilities or locations"
        raise table.error(f"{cause} ({setting}); leave this table out", code="too_large")


def add_placement_costs(chart: Chart, plant: Plant) -> None:
    table, facilities, locations = chart.table, plant.facilities, plant.locations
    refuse_if_large(table, plant)
    down = chart.rows.names or ()
    if (
        len(down) == len(locations)
        and all(each in locations for each in down)
        and not all(each in facilities for each in down)
    ):
        raise table.error("its rows are locations; give a row for each facility instead")
    rows = chart.rows.order_in(table, facilities.names or None, "the facilities")
    columns = chart.columns.order_in(table, locations.names or None, "the locations")
    if (len(rows), len(columns)) != (len(facilities), len(locations)):
        raise table.error(
            f"it has {len(rows)} rows and {len(columns)} columns of costs, "
            f"for {len(facilities)} facilities and {len(locations)} locations"
        )
    for known, axis in ((facilities, chart.rows), (locations, chart.columns)):
        if not known.names:
            labels = zip(axis.names or (), axis.positions, strict=False)
            known.add_all([Name(text, table, cell) for text, cell in labels], len(known))
    values = chart.arranged(rows, columns)
    for i, row in enumerate(values):
        if None in row:
            k = row.index(None)
            pair = f"{facilities.label(i)!r} at {locations.label(k)!r}"
            cause = f"the cost of {pair} is missing; write 0 if there is none"
            raise table.error(cause, chart.position(rows[i], columns[k]))
    plant.put("C", values, table, lambda i=0, k=0: chart.position(rows[i], columns[k]))


def read_unit_costs(table: Table, plant: Plant) -> Reading:
    chart = read_chart(table, "unit_costs", plant)
    return Reading(chart.summary, lambda: add_unit_costs(chart, plant))


def add_unit_costs(chart: Chart, plant: Plant) -> None:
    table, facilities = chart.table, plant.facilities
    refuse_if_large(table, plant)
    down, across = chart.rows, chart.columns
    shape = len(down.positions), len(across.positions)
    if not (down.names and across.names and facilities.names):
        if shape != (len(facilities),) * 2:
            size = "it has {} rows and {} columns".format(*shape)
            raise table.error(f"{size}, for {len(facilities)} facilities")
        # The side without labels is in the order of the other.
        down, across = down if down.names else across, across if across.names else down
    rows, columns = (
        each.order_in(table, facilities.names or None, "the facilities") for each in (down, across)
    )
    values = chart.arranged(rows, columns)
    if missing := mirrored(values, table, "cost"):
        pair = " to ".join(repr(facilities.label(each)) for each in missing[0])
        table.warn("costs_assumed", f"pairs with no unit cost, such as {pair}, have 1")
        if not table.assumes("blank-is-one"):
            plant.last_steps.append(lambda: refuse_forgotten(set(missing), table, plant))
    costs = [[1 if value is None else value for value in row] for row in values]
    plant.put("unit_costs", costs, table, lambda i=0, j=0: chart.position(rows[i], columns[j]))


def refuse_forgotten(missing: set[tuple[int, int]], table: Table, plant: Plant) -> None:
    """A few unit costs are exceptions. With one for most flows, the others may be forgotten."""
    origins, targets, _ = (each.tolist() for each in plant.links(plant.fields))
    lacking = [pair for pair in zip(origins, targets, strict=True) if pair in missing]
    if 0 < 2 * len(lacking) < len(origins):
        pair = " to ".join(repr(plant.facilities.label(each)) for each in lacking[0])
        raise table.doubt(f"the flow from {pair} has no unit cost", None, AS_ONE)
