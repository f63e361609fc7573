"""From a request model to the solver and back. The routes and the command line both go this way."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import solver
from service.contract.schemas import (
    EvaluateResponse,
    ProblemFields,
    SolveRequest,
    SolveResponse,
)
from service.replica.settings import Settings
from solver import Cancellation, Notice

PROBLEM_FIELDS = [
    name for name in ProblemFields.model_fields if name not in ("warnings", "sources")
]
OPTION_FIELDS = [field.name for field in fields(solver.Options)]


def given(request: ProblemFields, names: list[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(request, name)) is not None}


def problem_of(
    request: ProblemFields,
    settings: Settings,
    find_current: Callable[[solver.Problem], list[int]] | None = None,
) -> solver.Problem:
    return solver.build_problem(
        **given(request, PROBLEM_FIELDS),
        find_current=find_current,
        most_facilities=settings.max_locations,
    )


@dataclass(frozen=True)
class SolveTask:
    problem: solver.Problem
    options: solver.Options
    warnings: list[Notice]

    @classmethod
    def of(cls, request: SolveRequest, problem: solver.Problem) -> "SolveTask":
        options = solver.Options(**given(request, OPTION_FIELDS))
        return cls(problem, options, request.warnings or [])

    @property
    def useful_threads(self) -> int:
        return solver.useful_threads(self.options)

    def on_cores(self, cores: int) -> "SolveTask":
        if self.options.threads <= cores:
            return self
        detail = f"threads was lowered from {self.options.threads} to {cores}, "
        is_single = self.useful_threads < self.options.threads
        detail += "all that one descent can use." if is_single else "the cores that were to be had."
        warnings: list[Notice] = [*self.warnings, {"code": "threads_lowered", "detail": detail}]
        return SolveTask(self.problem, replace(self.options, threads=cores), warnings)

    def run(
        self, cancel: Cancellation, on_progress: Callable[[solver.Progress], None] | None = None
    ) -> SolveResponse:
        result = solver.solve_problem(self.problem, self.options, cancel, on_progress)
        return SolveResponse(**vars(replace(result, warnings=self.warnings + result.warnings)))


def evaluation_of(
    problem: solver.Problem, layout: solver.Locations, warnings: list[Notice] | None
) -> EvaluateResponse:
    evaluation = solver.evaluate_problem(problem, layout)
    return EvaluateResponse(**vars(evaluation), warnings=warnings or [])
