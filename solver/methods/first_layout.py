"""A valid layout before any search, and for `auto` a fair one."""

from functools import partial

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.methods import sparse_annealing
from qapnet.solver.methods.construction import constructed
from qapnet.solver.methods.global_placement.site import Site
from qapnet.solver.methods.sparse_annealing.start import is_new_layout
from qapnet.solver.model.sparse import SparseModel
from qapnet.solver.problem.violations import violations
from qapnet.solver.running.budget import WORK_PER_AUTO_ITERATION
from qapnet.solver.search.feasibility import valid_start
from qapnet.solver.search.run import NetworkRun
from qapnet.solver.search.start import offer_given

SMALL = 20_000  # n²m. Up to here, a search from a random layout is as quick as a construction
SPARE = 1.25  # places for each facility, from which it matters which of them are taken
QUICK = 0.02  # of the budget, for a descent that makes a construction needless
DENSE = 0.2  # of the pairs of facilities that have any flow


def offer_first_layout(run: NetworkRun) -> None:
    offer_given(run)
    problem = run.problem
    sketch = construction(run) if is_worth_constructing(run) else None
    if sketch is not None and (sketch >= 0).all() and not any(violations(problem, sketch)):
        run.constructed_energy = run.offer(sketch.astype(np.uint32))
    elif not run.has_layout:
        anneal = partial(annealed, run) if has_close_pairs(run) else None
        run.offer(valid_start(problem, run.budget, run.rng, sketch, anneal))


def has_close_pairs(run: NetworkRun) -> bool:
    return any(each.has_max_distance for each in run.problem.rules.separations)


def is_worth_constructing(run: NetworkRun) -> bool:
    problem, n, m = run.problem, run.problem.facilities.count, run.problem.locations.count
    if n * n * m <= SMALL or m < 3 or not is_new_layout(run):
        return False
    if run.options.dynamic != "auto" or problem.tours:  # these have starts of their own
        return not run.has_layout and (
            has_close_pairs(run) or bool(problem.capacities and problem.is_large)
        )
    if problem.is_large or m >= SPARE * n or problem.capacities or has_close_pairs(run):
        return True
    if n * n * m <= QUICK * run.budget.nominal_work():
        return False
    flows = problem.flow != 0
    return bool(flows.sum() < DENSE * (flows.any(axis=0) | flows.any(axis=1)).sum() ** 2)


def construction(run: NetworkRun) -> Array:
    sparse_annealing.import_scipy()
    problem = run.problem
    if problem.is_large:
        site = run.site = Site(sparse_annealing.as_lists(problem, None).model, run.rng)
    else:
        table, placement = problem.distance, problem.placement if problem.placement.any() else None
        lists = problem.links, problem.listed_rules, problem.floor or table
        site = Site(SparseModel(*lists, table, placement), run.rng)
    return constructed(site, run.budget.nominal_work(), run.rng)


def annealed(run: NetworkRun, start: Array, work: int) -> Array | None:
    """From a layout that breaks rules, with those soft. Flows often bring a line together."""
    budget = run.budget.aside(run.budget.seconds, work // WORK_PER_AUTO_ITERATION)
    trial = run.trial(run.problem, budget)
    trial.best = start.astype(np.uint32)
    trial.until_stopped(partial(sparse_annealing.solve, has_soft_rules=True))
    return trial.best if trial.has_layout else None
