"""The order of work: a first valid layout by any means, then the anneal that suits the floor."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from solver.blocks import existence
from solver.blocks.checking import is_valid
from solver.blocks.overlap.annealing import EXACT_FITS, OverlapAnnealer
from solver.blocks.problem import BlockProblem, Rectangles
from solver.blocks.run import BlockRun, legalise, offer_if_valid
from solver.blocks.slicing.annealing import TreeAnnealer
from solver.blocks.slicing.scaling import LEAST_SPARE, scaling_of
from solver.blocks.tiling import Tiling, best_layout, enumerate_tilings, tilings
from solver.errors import ProblemError
from solver.result import StopReason
from solver.running.driver import Driver, in_parallel

# A search that goes on for a share of the budget each time that it is called.
Stage = Callable[[float], None]


@dataclass(frozen=True)
class Parameters:
    """Shares of the budget."""

    first_share: float = 0.01  # for each way to a first layout. It triples until one works
    first_work: int = 20_000_000  # the most for that share, so that a long budget has a layout soon
    fewest_sweeps: int = 1000
    longest_try: float = 0.15
    only_try: float = 0.75  # of what is left
    plenty: float = 20  # of members. Past that, another kind of search is worth more
    tight: float = 0.96  # of the floor. On a fuller one, slicing trees are always tried
    bare: float = 0.25  # obstacles for each free block. With more, slicing trees gain nothing
    slicing: float = 0.4  # of what is left
    exact_fits: float = 0.25
    tiling: float = 0.3
    polish: float = 0.08
    most_obstacles: int = 40  # for a slicing tree, which needs several leaves for each


PARAMETERS = Parameters()


def search(run: BlockRun, start: Rectangles | None) -> StopReason:
    if run.problem.is_fixed.all():
        offer_if_valid(run, run.problem.stated, "initial_layout")
        return "optimal"
    if start is not None:
        offer_if_valid(run, start, "initial_layout")
    workers = list(enumerate(run.rng.spawn(run.options.threads)))
    return in_parallel(run.budget, lambda each: work(run, start, *each), workers)


def work(run: BlockRun, start: Rectangles | None, thread: int, rng: np.random.Generator) -> None:
    problem, budget, chosen = run.problem, run.budget, PARAMETERS
    is_full = not problem.gaps.any() and problem.fill > 1 - LEAST_SPARE
    tree, overlap = tree_annealer(run, rng), OverlapAnnealer(run, rng)
    tiling = tiling_stage(run, rng) if is_full and not problem.is_soft.all() else nothing

    def stage_of(annealer: TreeAnnealer | OverlapAnnealer | None) -> Stage:
        return (
            (lambda share: annealer.anneal(min(budget.used() + share, 1))) if annealer else nothing
        )

    if start is not None and not is_valid(problem, start):
        legalise(run, start, "linear_programming")
    has_plenty = overlap.members_for(1) > chosen.plenty
    is_bare = obstacles_in(problem) <= chosen.bare * (~problem.is_fixed).sum()
    slicing = stage_of(tree if problem.fill > chosen.tight or (has_plenty and is_bare) else None)
    exact = existence_stage(run) if thread == 0 else nothing
    share = min(chosen.first_share, chosen.first_work / (budget.nominal_work() or 1))
    least = chosen.fewest_sweeps * overlap.sweep_work / (budget.nominal_work() or 1)
    while not run.has_layout:
        for stage in (tiling, slicing, exact):
            if not run.has_layout:
                stage(share)
        if not run.has_layout:
            # Where a short anneal would take much of the budget, it is better made a long one.
            own = max(share, least)
            stage_of(overlap)(
                own if own < chosen.longest_try else chosen.only_try * (1 - budget.used())
            )
        share, least = 3 * share, 3 * least
    tiling(chosen.tiling)
    if is_full and tree:
        if run.method == "enumeration":
            slicing(chosen.slicing * (1 - budget.used()))
        if run.method == "enumeration":
            tiling(1)
        while True:
            tree.anneal(1)
    slicing(chosen.slicing * (1 - budget.used()))
    if has_plenty:
        overlap.anneal(1 - chosen.polish - chosen.exact_fits)
        overlap.anneal(1 - chosen.polish, run.best, EXACT_FITS)
    elif budget.used() < chosen.only_try:
        overlap.anneal(1 - chosen.polish)
    while True:
        overlap.anneal(1, run.best)


def nothing(_: float) -> None:
    """The stage that does not suit a problem."""


def obstacles_in(problem: BlockProblem) -> int:
    return int((problem.is_fixed & problem.is_solid).sum())


def tree_annealer(run: BlockRun, rng: np.random.Generator) -> TreeAnnealer | None:
    if obstacles_in(run.problem) > PARAMETERS.most_obstacles:
        return None
    scaling = scaling_of(run.problem)
    if not all(part.is_solid for part in scaling.parts.leaves()):
        return TreeAnnealer(run, scaling, rng)
    if run.problem.clearances.any():
        return None  # the tree takes the largest for all
    detail = "The fixed blocks, with min_gap around them, leave no floor for the others."
    raise ProblemError("/min_gap", detail, "infeasible")


def existence_stage(run: BlockRun) -> Stage:
    problem = run.problem
    if (~problem.is_fixed).sum() > existence.MOST_FREE:
        return nothing
    search = existence.new_existence(problem)
    driver = Driver(run.budget, search.state)

    def go_on(share: float) -> None:
        if search.state.verdict != existence.SEARCHING:
            return
        driver.run(lambda: existence.settle(search), int(3 * share * run.budget.nominal_work()) + 1)
        if search.state.verdict == existence.FOUND:
            offer_if_valid(run, existence.found_layout(problem, search), "branch_and_bound")
        if search.state.verdict == existence.IMPOSSIBLE and not run.has_layout:
            free = problem.blocks.describe(*np.flatnonzero(~problem.is_fixed))
            detail = f"There is no way to place {free} on this floor that keeps every rule."
            raise ProblemError("/blocks", detail, "infeasible")

    return go_on


def tiling_stage(run: BlockRun, rng: np.random.Generator) -> Stage:
    def steps() -> Iterator[None]:
        """One for each slice of work, through ever finer grids."""
        for tiling, module in tilings(run.problem, rng):

            def offer(tiling: Tiling = tiling, module: float = module) -> None:
                layout = best_layout(run.problem, tiling, module)
                offer_if_valid(run, layout, "enumeration")
                if not is_valid(run.problem, layout):  # it breaks a separation, so it is no best
                    tiling.state.best_energy = run.energy / module

            driver = Driver(run.budget, tiling.state, offer)
            while not driver.run(partial(enumerate_tilings, tiling), 1_000_000):
                yield
            if run.has_layout:
                return
            yield

    pending = steps()

    def go_on(share: float) -> None:
        end = run.budget.used() + share
        while run.budget.used() < end and next(pending, False) is None:
            pass

    return go_on
