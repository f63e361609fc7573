"""What `tabu` and `anneal` share."""

from collections.abc import Callable

from solver.dynamics.roaming import cross_walls
from solver.model.reduction import reduced
from solver.model.taming import for_search
from solver.result import StopReason
from solver.search.driver import Search, fast_searches
from solver.search.network_run import NetworkRun


def search_reduced(run: NetworkRun, work: Callable[[Search], StopReason]) -> StopReason:
    """Run `work` on every thread, unless the rules and the matrices leave nothing to choose."""
    exact = reduced(run.problem.model)
    if exact.has_no_choice:
        return "optimal"
    reduction = for_search(run.problem.model, exact)
    cross_walls(run, reduction)
    return run.in_parallel(work, fast_searches(run, reduction))
