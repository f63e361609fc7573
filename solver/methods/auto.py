"""The default dynamic: a proof if one is in reach, else the heuristic that `choose` names."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from statistics import median
from typing import Literal

from qapnet.solver.methods import exact, memetic, sparse_annealing, tour_annealing
from qapnet.solver.methods.annealing import TemperatureScale, anneal_for_ever
from qapnet.solver.model.big_m import for_search
from qapnet.solver.model.reduction import Reduction, near_places
from qapnet.solver.result import StopReason
from qapnet.solver.running.driver import in_parallel
from qapnet.solver.search.run import NetworkRun
from qapnet.solver.search.search import Search, fast_searches

Method = Literal["sparse_annealing", "penalty_annealing", "annealing"] | memetic.Parameters

FEW = 50  # facilities, among which a population gets round a `max_distance` by repairs
PLENTY = 5000  # descents, with which a search can afford any number of spare places
SCOUTING = 0.25  # of the budget, to find which of them matter


@dataclass(frozen=True)
class Features:
    n: int  # the facilities that are free to move
    neurons: int  # those, and the places that stay empty
    flows: float  # for each facility
    descents: float  # how many one thread could make in the budget
    spread: Callable[[], float]  # see `TemperatureScale`; it costs a descent to measure
    blocked: Callable[[bool], float]  # see `Model.blocked_share`
    is_tight: bool = False  # most random layouts break a rule
    is_shared: bool = False  # locations hold several facilities
    is_capped: bool = False  # at most half of the facilities may move
    has_move_costs: bool = False
    has_placement_costs: bool = False  # flows to pinned facilities count
    can_list_flows: bool = True  # in a small part of the budget


def choose(problem: Features) -> Method:
    is_sparse = problem.flows <= min(40, problem.n / 5)
    suits_lists = is_sparse and problem.n * problem.neurons >= 100**2
    if (problem.is_shared or problem.is_capped) and problem.can_list_flows:
        return "sparse_annealing"  # good layouts are joined only through invalid ones
    if (
        problem.descents >= 40
        and problem.can_list_flows
        and problem.blocked(problem.n > FEW) > 0.55
    ):
        return "penalty_annealing"  # few swaps keep every rule
    if suits_lists and problem.descents < 150:
        return "sparse_annealing"  # building potentials would take much of the budget
    is_short = problem.descents < 10 or (problem.descents < 40 and problem.spread() <= 10)
    if problem.is_shared or is_short:
        return "annealing"  # there is no time for a population
    if problem.has_move_costs or problem.spread() > 10:
        return memetic.FROM_DESCENTS  # groups must move together, and an anneal fixes them early
    if problem.spread() < 4.6 and not problem.is_tight:
        # As of random matrices. Irregular costs narrow the spread too, but flows still form groups.
        is_led_by_costs = is_sparse and problem.has_placement_costs
        return memetic.FROM_DESCENTS if is_led_by_costs else memetic.WITH_TABU_SEARCH
    if suits_lists and problem.descents < 5000:
        return "sparse_annealing"  # many more trials in the time, and from a global placement
    if problem.descents < 6 * problem.n and not problem.is_tight:
        return "annealing"  # one long anneal beats a few short ones
    return memetic.FROM_ANNEALS  # typical of grids


def solve(run: NetworkRun) -> StopReason:
    if run.problem.tours:
        run.method = "tour_annealing"
        return tour_annealing.solve(run)
    if run.problem.is_large:
        return sparse_annealing.solve(run)
    smaller = run.problem.reduction
    if smaller.has_no_choice or exact.solve_outright(run, smaller):
        return "optimal"
    model, reduction = smaller.model, for_search(run.problem.model, smaller)
    if exact.is_worth_trying(model, run.budget.nominal_work()):
        with run.budget.part(exact.incumbent_share(run, model)):
            search(run, reduction)
        if exact.prove(run, smaller):
            return "optimal"
    return search(run, reduction)


def typical_spread(search: Search, scale: TemperatureScale, descents: float) -> float:
    """One minimum can mislead, so a budget that will not miss two descents takes three."""
    if descents < 200:
        return scale.spread
    others = [TemperatureScale(search, search.random_layout()).spread for _ in range(2)]
    search.load(search.best_layout())
    return median([scale.spread, *others])


def places_to_keep(run: NetworkRun, reduction: Reduction) -> int:
    """Potentials cost time at every place, also where no good layout is."""
    model, count = reduction.model, len(reduction.facilities)
    is_short = run.budget.nominal_work() < PLENTY * (memetic.descent_work(model) + model.m**2)
    is_roomy = model.m > 2 * count + 16 and not (model.packing or model.is_capped)
    return 3 * count // 2 + 16 if is_short and is_roomy else model.m


def narrowed(run: NetworkRun, reduction: Reduction, places: int) -> Reduction:
    """To the places around a good layout. Sparse annealing finds one without potentials."""
    if places == reduction.model.m:
        return reduction
    if sparse_annealing.is_affordable(run, reduction):
        with run.budget.part(SCOUTING):
            sparse_annealing.solve(run, reduction)
    return near_places(reduction, reduction.reduce(run.best), places)


def search(run: NetworkRun, reduction: Reduction) -> StopReason:
    model, places = reduction.model, places_to_keep(run, reduction)
    searches = cache(lambda: fast_searches(run, narrowed(run, reduction, places)))
    scale = cache(lambda: TemperatureScale(searches()[0]))
    descents = run.budget.nominal_work() / memetic.descent_work(model, places)
    features = Features(
        model.n,
        model.neurons,
        flows=model.flow_count / model.n,
        descents=descents,
        spread=cache(lambda: typical_spread(searches()[0], scale(), descents)),
        blocked=lambda heeds: model.blocked_share(reduction.reduce(run.best), heeds),
        is_tight=model.has_tight_constraints,
        is_shared=model.packing is not None,
        is_capped=model.rules is not None and 2 * model.rules.max_moves <= model.n,
        has_move_costs=bool(run.problem.move_costs.any()),
        has_placement_costs=bool(model.placement.any()),
        can_list_flows=sparse_annealing.is_affordable(run, reduction),
    )
    run.budget.check()
    run.method = "descent"  # if the budget ends while the spread is measured
    method = choose(features)
    if isinstance(method, memetic.Parameters):
        run.method = "memetic"
        return memetic.solve(searches(), scale(), method)
    if method == "annealing":
        run.method = method
        return in_parallel(run.budget, partial(anneal_for_ever, scale=scale()), searches())
    return sparse_annealing.solve(run, reduction, has_soft_rules=method == "penalty_annealing")
