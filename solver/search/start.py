"""Where a solve starts."""

from collections.abc import Callable

import numpy as np

from solver.arrays import Permutation
from solver.errors import ProblemError
from solver.options import Options
from solver.problem.problem import Problem
from solver.problem.violations import violations
from solver.result import Notice, Progress
from solver.running.budget import Budget
from solver.search.feasibility import valid_start
from solver.search.network_run import NetworkRun
from solver.wording import place


def begin_run(
    problem: Problem,
    options: Options,
    budget: Budget,
    rng: np.random.Generator,
    on_progress: Callable[[Progress], None] | None,
    warnings: list[Notice],
) -> NetworkRun:
    """From the caller's start, else from today's layout, else from any that keeps the rules."""
    current = valid_current(problem, warnings)
    start = given_start(problem, options)
    if start is None:
        start = valid_start(problem, budget, rng) if current is None else current
    run = NetworkRun(problem, options, budget, rng, start, on_progress)
    if current is not None:
        run.offer(current)
    return run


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
    start = problem.read_permutation(options.initial_permutation, pointer)
    if broken := next(violations(problem, start), None):
        detail = f"initial_permutation breaks {place(broken['pointer'])}: {broken['detail']}."
        raise ProblemError(pointer, detail)
    return start
