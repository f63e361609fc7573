"""From tables to the fields of a request."""

from typing import Any

from service.readers.chart import Chart, Values
from service.readers.coordinates import read_coordinates
from service.readers.lists import read_list
from service.readers.matrix import read_matrix
from service.readers.numbers import Number
from service.readers.table import Table, key
from service.replica.settings import Settings


def read_chart(table: Table, role: str, settings: Settings) -> Chart:
    return read_list(table, role, settings) or read_matrix(table, role != "cost", settings)


def squared(chart: Chart) -> tuple[list[str] | None, list[int | None], list[int | None]]:
    """One list of names, and each one's row and column. One side may leave some names out."""
    rows, columns = chart.rows, chart.columns
    height, width = len(rows.positions), len(columns.positions)
    if height != width and not (rows.names and columns.names):
        raise chart.table.error(
            f"it has {height} rows and {width} columns of numbers, and must be square"
        )
    names = rows.names if rows.names and height >= width else columns.names
    among = "the row labels" if names is rows.names else "the column labels"
    return (
        names,
        rows.order_in(chart.table, names, among),
        columns.order_in(chart.table, names, among),
    )


def blanks_as_zero(values: Values) -> list[list[Number]]:
    return [[value or 0 for value in row] for row in values]


def flow_fields(table: Table, settings: Settings) -> dict[str, Any]:
    chart = read_chart(table, "flow", settings)
    names, rows, columns = squared(chart)
    return {"facilities": names, "F": blanks_as_zero(chart.arranged(rows, columns))}


def distance_fields(table: Table, settings: Settings) -> dict[str, Any]:
    chart = read_chart(table, "distance", settings)
    names, rows, columns = squared(chart)
    values, size = chart.arranged(rows, columns), len(rows)
    has_lower = any(any(row[:i]) for i, row in enumerate(values))
    has_upper = any(any(row[i + 1 :]) for i, row in enumerate(values))
    is_mirrored = False
    for i in range(size):
        for j in range(size):
            # A triangle of zeros opposite one of distances stands for blanks.
            is_unfilled = has_lower != has_upper and (j > i) == has_lower
            if i == j or not (values[i][j] is None or is_unfilled):
                continue
            if values[j][i] is None:
                ends = f" between {names[i]!r} and {names[j]!r}" if names else ""
                raise table.error(
                    f"the distance{ends} is missing", chart.position(rows[i], columns[j])
                )
            values[i][j], is_mirrored = values[j][i], True
    if is_mirrored:
        table.warn("distance_mirrored", "distances given one way only are taken to hold both ways")
    return {"locations": names, "D": blanks_as_zero(values)}


def coordinate_fields(table: Table, _: Settings) -> dict[str, Any]:
    names, points = read_coordinates(table)
    return {"locations": names, "coordinates": points}


def cost_fields(table: Table, known: dict[str, Any], settings: Settings) -> dict[str, Any]:
    """Rows are facilities and columns locations, matched by label where both files have labels."""
    chart = read_chart(table, "cost", settings)
    facilities, locations = known.get("facilities"), known.get("locations")
    if is_transposed(chart, facilities, locations):
        raise table.error("its rows are locations; give a row for each facility instead")
    rows = chart.rows.order_in(table, facilities, "the facilities")
    columns = chart.columns.order_in(table, locations, "the locations")
    values = chart.arranged(rows, columns)
    facilities, locations = facilities or chart.rows.names, locations or chart.columns.names
    shape = len(known["F"]), len(known.get("D") or known["coordinates"])
    if (len(rows), len(columns)) != shape:
        raise table.error(
            f"it has {len(rows)} rows and {len(columns)} columns of costs, "
            "for {} facilities and {} locations".format(*shape)
        )
    for i, row in enumerate(values):
        if None in row:
            k = row.index(None)
            pair = f" of {facilities[i]!r} at {locations[k]!r}" if facilities and locations else ""
            cause = f"the cost{pair} is missing; write 0 if there is none"
            raise table.error(cause, chart.position(rows[i], columns[k]))
    return {"facilities": facilities, "locations": locations, "C": values}


def is_transposed(chart: Chart, facilities: list[str] | None, locations: list[str] | None) -> bool:
    rows, facility_keys, location_keys = (
        set(map(key, names or ())) for names in (chart.rows.names, facilities, locations)
    )
    return bool(rows) and rows == location_keys != facility_keys
