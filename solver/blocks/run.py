"""A run whose layouts are plans. It has none until a search finds the first valid one."""

import math
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from qapnet.solver.blocks.checking import is_valid, is_whole
from qapnet.solver.blocks.plan import Plan, Rectangles
from qapnet.solver.blocks.problem import BlockProblem
from qapnet.solver.blocks.programme import COMPASS, DIAGONALS, Programme
from qapnet.solver.running.budget import WORK_PER_SECOND
from qapnet.solver.search.run import Run

BlockRun: TypeAlias = Run[BlockProblem, Plan]


def offer_if_valid(run: BlockRun, layout: Plan | Rectangles, method: str) -> None:
    """Searches work to a tolerance, so each new best has to pass the check."""
    plan = run.problem.rounded(layout if isinstance(layout, Plan) else Plan(layout))
    if (
        is_whole(run.problem, plan)
        and run.problem.energy(plan) < run.energy
        and is_valid(run.problem, plan)
    ):
        run.offer(plan)
        run.method = method


def programme_work(problem: BlockProblem) -> int:
    is_manhattan, n = problem.metric == "manhattan", int((~problem.is_fixed).sum())
    rows = 16 * n + (2 if is_manhattan else 16) * min(len(problem.links.amounts), n * n // 2 + n)
    for _, _, low, high in problem.separations:
        rows += 1 if low > 0 else 0
        rows += len(DIAGONALS if is_manhattan else COMPASS) if high < math.inf else 0
    return 2_000_000 + 4000 * rows + 12 * rows**2 + 100 * n * len(problem.areas)


def legalise(run: BlockRun, sketch: Rectangles, method: str) -> bool:
    """Offer the best layout with the sketch's relations. False if there is none, or no time."""
    problem, is_legal = run.problem, False
    if (is_staying := problem.is_staying(sketch)).any():
        problem = replace(problem, stated=np.where(is_staying[:, None], sketch, problem.stated))
    work = programme_work(problem)
    # The second round starts from better shapes, and may relate diagonal pairs the other way.
    for _ in range(2):
        run.budget.check()
        if run.budget.time_left() < work / WORK_PER_SECOND:
            break
        layout = Programme(problem, sketch).solved(run.budget.interruption)
        run.budget.spend(work)
        if layout is None:
            break
        offer_if_valid(run, sketch := layout, method)
        is_legal = True
    return is_legal
