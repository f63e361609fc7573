"""A run whose states are rectangles. It has none until a search finds the first valid one."""

import math
from collections.abc import Callable

import numpy as np

from solver.blocks.checking import is_valid
from solver.blocks.problem import BlockProblem, Rectangles
from solver.options import Options
from solver.result import BlockProgress, TrajectoryPoint
from solver.running.budget import Budget
from solver.running.run import Run


class BlockRun(Run):
    def __init__(
        self,
        problem: BlockProblem,
        options: Options,
        budget: Budget,
        on_progress: Callable[[BlockProgress], None] | None,
    ) -> None:
        def report(point: TrajectoryPoint, best: Rectangles) -> None:
            assert on_progress
            on_progress({**point, "rectangles": problem.labelled(best)})

        super().__init__(
            np.empty((0, 4)),
            math.inf,
            budget,
            target_energy=options.target_energy,
            trajectory_points=options.trajectory_points,
            on_best=report if on_progress else None,
        )
        self.problem = problem

    def offer(self, rectangles: Rectangles) -> None:
        """Keep them if they are the best, and pass the check."""
        energy = self.problem.energy(rectangles)
        if energy < self.energy and is_valid(self.problem, rectangles):
            self.keep_if_best(rectangles, energy)
