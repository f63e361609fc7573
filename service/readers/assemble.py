"""From a set of files to one request."""

import gc
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from service.contract.block_schemas import BlockSolveRequest
from service.contract.errors import Refusal
from service.contract.schemas import MOST_NOTICES, SolveRequest
from service.contract.tasks import blocks_of, problem_of
from service.contract.validation import validated
from service.readers.account import describe, give_account
from service.readers.choice import File
from service.readers.formats import is_workbook
from service.readers.formats.qaplib import read_instance, without_comments
from service.readers.formats.text import decoded
from service.readers.json_text import read_json_file
from service.readers.numbers import parse_number
from service.readers.plant import Plant
from service.readers.role_assignment import Assigned, assign_roles
from service.readers.roles import ROLES
from service.readers.solutions import facilities_named, read_block_layout, read_layout
from service.readers.source import Source, Style
from service.replica.settings import Settings
from solver import BlockProblem, Problem, ProblemError
from solver.wording import listing, shortened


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
    sources: Mapping[str, Source],
    style: Style,
    settings: Settings,
    *,
    is_described: bool = False,
    evaluated: Source | None = None,
    **overrides: Any,
) -> tuple[SolveRequest | BlockSolveRequest, Problem | BlockProblem]:
    """The body for a solve, with what the readers assumed under `warnings`, and its problem."""
    plant, assigned = Plant(settings), dict[str, Assigned]()
    if (fields := whole_request(sources, style, settings)) is None:
        files = {
            part: File(each, style, settings)
            for part, each in sources.items()
            if part != "solution"
        }
        assigned = assign_roles(files, plant)
        plant.depot = overrides.get("depot")
        for each in assigned.values():
            each.reading.add()
        if "orders" in assigned and plant.facilities.names and "blocks" not in assigned:
            for layout in filter(None, [sources.get("solution"), evaluated]):
                add_unordered(layout, facilities_named(layout, style, settings), plant)
        if "order_cost" in overrides:
            plant.fields["order_cost"] = overrides["order_cost"]
        fields = plant.request()
        if plant.depot and "orders" in assigned:
            del overrides["depot"]
        give_account(files, assigned)
    for condition in style.where:
        if not any(condition in each.table.used_conditions for each in assigned.values()):
            raise Refusal.at(
                "/where", f"No list has a column {shortened(condition.partition('=')[0])!r}."
            )
    build = block_request if "blocks" in fields else assignment_request
    try:
        request, problem = build(fields | overrides, sources.get("solution"), style, settings)
    except ProblemError as error:
        raise traced(error, plant, overrides) from None
    if warnings := [warning for source in sources.values() for warning in source.warnings]:
        unique = {each["detail"]: each for each in [*(request.warnings or ()), *warnings]}
        request.warnings = list(unique.values())[-MOST_NOTICES:]
    if is_described:
        request.sources = [describe(role, *each) for role, each in assigned.items()]
    return request, problem


def add_unordered(layout: Source, names: list[str], plant: Plant) -> None:
    """A product keeps its slot in a period in which nobody orders it."""
    if idle := [name for name in names if name not in plant.facilities]:
        layout.warn("no_flows", f"these are in no order: {listing(list(map(repr, idle)))}")
    for name in idle:
        if name not in plant.facilities:
            plant.facilities.enrol(name)


def assignment_request(
    fields: dict[str, Any], today: Source | None, style: Style, settings: Settings
) -> tuple[SolveRequest, Problem]:
    request = validated(SolveRequest, fields, settings)

    def read_today(problem: Problem) -> list[int]:
        assert today
        layout = read_layout(today, problem, style, settings)
        request.current_permutation = [*layout]
        return layout

    return request, problem_of(request, settings, read_today if today else None)


def block_request(
    fields: dict[str, Any], today: Source | None, style: Style, settings: Settings
) -> tuple[BlockSolveRequest, BlockProblem]:
    if not isinstance(floor := fields.get("floor"), dict):
        sides = [parse_number(each.strip(), ".") for each in re.split("[xX×*]", str(floor))]
        if len(sides) != 2 or None in sides:
            raise Refusal.at("/floor", "Give floor as its width and height, such as 40x25.")
        floor = dict(zip(("width", "height"), sides, strict=True))
    request = validated(BlockSolveRequest, fields | {"floor": floor}, settings)
    problem = blocks_of(request)
    if today:
        request.initial_rectangles = problem.labelled(
            read_block_layout(today, problem, style, settings)
        )
    return request, problem


def whole_request(
    sources: Mapping[str, Source], style: Style, settings: Settings
) -> dict[str, Any] | None:
    """Request JSON or a QAPLIB instance, if that is what was given."""
    source = sources.get("problem")
    if source is None or is_workbook(source):
        return None
    text = decoded(source, style)
    is_json = text.lstrip().startswith("{")
    if not (is_json or re.match(r"\s*\d+(\s|$)", text := without_comments(text))):
        return None
    if tables := [role for role in ROLES if role in sources]:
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
    table, locate = plant.origins[field]
    indices = [int(step) for step in steps if step.isdecimal()]
    code = "unreadable_file" if error.code == "invalid_request" else error.code
    return table.error(error.detail.removesuffix("."), locate(*indices) if indices else None, code)
