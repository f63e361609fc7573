"""Flows and distances, as matrices or as lists of pairs."""

from qapnet.service.readers.formats.numbers import Number
from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.tables.charts.chart import Chart, Values
from qapnet.service.readers.tables.charts.labels import counts_up
from qapnet.service.readers.tables.charts.matrix import read_matrix
from qapnet.service.readers.tables.charts.square import refuse_traits, squared
from qapnet.service.readers.tables.lists.headings import AT_THE_START, fit
from qapnet.service.readers.tables.lists.pairs import UNIT_COST, chart_of_pairs, headed_pairs
from qapnet.service.readers.tables.lists.records import Records, unsure
from qapnet.service.readers.tables.table import Table


def read_chart(table: Table, role: str, plant: Plant) -> Chart:
    if not (records := headed_pairs(table, role)):
        return read_matrix(table, role != "cost", plant.dense_limit.most)
    if role == "flow" and "unit_costs" not in plant.roles and "unit_cost" not in records.stated:
        records = with_unit_cost(records)
    return chart_of_pairs(records, role, plant.limit if role == "flow" else plant.dense_limit)


def with_unit_cost(records: Records) -> Records:
    for column in records.others if len(records.others) > 1 else ():
        if fit(records.heading(column), UNIT_COST) >= AT_THE_START:
            records.table.warn(
                "unit_costs", f"each amount is multiplied by {records.heading(column)!r}"
            )
            if not fit(records.heading(column), "unit|per|unitcost"):  # it may be a row's total
                records.table.doubts.append(unsure(records, "unit_cost", column))
            return records.with_column("unit_cost", column)
    return records


def blanks_as_zero(values: Values, size: int) -> list[list[Number]]:
    padding = [0] * (size - len(values))
    return [[value or 0 for value in row] + padding for row in values] + [
        [0] * size for _ in padding
    ]


def read_flow(table: Table, plant: Plant) -> Reading:
    chart = read_chart(table, "flow", plant)
    names, rows, columns = squared(chart)

    def put_list(indices: list[int]) -> None:
        origin_of, target_of = (dict(zip(side, indices, strict=True)) for side in (rows, columns))
        amounts, label = chart.amounts(), plant.facilities.label
        flows = [
            {"from": label(origin_of[row]), "to": label(target_of[column]), "amount": amount}
            for (row, column), amount in amounts.items()
        ]
        plant.put_list("flows", flows, table, [chart.position(*pair) for pair in amounts])

    def put_matrix() -> None:
        flow = blanks_as_zero(chart.arranged(rows, columns), len(plant.facilities))
        plant.put("F", flow, table, lambda i=0, j=0: chart.position(rows[i], columns[j]))

    def add() -> None:
        known, is_matrix = plant.facilities, chart.listed is None
        if not len(known):
            known.unnamed = 0 if names else len(rows)
            plant.is_ordered = is_matrix or counts_up(table, [name.position for name in names])
            indices = list(map(known.add_listed if is_matrix else known.add, names))
        else:
            indices = plant.listed(names or None, len(rows), table, is_once=is_matrix)
        plant.with_flows.update(indices := indices or [*range(len(rows))])
        is_only = plant.roles["flow"] == 1 and indices == [*range(len(rows))]
        plant.last_steps.append(lambda: refuse_traits(chart, plant.facilities))
        plant.last_steps.append(
            lambda: put_matrix() if is_only and not plant.is_large else put_list(indices)
        )

    return Reading(chart.summary, add, [name.text for name in names])


def read_distance(table: Table, plant: Plant) -> Reading:
    chart = read_chart(table, "distance", plant)
    names, rows, columns = squared(chart)

    def add() -> None:
        values = chart.arranged(rows, columns)
        for i, j in mirrored(values, table):
            ends = f" between {names[i].text!r} and {names[j].text!r}" if names else ""
            raise table.error(f"the distance{ends} is missing", chart.position(rows[i], columns[j]))
        plant.locations.add_all(names, len(rows))
        plant.last_steps.append(lambda: refuse_traits(chart, plant.locations))
        distance = blanks_as_zero(values, len(rows))
        plant.put("D", distance, table, lambda i=0, j=0: chart.position(rows[i], columns[j]))

    return Reading(chart.summary, add, [name.text for name in names])


def mirrored(values: Values, table: Table, what: str = "distance") -> list[tuple[int, int]]:
    """Fill in, from the way back, what is given one way only. Returns the pairs still blank."""
    has_lower = any(any(row[:i]) for i, row in enumerate(values))
    has_upper = any(any(row[i + 1 :]) for i, row in enumerate(values))
    missing, is_mirrored = [], False
    for i, row in enumerate(values):
        for j, value in enumerate(row):
            # A triangle of zeros opposite one of distances stands for blanks.
            is_unfilled = what == "distance" and has_lower != has_upper and (j > i) == has_lower
            if i == j or not (value is None or is_unfilled):
                continue
            if values[j][i] is None:
                missing.append((i, j))
            else:
                row[j], is_mirrored = values[j][i], True
    if is_mirrored:
        cause = f"{what}s given one way only are taken to hold both ways"
        table.warn("distance_mirrored" if what == "distance" else "cost_mirrored", cause)
    return missing
