"""The default dynamic: a proof if one is in reach, else a race of searches. See docs/auto.md."""

from collections.abc import Callable

from solver.arrays import Energy, Permutation
from solver.dynamics import anneal
from solver.dynamics.auto import proof
from solver.dynamics.auto.evolution import Evolution
from solver.dynamics.auto.plan import make_plan
from solver.dynamics.roaming import can_roam, roam
from solver.model.model import Model
from solver.model.reduction import Reduction, reduced
from solver.model.taming import for_search
from solver.result import StopReason
from solver.search.driver import fast_searches
from solver.search.leg import run_leg
from solver.search.network_run import NetworkRun

Contender = Callable[[NetworkRun, Reduction], StopReason]

TRIAL_SHARE = 0.06  # of the budget, for each contender
# Flows are sparse where a facility has, on average, at most this many, and this share of all.
MOST_FLOWS, LARGEST_SHARE = 40, 0.2
# Budgets, in builds of the potentials. Under the first, these cannot compete on sparse flows. Over
# the second, a population goes on gaining long after an anneal, and so wins a close race.
FEWEST_BUILDS, AMPLE_BUILDS = 50, 2000
BRIEF_BUILDS = 5000  # before a proof
CLOSE_RACE = 0.01  # of the gain over the start


def solve(run: NetworkRun) -> StopReason:
    exact = reduced(run.problem.model)
    if exact.has_no_choice or proof.solve_outright(run, exact):
        return "optimal"
    reduction = for_search(run.problem.model, exact)
    field = contenders(run, reduction)
    if proof.is_worth_trying(exact.model):
        search_briefly(run, reduction, field)
        if proof.prove(run, exact):
            return "optimal"
    return (winner(run, reduction, field) if len(field) > 1 else field[0])(run, reduction)


def search_briefly(run: NetworkRun, reduction: Reduction, field: list[Contender]) -> None:
    """The better the layout that a proof starts from, the more it prunes."""
    work = BRIEF_BUILDS * reduction.model.n**2 * reduction.model.neurons
    share = min(work / run.budget.nominal_work(), TRIAL_SHARE) / len(field)
    for contender in field:
        trial(run, reduction, contender, share, run.best)


def trial(
    run: NetworkRun, reduction: Reduction, contender: Contender, share: float, start: Permutation
) -> Energy:
    return run_leg(run, lambda leg: contender(leg, reduction), share, start)


def winner(run: NetworkRun, reduction: Reduction, field: list[Contender]) -> Contender:
    start, start_energy = run.best, run.energy

    def gain(contender: Contender) -> float:
        energy = trial(run, reduction, contender, TRIAL_SHARE, start)
        is_favoured = contender is evolve and builds(run, reduction.model) > AMPLE_BUILDS
        return (start_energy - energy) * (1 + CLOSE_RACE * is_favoured)

    return max(field, key=gain)


def builds(run: NetworkRun, model: Model) -> float:
    return run.budget.nominal_work() / (model.n**2 * model.m)


def contenders(run: NetworkRun, reduction: Reduction) -> list[Contender]:
    """Those that have a chance. Of two that do equally well, the earlier goes on."""
    model = reduction.model
    flows = model.flow_count / model.n
    is_sparse = flows <= min(MOST_FLOWS, LARGEST_SHARE * model.n)
    if is_sparse and builds(run, model) < FEWEST_BUILDS:
        return [roam]
    if model.packing:  # breeding needs a location for each facility
        return [roam] if can_roam(run, model) else [anneal_once]
    if (is_sparse or model.has_walls) and can_roam(run, model):
        return [evolve, roam, anneal_once]
    return [evolve]


def evolve(run: NetworkRun, reduction: Reduction) -> StopReason:
    searches = fast_searches(run, reduction, iterations_are_work=True)
    return run.in_parallel(Evolution(make_plan(searches[0])).work, searches)


def anneal_once(run: NetworkRun, reduction: Reduction) -> StopReason:
    searches = fast_searches(run, reduction, iterations_are_work=True)
    return run.in_parallel(anneal.anneal_for_ever, searches)
