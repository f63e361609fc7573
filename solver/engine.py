"""From a checked problem to a result."""

import secrets
import time
from collections.abc import Callable

import numpy as np

from solver.alternatives import TIME_SHARE, alternatives
from solver.arrays import Permutation
from solver.budget import Budget, Cancellation, Stop
from solver.dynamics import dynamic_named
from solver.errors import ProblemError, place
from solver.exact.bounds import lower_bound
from solver.feasibility import valid_start
from solver.options import Options
from solver.problem.inputs.fields import read_permutation
from solver.problem.problem import Problem
from solver.problem.violations import violations
from solver.result import Notice, Progress, Result
from solver.run import Run

BOUND_TIME_SHARE = 0.4
WEAK_BOUND: Notice = {
    "code": "weak_bound",
    "detail": "The Gilmore-Lawler bound does not fit the time budget; lower_bound is a weaker one.",
}


def run_dynamic(
    problem: Problem,
    options: Options,
    cancel: Cancellation | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    dynamic = dynamic_named(options.dynamic)
    budget = Budget(options, time.perf_counter(), cancel)
    # JavaScript can hold 53 bits, and so send the seed back.
    seed = secrets.randbits(53) if options.seed is None else options.seed
    rng = np.random.default_rng(seed)
    warnings: list[Notice] = []
    current = valid_current(problem, warnings)
    start = given_start(problem, options)
    if start is None:
        start = valid_start(problem, budget, rng) if current is None else current
    run = Run(problem, options, budget, rng, start, on_progress)
    if current is not None:
        run.offer(current)
    bound = None
    if options.bound:
        bound, is_full = lower_bound(problem.model, BOUND_TIME_SHARE * budget.seconds)
        warnings += [] if is_full else [WEAK_BOUND]
    if options.alternatives:
        budget.seconds *= 1 - TIME_SHARE
    try:
        run.check()
        stop_reason = dynamic(run)
    except Stop as stop:
        stop_reason = stop.reason
    budget.seconds = options.time_budget_s
    others = None if options.alternatives is None else alternatives(run)
    is_layout = problem.has_layout_fields or options.bound or others is not None
    elapsed_s = round(budget.elapsed(), 6)
    return Result(
        permutation=run.best.tolist(),
        energy=run.energy,
        initial_energy=run.initial_energy,
        trajectory=run.trajectory.closed(budget.iterations, elapsed_s, run.energy),
        dynamic=options.dynamic,
        iterations=budget.iterations,
        elapsed_s=elapsed_s,
        stop_reason=stop_reason,
        seed=seed,
        warnings=warnings,
        assignment=problem.assignment(run.best) if is_layout else None,
        breakdown=problem.breakdown(run.best) if is_layout else None,
        current_energy=problem.current_energy(),
        moves=problem.moves(run.best),
        alternatives=others,
        lower_bound=bound,
    )


def valid_current(problem: Problem, warnings: list[Notice]) -> Permutation | None:
    if problem.current is not None and (broken := next(violations(problem, problem.current), None)):
        detail = (
            f"The current layout breaks a rule, so the result may cost more: {broken['detail']}."
        )
        warnings.append({"code": "current_breaks_rules", "detail": detail})
        return None
    return problem.current


def given_start(problem: Problem, options: Options) -> Permutation | None:
    if options.initial_permutation is None:
        return None
    pointer = "/initial_permutation"
    start = read_permutation(
        options.initial_permutation, pointer, problem.facilities, problem.locations
    )
    if broken := next(violations(problem, start), None):
        detail = f"initial_permutation breaks {place(broken['pointer'])}: {broken['detail']}."
        raise ProblemError(pointer, detail)
    return start
