"""A start from global placement, where that pays."""

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.methods.construction import kept_together
from qapnet.solver.methods.global_placement import place
from qapnet.solver.methods.global_placement.site import Site
from qapnet.solver.methods.sparse_annealing.parameters import LIMITS
from qapnet.solver.model.reduction import Reduction
from qapnet.solver.model.sparse import SparseModel
from qapnet.solver.problem.violations import violations
from qapnet.solver.search.bipartite import match
from qapnet.solver.search.run import NetworkRun


def is_new_layout(run: NetworkRun) -> bool:
    """Has today's no order worth keeping, and does moving everything cost next to nothing?"""
    problem = run.problem
    if problem.current is None:
        return True
    moving = problem.move_costs.sum()
    if problem.listed_rules.is_capped or not moving:
        return not problem.listed_rules.is_capped
    places = problem.today_beside(np.zeros_like(problem.current))
    today, shuffled = map(problem.energy, (places, run.rng.permutation(places)))
    return bool(today > max(shuffled / 2, 100 * moving))


def is_worth_placing(run: NetworkRun, model: SparseModel) -> bool:
    """Not if few may move, or if moving all would cost half as much as the layout does."""
    is_dear = 2 * run.problem.move_costs.sum() > run.energy > 0
    return model.n >= LIMITS.fewest_placed and not (model.rules.is_capped or is_dear)


def placed_globally(run: NetworkRun, reduction: Reduction[SparseModel], site: Site) -> Array | None:
    """None unless it promises more than the best so far. It may break a rule."""
    model, budget = reduction.model, run.budget
    wanted = LIMITS.placement_work * model.n / budget.nominal_work()
    share = float(np.clip(wanted, *LIMITS.placement_share))
    places = place(site, budget, share * (1 - budget.used()), run.rng)
    if places is None:
        return None
    if model.close_pairs().size:
        together = kept_together(site, places, share * budget.nominal_work(), run.rng)
        places = together if (together >= 0).all() else places
    if not model.rules.packing:
        places = match(model.rules.allowed, places, run.rng, budget)
    permutation = reduction.expand(model.layout_of(places))
    margin = LIMITS.placement_margin if run.energy == run.constructed_energy > 0 else 1
    if run.problem.energy(permutation) >= margin * run.energy:
        return None
    if not any(violations(run.problem, permutation)):
        run.offer(permutation)
    return places
