"""`tabu` and `anneal` as dynamics of their own."""

from collections.abc import Callable
from functools import partial

from qapnet.solver.methods import sparse_annealing
from qapnet.solver.methods.annealing import TemperatureScale, anneal_for_ever
from qapnet.solver.methods.tabu import iterated_tabu_search
from qapnet.solver.model.big_m import for_search
from qapnet.solver.result import StopReason
from qapnet.solver.running.driver import in_parallel
from qapnet.solver.search.run import NetworkRun
from qapnet.solver.search.search import Search, fast_searches

# Tight rules may leave no valid swap between good layouts, so this share finds a start first.
SPARSE_ANNEALING_SHARE = 0.5


def solve_by(work: Callable[[Search], None], run: NetworkRun) -> StopReason:
    if run.problem.reduction.has_no_choice:
        return "optimal"
    reduction = for_search(run.problem.model, run.problem.reduction)
    if reduction.model.has_tight_constraints and sparse_annealing.is_affordable(run, reduction):
        with run.budget.part(SPARSE_ANNEALING_SHARE):
            sparse_annealing.solve(run, reduction)
    return in_parallel(run.budget, work, fast_searches(run, reduction))


solve_by_tabu = partial(solve_by, iterated_tabu_search)
solve_by_annealing = partial(solve_by, lambda each: anneal_for_ever(each, TemperatureScale(each)))
