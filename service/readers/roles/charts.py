"""Flows and distances, as matrices or as lists of pairs."""

from difflib import SequenceMatcher

from service.readers.forms.chart import Chart, Values
from service.readers.forms.headings import AT_THE_START, fit
from service.readers.forms.matrix import read_matrix
from service.readers.forms.pairs import UNIT_COST, chart_of_pairs, guessed_pairs, headed_pairs
from service.readers.forms.records import Records
from service.readers.numbers import Number
from service.readers.plant import Plant, Reading, Roster
from service.readers.table import Misfit, Name, Table, key
from solver.wording import listing, shortened

Order = list[int | None]
MOST_ONE_SIDED = 50


def read_chart(table: Table, role: str, plant: Plant) -> Chart:
    if not (records := headed_pairs(table, role)):
        try:
            return read_matrix(table, role != "cost", plant.dense_limit.most)
        except Misfit:
            table.forget()
            if not (records := guessed_pairs(table)):
                raise
    if role == "flow" and "unit_costs" not in plant.roles and "unit_cost" not in records.stated:
        records = with_unit_cost(records)
    return chart_of_pairs(records, role, plant.limit if role == "flow" else plant.dense_limit)


def with_unit_cost(records: Records) -> Records:
    for column in records.others if len(records.others) > 1 else ():
        if fit(records.heading(column), UNIT_COST) >= AT_THE_START:
            records.table.warn(
                "unit_costs", f"each amount is multiplied by {records.heading(column)!r}"
            )
            return records.with_column("unit_cost", column)
    return records


def squared(chart: Chart) -> tuple[list[Name], Order, Order]:
    """The names, if any, and each one's row and column. One side may leave some names out."""
    table, rows, columns = chart.table, chart.rows, chart.columns
    height, width = len(rows.positions), len(columns.positions)
    if height != width and not (rows.names and columns.names):
        raise table.misfit(
            f"it has {height} rows and {width} columns of numbers, and must be square"
        )
    down, across = (
        [
            Name(text, table, cell)
            for text, cell in zip(axis.names or (), axis.positions, strict=False)
        ]
        for axis in (rows, columns)
    )
    names, among = (
        (down, "the row labels") if down and height >= width else (across, "the column labels")
    )
    if exits := one_sided(down, across):
        names = down + exits
    texts = [name.text for name in names] or None
    for side, other, noun in ((down, columns, "row"), (across, rows, "column")):
        keys = other.keys
        if keys and (odd := [each for each in side if key(each.text) not in keys]):
            words = listing([repr(shortened(each.text)) for each in odd])
            table.warn("one_sided", f"these have only a {noun}: {words}")
    return names, rows.order_in(table, texts, among), columns.order_in(table, texts, among)


def one_sided(down: list[Name], across: list[Name]) -> list[Name]:
    """The columns that have no row, if there are also rows with no column and neither is a slip."""
    keys = [[key(name.text) for name in side] for side in (down, across)]
    entries, exits = (
        [k for k, each in enumerate(one) if each not in other]
        for one, other in zip(keys, map(set, keys[::-1]), strict=True)
    )
    if not (entries and exits) or len(entries) + len(exits) > MOST_ONE_SIDED:
        return []
    for row in entries:
        for column in exits:
            similarity = SequenceMatcher(None, keys[0][row][:200], keys[1][column][:200]).ratio()
            if similarity >= (0.75 if row == column else 0.9):
                return []
    return [across[column] for column in exits]


def enrol(roster: Roster, names: list[Name], count: int) -> None:
    roster.unnamed = 0 if names else count
    for name in names:
        roster.add(name)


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
        roster, is_first = plant.facilities, not len(plant.facilities)
        if is_first:
            enrol(roster, names, len(rows))
        indices = [*range(len(rows))] if is_first else plant.listed(names or None, len(rows), table)
        plant.with_flows.update(indices)
        is_only = plant.roles["flow"] == 1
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
        enrol(plant.locations, names, len(rows))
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
