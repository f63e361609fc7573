"""The order of work: a first valid layout, a trial of both anneals, and then the better one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from solver.blocks import existence
from solver.blocks.checking import is_valid
from solver.blocks.overlap.annealing import OverlapAnnealer
from solver.blocks.problem import Rectangles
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

    first_try: float = 0.02  # of each way to a first layout. It doubles while there is none
    longest_try: float = 0.15
    first_sweeps: int = 1000  # the most for that try, so that a long budget has a layout soon
    tiling: float = 0.15
    trial: float = 0.1  # of each anneal, where either may be the better
    polish: float = 0.1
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
    has_spare = problem.gaps.any() or problem.areas.sum() < (1 - LEAST_SPARE) * problem.floor.prod()
    overlap, tree = OverlapAnnealer(run, rng), tree_annealer(run, rng)
    exact = existence_stage(run) if thread == 0 else lambda _: None
    tiling = tiling_stage(run, rng) if not has_spare and not problem.is_soft.all() else lambda _: None
    if start is not None and not is_valid(problem, start):
        legalise(run, start, "linear_programming")

    def after(share: float) -> float:
        return min(budget.used() + share, 1)

    share = min(chosen.first_try, chosen.first_sweeps * overlap.sweep_work / (budget.nominal_work() or 1))
    stages: list[Stage] = [lambda share: tree.anneal(after(share))] if tree else []
    stages += [tiling, exact, lambda share: overlap.anneal(after(share))]
    while not run.has_layout:
        for stage in stages:
            if not run.has_layout:
                stage(share)
        share = min(2 * share, chosen.longest_try)
    tiling(chosen.tiling)
    import os
    mode = os.environ.get("MODE", "race")
    best = tree if tree and not has_spare else overlap
    if tree and has_spare:
        if mode == "race":
            tree.anneal(after(chosen.trial))
            energy = run.energy
            overlap.anneal(after(chosen.trial))
            best = overlap if run.energy < energy else tree
        elif mode == "tree":
            best = tree
    best.anneal(1 - chosen.polish * has_spare)
    while True:
        if has_spare:
            overlap.anneal(1, run.best)
        best.anneal(1)


def tree_annealer(run: BlockRun, rng: np.random.Generator) -> TreeAnnealer | None:
    if (run.problem.is_fixed & run.problem.is_solid).sum() > PARAMETERS.most_obstacles:
        return None
    scaling = scaling_of(run.problem)
    has_floor = not all(part.is_solid for part in scaling.parts.leaves())
    return TreeAnnealer(run, scaling, rng) if has_floor else None


def existence_stage(run: BlockRun) -> Stage:
    problem = run.problem
    if (~problem.is_fixed).sum() > existence.MOST_FREE:
        return lambda _: None
    search = existence.new_existence(problem)
    driver = Driver(run.budget, search.state)

    def go_on(share: float) -> None:
        if search.state.verdict != existence.SEARCHING:
            return
        driver.run(lambda: existence.settle(search), int(2 * share * run.budget.nominal_work()) + 1)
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
        end = run.budget.used() + 2 * share
        while run.budget.used() < end and next(pending, False) is None:
            pass

    return go_on
