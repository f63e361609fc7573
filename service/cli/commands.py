"""`qapnet solve` and `qapnet evaluate`: files in, through the service's own path, and out."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np
from pydantic import BaseModel

from qapnet import solver
from qapnet.service.cli import report
from qapnet.service.cli.inputs import Input
from qapnet.service.cli.text import printable
from qapnet.service.cli.watch import kernel_news, run_with_progress
from qapnet.service.contract.block_schemas import (
    BlockEvaluateResponse,
    BlockFields,
    BlockSolveRequest,
    BlockSolveResponse,
)
from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.parts import PARTS
from qapnet.service.contract.schemas import (
    EvaluateResponse,
    FlowFields,
    Origin,
    ProblemFields,
    SolveRequest,
)
from qapnet.service.contract.tasks import (
    Answer,
    SolveTask,
    block_evaluation_of,
    blocks_of,
    evaluation_of,
)
from qapnet.service.export.block_drawing import blocks_dxf
from qapnet.service.export.block_files import blocks_csv, blocks_xlsx
from qapnet.service.export.block_plan import block_plan_svg
from qapnet.service.export.floor_plan import floor_plan_svg
from qapnet.service.export.tables import layout_csv, layout_sln
from qapnet.service.export.workbook import layout_xlsx
from qapnet.service.readers.assembly.request import request_from_files
from qapnet.service.readers.assembly.saved_plans import read_block_layout
from qapnet.service.readers.assembly.solutions import read_layout
from qapnet.service.readers.source import Source, Style
from qapnet.service.replica.settings import Settings, load_settings

STYLE: tuple[str, ...] = (
    "decimal",
    "encoding",
    "where",
    "column",
    "assume",
    "inside",
    "unit",
    "drawing_unit",
)
STYLE += ("pitch", "slot_code")
# By a file's suffix.
Writers = dict[str, Callable[[], bytes]]


def read_file(part: str, given: Input, settings: Settings) -> Source:
    with click.open_file(given.path, "rb") as file:
        source = Source(part, str(given.path), file.read(settings.max_body_bytes + 1), given.pick)
    if len(source.data) > settings.max_body_bytes:
        raise source.error(f"it passes {settings.max_body_mb:g} MB (QAPNET_MAX_BODY_MB)")
    return source


def read_request(
    options: dict[str, Any], settings: Settings, evaluated: Source | None = None
) -> tuple[SolveRequest | BlockSolveRequest, solver.Problem | solver.BlockProblem]:
    """The files' request, with any field given as an option put in."""
    paths = {part: options["current" if part == "solution" else part] for part in PARTS}
    paths["problem"] = [options["problem"]] if options["problem"] else []
    if isinstance(options["floor"], Input):
        paths["floor"], options = [options["floor"]], options | {"floor": None}
    if not any(paths.values()):
        raise click.UsageError(
            "Give a FILE, or flows (such as --flow) with --distance, --coordinates or --blocks."
        )
    files = [read_file(part, path, settings) for part, given in paths.items() for path in given]
    overrides: dict[str, Any] = {
        name: split_locations(value) if name == "initial_permutation" else value
        for name in {
            "grid",
            "depot_at",
            *SolveRequest.model_fields,
            *BlockSolveRequest.model_fields,
        }
        - {*PARTS, *STYLE}
        if (value := options.get(name)) is not None
    }
    try:
        request, problem = request_from_files(
            files,
            style_of(options),
            settings,
            is_described=not options["as_json"],
            has_choices=False,
            evaluated=evaluated,
            **overrides,
        )
    except Refusal as refusal:
        if floors := [Origin(**each) for each in refusal.sources if each["part"] == "floor"]:
            drawings = (each for each in files if each.part in ("floor", "blocks"))
            report.print_reading(floors, [note for each in drawings for note in each.warnings])
        raise
    if not options["as_json"]:
        report.print_reading(request.sources or [], request.warnings or [])
    is_blocks = isinstance(problem, solver.BlockProblem)
    suffix, kind = (".sln", "locations") if is_blocks else (".dxf", "blocks")
    if any(path.suffix.lower() == suffix for path in options["outputs"]):
        raise click.UsageError(f"--output writes {suffix} only for a problem of {kind}.")
    return request, problem


def style_of(options: dict[str, Any]) -> Style:
    return Style(*(options[name] for name in STYLE))


def split_locations(text: str) -> list[int | str]:
    words = [word.strip() for word in text.strip("[]").split(",")]
    return [int(word) if word.isdecimal() else word for word in words]


def refuse_overwriting_input(options: dict[str, Any]) -> None:
    # An option that may be repeated gives a plain tuple.
    given = (k for each in options.values() for k in (each if type(each) is tuple else [each]))
    inputs = [stat for each in given if isinstance(each, Input) and (stat := each.stat())]
    for output in filter(os.path.exists, options["outputs"]):
        if any(os.path.samestat(output.stat(), each) for each in inputs):
            raise Refusal("invalid_request", f"{output} is an input; give --output another name.")


@kernel_news()
def solve(options: dict[str, Any]) -> None:
    settings = load_settings()
    refuse_overwriting_input(options)
    request, problem = read_request(options, settings)
    task = SolveTask.of(request, problem)
    task = task.on_cores(min(task.useful_threads, settings.cores))
    answer = run_with_progress(task)
    if isinstance(answer, BlockSolveResponse):
        assert isinstance(problem, solver.BlockProblem)
        assert isinstance(request, BlockFields)
        if answer.aisles:
            problem = blocks_of(
                request.model_copy(update={"aisles": answer.aisles, "aisle_width": None})
            )
        writers = block_writers(request, problem, solver.read_layout(problem, answer.rectangles))
        deliver(options, request, answer, lambda: report.print_blocks(request, answer), writers)
    else:
        assert isinstance(problem, solver.Problem)
        writers = layout_writers(request, problem, answer.permutation, answer.walk)
        deliver(options, request, answer, lambda: report.print_result(problem, answer), writers)


@kernel_news()
def evaluate(options: dict[str, Any]) -> None:
    settings, style = load_settings(), style_of(options)
    refuse_overwriting_input(options)
    if len(options["solution"]) > 1:
        raise click.UsageError("Give --solution once.")
    source = read_file("solution", options["solution"][0], settings)
    request, problem = read_request(options, settings, source)
    warnings = request.warnings or []
    if isinstance(problem, solver.BlockProblem):
        if problem.aisle_width:
            raise source.error(
                "it has no aisles; give them as --aisles, or the layout's JSON or DXF"
            )
        plan = read_block_layout(source, problem, style, settings)
        priced = block_evaluation_of(problem, plan, warnings + source.warnings, options["traffic"])
        writers = block_writers(request, problem, plan)
        deliver(
            options,
            request,
            priced,
            lambda: report.print_block_evaluation(request, priced),
            writers,
        )
    else:
        layout = read_layout(source, problem, style, settings)
        answer = evaluation_of(problem, layout, warnings + source.warnings, options["traffic"])
        writers = layout_writers(request, problem, layout)
        deliver(
            options,
            request,
            answer,
            lambda: report.print_evaluation(problem, layout, answer),
            writers,
        )


def layout_writers(
    request: BaseModel, problem: solver.Problem, layout: list[int], walk: solver.Walk | None = None
) -> Writers:
    assert isinstance(request, ProblemFields)
    permutation, floor = np.array(layout, np.uint32), (request.coordinates, request.aisles)
    return {
        ".csv": lambda: layout_csv(problem, permutation).encode(),
        ".sln": lambda: layout_sln(problem, permutation).encode(),
        ".svg": lambda: floor_plan_svg(problem, layout, *floor).encode(),
        ".xlsx": lambda: layout_xlsx(problem, layout, walk),
    }


def block_writers(request: BaseModel, problem: solver.BlockProblem, plan: solver.Plan) -> Writers:
    assert isinstance(request, BlockFields)
    return {
        ".csv": lambda: blocks_csv(problem, plan).encode(),
        ".dxf": lambda: blocks_dxf(request, problem, plan),
        ".svg": lambda: block_plan_svg(request, problem, plan).encode(),
        ".xlsx": lambda: blocks_xlsx(request, problem, plan),
    }


def deliver(
    options: dict[str, Any],
    request: FlowFields,
    answer: Answer | EvaluateResponse | BlockEvaluateResponse,
    print_report: Callable[[], None],
    writers: Writers,
) -> None:
    # All but ASCII is escaped, so that no name can act on a terminal.
    as_json = json.dumps(answer.model_dump(exclude_none=True))
    writers = writers | {".json": lambda: f"{as_json}\n".encode()}
    # Files come first, since whoever reads what is printed may stop at any line.
    faults = [fault for path in options["outputs"] if (fault := write(path, writers))]
    try:
        if options["as_json"]:
            click.echo(as_json)
        else:
            print_report()
            report.print_warnings(answer.warnings[len(request.warnings or ()) :])
    finally:
        if faults:
            raise click.ClickException("\n".join(map(printable, faults)))


def write(path: Path, writers: Writers) -> str | None:
    """What went wrong, if anything. No fault of one file may cost the others."""
    try:
        path.write_bytes(writers[path.suffix.lower()]())
    except Exception as error:
        return f"{path} was not written: {getattr(error, 'strerror', None) or repr(error)}."
    return None
