"""From a request model to the solver and back. The routes and the command line both go this way."""

from collections.abc import Callable, Set
from dataclasses import dataclass, fields, replace
from typing import Any

from qapnet import solver
from qapnet.service.contract.block_schemas import (
    BlockEvaluateResponse,
    BlockFields,
    BlockSolveResponse,
)
from qapnet.service.contract.schemas import (
    EvaluateResponse,
    FlowFields,
    ProblemFields,
    SolveResponse,
)
from qapnet.service.contract.validation import size_limit
from qapnet.service.replica.settings import Settings
from qapnet.solver import Cancellation, Notice

Answer = SolveResponse | BlockSolveResponse
News = solver.Progress | solver.BlockProgress

OPTION_FIELDS = {field.name for field in fields(solver.Options)}
REMARKS, DISPLAY = {"warnings", "sources"}, {"unit", "drawing"}


def given(request: FlowFields, names: Set[str]) -> dict[str, Any]:
    values = vars(request).items()
    return {name: value for name, value in values if value is not None and name in names}


def problem_of(
    request: ProblemFields,
    settings: Settings,
    find_current: Callable[[solver.Problem], list[Any]] | None = None,
) -> solver.Problem:
    terms = given(request, ProblemFields.model_fields.keys() - REMARKS)
    return solver.build_problem(
        **terms,
        find_current=find_current,
        most_facilities=settings.max_locations,
        most_sparse_facilities=size_limit(vars(request), settings).most,
    )


def blocks_of(request: BlockFields) -> solver.BlockProblem:
    return solver.build_blocks(
        **given(request, BlockFields.model_fields.keys() - REMARKS - DISPLAY)
    )


@dataclass(frozen=True)
class SolveTask:
    problem: solver.Problem | solver.BlockProblem
    options: solver.Options
    warnings: list[Notice]

    @classmethod
    def of(cls, request: FlowFields, problem: solver.Problem | solver.BlockProblem) -> "SolveTask":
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

    @property
    def size(self) -> dict[str, int]:
        if isinstance(self.problem, solver.BlockProblem):
            return {"n": self.problem.blocks.count}
        return {"n": self.problem.facilities.count, "m": self.problem.locations.count}

    def run(
        self, cancel: Cancellation, on_progress: Callable[[News], None] | None = None
    ) -> Answer:
        answer: Answer
        if isinstance(self.problem, solver.BlockProblem):
            laid = solver.solve_block_problem(self.problem, self.options, cancel, on_progress)
            answer = BlockSolveResponse(**vars(laid))
        else:
            result = solver.solve_problem(self.problem, self.options, cancel, on_progress)
            answer = SolveResponse(**vars(result))
        answer.warnings = self.warnings + answer.warnings
        return answer


def evaluation_of(
    problem: solver.Problem,
    layout: solver.Locations,
    warnings: list[Notice] | None,
    traffic: bool = False,
) -> EvaluateResponse:
    evaluation = solver.evaluate_problem(problem, layout, traffic)
    return EvaluateResponse(**vars(evaluation), warnings=warnings or [])


def block_evaluation_of(
    problem: solver.BlockProblem,
    plan: solver.Plan,
    warnings: list[Notice] | None,
    traffic: bool = False,
) -> BlockEvaluateResponse:
    evaluation = solver.evaluate_block_problem(problem, plan, traffic)
    return BlockEvaluateResponse(**vars(evaluation), warnings=warnings or [])
