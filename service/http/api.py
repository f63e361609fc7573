"""POST /solve, /evaluate, /draw and /import."""

import json
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import ExitStack

from flask import Blueprint, Response, g, request
from pydantic import BaseModel
from pydantic_core import to_json

from service.contract.errors import Refusal
from service.contract.progress import BackgroundSolve
from service.contract.schemas import (
    CSV,
    DRAWING_TYPES,
    NDJSON,
    XLSX,
    LayoutRequest,
    SolveRequest,
    SolveResponse,
)
from service.contract.tasks import SolveTask, evaluation_of, problem_of
from service.contract.validation import Request, validated
from service.export.floor_plan import floor_plan_svg
from service.export.tables import layout_csv
from service.export.workbook import layout_xlsx
from service.http.body import SMALL_BODY, read_body
from service.http.client import Departure
from service.http.multipart import read_upload
from service.readers.assemble import request_from_files
from service.readers.json_text import decode_json
from service.replica.admission import Lease, shutting_down
from service.replica.state import replica
from solver import Options, ProblemError, Progress

# A short list of coordinates can stand for a large matrix.
SMALL_PROBLEM = 256

blueprint = Blueprint("api", __name__)


class Intake(ExitStack):
    """The memory and the cores that one request holds.

    A small request is checked at once, so that a mistake is reported without queueing. A large
    one is real work to read, and takes a core first.
    """

    def __init__(self) -> None:
        super().__init__()
        self.replica = replica()
        self.departure = Departure(request.environ.get("gunicorn.socket"), self.replica.admission)
        self._lease: Lease | None = None

    def take_cores(self, cores: int = 1) -> int:
        if self._lease:
            self._lease.grow_to(cores)
        else:
            self._lease = self.enter_context(self.replica.admission.acquire(cores, self.departure))
        return self._lease.cores

    def read(self, model: type[Request]) -> Request:
        body, settings = read_body(self), self.replica.settings
        if len(body) > SMALL_BODY:
            self.take_cores()
        fields = validated(model, decode_json(body, settings), settings)
        lists = (fields.coordinates, fields.facilities, fields.aisles)
        # Where locations are shared, the flows alone may say how many facilities there are.
        is_open = fields.location_capacities is not None and not (fields.F or fields.facilities)
        if is_open or any(isinstance(each, list) and len(each) > SMALL_PROBLEM for each in lists):
            self.take_cores()
        return fields


def as_json(answer: BaseModel) -> Response:
    return Response(answer.model_dump_json(exclude_none=True), mimetype="application/json")


@blueprint.post("/solve")
def solve() -> Response:
    with Intake() as intake:
        task = within_time_limit(intake.read(SolveRequest))
        task = task.on_cores(intake.take_cores(task.useful_threads))
        log_fields = g.log_fields

        def run(on_progress: Callable[[Progress], None] | None = None) -> SolveResponse:
            try:
                answer = task.run(intake.departure, on_progress)
            except ProblemError as error:
                was_cut_short = error.code == "no_feasible_layout" and intake.departure.is_set()
                raise shutting_down() if was_cut_short else error from None
            reason = "disconnected" if intake.departure.client_left else answer.stop_reason
            intake.replica.metrics.solves.labels(answer.dynamic, reason).inc()
            n, m = task.problem.placement.shape
            log_fields.update(dynamic=answer.dynamic, stop_reason=reason, n=n, m=m)
            return answer

        if request.accept_mimetypes.best_match(["application/json", NDJSON]) != NDJSON:
            return as_json(run())
        solving = BackgroundSolve(run)
        solving.wait_for_start()
        # From here the solve, not this request's thread, gives the core and the memory back.
        held = intake.pop_all()
        solving.outcome.add_done_callback(lambda _: held.close())
        headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
        return Response(events(solving, intake.departure), mimetype=NDJSON, headers=headers)


def within_time_limit(fields: SolveRequest) -> SolveTask:
    limit = replica().settings.max_time_budget_s
    if (fields.time_budget_s or 0) > limit:
        detail = f"time_budget_s must be at most {limit:g} (QAPNET_MAX_TIME_BUDGET_S)."
        raise Refusal.at("/time_budget_s", detail)
    if fields.time_budget_s is None:
        fields.time_budget_s = min(Options.time_budget_s, limit)
    return SolveTask.of(fields, problem_of(fields, replica().settings))


def events(solving: BackgroundSolve, departure: Departure) -> Iterator[str]:
    try:
        for progress in solving.ticks():
            if progress:
                yield json.dumps({"event": "progress", **progress}) + "\n"
        answer = solving.outcome.result().model_dump(exclude_none=True)
        yield json.dumps({"event": "result", **answer}) + "\n"
    except GeneratorExit:
        departure.client_left = True
        wait([solving.outcome])
        raise


@blueprint.post("/evaluate")
def evaluate() -> Response:
    with Intake() as intake:
        fields = intake.read(LayoutRequest)
        problem, layout = problem_of(fields, replica().settings), fields.permutation
        wanted = request.accept_mimetypes.best_match(["application/json", CSV, XLSX])
        if wanted == CSV:
            return Response(layout_csv(problem, problem.read_permutation(layout)), mimetype=CSV)
        if wanted == XLSX:
            return Response(layout_xlsx(problem, layout), mimetype=XLSX)
        return as_json(evaluation_of(problem, layout, fields.warnings))


@blueprint.post("/draw")
def draw() -> Response:
    with Intake() as intake:
        fields = intake.read(LayoutRequest)
        svg = floor_plan_svg(
            problem_of(fields, replica().settings),
            fields.permutation,
            fields.coordinates,
            fields.aisles,
        )
        return Response(
            svg, mimetype=request.accept_mimetypes.best_match(DRAWING_TYPES, DRAWING_TYPES[0])
        )


@blueprint.post("/import")
def import_files() -> Response:
    with Intake() as intake:
        body = read_body(intake)
        intake.take_cores()
        files, style, options = read_upload(body)
        fields, problem = request_from_files(files, style, intake.replica.settings, **options)
        SolveTask.of(fields, problem)  # refuses a bad option in a JSON file
        document = {name: value for name, value in fields if name in fields.model_fields_set}
        return Response(to_json(document), mimetype="application/json")
