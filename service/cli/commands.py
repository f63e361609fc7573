"""`qapnet solve` and `qapnet evaluate`: files in, through the service's own path, and out."""

import json
from typing import Any

import click
import numpy as np
from pydantic import BaseModel

import solver
from service.cli import report
from service.cli.inputs import Input
from service.cli.watch import kernel_news, run_with_progress
from service.contract.errors import Refusal
from service.contract.parts import PARTS
from service.contract.schemas import ProblemFields, SolveRequest
from service.contract.tasks import SolveTask, evaluation_of
from service.export.floor_plan import floor_plan_svg
from service.export.tables import layout_csv, layout_sln
from service.export.workbook import layout_xlsx
from service.readers.assemble import request_from_files
from service.readers.solutions import read_layout
from service.readers.source import Source, Style
from service.replica.settings import Settings, load_settings


def read_file(part: str, given: Input, settings: Settings) -> Source:
    with click.open_file(given.path, "rb") as file:
        source = Source(part, str(given.path), file.read(settings.max_body_bytes + 1), given.pick)
    if len(source.data) > settings.max_body_bytes:
        raise source.error(f"it passes {settings.max_body_mb:g} MB (QAPNET_MAX_BODY_MB)")
    return source


def read_request(
    options: dict[str, Any], settings: Settings
) -> tuple[SolveRequest, solver.Problem]:
    """The files' request, with any field given as an option put in."""
    paths = {part: options["current" if part == "solution" else part] for part in PARTS}
    if not any(paths.values()):
        raise click.UsageError(
            "Give a FILE, or --flow, --routings or --orders with --distance or --coordinates."
        )
    files = {part: read_file(part, path, settings) for part, path in paths.items() if path}
    overrides: dict[str, Any] = {
        name: split_locations(value) if name == "initial_permutation" else value
        for name in SolveRequest.model_fields.keys() - PARTS.keys()
        if (value := options.get(name)) is not None
    }
    return request_from_files(files, style_of(options), settings, **overrides)


def style_of(options: dict[str, Any]) -> Style:
    return Style(options["decimal"], options["encoding"], options["where"])


def split_locations(text: str) -> list[int | str]:
    words = [word.strip() for word in text.strip("[]").split(",")]
    return [int(word) if word.isdecimal() else word for word in words]


def refuse_overwriting_input(options: dict[str, Any]) -> None:
    inputs = [each.path.resolve() for each in options.values() if isinstance(each, Input)]
    for output in options["outputs"]:
        if output.resolve() in inputs:
            raise Refusal("invalid_request", f"{output} is an input; give --output another name.")


@kernel_news()
def solve(options: dict[str, Any]) -> None:
    settings = load_settings()
    refuse_overwriting_input(options)
    request, problem = read_request(options, settings)
    task = SolveTask.of(request, problem)
    task = task.on_cores(min(task.useful_threads, settings.cores))
    answer = run_with_progress(task)
    if not options["as_json"]:
        report.print_result(task.problem, answer)
    deliver(options, request, task.problem, answer.permutation, answer)


@kernel_news()
def evaluate(options: dict[str, Any]) -> None:
    settings = load_settings()
    refuse_overwriting_input(options)
    request, problem = read_request(options, settings)
    source = read_file("solution", options["solution"], settings)
    layout = read_layout(source, problem, style_of(options), settings)
    answer = evaluation_of(problem, layout, [*(request.warnings or ()), *source.warnings])
    if not options["as_json"]:
        report.print_evaluation(problem, layout, answer)
    deliver(options, request, problem, layout, answer)


def deliver(
    options: dict[str, Any],
    request: ProblemFields,
    problem: solver.Problem,
    layout: list[int],
    answer: BaseModel,
) -> None:
    # All but ASCII is escaped, so that no name can act on a terminal.
    as_json = json.dumps(answer.model_dump(exclude_none=True))
    if options["as_json"]:
        click.echo(as_json)
    permutation = np.array(layout, np.uint32)
    writers = {
        ".json": lambda: f"{as_json}\n".encode(),
        ".csv": lambda: layout_csv(problem, permutation).encode(),
        ".sln": lambda: layout_sln(problem, permutation).encode(),
        ".svg": lambda: floor_plan_svg(
            problem, layout, request.coordinates, request.aisles
        ).encode(),
        ".xlsx": lambda: layout_xlsx(problem, layout),
    }
    for path in options["outputs"]:
        path.write_bytes(writers[path.suffix.lower()]())
