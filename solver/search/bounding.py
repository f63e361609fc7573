"""The lower bound of a solve: quick ones before the search, and branch and bound after it."""

from contextlib import suppress

from qapnet.solver.arrays import Array, Energy
from qapnet.solver.exact.bounds import lower_bound
from qapnet.solver.exact.branch_and_bound import BranchAndBound, is_within_reach
from qapnet.solver.exact.relaxation import PROOF_TOLERANCE, ROUNDING, relaxed, size_of
from qapnet.solver.model.model import Model
from qapnet.solver.result import Notice, StopReason
from qapnet.solver.running.budget import WORK_PER_AUTO_ITERATION, Stop
from qapnet.solver.search.run import NetworkRun

# Of the budget: for the bounds that come before the search, and for the tree after it.
FIRST_SHARE, TREE_SHARE = 0.4, 0.25
STEPS = 12
WEAK_BOUND: Notice = {
    "code": "weak_bound",
    "detail": "The Gilmore-Lawler bound does not fit the time budget; lower_bound is a weaker one.",
}


def first_bound(run: NetworkRun) -> Energy:
    """It also takes the tree's share off the search's budget."""
    problem, budget = run.problem, run.budget
    bound, is_full = lower_bound(problem.model, budget.aside(FIRST_SHARE * budget.seconds))
    if not is_full:
        run.warnings.append(WEAK_BOUND)
    if is_within_reach(problem.reduction.model):
        budget.seconds -= TREE_SHARE * budget.seconds
    return bound


def last_bound(run: NetworkRun, known: Energy, reason: StopReason) -> tuple[Energy, StopReason]:
    """The search's reason to stop no longer holds if the tree meets a better layout."""
    if reason == "optimal":
        return max(known, proved_bound(run.problem.model, run.energy)), reason
    if reason == "target_energy" or not is_within_reach(run.problem.reduction.model):
        return known, reason
    searched = run.energy
    bound, is_proved = tree_bound(run, known)
    if run.energy < searched and is_proved:
        return bound, "optimal"
    if run.energy < searched and reason == "converged":
        return bound, run.budget.interruption() or "time_budget"
    return bound, reason


def proved_bound(model: Model, energy: Energy) -> Energy:
    """What is known once nothing has been found under this energy."""
    if model.is_whole:
        return energy
    return energy - PROOF_TOLERANCE * abs(energy) - ROUNDING * size_of(model)


def tree_bound(run: NetworkRun, known: Energy) -> tuple[Energy, bool]:
    """Iterative deepening: rule out all layouts under one rising limit after another.

    The run is offered any that turn up. Also says whether its best is now proved.
    """
    iterations = int(TREE_SHARE * run.budget.nominal_work() / WORK_PER_AUTO_ITERATION)
    budget = run.budget.aside(TREE_SHARE * run.budget.seconds, iterations)
    model, reduction = run.problem.model, run.problem.reduction
    relaxation, best = relaxed(reduction.model), reduction.model.energy(reduction.reduce(run.best))

    def offer(places: Array) -> None:
        run.offer(reduction.expand(reduction.model.layout_of(places)), is_minimum=True)

    searched, gap = run.energy, run.energy - known
    with suppress(Stop):
        for step in reversed(range(STEPS)):
            limit = min(relaxation.settled(best - gap * step / STEPS, 0), best) if step else best
            tree = BranchAndBound(relaxation, limit, offer)
            if not (tree.is_sharp and tree.complete(budget)):
                break
            # The reduced model's energies differ from the caller's by a constant.
            slack = 0 if model.is_whole else PROOF_TOLERANCE * abs(tree.incumbent)
            known = max(known, proved_bound(model, searched - (best - tree.incumbent)) - slack)
            if tree.incumbent < limit or not step:
                return known, True
    return known, False
