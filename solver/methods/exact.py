"""Which exact method a problem allows, and for how long it is tried."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.exact.assignment import best_assignment
from qapnet.solver.exact.branch_and_bound import BranchAndBound, is_within_reach
from qapnet.solver.exact.enumeration import Enumeration
from qapnet.solver.exact.relaxation import relaxed
from qapnet.solver.model.model import Model
from qapnet.solver.model.reduction import Reduction
from qapnet.solver.running.budget import Stop
from qapnet.solver.search.run import NetworkRun


@dataclass(frozen=True)
class Parameters:
    few: int = 7  # up to its factorial of layouts are enumerated at once
    enumerable: int = 9  # facilities, for which a proof is always tried
    provable: int = 22  # and past which it needs tight rules or sparse flows
    sparse: int = 8  # flows for each facility
    ample_work: int = 50_000_000  # a budget that can spare the opening of any tree
    share: float = 0.6  # of the budget, for an assignment or an enumeration that may not end
    incumbent_work: int = 5000  # for each of n²m: that of a heuristic, before a tree
    incumbent_share: float = 0.06  # of the budget, at most
    first_look: float = 0.015  # of the budget, before a tree's pace is judged
    first_slices: int = 3  # likewise, since a pause before any progress says nothing of the pace
    patience: float = 0.25  # over the share spent: by how much a tree's forecast may be too long


PARAMETERS = Parameters()


def has_few_layouts(model: Model, facilities: int) -> bool:
    if model.n > PARAMETERS.enumerable:
        return False
    layouts = model.m**model.n if model.packing else math.perm(model.m, model.n)
    return bool(layouts <= math.factorial(facilities))


def offer(run: NetworkRun, reduction: Reduction, method: str, places: Array) -> None:
    model, run.method = reduction.model, method
    run.offer(reduction.expand(model.layout_of(places[: model.n])), is_minimum=True)


def solve_outright(run: NetworkRun, reduction: Reduction) -> bool:
    """By enumeration; or, without flows between free facilities, as a linear assignment."""
    model, rules = reduction.model, reduction.model.rules
    if has_few_layouts(model, PARAMETERS.few):
        return enumerate_all(run, reduction)
    if model.flow_count > np.count_nonzero(model.flow.diagonal()) or not model.has_only_bans:
        return False
    costs = model.placement + np.outer(model.flow.diagonal(), model.distance.diagonal())
    if model.is_whole and np.abs(costs, dtype=float).max() * model.n >= 2**52:
        return False
    with suppress(Stop):
        budget = run.budget.aside(PARAMETERS.share * run.budget.seconds)
        allowed = rules.allowed if rules else np.ones(costs.shape, bool)
        offer(run, reduction, "linear_assignment", best_assignment(costs, allowed, budget))
        return True
    return False


def incumbent_work(model: Model) -> int:
    return PARAMETERS.incumbent_work * model.n**2 * model.neurons


def is_worth_trying(model: Model, work: float) -> bool:
    if model.n <= PARAMETERS.enumerable:
        return True
    if work < min(incumbent_work(model), PARAMETERS.ample_work):
        return False  # opening the tree would leave the heuristic no time
    entries = min(model.flow_count, int(np.count_nonzero(model.distance)))
    may_prune = model.has_tight_constraints or entries <= PARAMETERS.sparse * model.n
    return (model.n <= PARAMETERS.provable or may_prune) and is_within_reach(model)


def incumbent_share(run: NetworkRun, model: Model) -> float:
    return min(incumbent_work(model) / run.budget.nominal_work(), PARAMETERS.incumbent_share)


def prove(run: NetworkRun, reduction: Reduction) -> bool:
    """Improve on the run's best until nothing is better. False if that would take too long."""
    model, budget, began = reduction.model, run.budget, run.budget.used()
    if not is_within_reach(model):
        return enumerate_all(run, reduction)
    incumbent = model.energy(reduction.reduce(run.best))
    tree = BranchAndBound(
        relaxed(model), incumbent, partial(offer, run, reduction, "branch_and_bound")
    )
    if not tree.is_sharp:
        return model.n <= PARAMETERS.enumerable and enumerate_all(run, reduction)

    slices = count()

    def gives_up(done: float) -> bool:
        spent, left = budget.used() - began, 1 - budget.used()
        is_early = next(slices) < PARAMETERS.first_slices or spent < PARAMETERS.first_look
        if is_early or has_few_layouts(model, PARAMETERS.enumerable):
            return False
        return spent * (1 - done) > done * left * (1 + PARAMETERS.patience / spent)

    if is_proved := tree.complete(budget, gives_up):
        run.method = "branch_and_bound"
    return is_proved


def enumerate_all(run: NetworkRun, reduction: Reduction) -> bool:
    model, run.method = reduction.model, "enumeration"
    # Heavy facilities first, so that partial layouts are pruned early.
    weight = np.abs(model.flow, dtype=float)
    order = np.argsort(-weight.sum(axis=0) - weight.sum(axis=1))
    incumbent = model.energy(reduction.reduce(run.best))
    tree = Enumeration(
        model, order, incumbent, run.budget, partial(offer, run, reduction, "enumeration")
    )
    if has_few_layouts(model, PARAMETERS.enumerable):
        return tree.complete()
    return tree.complete(int(PARAMETERS.share * run.budget.nominal_work()))
