"""Saying what was read, and what was left out."""

from collections.abc import Sequence
from itertools import groupby, islice

import numpy as np

from qapnet.service.contract.schemas import Origin
from qapnet.service.readers.assembly.choice import File
from qapnet.service.readers.assembly.columns import field_names, listing_of
from qapnet.service.readers.assembly.role_assignment import UNREAD, Assigned
from qapnet.service.readers.formats.grid import column_name
from qapnet.service.readers.roles import FLOW_ROLES
from qapnet.service.readers.tables.regions import regions_in
from qapnet.service.readers.tables.table import Table, key
from qapnet.solver.wording import listing, shortened

LARGEST_SEARCHED = 50_000  # cells
MOST_SHOWN, ROWS_SHOWN = 60, 4


def give_account(files: Sequence[File], assigned: Sequence[Assigned]) -> None:
    for _, file, table, _ in assigned:
        for notice in table.notices:
            file.source.warn(*notice)
    for file in files:
        # One file may be given for several roles.
        tables = [k.table.on_sheet for k in assigned if k.file.source.data == file.source.data]
        unused = []
        for sheet in file.sheets:
            if not (own := [each for each in tables if each.sheet.name == sheet.name]):
                unused.append(sheet.name)
            elif any(each.sheet is sheet for each in own):
                warn_of_the_rest(file.whole(sheet), own)
        told = " ".join(each["detail"] for each in file.source.warnings)
        if unused := [repr(name) for name in unused if f"sheet {name!r}" not in told]:
            read = listing(list(dict.fromkeys(repr(each.sheet.name) for each in tables)))
            file.source.warn(
                "sheet_ignored", f"it is read from {read or 'no sheet'}, without {listing(unused)}"
            )
    adding = [each for each in assigned if each.role in FLOW_ROLES]
    roles = [role for role in FLOW_ROLES if any(each.role == role for each in adding)]
    if len(roles) < len(adding):
        names = listing([each.file.source.name for each in adding])
        adding[-1].file.source.warn("flows_added", f"the flows of {names} are added together")
    elif len(roles) > 1 and "flow" in roles:
        adding[0].file.source.warn("flows_added", f"the {listing(roles)} are added together")


def describe(assigned: Assigned, has_choices: bool) -> Origin:
    """For a person, who may want another sheet, range or column."""
    role, file, table, reading = assigned
    lying, (titles, rows, fields) = table.on_sheet, listing_of(table)
    choices = [sheet.name for sheet in file.all_sheets if sheet.name]
    if has_choices and sum(map(len, lying.sheet.grid.cells)) < LARGEST_SEARCHED:
        whole = Table(file.source, lying.sheet, table.style, lying.sheet.grid.cells)
        choices += [each.pick for each in regions_in(whole)]
    is_used = reading is not UNREAD and lying.used_columns
    columns = sorted({*titles, *fields})[:MOST_SHOWN]
    words = [
        fields.get(k, "") if reading is UNREAD or k in table.used_columns else "" for k in columns
    ]
    return Origin(
        part=role,
        file=file.source.name,
        range="!".join(
            filter(None, [table.sheet.name, used_area(lying) if is_used else str(lying.area)])
        ),
        summary=reading.summary,
        is_read=reading is not UNREAD,
        choices=choices,
        row_count=len(table.listing.rows if table.listing else table.used_rows),
        name_count=len(set(map(key, reading.names))),
        letters=[column_name(k) for k in columns],
        headings=[titles.get(k, "")[:200] for k in columns],
        fields=[table.hints.own_words.get(word, word) for word in words],
        known_fields=field_names(role),
        rows=[
            [table.understood.get((row, k), table.label(row, k))[:200] for k in columns]
            for row in rows[:ROWS_SHOWN]
        ],
    )


def warn_of_the_rest(whole: Table, tables: list[Table]) -> None:
    """Of all but titles."""
    tops, columns = [int(table.used_rows[0]) for table in tables], dict[int, int]()
    top, rest = min(tops), np.asarray(whole.filled_rows)
    for table in tables:
        rest, own = rest[~table.is_row_used[rest]], table.used_rows.data
        for column in set(whole.filled_columns(own)) - table.used_columns:
            rivals = [each.is_row_used for each in tables if column in each.used_columns]
            filled = (row for row in own if whole.at(row, column) != "")
            for row in islice((k for k in filled if not any(each[k] for each in rivals)), 1):
                columns[column] = min(row, columns.get(column, row))
    rows = [
        row
        for row in rest.tolist()
        if len(cells := whole.filled(row)) > 1
        or not (whole.is_text(row, cells[0]) and is_title(row, tops))
    ]
    areas = listing(list(dict.fromkeys(map(used_area, tables))))
    if rows:
        subject = f"rows {spans(rows)} are" if len(rows) > 1 else f"row {rows[0] + 1} is"
        whole.source.warn(
            "row_ignored", f"{subject} left out, as no part of the table in {areas}", whole.where()
        )
    if columns:
        names = [
            repr(shortened(whole.label(row, column)))
            if whole.is_text(row, column) and row == top
            else column_name(column)
            for column, row in sorted(columns.items())
        ]
        subject = (
            f"the columns {listing(names)} are" if len(names) > 1 else f"the column {names[0]} is"
        )
        whole.source.warn("column_ignored", f"{subject} left out", whole.where())


def is_title(row: int, tops: list[int]) -> bool:
    return row < min(tops) or any(0 < top - row <= 2 for top in tops)


def used_area(table: Table) -> str:
    (top, bottom), columns = table.used_rows[[0, -1]], table.used_columns
    return f"{column_name(min(columns))}{top + 1}:{column_name(max(columns))}{bottom + 1}"


def spans(rows: list[int]) -> str:
    """`1, 2 and 5 to 9`."""
    words = []
    for _, run in groupby(enumerate(rows), lambda each: each[1] - each[0]):
        numbers = [str(row + 1) for _, row in run]
        words += numbers if len(numbers) < 3 else [f"{numbers[0]} to {numbers[-1]}"]
    return listing(words)
