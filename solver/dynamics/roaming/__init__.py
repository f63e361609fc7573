"""The search for sparse flows, and for rules that wall the others in. See docs/auto.md."""

from solver.dynamics.roaming.roamer import Roamer
from solver.model.graph import graph_of
from solver.model.model import Model
from solver.model.reduction import Reduction
from solver.result import StopReason
from solver.search.leg import run_leg
from solver.search.network_run import NetworkRun

SHARE_BEFORE_ANOTHER_SEARCH = 0.5
LEAST_WORK_A_FLOW = 10_000


def can_roam(run: NetworkRun, model: Model) -> bool:
    """Listing the flows cannot be interrupted, so it has to be a small part of the budget."""
    return LEAST_WORK_A_FLOW * model.flow_count <= run.budget.nominal_work()


def roam(run: NetworkRun, reduction: Reduction) -> StopReason:
    run.check()
    graph = graph_of(reduction.model, run.rng)
    roamers = [Roamer(run, reduction, graph) for _ in range(run.options.threads)]
    return run.in_parallel(Roamer.roam_for_ever, roamers)


def cross_walls(run: NetworkRun, reduction: Reduction) -> None:
    """Find a good start for a search that keeps to valid swaps, if the rules would hem it in."""
    if reduction.model.has_walls and can_roam(run, reduction.model):
        run_leg(run, lambda leg: roam(leg, reduction), SHARE_BEFORE_ANOTHER_SEARCH, run.best)
