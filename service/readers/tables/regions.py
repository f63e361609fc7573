"""The parts of a sheet that are tables, for when the whole of it is not one.

Each finder keeps a faulty table whole, so that its fault is reported and not cropped away.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice, takewhile

from qapnet.service.readers.tables.charts.labels import counts_up
from qapnet.service.readers.tables.charts.matrix import MARK, body_rows, has_empty_diagonal, marks
from qapnet.service.readers.tables.lists.headings import is_heading_row, starts_a_table
from qapnet.service.readers.tables.lists.records import RATING
from qapnet.service.readers.tables.table import Table, key

MOST_REGIONS, SEARCHED_ROWS = 12, 5000
# From a chart's column labels down to its first row label.
MOST_ROWS_BETWEEN = 6
MOST_ROWS_AROUND_A_SQUARE = 3


def regions_in(whole: Table) -> list[Table]:
    charts = list(islice(labelled_charts(whole), MOST_REGIONS))
    others = [*islice(blocks(whole), MOST_REGIONS), *islice(number_squares(whole), MOST_REGIONS)]
    found = charts + [each for each in others if not any(overlap(each, chart) for chart in charts)]
    body = {row: whole.filled(row) for row in body_rows(whole)}
    # One that leaves out nothing has been tried already, and would only hide empty margins.
    parts = [each for each in found if any(each.filled(row) != body[row] for row in body)]
    return list({each.area: each for each in parts if len(each.filled_rows) > 1}.values())


def overlap(one: Table, other: Table) -> bool:
    one, other = one.on_sheet, other.on_sheet
    spans = zip(one.area, other.area, strict=True)
    return one.sheet is other.sheet and all(a.start < b.stop and b.start < a.stop for a, b in spans)


def captions(table: Table, whole: Table) -> list[str]:
    """The words in its corner, and in a title just above it."""
    top, columns = table.area.rows.start, table.area.columns
    found = [table.label(top, columns.start)]
    for row in range(max(top - 2, 0), top):
        near = [each for each in whole.filled(row) if columns.start - 1 <= each < columns.stop]
        found += [whole.label(row, near[0])] if len(near) == 1 else []
    return found


def labelled_charts(whole: Table) -> Iterator[Table]:
    """A row of labels, and a column below it with mostly the same ones."""
    rows, found = whole.filled_rows[:SEARCHED_ROWS], list[Table]()
    for index, header in enumerate(rows):
        cells = [(header, each) for each in whole.filled(header)]
        labels = {key(whole.label(*cell)) for cell in cells if whole.is_text(*cell)}
        numbers = [cell for cell in cells[:MOST_REGIONS] if not whole.is_text(*cell)]
        if len(numbers) > 2 and counts_up(whole, numbers):
            labels = {key(whole.label(*cell)) for cell in cells}
        below = rows[index + 1 : index + 1 + MOST_ROWS_BETWEEN] if len(labels) > 1 else []
        stubs = {
            k for row in below for k in whole.filled(row) if key(whole.label(row, k)) in labels
        }
        for stub in sorted(stubs):
            if not any(header in each.area.rows and stub in each.area.columns for each in found):
                chart = chart_at(whole, header, stub, rows[index + 1 :])
                found += [chart] if chart else []
                yield from [chart] if chart else []


def chart_at(whole: Table, header: int, stub: int, below: Sequence[int]) -> Table | None:
    def is_words(row: int, column: int) -> bool:
        """Not a number, a rating or a mark."""
        label = whole.label(row, column)
        return whole.is_text(row, column) and not (
            RATING.fullmatch(label) or MARK.fullmatch(key(label))
        )

    column_of = {
        key(whole.label(header, k)): k for k in reversed(whole.filled(header)) if k >= stub
    }
    rows: list[int] = []
    for row in below[: 2 * len(column_of) + MOST_ROWS_BETWEEN]:
        label, cells = key(whole.label(row, stub)), [k for k in whole.filled(row) if k > stub]
        is_known = label in column_of and all(
            label != key(whole.label(each, stub)) for each in rows[:3]
        )
        is_heading = 2 * sum(is_words(row, k) for k in cells[: len(column_of)]) > len(column_of)
        has_values = any(whole.is_number(row, k) for k in cells)
        is_set_apart = bool(rows) and row > rows[-1] + 1
        is_next = not is_set_apart and (
            (label or rows) if has_values else label and cells and not is_heading
        )
        if is_known or is_next:
            rows.append(row)
        elif rows:
            break
    shared = {column_of[name] for row in rows if (name := key(whole.label(row, stub))) in column_of}
    if len(shared - {stub}) < 2 or 2 * len(shared) < len(rows):
        return None
    columns = [stub]
    for column in whole.filled_columns([header, *rows]):
        body = [row for row in rows if whole.at(row, column) != ""]
        has_words = any(is_words(row, column) for row in body)
        if column <= stub:
            continue
        if column in shared or not has_words or any(whole.is_number(row, column) for row in body):
            columns.append(column)
        elif column > max(shared):
            break  # notes, or the next table
    values = [
        (row, column) for row in rows[:9] for column in columns[1:9] if whole.at(row, column) != ""
    ]
    if 2 * sum(is_words(*cell) for cell in values) > len(values):
        return None
    return whole.cropped([header, *rows], columns)


def blocks(whole: Table) -> Iterator[Table]:
    """What blank columns and new headings set apart."""
    for strip in strips(whole):
        for band in bands(strip):
            yield from (each for each in strips(band) if len(each.area.columns) > 1)


def strips(table: Table) -> Iterator[Table]:
    """A blank column parts two tables only if the second starts with names, or is longer."""
    rows, groups = table.filled_rows, list[list[int]]()
    filled = table.filled_columns(rows)
    for _, run in groupby(enumerate(filled), lambda each: each[1] - each[0]):
        columns = [column for _, column in run]
        own = [row for row in rows[:SEARCHED_ROWS] if table.at(row, columns[0]) != ""]
        has_names = bool(own) and table.is_text(own[-1], columns[0])
        is_own_table = len(columns) > 1 and (has_names or len(columns) > 2)
        if groups and not (is_own_table and len(groups[-1]) > 1):
            groups[-1] += columns
        else:
            groups.append(columns)
    yield from [table] if len(groups) == 1 else (table.cropped(rows, each) for each in groups)


def bands(table: Table) -> Iterator[Table]:
    def has_numbers(row: int) -> bool:
        return any(table.is_number(row, each) for each in table.filled(row))

    def is_title(row: int) -> bool:
        return len(table.filled(row)) == 1 and not has_numbers(row)

    groups: list[list[int]] = [[]]
    for row in table.filled_rows:
        band = groups[-1]
        if band and (row > band[-1] + 1 or is_title(band[-1])) and not has_numbers(row):
            last = next((each for each in reversed(band) if not is_title(each)), band[0])
            is_new = starts_a_table(table, row, band[0], last) or (
                has_numbers(last) and not is_title(row)
            )
            if is_new and table.cells[row] != table.cells[band[0]]:
                groups.append(band := [])
        band.append(row)
    for band in groups:
        while band and is_title(band[-1]):
            band.pop()
        rows = [row for k, row in enumerate(band) if k > 2 or not is_title(row)]
        if len(rows := rows[is_size_line(table, rows) :]) > 1:
            yield table.cropped(rows, table.filled_columns(rows))


def is_size_line(table: Table, rows: list[int]) -> bool:
    """Is the first row a count, or a few with the number of rows among them, above a list?"""
    if len(rows) < 3 or len(first := table.filled(rows[0])) >= len(table.filled(rows[1])):
        return False
    labels = [table.label(rows[0], each) for each in first]
    return all(map(str.isdecimal, labels)) and (len(labels) == 1 or str(len(rows) - 1) in labels)


def number_squares(whole: Table) -> Iterator[Table]:
    """As many rows of numbers as each has numbers, with any labels beside them."""

    def longest_run(row: int) -> range:
        cells = range(len(whole.cells[row]))
        runs = groupby(cells, lambda k: whole.is_number(row, k) or bool(marks(whole, [(row, k)])))
        spans = [list(run) for is_numeric, run in runs if is_numeric]
        return max((range(each[0], each[-1] + 1) for each in spans), key=len, default=range(0))

    for columns, group in groupby(whole.filled_rows[:SEARCHED_ROWS], longest_run):
        for rows in square_stacks(whole, list(group), columns) if len(columns) > 2 else ():
            above, left = rows[0] - 1, columns.start - 1
            has_header = above >= 0 and all(whole.is_text(above, each) for each in columns)
            has_stub = left >= 0 and all(whole.is_text(row, left) for row in rows)
            # Labels on the right would go unseen, and with them the order of the rows.
            on_the_right = {key(whole.label(row, columns.stop)) for row in rows}
            is_mislabelled = has_header and key(whole.label(above, columns.start)) in on_the_right
            is_cut = all(whole.label(row, columns.stop)[:1].isdigit() for row in rows)  # "7 kg"
            if not (is_mislabelled or is_cut or is_under_headings(whole, rows[0])):
                yield whole.cropped([above] * has_header + rows, [left] * has_stub + [*columns])


def is_under_headings(whole: Table, row: int) -> bool:
    """Then it is a part of a list, whose other rows may hold a fault."""
    above = takewhile(whole.filled, range(row - 1, -1, -1))
    return any(is_heading_row(whole, each) for each in above)


def square_stacks(whole: Table, rows: list[int], columns: range) -> list[list[int]]:
    """Rows of one width may be several squares, or one with a few rows of parameters."""
    size = len(columns)
    pieces = groupby(enumerate(rows), lambda each: each[1] - each[0])
    squares = [run for _, piece in pieces if len(run := [row for _, row in piece]) == size]
    if squares or len(rows) <= size:
        return squares or [rows] * (len(rows) == size)
    is_one = len(rows) <= size + min(MOST_ROWS_AROUND_A_SQUARE, size - 1)
    starts = (
        range(0, len(rows) - size + 1, 1 if is_one else size)
        if is_one or len(rows) <= 3 * size
        else ()
    )
    windows = (rows[start : start + size] for start in starts)
    return [each for each in windows if has_empty_diagonal(whole, each, columns)]
