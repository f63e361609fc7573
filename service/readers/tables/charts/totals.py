"""Recognising the totals that people add to a table."""

import math
import re
from collections.abc import Sequence

from qapnet.service.readers.formats.numbers import Number
from qapnet.service.readers.tables.charts.chart import Axis, Chart, Values
from qapnet.service.readers.tables.table import key

TOTAL = re.compile(
    r"((grand|row|col(umn)?|in|out) )?(totals?|totale|totaal|sums?|summe|somme|suma|gesamt\w*|σ|∑)"
    r"( \(?(in|out|from|to|inflow|outflow|flows?|général)\)?)?:?"
)
SUMMED = "(?:sub)?total[e]?|totaal|sum|summe|somme|ergebnis|result"
SUBTOTAL = re.compile(rf"(.+) (?:{SUMMED})|(?:{SUMMED}) (.+)")


def is_total_label(label: str) -> bool:
    return bool(TOTAL.fullmatch(key(label)))


def subtotal_of(label: str) -> str | None:
    found = SUBTOTAL.fullmatch(key(label)) if " " in label else None
    return found and (found[1] or found[2])


def is_sum(total: Number | None, parts: Sequence[Number | None]) -> bool:
    """Fractions may have been rounded for display."""
    amounts = [part for part in parts if part]
    is_whole = all(part == int(part) for part in amounts)
    return math.isclose(total or 0, sum(map(float, amounts)), rel_tol=1e-12 if is_whole else 1e-2)


def without_totals(chart: Chart) -> Chart:
    table, values = chart.table, chart.values
    transposed: Values = [list(column) for column in zip(*values, strict=True)]
    sums_down = all(is_sum(column[-1], column[:-1]) for column in transposed[:-1])
    sums_across = all(is_sum(row[-1], row[:-1]) for row in values[:-1])
    drop = []
    for axis, adds_up in ((chart.rows, sums_down), (chart.columns, sums_across)):
        is_named_total = bool(axis.names and len(axis.names) > 1 and is_total_label(axis.names[-1]))
        if is_named_total and not adds_up:
            raise table.error(
                "these totals are not the sums of the cells before them; correct or remove them",
                axis.positions[-1],
            )
        if is_named_total:
            table.warn("totals_ignored", "these totals are left out", axis.positions[-1])
        drop.append(is_named_total)
    if not any(drop) and sums_down and sums_across and min(len(values), len(transposed)) > 2:
        corner, sums = values[-1][-1], values[-1][:-1]
        # Three points of a triangle can add up like this by chance, but their corner is 0.
        if any(sums) and (is_sum(corner, sums) or (corner is None and len(values) > 3)):
            table.warn("totals_ignored", "the last row and column are sums, and are left out")
            drop = [True, True]
    height, width = len(values) - drop[0], len(transposed) - drop[1]

    def cut(axis: Axis, length: int) -> Axis:
        return Axis(axis.names and axis.names[:length], axis.positions[:length])

    return Chart(
        table,
        cut(chart.rows, height),
        cut(chart.columns, width),
        [row[:width] for row in values[:height]],
    )
