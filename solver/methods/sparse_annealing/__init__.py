"""Simulated annealing on lists of flows: for sparse flows, shared locations and tight rules.

Targets are drawn near a facility's partners, as in the range-limited moves of chip placement
(Sechen and Sangiovanni-Vincentelli, "The TimberWolf placement and routing package", 1985). Rules
that stand in the way of most swaps become penalties whose weights adapt, as in the tabu
search of Gendreau, Hertz and Laporte (1994). Only layouts that keep every rule are offered.
"""

from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.stopwatch import off_the_clock
from qapnet.solver.methods.global_placement.site import Site
from qapnet.solver.methods.sparse_annealing.annealer import Annealer
from qapnet.solver.methods.sparse_annealing.parameters import LIMITS
from qapnet.solver.methods.sparse_annealing.start import (
    is_new_layout,
    is_worth_placing,
    placed_globally,
)
from qapnet.solver.model.big_m import clipped
from qapnet.solver.model.graph import graph_of
from qapnet.solver.model.neighbours import nearest
from qapnet.solver.model.reduction import Reduction, unreduced
from qapnet.solver.model.sparse import SparseModel, listed
from qapnet.solver.problem.problem import Problem
from qapnet.solver.result import StopReason
from qapnet.solver.running.driver import in_parallel
from qapnet.solver.search.run import NetworkRun

MOST_TABLED = 1024  # locations, whose distances a sparse problem still gets as a table


def is_affordable(run: NetworkRun, reduction: Reduction) -> bool:
    return LIMITS.work_a_flow * reduction.model.flow_count <= run.budget.nominal_work()


def import_scipy() -> None:
    with off_the_clock():
        for module in ("scipy.sparse.csgraph", "scipy.spatial"):
            import_module(module)


def solve(
    run: NetworkRun, dense: Reduction | None = None, *, has_soft_rules: bool = False
) -> StopReason:
    """With `has_soft_rules`, bans and separations may be broken on the way."""
    run.method = "sparse_annealing"
    run.budget.check()
    import_scipy()
    reduction = as_lists(run.problem, dense)
    model, threads = reduction.model, run.options.threads
    if model.m == 1:
        return "optimal"
    site = run.site or Site(model, run.rng)

    def anneal(start: Array | None) -> StopReason:
        best = reduction.reduce(run.best)[: model.n]
        places = best if start is None else start
        kept = places_around(site, np.append(best, places), run.budget.nominal_work())
        # Neighbours get near numbers, so that a batch of them fits the processor's cache.
        order = np.argsort(site.regions.order.argsort()[places])
        renumbered, points = reduction.renumbered(order, model.n), site.points
        if len(kept) < model.m:
            renumbered, points = renumbered.within(kept), points[kept]
        start = None if start is None else kept.searchsorted(start[order])
        graph = graph_of(renumbered.model, nearest(renumbered.model, run.budget, run.rng))
        if not len(graph.mobile):
            return "optimal"
        is_large = len(graph.mobile) >= threads * LIMITS.fewest_in_a_strip
        strips = threads if is_large and not (model.rules.is_capped or graph.has_potentials) else 1
        annealers = [
            Annealer(run, renumbered, graph, start, points, strips, has_soft_rules=has_soft_rules)
            for _ in range(threads // strips)
        ]
        return in_parallel(run.budget, Annealer.anneal_for_ever, annealers)

    run.budget.check()
    if not is_new_layout(run) and is_worth_placing(run, model):
        # A new layout has to beat today's with its plain faults mended, and not as it stands.
        with run.budget.part(LIMITS.todays_share):
            anneal(None)
    is_placed = is_worth_placing(run, model)
    return anneal(placed_globally(run, reduction, site) if is_placed else None)


def places_around(site: Site, used: Array, work: float) -> Array:
    """Listing each location's neighbours can take a short budget, so far ones are then left out."""
    model, order = site.model, site.regions.order
    is_dear = model.table is None and LIMITS.work_a_place * model.m > work
    if not is_dear or (model.links.amounts < 0).any() or model.picks:
        return np.arange(model.m)
    patches = order.argsort() // LIMITS.patch
    return np.flatnonzero(np.isin(patches, patches[used]))


def as_lists(problem: Problem, dense: Reduction | None) -> Reduction[SparseModel]:
    """The dense reduction loses the floor's shape, so it is used only where it gains much."""
    if dense and (dense.is_transposed or 2 * len(dense.facilities) < len(dense.template)):
        fields: dict[str, Any] = vars(dense) | {"model": listed(dense.model)}
        return Reduction(**fields)
    links, rules, floor = problem.links, problem.listed_rules, problem.floor
    move_costs = problem.move_costs * ~problem.is_new if problem.move_costs.any() else None
    if floor and problem.is_large:
        table = floor.matrix() if problem.locations.count <= MOST_TABLED else None
        return unreduced(
            SparseModel(links, rules, floor, table, move_costs=move_costs, picks=problem.picks)
        )
    is_clipped = bool(dense and dense.is_clipped)
    numbers = clipped(problem.model) if is_clipped else problem.model
    placement = numbers.placement if numbers.placement.any() else None
    model = SparseModel(links, rules, floor or problem.distance, numbers.distance, placement)
    return replace(unreduced(model), is_clipped=is_clipped)
