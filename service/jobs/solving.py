"""A solve, answered whole or as a stream."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.progress import BackgroundSolve
from qapnet.service.contract.schemas import NDJSON, SearchFields
from qapnet.service.contract.tasks import Answer, News, SolveTask
from qapnet.service.jobs.context import Context
from qapnet.service.jobs.messages import Output
from qapnet.service.replica.settings import Settings
from qapnet.solver import Options


def as_json(answer: BaseModel) -> Output:
    return Output(answer.model_dump_json(exclude_none=True).encode())


def event(kind: str, fields: Mapping[str, Any]) -> bytes:
    return json.dumps({"event": kind, **fields}).encode() + b"\n"


def budget_of(fields: SearchFields, settings: Settings) -> float:
    limit = settings.max_time_budget_s
    if (fields.time_budget_s or 0) > limit:
        detail = f"time_budget_s must be at most {limit:g} (QAPNET_MAX_TIME_BUDGET_S)."
        raise Refusal.at("/time_budget_s", detail)
    return fields.time_budget_s or min(Options.time_budget_s, limit)


def solved(context: Context, wanted: SolveTask) -> Output:
    task = wanted.on_cores(context.take_cores(wanted.useful_threads))
    context.begin_search(task.options.time_budget_s)
    if context.job.is_streamed:
        solving = BackgroundSolve[News, Answer](lambda report: task.run(context, report))
        solving.wait_for_start()
        for progress in filter(None, solving.ticks()):
            context.report(event("progress", progress))
        answer = solving.outcome.result()
        output = Output(event("result", answer.model_dump(exclude_none=True)), NDJSON)
    else:
        output = as_json(answer := task.run(context))
    context.log_fields.update(dynamic=answer.dynamic, stop_reason=answer.stop_reason, **task.size)
    return output
