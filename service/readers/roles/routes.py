"""The steps of each part, in each form that a routing sheet can have."""

import re
from collections.abc import Container, Sequence
from itertools import pairwise
from typing import NamedTuple

from service.readers.forms.lists import marks_in, parts_of, split
from service.readers.forms.pairs import distinction
from service.readers.forms.records import Records
from service.readers.numbers import Number
from service.readers.similar_names import warn_of_split_groups
from service.readers.table import Name, key
from solver.wording import shortened

# Within one cell, the surest first. The weak ones are as often part of a name.
MARKS = ["[-=–]*>|[→⇒➔]", ";", r"\|", ",", r"\s[-–—/]\s"]
WEAK_MARKS = ["[-–—]", "/", r"\s"]


class Route(NamedTuple):
    record: int  # the one that has its part and volume
    steps: list[Name]


def by_part(records: Records, columns: list[int], known: Container[str]) -> list[Route]:
    """The steps are in several columns, or in one. They may run on past the last heading."""
    table, last = records.table, max(records.titles)
    if last in columns:
        columns = columns + [k for k in table.filled_columns(records.rows) if k > last]
    records.spread("route", columns)
    rows = [
        [table.name(row, k) for k in columns if not table.is_blank(row, k)] for row in records.rows
    ]
    if all(len(row) <= 1 for row in rows):
        cells = [row[0] if row else None for row in rows]
        rows = parts_of(cells, [mark_between(list(filter(None, cells)), known)], known)
    return [Route(index, steps) for index, steps in enumerate(rows)]


def mark_between(cells: Sequence[Name], known: Container[str]) -> str:
    """Of weak marks, the one that leaves the fewest stray pieces, and the shortest names."""
    texts = {each.text for each in cells}
    marks = marks_in(texts, MARKS)[:1] or marks_in(texts, WEAK_MARKS) or MARKS[:1]

    def faults(mark: str) -> tuple[int, ...]:
        routes = [split(text, mark, known) for text in texts]
        names = {name for route in routes for name in route}
        # As "01 M" is, from "M-01 M-02".
        strays = {
            name
            for route in routes
            for name in route[1:]
            if re.match(r"(\d+|\w)\b", name)
            and not (route[0][0].isdigit() or len(route[0]) == 1 == len(name))
        }
        is_single = sum(len(route) < 2 for route in routes) > len(routes) / 2
        return -sum(name in known for name in names), is_single, len(strays), sum(map(len, names))

    return min(marks, key=faults) if len(marks) > 1 else marks[0]


def warn_of_doubts(routes: Sequence[Route], is_in_cells: bool) -> None:
    steps = {step.text: step for route in routes for step in route.steps}
    for (step,) in [route.steps for route in routes if len(route.steps) == 1][:3]:
        cause = f"the route {shortened(step.text)!r} has only one step, and so no flow"
        step.table.warn("route_doubtful", cause, step.position)
    if not is_in_cells:
        return
    marks = marks_in(steps, MARKS + WEAK_MARKS)
    for text, step in steps.items():
        if any(len(own := split(text, mark)) > 1 and set(own) <= steps.keys() for mark in marks):
            cause = f"{shortened(text)!r} is read as one machine, though its parts are machines too"
            step.table.warn("route_doubtful", cause, step.position)
    route = next((each.steps for each in routes if len(each.steps) > 1), None)
    if route and not marks_in([cell := route[0].table.label(*route[0].position)], MARKS) and marks:
        names = " > ".join(each.text for each in route[:5])
        cause = f"{shortened(cell)!r} is read as {shortened(names)!r}; if that is wrong"
        route[0].table.warn("route_doubtful", f"{cause}, join steps by '>'", route[0].position)


def by_step(
    records: Records,
    parts: list[Name | None],
    amounts: list[list[Number | None]],
) -> list[Route]:
    """A part or a volume that is left blank is the one above."""
    table, machines = records.table, records.names("machine")
    ranks = (
        records.complete_numbers("step")
        if "step" in records.columns
        else [[index] for index in range(len(parts))]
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
    firsts = [group[0] for group in groups.values()]
    warn_of_split_groups(groups, lambda k: table.name(*records.position(firsts[k], "part")))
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


def by_step_numbers(records: Records, columns: list[int]) -> list[Route]:
    """A machine that is visited twice has both numbers in its cell. 0 is no visit."""
    table, routes, odd = records.table, [], 0
    records.spread("step", columns)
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
        # Steps count 1, 2, 3 or 10, 20, 30, where weights and prices do not.
        odd += max(visits, default=0) > 2 * len(visits) and any(step % 5 for step in visits)
    if 2 * odd > len(routes) and "step" not in records.stated:
        raise table.misfit("its numbers do not count the steps of each part")
    return routes
