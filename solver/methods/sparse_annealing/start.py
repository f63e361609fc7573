"""A start from global placement, where that pays."""

import numpy as np

from solver.arrays import Array
from solver.methods.global_placement import place
from solver.methods.global_placement.legalisation import Regions
from solver.methods.sparse_annealing.parameters import NEW_LAYOUT
from solver.model.reduction import Reduction
from solver.model.sparse import SparseModel
from solver.problem.violations import violations
from solver.search.bipartite import match
from solver.search.run import NetworkRun


def is_worth_placing(run: NetworkRun, model: SparseModel) -> bool:
    """Not if few may move, or if moving all would cost half as much as the layout does."""
    is_dear = 2 * run.problem.move_costs.sum() > run.energy > 0
    return model.n >= NEW_LAYOUT.fewest_placed and not (model.rules.is_capped or is_dear)


def placed_globally(
    run: NetworkRun, reduction: Reduction[SparseModel], points: Array, regions: Regions
) -> Array | None:
    """None unless it costs less than the best so far. It may break a separation or a capacity."""
    model, budget = reduction.model, run.budget
    wanted = NEW_LAYOUT.placement_work * model.n / budget.nominal_work()
    share = float(np.clip(wanted, *NEW_LAYOUT.placement_share))
    places = place(model, points, regions, budget, share * (1 - budget.used()), run.rng)
    if places is None:
        return None
    if not model.rules.packing:
        places = match(model.rules.allowed, places, run.rng, budget)
    permutation = reduction.expand(model.layout_of(places))
    if run.problem.energy(permutation) >= run.energy:
        return None
    if not any(violations(run.problem, permutation)):
        run.offer(permutation)
    return places
