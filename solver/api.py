"""The entry points."""

from collections.abc import Callable
from typing import Any, Unpack

from numpy.typing import ArrayLike

from qapnet.solver.arrays import Array, Energy
from qapnet.solver.dynamics import dynamic_named
from qapnet.solver.errors import ProblemError
from qapnet.solver.exact import bounds
from qapnet.solver.methods.first_layout import offer_first_layout
from qapnet.solver.methods.time_needed import too_short
from qapnet.solver.methods.tour_annealing.forecast import doubts
from qapnet.solver.options import Options
from qapnet.solver.problem.evaluation import evaluate_problem
from qapnet.solver.problem.inputs.build import build_problem
from qapnet.solver.problem.inputs.fields import LayoutFields
from qapnet.solver.problem.names import Locations
from qapnet.solver.problem.problem import Problem
from qapnet.solver.problem.relocation import relocation
from qapnet.solver.problem.violations import checked
from qapnet.solver.result import Evaluation, Progress, Result, StopReason
from qapnet.solver.running.budget import Budget, Cancellation
from qapnet.solver.search.alternatives import TIME_SHARE, alternatives
from qapnet.solver.search.bounding import first_bound, last_bound
from qapnet.solver.search.elite import EliteSet
from qapnet.solver.search.run import NetworkRun, Run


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
    dynamic = dynamic_named(options.dynamic)

    def search(run: NetworkRun) -> StopReason:
        run.budget.check()
        return dynamic(run)

    def describe(permutation: Array) -> dict[str, Any]:
        return {"permutation": checked(problem, permutation)}

    if options.dynamic != "auto":
        refuse_tours(problem, "/dynamic", f"The dynamic `{options.dynamic}`", "use `auto`")
    if options.bound:
        refuse_tours(problem, "/bound", "A lower bound", "leave out `bound`")
    if problem.depot is not None and problem.depot not in dict(problem.pins):
        raise ProblemError(
            "/depot",
            f"The depot, {problem.facilities.describe(problem.depot)}, has no place. Give it one "
            "in `fixed` or `current_permutation`, or set `move_depot` to let the search choose.",
        )
    if problem.is_large and (options.bound or options.dynamic != "auto"):
        _ = problem.model  # makes the matrices before the clock starts, or refuses
    run = Run(problem, options, describe, cancel, on_progress)
    offer_first_layout(run)
    bound = first_bound(run) if options.bound else None
    if options.alternatives:
        run.elite = EliteSet(problem, options.alternatives)
        run.budget.seconds -= TIME_SHARE * options.time_budget_s
    stop_reason = run.until_stopped(search)
    run.budget.seconds = options.time_budget_s
    if options.dynamic == "auto" and stop_reason == "time_budget":
        run.warnings += too_short(run)
    if bound is not None:
        bound, stop_reason = last_bound(run, bound, stop_reason)
    others = None if options.alternatives is None else alternatives(run)
    is_layout = problem.has_layout_fields or options.bound or others is not None
    if (walk := problem.walk(run.best)) and run.forecast:
        walk.update(run.forecast)  # type: ignore[typeddict-item]
        run.warnings += doubts(run.forecast) if problem.is_moved(run.best).any() else []
    return Result(
        **run.result_fields(stop_reason),
        assignment=problem.assignment(run.best) if is_layout else None,
        breakdown=problem.breakdown(run.best) if is_layout else None,
        **relocation(problem, run.best),
        alternatives=others,
        lower_bound=bound,
        loads=problem.loads(run.best),
        walk=walk,
    )


def refuse_tours(problem: Problem, pointer: str, subject: str, advice: str) -> None:
    if problem.tours:
        cause = "needs a fixed flow between each two facilities, and pick tours have none"
        raise ProblemError(pointer, f"{subject} {cause}; {advice}.")


def lower_bound(problem: Problem, seconds: float) -> Energy:
    """No valid layout costs less. The problem must have one."""
    refuse_tours(problem, "/bound", "A lower bound", "price the orders as `pairs` for one")
    return bounds.lower_bound(problem.model, Budget(seconds))[0]


def evaluate(
    F: ArrayLike | None = None,
    D: ArrayLike | None = None,
    C: ArrayLike | None = None,
    *,
    permutation: Locations,
    traffic: bool = False,
    **layout: Unpack[LayoutFields],
) -> Evaluation:
    """Cost a layout, which may break the hard rules. Raises `ProblemError` on bad input."""
    return evaluate_problem(build_problem(F, D, C, **layout), permutation, traffic)
