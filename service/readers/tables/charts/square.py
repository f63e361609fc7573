"""A chart whose rows and columns are the same things, though one side may leave some out."""

from difflib import SequenceMatcher

from qapnet.service.readers.source import assuming
from qapnet.service.readers.tables.charts.chart import Chart
from qapnet.service.readers.tables.name_index import NameIndex
from qapnet.service.readers.tables.table import Name, key
from qapnet.solver.wording import listing, shortened

Order = list[int | None]
MOST_ONE_SIDED = 50


def squared(chart: Chart) -> tuple[list[Name], Order, Order]:
    """The names, if any, and each one's row and column. One side may leave some names out."""
    table, rows, columns = chart.table, chart.rows, chart.columns
    height, width = len(rows.positions), len(columns.positions)
    if height != width and not (rows.names and columns.names):
        raise table.wrong_kind(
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


def refuse_traits(chart: Chart, known: NameIndex) -> None:
    """A column with no row may be an exit, or tell something of each row, such as its area."""
    table, rows, columns = chart.table, chart.rows, chart.columns
    if chart.listed is not None or table.assumes("one-sided") or not (rows.keys & columns.keys):
        return
    if rows.keys - columns.keys and columns.keys - rows.keys and known.kind == "locations":
        return  # an entry and an exit
    for axis, other, noun in ((columns, rows, "column"), (rows, columns, "row")):
        names, keys = axis.names or [], other.keys
        shared = [k for k, name in enumerate(names) if key(name) in keys]
        for k in sorted(set(range(len(names))) - set(shared)):
            cells = [row[k] for row in chart.values] if axis is columns else chart.values[k]
            is_set_apart = axis is columns and (k < shared[0] or has_gap_before(chart, k))
            is_known = known.is_listed_beside(known.index(names[k]) or 0, table)
            if (is_set_apart or (all(cells) and not is_triangle(chart))) and not is_known:
                raise table.doubt(
                    f"{shortened(names[k])!r} has only a {noun}. If it is not one of the "
                    f"{known.kind}, choose a range without it, as in FILE#A1:E5",
                    axis.positions[k],
                    assuming("one-sided", "it is one"),
                )


def has_gap_before(chart: Chart, index: int) -> bool:
    """Where a column was left out as empty, or as an area or a note."""
    (_, before), (_, own) = chart.columns.positions[index - 1 : index + 1]
    return own > before + 1


def is_triangle(chart: Chart) -> bool:
    """Its last column is full, and may have no row; or its last row, and no column."""
    rank = {key(name): k for k, name in enumerate(chart.rows.names or ())}
    across = [rank.get(key(name)) for name in chart.columns.names or ()]
    shared = set(across) - {None}
    sides = [i < (across[j] or 0) for i, j in chart.amounts() if {i, across[j]} <= shared]
    return len(set(sides)) < 2 and 2 * len(sides) == len(shared) * (len(shared) - 1)
