"""Answering with a solve, whole or as a stream."""

import json
from collections.abc import Callable, Iterator
from concurrent.futures import wait

from flask import Response, g, request
from pydantic import BaseModel

from service.contract.errors import Refusal
from service.contract.progress import BackgroundSolve
from service.contract.schemas import (
    NDJSON,
    SearchFields,
)
from service.contract.tasks import (
    Answer,
    News,
    SolveTask,
)
from service.http.client import Departure
from service.http.intake import Intake
from service.replica.admission import shutting_down
from service.replica.state import replica
from solver import Options, ProblemError


def as_json(answer: BaseModel) -> Response:
    return Response(answer.model_dump_json(exclude_none=True), mimetype="application/json")


def limit_time(fields: SearchFields) -> None:
    limit = replica().settings.max_time_budget_s
    if (fields.time_budget_s or 0) > limit:
        detail = f"time_budget_s must be at most {limit:g} (QAPNET_MAX_TIME_BUDGET_S)."
        raise Refusal.at("/time_budget_s", detail)
    if fields.time_budget_s is None:
        fields.time_budget_s = min(Options.time_budget_s, limit)


def solved(intake: Intake, wanted: SolveTask) -> Response:
    task, log_fields = wanted.on_cores(intake.take_cores(wanted.useful_threads)), g.log_fields

    def run(on_progress: Callable[[News], None] | None = None) -> Answer:
        try:
            answer = task.run(intake.departure, on_progress)
        except ProblemError as error:
            was_cut_short = error.code == "no_feasible_layout" and intake.departure.is_set()
            raise shutting_down() if was_cut_short else error from None
        reason = "disconnected" if intake.departure.client_left else answer.stop_reason
        intake.replica.metrics.solves.labels(answer.dynamic, reason).inc()
        log_fields.update(dynamic=answer.dynamic, stop_reason=reason, **task.size)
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
