"""The steps of each part, in each form that a routing sheet can have."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from itertools import pairwise
from typing import NamedTuple

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.formats.numbers import Number
from qapnet.service.readers.source import assuming
from qapnet.service.readers.tables.lists.cells import marks_in, parts_of, split
from qapnet.service.readers.tables.lists.records import Records, unsure
from qapnet.service.readers.tables.lists.repeats import distinction
from qapnet.service.readers.tables.similar_names import refuse_split_groups, skeleton
from qapnet.service.readers.tables.table import Name, key
from qapnet.solver.wording import shortened

# Within one cell, the surest first. The weak ones are as often part of a name.
MARKS = ["[-=–]*>|[→⇒➔]", ";", r"\|", ",", r"\s[-–—/]\s"]
WEAK_MARKS = ["[-–—]", "/", r"\s"]
AS_SPLIT = assuming("routes-as-split", "the routes are split rightly")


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
        odd = {name for route in routes if route for name in strays(route, known)}
        is_single = sum(len(route) < 2 for route in routes) > len(routes) / 2
        return -sum(name in known for name in names), is_single, len(odd), sum(map(len, names))

    return min(marks, key=faults) if len(marks) > 1 else marks[0]


def check_splits(routes: Sequence[Route], is_in_cells: bool, known: Container[str]) -> None:
    """A mark may part two steps or stand in a name. `known` has the names of other tables."""
    steps = {step.text: step for route in routes for step in route.steps}
    singles = [route.steps[0] for route in routes if len(route.steps) == 1]
    for step in singles[:3]:
        cause = f"the route {shortened(step.text)!r} has only one step, and so no flow"
        step.table.warn("route_doubtful", cause, step.position)
    if not is_in_cells or next(iter(steps.values())).table.assumes("routes-as-split"):
        return
    marks, sent = marks_in(steps, MARKS + WEAK_MARKS), Counter(k.text for k in singles)
    counts = Counter(step.text for route in routes for step in route.steps)
    for text, step in ((text, step) for text, step in steps.items() if text not in known):
        pieces = [own for mark in marks if len(own := split(text, mark)) > 1]
        is_alone = sent[text] == counts[text]
        if any((any if is_alone else all)(k in steps for k in own) for own in pieces) or (
            marks_in([text], MARKS[:1])
        ):
            raise doubt(step, f"{shortened(text)!r} may be one machine or several")
    cells = [each.steps for each in routes if len(each.steps) > 1]
    if cells and not marks_in((own[0].table.label(*own[0].position) for own in cells), MARKS):
        check_weak_splits(cells, counts, known)


def check_weak_splits(
    routes: list[list[Name]], counts: Counter[str], known: Container[str]
) -> None:
    texts = [[each.text for each in route] for route in routes]
    pairs = Counter(pair for own in texts for pair in pairwise(own))
    for own, (first, *_) in zip(texts, routes, strict=True):
        cell = first.table.label(*first.position)
        # Two words that only ever stand together, as `Paint Shop` does.
        halves = [
            b
            for a, b in pairwise(own)
            if len(routes) > 1 and pairs[a, b] == counts[a] == counts[b]
            if f"{a}{b}".isalpha() and f"{a} {b}" in cell and b not in known
        ]
        if odd := strays(own, known) + halves:
            cause = f"in {shortened(cell)!r}, {odd[0]!r} may be a machine or a part of a name"
            raise doubt(first, cause)
    first, names = routes[0][0], shortened(" > ".join(texts[0]))
    cause = f"{shortened(first.table.label(*first.position))!r} is read as {names!r}"
    first.table.warn("route_doubtful", cause, first.position)


def doubt(step: Name, cause: str) -> Refusal:
    advice = "join the steps by '>', or list the machines as facilities"
    return step.table.doubt(f"{cause}; {advice}", step.position, AS_SPLIT)


def strays(route: list[str], known: Container[str]) -> list[str]:
    """As `01 M` is, from `M-01 M-02`; or `shop`, from `Saw Paint shop`."""
    first = route[0]
    return [
        name
        for name in route[1:]
        if name not in known
        if (re.match(r"\d+\b", name) and not first[0].isdigit())
        or (re.match(r"[^\W\d]( |$)", name) and len(first) > 1 and not has_letters(route))
        or (first[0].isupper() and name[0].islower())
    ]


def has_letters(route: list[str]) -> bool:
    """Are most of its machines called by one letter?"""
    return 2 * sum(len(name) == 1 for name in route) > len(route)


def by_step(
    records: Records,
    parts: list[Name | None],
    amounts: list[list[Number | None]],
) -> list[Route]:
    """A part or a volume that is left blank is the one above."""
    records.carry_down("part")
    table, machines, parts[:] = records.table, records.names("machine"), records.names("part")
    ranks = (
        records.complete_numbers("step")
        if "step" in records.columns
        else [[index] for index in range(len(parts))]
    )
    groups: dict[str, list[int]] = {}
    spelling = skeleton if table.assumes("same-names") else key
    for index, part in enumerate(filter(None, parts)):
        group = groups.setdefault(spelling(part.text), [])
        if group:
            above = amounts[group[-1]]
            amounts[index] = [
                old if new is None else new for new, old in zip(amounts[index], above, strict=True)
            ]
        group.append(index)
    firsts = [group[0] for group in groups.values()]
    refuse_split_groups(groups, lambda k: table.name(*records.position(firsts[k], "part")))
    routes = []
    if "step" not in records.columns and "step" not in records.stated:
        for column in (k for k in records.others if reorders(records, k, [*groups.values()])):
            table.doubts.append(unsure(records, "step", column))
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


def reorders(records: Records, column: int, groups: list[list[int]]) -> bool:
    """Does it count each part's steps, as 1, 2, 3 or 10, 20, 30, in another order than the rows?"""
    labels = [[records.table.label(records.rows[k], column) for k in each] for each in groups[:200]]
    if not all(k.isdecimal() and len(k) < 10 for each in labels for k in each):
        return False
    ranks = [list(map(int, each)) for each in labels]
    return any(each != sorted(each) for each in ranks) and all(
        sorted(each) == [*range(1, len(each) + 1)]
        or (len(set(each)) == len(each) and min(each) == 10 and not any(k % 5 for k in each))
        for each in ranks
    )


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
        raise table.wrong_kind("its numbers do not count the steps of each part")
    return routes
