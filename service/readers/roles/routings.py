"""Routing sheets: a row for each part, a row for each step, or parts by machines."""

import re
from itertools import pairwise
from typing import Any, NamedTuple

from service.readers.forms.matrix import body_rows
from service.readers.forms.pairs import UNIT_COST, distinction
from service.readers.forms.records import (
    AT_THE_START,
    Records,
    find_records,
    fit,
    headless,
    parts_of,
    warn_of_assumed,
)
from service.readers.numbers import Number
from service.readers.plant import Plant, Reading
from service.readers.table import Name, Table, key
from solver.wording import shortened

PART = "parts?|products?|items?|jobs?|articles?|sku|name|teil|artikel|produkt|pieza|producto|pièce"
VOLUME = "volumes?|quantity|qty|demand|amount|trips|loads?|units|menge|stückzahl|cantidad|quantité"
MACHINE = (
    "machines?|work ?cent(er|re)s?|(work ?)?stations?|departments?|dept|facility|resource|cell"
    "|arbeitsplatz|maschine|máquina"
)
STEP = "steps?|op(eration)?s?|seq(uence)?|routes?|routings?|process|path|stage|schritt|vorgang|ruta"
TIMES = "times?|min(utes)?|sec(onds)?|hours?|duration|description|setup"
NOT_MACHINES = "totals?|sum|notes?|comments?|description|batch|lot"
ADVICE = "head the columns 'part', 'volume', 'step 1', 'step 2' and so on"
HEADINGS = {"unit_cost": UNIT_COST, "volume": VOLUME, "part": PART}
# Within one cell, the surest first: names have hyphens and spaces more often than arrows.
MARKS = ["[-=–]*>|[→⇒➔]", ";", r"\|", ",", r"\s[-–—/]\s", "[-–—]", "/", r"\s"]


class Route(NamedTuple):
    record: int  # the one that has its part and volume
    steps: list[Name]


def read_routings(table: Table, plant: Plant) -> Reading:
    records = routing_records(table)
    amounts = records.numbers("volume", "unit_cost", may_merge=True)
    parts = records.optional_names("part")
    machines = [k for k in records.others if fit(records.heading(k), MACHINE)]
    steps = [k for k in records.others if fit(records.heading(k), STEP)]
    if not counts_steps(records):
        steps += [k for k in records.others if records.heading(k).isdecimal()]
    is_long = len({part and key(part.text) for part in parts}) < len(parts) or None in parts
    named = [k for k in machines or steps if has_names(records, k)] or machines
    if (
        is_long
        and len(named) == 1
        and "part" in records.columns
        and not has_lists(records, named[0])
    ):
        order = next((k for k in steps if not has_names(records, k) and k != named[0]), None)
        routes = by_step(records.with_column("machine", named[0]), order, parts, amounts)
    elif records.header is not None and is_incidence(records, steps):
        routes = by_step_numbers(records)
    else:
        routes = by_part(records, steps or machines)
    if "volume" not in records.columns:
        table.warn("volume_assumed", "no column is headed 'volume', so each part has a volume of 1")

    def entry(route: Route) -> dict[str, Any]:
        (volume, unit_cost), part = amounts[route.record], parts[route.record]
        if volume is None and "volume" in records.columns:
            raise table.error("the volume is missing", records.position(route.record, "volume"))
        fields = {
            "name": part and part.text,
            "volume": 1 if volume is None else volume,
            "unit_cost": unit_cost,
        }
        steps = [plant.in_flow(step) for step in route.steps]
        return {name: value for name, value in fields.items() if value is not None} | {
            "steps": steps
        }

    def add() -> None:
        cells = [(records.rows[route.record], table.area.columns.start) for route in routes]
        plant.put_list("routings", list(map(entry, routes)), table, cells)

    if not any(len(route.steps) > 1 for route in routes):
        raise table.misfit(f"no part has two steps; {ADVICE}")
    return Reading(f"{len(routes)} routings", add)


def routing_records(table: Table) -> Records:
    for required in (("part", "volume"), ("volume",), ("part",)):
        records = find_records(table, HEADINGS, required, is_ragged=True)
        # "Part 1" beside a volume is a name, and not a heading.
        if records and not (required == ("part",) and is_first_record(table, records.header or 0)):
            return records
    rows = body_rows(table)
    if is_first_record(table, rows[0]):
        records = headless(table, None, rows, ("part", "volume"))
        warn_of_assumed(records)
        return records
    if len(rows) < 2 or len(table.filled(rows[0])) < 2:
        raise table.misfit(ADVICE)
    return headless(table, rows[0], rows[1:], ("part",))


def is_first_record(table: Table, row: int) -> bool:
    cells = table.filled(row)[:3]
    return [table.is_text(row, each) for each in cells] == [True, False, True]


def has_names(records: Records, column: int) -> bool:
    return any(records.table.is_text(row, column) for row in records.rows[:100])


def has_lists(records: Records, column: int) -> bool:
    labels = (records.table.label(row, column) for row in records.rows[:100])
    is_route = fit(records.heading(column), "routes?|routings?|path|steps")
    return bool(is_route) or any(re.search("|".join(MARKS[:3]), label) for label in labels)


def is_incidence(records: Records, steps: list[int]) -> bool:
    """Are the columns machines, and the cells the numbers of steps?"""
    numeric = [each for each in records.others if not is_words(records, each)]
    return len(numeric) > max(1, len(records.others) / 2, 2 * len(steps))


def counts_steps(records: Records) -> bool:
    """Does each row hold 1, 2, 3 and so on? Numbers above them are then machines."""
    table = records.table
    rows = ({table.label(row, k) for k in records.others} - {"", "0"} for row in records.rows[:100])
    return all(each == {str(step + 1) for step in range(len(each))} for each in rows)


def is_words(records: Records, column: int) -> bool:
    """Is it filled, and never with the numbers of steps?"""
    table = records.table
    cells = [
        table.label(row, column) for row in records.rows[:100] if not table.is_blank(row, column)
    ]
    return bool(cells) and not any(re.fullmatch(r"[\d\s,;./&]+", cell) for cell in cells)


def by_part(records: Records, columns: list[int]) -> list[Route]:
    """The steps are in several columns, or in one. They may run on past the last heading."""
    table = records.table
    columns = [k for k in columns if not fit(records.heading(k), TIMES)] or [
        k for k in records.others if has_names(records, k) or records.header is None
    ]
    last = max([*records.columns.values(), *records.others])
    if last in columns:
        columns += [k for k in table.filled_columns(records.rows) if k > last]
    table.use((), columns)
    rows = [
        [table.name(row, k) for k in columns if not table.is_blank(row, k)] for row in records.rows
    ]
    if all(len(row) <= 1 for row in rows):
        rows = parts_of([row[0] if row else None for row in rows], MARKS)
    return [Route(index, steps) for index, steps in enumerate(rows)]


def by_step(
    records: Records,
    order: int | None,
    parts: list[Name | None],
    amounts: list[list[Number | None]],
) -> list[Route]:
    """A part or a volume that is left blank is the one above."""
    table, machines = records.table, records.names("machine")
    ranks = (
        [[index] for index in range(len(parts))]
        if order is None
        else records.with_column("step", order).complete_numbers("step")
    )
    groups: dict[str, list[int]] = {}
    for index in range(len(parts)):
        if (part := parts[index] or parts[max(index - 1, 0)]) is None:
            raise table.error("a name is missing", records.position(index, "part"))
        group, parts[index] = groups.setdefault(key(part.text), []), part
        if group:
            above = amounts[group[-1]]
            amounts[index] = [
                old if new is None else new for new, old in zip(amounts[index], above, strict=True)
            ]
        group.append(index)
    routes = []
    for group in groups.values():
        group.sort(key=ranks.__getitem__)
        for a, b in pairwise(group):
            if ranks[a] == ranks[b]:
                rows = records.rows[a], records.rows[b]
                cause = f"this part has the same step in row {rows[0] + 1}"
                raise machines[b].error(cause + distinction(records, [rows]))
        if all(amounts[index] == amounts[group[0]] for index in group):
            routes.append(Route(group[0], [machines[index] for index in group]))
        else:
            table.warn(
                "volume_assumed", "where a part's volume changes, each step sends on its own"
            )
            routes += [Route(a, [machines[a], machines[b]]) for a, b in pairwise(group)]
    return routes


def by_step_numbers(records: Records) -> list[Route]:
    """A machine that is visited twice has both numbers in its cell. 0 is no visit."""
    table, routes = records.table, []
    columns = [
        k
        for k in records.others
        if fit(records.heading(k), NOT_MACHINES) < AT_THE_START and not is_words(records, k)
    ]
    table.use((), columns)
    machines = {column: table.name(records.header or 0, column) for column in columns}
    for index, row in enumerate(records.rows):
        visits: dict[int, Name] = {}
        for column in (each for each in columns if not table.is_blank(row, each)):
            cell = table.name(row, column)
            for word in re.split(r"[\s,;/&]+", cell.text.removesuffix(".0")):
                if not re.fullmatch("[0-9]{1,9}", word):
                    raise cell.error(f"{shortened(cell.text)!r} is not the number of a step")
                if (
                    int(word)
                    and visits.setdefault(int(word), machines[column]) is not machines[column]
                ):
                    raise cell.error(
                        f"this part has step {word} twice; number the steps of each row"
                    )
        routes.append(Route(index, [visits[step] for step in sorted(visits)]))
    return routes
