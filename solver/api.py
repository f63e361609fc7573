"""The entry points."""

from collections.abc import Callable
from typing import Unpack

from numpy.typing import ArrayLike

from solver.dynamics.solving import run_dynamic
from solver.options import Options
from solver.problem.evaluation import evaluate_problem
from solver.problem.inputs.build import build_problem
from solver.problem.inputs.fields import LayoutFields
from solver.problem.names import Locations
from solver.problem.problem import Problem
from solver.result import Evaluation, Progress, Result
from solver.running.budget import Cancellation
from solver.warmup import load_kernels


def solve(
    F: ArrayLike | None = None,
    D: ArrayLike | None = None,
    C: ArrayLike | None = None,
    *,
    dynamic: str = "auto",
    time_budget_s: float = 1.0,
    max_iterations: int | None = None,
    target_energy: float | None = None,
    seed: int | None = None,
    initial_permutation: Locations | None = None,
    restarts: bool = False,
    threads: int = 1,
    trajectory_points: int = 200,
    alternatives: int | None = None,
    bound: bool = False,
    cancel: Cancellation | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **layout: Unpack[LayoutFields],
) -> Result:
    """Assign facilities to locations. The arguments are the fields of `POST /solve`.

    Setting `cancel` ends the search with its best layout. `on_progress` is called from a search
    thread with each new best, and should return quickly. Raises `ProblemError` on bad input.
    """
    options = Options(
        dynamic,
        time_budget_s,
        max_iterations,
        target_energy,
        seed,
        initial_permutation,
        restarts,
        threads,
        trajectory_points,
        alternatives,
        bound,
    )
    return solve_problem(build_problem(F, D, C, **layout), options, cancel, on_progress)


def solve_problem(
    problem: Problem,
    options: Options,
    cancel: Cancellation | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """`solve`, for a problem that is already built."""
    load_kernels(options.dynamic)
    return run_dynamic(problem, options, cancel, on_progress)


def evaluate(
    F: ArrayLike | None = None,
    D: ArrayLike | None = None,
    C: ArrayLike | None = None,
    *,
    permutation: Locations,
    **layout: Unpack[LayoutFields],
) -> Evaluation:
    """Cost a layout, which may break the hard rules. Raises `ProblemError` on bad input."""
    return evaluate_problem(build_problem(F, D, C, **layout), permutation)
