"""A run whose layouts are rectangles. It has none until a search finds the first valid one."""

import math
from typing import TypeAlias

from qapnet.solver.blocks.checking import is_valid
from qapnet.solver.blocks.problem import BlockProblem, Rectangles
from qapnet.solver.blocks.programme import COMPASS, DIAGONALS, Programme
from qapnet.solver.running.budget import WORK_PER_SECOND
from qapnet.solver.search.run import Run

BlockRun: TypeAlias = Run[BlockProblem]


def offer_if_valid(run: BlockRun, rectangles: Rectangles, method: str) -> None:
    """Searches work to a tolerance, so each new best has to pass the check."""
    rectangles = run.problem.rounded(rectangles)
    if run.problem.energy(rectangles) < run.energy and is_valid(run.problem, rectangles):
        run.offer(rectangles)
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
    work, is_legal = programme_work(run.problem), False
    # The second round starts from better shapes, and may relate diagonal pairs the other way.
    for _ in range(2):
        run.budget.check()
        if run.budget.time_left() < work / WORK_PER_SECOND:
            break
        layout = Programme(run.problem, sketch).solved(run.budget.interruption)
        run.budget.spend(work)
        if layout is None:
            break
        offer_if_valid(run, sketch := layout, method)
        is_legal = True
    return is_legal
