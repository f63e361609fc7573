"""Routing sheets: a row for each part, a row for each step, or parts by machines."""

import re
from collections.abc import Container
from itertools import pairwise
from typing import Any

from qapnet.service.readers.formats.numbers import Number
from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.roles.routes import (
    MARKS,
    Route,
    by_part,
    by_step,
    by_step_numbers,
    check_splits,
)
from qapnet.service.readers.tables.charts.matrix import body_rows
from qapnet.service.readers.tables.lists.cells import marks_in
from qapnet.service.readers.tables.lists.headings import (
    ASIDE,
    AT_THE_START,
    EXACTLY,
    INSIDE,
    NUMBERED,
    OTHER_THINGS,
    fit,
)
from qapnet.service.readers.tables.lists.pairs import UNIT_COST, check_unit_costs
from qapnet.service.readers.tables.lists.records import (
    Records,
    best_column,
    cross_table,
    find_records,
    unclear,
    unsure,
)
from qapnet.service.readers.tables.lists.repeats import check_repeats
from qapnet.service.readers.tables.lists.unread import has_numbers, refuse_unread
from qapnet.service.readers.tables.table import Name, Table, key, unpadded
from qapnet.solver.wording import shortened

PART = "parts?|products?|items?|jobs?|articles?|sku|name|teil|artikel|produkt|pieza|producto|pièce"
VOLUME = "volumes?|quantity|qty|demand|amount|trips|loads?|units|menge|stückzahl|cantidad|quantité"
MACHINE = (
    "machines?|work ?cent(er|re)s?|(work ?)?stations?|departments?|dept|facility|resource|cell"
    "|arbeitsplatz|maschine|máquina"
)
STEP = "steps?|op(eration)?s?|seq(uence)?|routes?|routings?|process|path|stage|schritt|vorgang|ruta"
TIMES = "times?|min(utes)?|sec(onds)?|hours?|duration|description|setup"
NO_VOLUME = "time|min(ute)?s?|sec(ond)?s?|duration|setup|step|op(eration)?|seq(uence)?"
NOT_MACHINES = "totals?|sum|notes?|comments?|description|batch|lot"
ADVICE = "head the columns 'part', 'volume', 'step 1', 'step 2' and so on"
HEADINGS = {"unit_cost": UNIT_COST, "volume": VOLUME, "part": PART}
FIELDS = {"part": PART, "volume": VOLUME, "route": rf"({STEP}) ?\d*", "step": STEP}
FIELDS |= {"machine": MACHINE, "unit_cost": UNIT_COST}


def read_routings(table: Table, plant: Plant) -> Reading:
    records = routing_records(table)
    amounts = records.numbers("volume", "unit_cost", may_merge=True)
    parts = records.optional_names("part")
    routes = routes_in(records, parts, amounts, ())
    if not any(len(route.steps) > 1 for route in routes):
        raise table.wrong_kind(f"no part has two steps; {ADVICE}")
    is_in_cells = any(len({k.position for k in each.steps}) < len(each.steps) for each in routes)
    is_in_cells &= bool(table.listing and "route" in table.listing.fields.values())

    def volume_of(route: Route) -> Number:
        part, volume = parts[route.record], amounts[route.record][0]
        if plant.volumes:
            if part is None:
                raise table.error("a part has no name, by which to find its volume")
            if unpadded(key(part.text)) not in plant.volumes:
                raise part.error(f"{shortened(part.text)!r} has no row in the table of volumes")
            return plant.volumes[unpadded(key(part.text))][0]
        if volume is None and "volume" in records.columns:
            raise table.error("the volume is missing", records.position(route.record, "volume"))
        return 1 if volume is None else volume

    def entry(route: Route) -> dict[str, Any]:
        part, unit_cost = parts[route.record], amounts[route.record][1]
        fields = {"name": part and part.text, "volume": volume_of(route), "unit_cost": unit_cost}
        steps = {"steps": [plant.in_flow(step) for step in route.steps]}
        return {name: value for name, value in fields.items() if value is not None} | steps

    def add() -> None:
        # The names that other tables have may show that a mark is part of one.
        is_again = is_in_cells and plant.facilities.names
        final = routes_in(records, parts, amounts, plant.facilities) if is_again else routes
        table.raise_doubts()
        check_splits(final, is_in_cells, plant.facilities)
        check_unit_costs(records, amounts, [route.record for route in final])
        if table.listing and "machine" not in table.listing.fields.values() and all(parts):
            check_repeats(records, [key(part.text) for part in filter(None, parts)], "part")
        if not plant.volumes:
            check_volumes(records)
        if plant.volumes and "volume" in records.columns:
            cause = f"the table of volumes replaces {records.heading(records.columns['volume'])!r}"
            table.warn("column_ignored", cause)
        elif not plant.volumes and "volume" not in records.columns:
            table.warn("volume_assumed", "there are no volumes, so each part counts 1")
        cells = [(records.rows[route.record], table.area.columns.start) for route in final]
        plant.put_list("routings", list(map(entry, final)), table, cells)

    names = {step.text for route in routes for step in route.steps}
    return Reading(f"{len(routes)} routings", add, names)


def check_volumes(records: Records) -> None:
    """A heading such as "Batch qty" has the volume only if no other column may."""

    def may_have_them(records: Records, column: int) -> bool:
        return has_numbers(records, column) and not fit(records.heading(column), NO_VOLUME)

    refuse_unread(records, ["volume"], may_have_them, "numbers")
    own = records.columns.get("volume")
    if own is None or "volume" in records.stated or fit(records.heading(own), VOLUME) > INSIDE:
        return
    unread = (k for k in records.others if k not in records.table.used_columns)
    rivals = [
        k for k in unread if may_have_them(records, k) and not fit(records.heading(k), OTHER_THINGS)
    ]
    if rivals:
        raise unclear(records, "volume", [own, *rivals])


def routes_in(
    records: Records,
    parts: list[Name | None],
    amounts: list[list[Number | None]],
    known: Container[str],
) -> list[Route]:
    table, stated = records.table, records.stated

    def headed(field: str, words: str) -> list[int]:
        return stated.get(field, [k for k in records.others if fit(records.heading(k), words)])

    machines, steps = headed("machine", MACHINE), headed("step", STEP)
    if len(machines) > 1 and "machine" in stated:
        return by_part(records, machines, known)
    if stated.get("route"):
        return by_part(records, stated["route"], known)
    if len(steps) > 1 and "step" in stated:
        return by_step_numbers(records, steps)
    if "step" not in stated and not counts_steps(records, records.others):
        steps += [k for k in records.others if records.heading(k).isdecimal()]
    distinct = len({key(part.text) for part in parts if part})
    named = [k for k in machines or steps if records.has_words(k)] or machines
    is_long = distinct < len(parts) and named and not are_steps(records, named)
    if (stated.get("machine") or is_long) and "part" in records.columns:
        machine = best_column(records, "machine", MACHINE, named)
        own = records.with_column("machine", machine)
        return by_step(with_step(own, [k for k in steps if k != machine]), parts, amounts)
    is_per_step = 0 < 2 * distinct <= len(parts)
    if records.header is not None and is_incidence(records, steps) and not is_per_step:
        columns = [
            k for k in records.others if fit(records.heading(k), NOT_MACHINES) < AT_THE_START
        ]
        columns = [k for k in columns if not is_words(records, k)]
        return by_step_numbers(records, without_amounts(records, columns))
    if not (columns := [k for k in steps or machines if not fit(records.heading(k), TIMES)]):
        named = [k for k in records.others if records.has_words(k)]
        columns = [
            k for k in named if has_marks(records, k) or re.search(r"\d", records.heading(k))
        ]
    numbered = [k for k in columns if re.search(r"\d", records.heading(k))]
    lists = [k for k in columns if has_marks(records, k)]
    columns = numbered if len(numbered) > 1 else lists if len(lists) == 1 else columns
    # Unless each part has one row, they are more likely the fields of a row for each step.
    is_unclear = is_per_step or len(columns) > 1 or (not distinct and columns == machines)
    if columns and is_unclear and not are_steps(records, columns):
        raise table.wrong_kind("it is not clear which columns have the parts and the machines")
    return by_part(records, in_their_order(records, columns), known)


def in_their_order(records: Records, columns: list[int]) -> list[int]:
    """ "Step 2" comes after "Step 1", wherever its column is."""
    pieces = {k: re.split(r"(\d{1,9})", key(records.heading(k))) for k in columns}
    is_numbered = len({(*each[::2], len(each)) for each in pieces.values()}) == 1
    return sorted(columns, key=lambda k: [*map(int, pieces[k][1::2])]) if is_numbered else columns


def are_steps(records: Records, columns: list[int]) -> bool:
    """Do these columns hold whole routes? Several that do have names in common, or are numbered."""
    if len(columns) == 1:
        return has_lists(records, columns[0])
    names = [set(records.sample(k)) - {""} for k in columns]
    is_numbered = all(re.search(r"\d", records.heading(k)) for k in columns[:2])
    return is_numbered or len(set().union(*names)) < sum(map(len, names))


def with_step(records: Records, columns: list[int]) -> Records:
    """With the column that orders the steps, if there is one."""
    if "step" in records.stated:
        return records
    words = f"({STEP})( ({STEP}))?{NUMBERED}"
    columns = [k for k in columns if not (records.has_words(k) or fit(records.heading(k), TIMES))]
    if not (columns := [k for k in columns if fit(records.heading(k), words) != ASIDE]):
        return records
    records = records.with_column("step", column := best_column(records, "step", words, columns))
    if fit(records.heading(column), words) < EXACTLY:
        cause = f"the steps of each part are put in the order of {records.heading(column)!r}"
        records.table.warn("headings_assumed", cause)
        parts, ranks = records.sample(records.columns["part"]), records.sample(column)
        rows = pairwise(zip(parts, (each.zfill(20) for each in ranks), strict=True))
        if any(b[0] in ("", a[0]) and b[1] < a[1] for a, b in rows):
            records.table.doubts.append(unsure(records, "step", column))
    return records


def routing_records(table: Table) -> Records:
    if table.hints.columns and (records := find_records(table, HEADINGS, (), is_ragged=True)):
        return records
    for required in (("part", "volume"), ("volume",), ("part",)):
        records = find_records(table, HEADINGS, required, is_ragged=True)
        # "Part 1" beside a volume is a name, and not a heading.
        if records and not (required == ("part",) and is_first_record(table, records.header or 0)):
            return records
    # Parts by machines may have any word in the corner, and whole routes need no name.
    top, *rows = body_rows(table)
    if rows and len(table.filled(top)) > 1 and not is_first_record(table, top):
        records = cross_table(table, top, rows, "part")
        steps = [k for k in records.others if fit(records.heading(k), f"{STEP}|{MACHINE}")]
        if is_incidence(records, steps) or (steps and are_steps(records, steps)):
            return records
    raise table.wrong_kind(ADVICE)


def is_first_record(table: Table, row: int) -> bool:
    cells = table.filled(row)[:3]
    return [table.is_text(row, each) for each in cells] == [True, False, True]


def has_lists(records: Records, column: int) -> bool:
    is_route = fit(records.heading(column), "routes?|routings?|path|steps")
    return bool(is_route) or has_marks(records, column)


def has_marks(records: Records, column: int) -> bool:
    lists = [bool(marks_in([label], MARKS[:3])) for label in records.sample(column)[:100]]
    return 3 * sum(lists) >= len(lists)


def is_incidence(records: Records, steps: list[int]) -> bool:
    """Are the columns machines, and the cells the numbers of steps?"""
    numeric = [each for each in records.others if not is_words(records, each)]
    return len(numeric) > max(1, len(records.others) / 2, 2 * len(steps))


def without_amounts(records: Records, columns: list[int]) -> list[int]:
    """A column at either end is no machine, if only without it each row counts its steps."""
    for rest in (columns, columns[1:], columns[:-1]):
        if counts_steps(records, rest):
            return rest
    return columns


def counts_steps(records: Records, columns: list[int]) -> bool:
    """Does each row hold 1, 2, 3 and so on? Numbers above them are then machines."""
    for row in records.rows[:100]:
        cells = " ".join(records.table.label(row, k) for k in columns)
        steps = sorted(int(each) for each in re.findall(r"\d{1,9}", cells) if int(each))
        if re.search(r"[^\W\d]", cells) or steps != [*range(1, len(steps) + 1)]:
            return False
    return True


def is_words(records: Records, column: int) -> bool:
    """Is it filled, and never with the numbers of steps?"""
    table = records.table
    cells = [
        table.label(row, column) for row in records.rows[:100] if not table.is_blank(row, column)
    ]
    return bool(cells) and not any(re.fullmatch(r"[\d\s,;./&]+", cell) for cell in cells)
