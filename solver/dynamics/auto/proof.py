"""Problems small or simple enough to solve exactly."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from solver.arrays import Energy, with_vacancies
from solver.dynamics import anneal
from solver.exact.enumeration import Enumeration
from solver.kernels.energy import energy_terms
from solver.model.model import Model
from solver.model.reduction import Reduction
from solver.running.budget import SLICE_WORK, iterations_between
from solver.search.driver import fast_searches
from solver.search.network_run import NetworkRun

MOST_FACILITIES = 9
MOST_LAYOUTS_OUTRIGHT = math.factorial(7)
# With spare locations there can be too many layouts. The proof then gets this share of the budget.
ATTEMPT_UNTIL = 0.6


def most_layouts(model: Model) -> int:
    return int(model.m**model.n) if model.packing else math.perm(model.m, model.n)


def solve_outright(run: NetworkRun, reduction: Reduction) -> bool:
    model = reduction.model
    if model.n <= MOST_FACILITIES and most_layouts(model) <= MOST_LAYOUTS_OUTRIGHT:
        return enumerate_all(run, reduction, until=math.inf)
    return solve_linear(run, reduction)


def solve_linear(run: NetworkRun, reduction: Reduction) -> bool:
    """Without flows between free facilities, what is left is a linear assignment."""
    model, rules = reduction.model, reduction.model.rules
    if model.flow_count > np.count_nonzero(model.flow.diagonal()):
        return False
    costs = model.placement + np.outer(model.flow.diagonal(), model.distance.diagonal())
    is_exact = not model.is_whole or np.abs(costs, dtype=float).max() * model.n < 2**52
    is_quick = model.n**2 * model.m <= run.budget.nominal_work()
    if not (is_exact and is_quick) or not model.has_only_bans:
        return False
    places = linear_sum_assignment(np.where(rules.allowed, costs, np.inf) if rules else costs)[1]
    run.offer(reduction.expand(with_vacancies(places, model.m)), is_settled=True)
    return True


def solve_after_search(run: NetworkRun, reduction: Reduction, searched: Reduction) -> bool:
    """A good layout first, which prunes the enumeration and is the answer if that runs out."""
    if reduction.model.n > MOST_FACILITIES:
        return False
    search = fast_searches(run, searched, iterations_are_work=True)[0]
    search.load(search.best_layout())
    anneal.quench(search)
    thermometer = anneal.Thermometer(search)
    for _ in range(10):
        search.load(search.random_layout())
        anneal.cool(search, thermometer.hot, thermometer.cold, sweeps=20)
    is_sure = most_layouts(reduction.model) <= math.factorial(MOST_FACILITIES)
    return enumerate_all(run, reduction, math.inf if is_sure else ATTEMPT_UNTIL)


def enumerate_all(run: NetworkRun, reduction: Reduction, until: float) -> bool:
    """True if every layout was ruled out before this share of the budget was used."""
    model = reduction.model
    # Heavy facilities first, so that partial layouts are pruned early.
    weight = np.abs(model.flow, dtype=float)
    tree = Enumeration(model, np.argsort(-weight.sum(axis=0) - weight.sum(axis=1)), run.rng)
    places = reduction.reduce(run.best)[: model.n]
    ceiling: Energy = sum(energy_terms(model.flow, model.distance, model.placement, places))
    while not tree.is_exhausted and run.budget.used() < until:
        run.check()
        before = tree.work
        layout = tree.advance(SLICE_WORK, ceiling)
        run.spend(iterations_between(before, tree.work), tree.work - before)
        if layout is not None:
            ceiling = tree.energy
            run.offer(reduction.expand(layout), is_settled=True)
    return tree.is_exhausted
