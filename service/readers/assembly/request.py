"""From a set of files to one request."""

import gc
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from qapnet.service.contract.block_schemas import BlockSolveRequest
from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.schemas import MOST_NOTICES, Origin, SolveRequest
from qapnet.service.contract.tasks import problem_of
from qapnet.service.contract.validation import validated
from qapnet.service.readers.assembly.account import describe, give_account
from qapnet.service.readers.assembly.block_request import block_request, floor_described, is_marking
from qapnet.service.readers.assembly.choice import File
from qapnet.service.readers.assembly.columns import parsed, refuse_unused
from qapnet.service.readers.assembly.depot import place_depot, refuse_unplaced
from qapnet.service.readers.assembly.role_assignment import Assignment
from qapnet.service.readers.assembly.solutions import facilities_named, read_layout
from qapnet.service.readers.formats.json_text import read_json_file
from qapnet.service.readers.formats.qaplib import read_instance, without_comments
from qapnet.service.readers.formats.sheets import is_workbook
from qapnet.service.readers.formats.text import decoded
from qapnet.service.readers.roles import ADDED_UP, ROLES
from qapnet.service.readers.roles.copies import with_copies
from qapnet.service.readers.roles.plant import Plant
from qapnet.service.readers.source import Source, Style
from qapnet.service.replica.settings import Settings
from qapnet.solver import BlockProblem, Problem, ProblemError
from qapnet.solver.wording import listing, shortened

POSITIVE = r"(?=[\d.]*[1-9])\d{1,9}(\.\d{1,9})?"


@contextmanager
def without_collecting() -> Iterator[None]:
    """Long lists make millions of objects, which the collector would search again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@without_collecting()
def request_from_files(
    sources: Sequence[Source],
    style: Style,
    settings: Settings,
    *,
    is_described: bool = False,
    has_choices: bool = True,
    evaluated: Source | None = None,
    **overrides: Any,
) -> tuple[SolveRequest | BlockSolveRequest, Problem | BlockProblem]:
    """The body for a solve, with what the readers assumed under `warnings`, and its problem."""
    plant = Plant(settings)
    assignment = Assignment(plant, parsed(style.columns))

    def described() -> list[Origin]:
        if not is_described:
            return []
        has_floor = "floor" in overrides or "floor" in plant.fields
        tables = [describe(each, has_choices) for each in assignment.tables]
        return [*floor_described(sources, has_floor, style, has_choices), *tables]

    try:
        layouts = [each for each in sources if each.part == "solution"]
        fields = whole_request(sources, style, settings, overrides)
        if fields is None:
            fields = added_up(
                sources,
                [*layouts, *filter(None, [evaluated])],
                assignment,
                style,
                settings,
                overrides,
            )
        refuse_unused_options(assignment, style, bool(layouts or evaluated))
        if "blocks" not in fields and (
            floors := [k for k in sources if k.part == "floor" or is_marking(k)]
        ):
            raise floors[0].error("a floor goes with blocks, and there are none")
        build: Any = partial(assignment_request, sources)
        if "blocks" in fields:
            build = partial(block_request, sources, evaluated)
        try:
            fields = with_copies(fields | overrides, plant) if plant.counts else fields | overrides
            request, problem = build(fields, next(iter(layouts), None), style, settings)
            if isinstance(problem, Problem) and evaluated is None:
                refuse_unplaced(problem)
        except ProblemError as error:
            raise traced(error, plant, overrides) from None
    except Refusal as refusal:
        refusal.sources = [each.model_dump() for each in described()]
        raise
    if warnings := [warning for source in sources for warning in source.warnings]:
        unique = {each["detail"]: each for each in [*(request.warnings or ()), *warnings]}
        request.warnings = list(unique.values())[-MOST_NOTICES:]
    if is_described:
        request.sources = described()
    return request, problem


def added_up(
    sources: Sequence[Source],
    layouts: Sequence[Source],
    assignment: Assignment,
    style: Style,
    settings: Settings,
    overrides: dict[str, Any],
) -> dict[str, Any]:
    """Takes from `overrides` what it has used."""
    plant, grid = assignment.plant, overrides.pop("grid", None)
    files = [
        File(each, style, settings)
        for each in sources
        if each.part not in ("solution", "floor") and not is_marking(each)
    ]
    plant.depot = overrides.get("depot")
    assignment.assign(files, grid is not None)
    plant.roles.update(each.part for each in sources if is_marking(each))
    if grid is not None:
        add_grid(grid, plant)
    if style.pitch and not re.fullmatch(rf"{POSITIVE}[xX×*]{POSITIVE}", style.pitch):
        raise Refusal.at(
            "/pitch", "Give pitch as the way from aisle to aisle and from bay to bay: 3x1."
        )
    if style.slot_code and not re.fullmatch(
        "[^AB]*(A+[^AB]*B+|B+[^AB]*A+)[^AB]*", style.slot_code.upper()
    ):
        raise Refusal.at(
            "/slot_code", "Give slot_code with A for the aisle and B for the bay: ?-A-B."
        )
    for each in assignment.tables:
        each.reading.add()
        each.table.raise_doubts()
    if assignment.of("orders") and plant.facilities.names and not assignment.of("blocks"):
        for layout in layouts:
            add_unordered(layout, facilities_named(layout, style, settings), plant)
    plant.fields |= {
        name: overrides[name] for name in overrides.keys() & {"order_cost", "depot_at"}
    }
    fields = plant.request()
    for each in assignment.tables:
        each.table.raise_doubts()
    if plant.depot and assignment.of("orders"):
        del overrides["depot"]
    give_account(files, assignment.tables)
    return fields


def add_grid(text: str, plant: Plant) -> None:
    if not (found := re.fullmatch(r"\s*([1-9][0-9]{0,8})\s*[xX×*]\s*([1-9][0-9]{0,8})\s*", text)):
        raise Refusal.at("/grid", "Give grid as its places across and deep, such as 4x3.")
    across, deep = map(int, found.groups())
    if across * deep > plant.limit.most:
        raise Refusal.at(
            "/grid", "A grid may have {} places ({}).".format(*plant.limit), "too_large"
        )
    plant.locations.unnamed = across * deep
    plant.fields["coordinates"] = [[x, y] for y in range(deep) for x in range(across)]


def refuse_unused_options(assignment: Assignment, style: Style, has_layout: bool) -> None:
    tables = [each.table for each in assignment.tables]
    for condition in style.where:
        if not any(condition in table.used_conditions for table in tables):
            heading = shortened(condition.partition("=")[0])
            raise Refusal.at("/where", f"No list has a column {heading!r}.")
    for role, fields in assignment.statements.items():
        if role == "solution" and has_layout:
            continue
        if not (own := [each.table for each in assignment.of(role)]):
            raise Refusal.at("/column", f"Columns are given for {role!r}, but no such table is.")
        refuse_unused(fields, own)


def add_unordered(layout: Source, names: list[str], plant: Plant) -> None:
    """A product keeps its slot in a period in which nobody orders it."""
    if idle := [name for name in names if name not in plant.facilities]:
        layout.warn("no_flows", f"these are in no order: {listing(list(map(repr, idle)))}")
    for name in idle:
        if name not in plant.facilities:
            plant.facilities.enrol(name)


def assignment_request(
    sources: Sequence[Source],
    fields: dict[str, Any],
    today: Source | None,
    style: Style,
    settings: Settings,
) -> tuple[SolveRequest, Problem]:
    if (at := fields.pop("depot_at", None)) is not None and fields.get("depot") is None:
        raise Refusal.at("/depot_at", "Give depot, the name that it goes by, with its place.")
    request = validated(SolveRequest, fields, settings)
    stated = len(request.fixed) if isinstance(request.fixed, list) else 0
    dock = place_depot(request, None if at is None else str(at), today is not None)
    if isinstance(request.fixed, list) and len(request.fixed) > stated:
        places = [each for each in sources if each.part in ("coordinates", "distance", "problem")]
        (places or sources)[0].warn("depot_pinned", f"the depot stays at {dock!r}")

    def read_today(problem: Problem) -> list[Any]:
        assert today
        layout = read_layout(today, problem, style, settings, dock, may_lack=True)
        request.current_permutation = [*layout]
        return layout

    problem = problem_of(request, settings, read_today if today else None)
    if new := [i for i in problem.is_new.nonzero()[0] if i != problem.depot]:
        cause = f"these have no place today, and count as new: {problem.facilities.describe(*new)}"
        (today or sources[-1]).warn("not_listed", cause)
    return request, problem


def whole_request(
    sources: Sequence[Source], style: Style, settings: Settings, overrides: Mapping[str, Any]
) -> dict[str, Any] | None:
    """Request JSON or a QAPLIB instance, if that is what was given."""
    by_part: dict[str, Source] = {}
    for each in sources:
        if (first := by_part.setdefault(each.part, each)) is not each and each.part not in ADDED_UP:
            cause = f"{first.name} is given for {each.part!r} too; only {listing(ADDED_UP)} add up"
            raise each.error(cause, code="invalid_request")
    source = by_part.get("problem")
    if source is None or is_workbook(source):
        return None
    text = decoded(source, style)
    is_json = text.lstrip().startswith("{")
    if not (is_json or re.match(r"\s*\d+(\s|$)", text := without_comments(text))):
        return None
    if tables := [role for role in ROLES if role in by_part] + ["a grid"] * ("grid" in overrides):
        raise source.error(f"it is a whole problem, so {listing(tables)} cannot go with it")
    if source.pick:
        raise source.error("it is a whole problem, and has no sheets or ranges to choose from")
    return (
        dict(read_json_file(source, text, settings))
        if is_json
        else read_instance(source, text, settings)
    )


def traced(error: ProblemError, plant: Plant, overrides: Mapping[str, Any]) -> Exception:
    """The solver's refusal, at the cell that the value came from."""
    field, *steps = error.pointer.split("/")[1:]
    if field not in plant.origins or field in overrides:
        return error
    indices = [int(step) for step in steps if step.isdecimal()]
    start, table, locate = [k for k in plant.origins[field] if k[0] <= sum(indices[:1])][-1]
    indices[:1] = [each - start for each in indices[:1]]
    code = "unreadable_file" if error.code == "invalid_request" else error.code
    return table.error(error.detail.removesuffix("."), locate(*indices) if indices else None, code)
