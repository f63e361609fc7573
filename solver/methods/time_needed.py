"""Saying so when a budget was too short to search."""

import numpy as np

from qapnet.solver.methods.memetic import descent_work
from qapnet.solver.result import Notice
from qapnet.solver.running.budget import WORK_PER_SECOND
from qapnet.solver.search.run import NetworkRun

SWEEPS_WORK = 1500  # for each facility and flow: a placement and a few sweeps of sparse annealing
AMPLE = 10  # times the least work, in the time that is advised


def least_work(run: NetworkRun) -> float:
    """Of a first descent, by the cheaper of the two kinds of search."""
    problem, n = run.problem, run.problem.facilities.count
    if problem.tours:
        return SWEEPS_WORK * n
    if problem.is_large:
        return SWEEPS_WORK * (n + len(problem.links.amounts))
    by_lists = SWEEPS_WORK * (n + int(np.count_nonzero(problem.flow)))
    return min(by_lists, descent_work(problem.model))


def too_short(run: NetworkRun) -> list[Notice]:
    """For a run that the time budget has ended."""
    least, budget = least_work(run), run.budget
    if budget.work >= least:
        return []
    enough = float(f"{3 * budget.elapsed() + AMPLE * least / WORK_PER_SECOND:.1g}")
    detail = (
        f"The time budget of {budget.seconds:g} s was too short to search a problem of this size, "
        f"so the layout may be far from the best. Allow about {max(enough, 0.1):g} s."
    )
    return [{"code": "budget_too_short", "detail": detail}]
