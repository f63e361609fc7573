"""The order of work: a start, slicing layouts, then any arrangement."""

import numpy as np

from solver.blocks.checking import is_valid
from solver.blocks.problem import Rectangles
from solver.blocks.run import BlockRun
from solver.blocks.shifting import Shifter
from solver.blocks.slicing.annealing import Annealer
from solver.blocks.slicing.site import survey_of
from solver.errors import ProblemError
from solver.result import StopReason


def search(run: BlockRun, rngs: list[np.random.Generator], start: Rectangles | None) -> StopReason:
    problem = run.problem
    if problem.is_fixed.all():
        run.offer(problem.stated)
        return "optimal"
    if start is not None:
        run.offer(start)
    survey = survey_of(problem)
    if all(part.is_solid for part in survey.parts.leaves()):
        detail = "The fixed blocks, with min_gap around them, leave no floor for the others."
        raise ProblemError("/min_gap", detail, "infeasible")
    has_spare = survey.site.has_spare

    def work(rng: np.random.Generator) -> StopReason:
        annealer, shifter = Annealer(run, survey, rng), Shifter(run, rng)
        if start is not None and not is_valid(problem, start):
            shifter.settle(start)
        annealer.anneal(until=1 - shifter.share if has_spare else 1)
        while True:
            if has_spare:
                shifter.improve(annealer.last_layout)
            annealer.anneal(until=1)

    return run.in_parallel(work, rngs)
