"""Whether a few blocks can be placed at all: a search that ends with a layout, or with a proof.

It branches on which of two overlapping blocks is left of or below the other, and bounds each corner
by longest paths, as Moffitt and Pollack (2006) do for rigid rectangles. Here a block's width is an
interval too, which is halved until its area fits; and so is a corner, until a separation holds.
"""

import numpy as np

from qapnet.solver.blocks.existence.branching import explore
from qapnet.solver.blocks.existence.propagation import (
    EARLIEST,
    FEASIBLE,
    INFEASIBLE,
    LEAST,
    new_tree,
)
from qapnet.solver.blocks.run import BlockRun, offer_if_valid
from qapnet.solver.blocks.scaled import ScaledProblem
from qapnet.solver.errors import ProblemError
from qapnet.solver.running.driver import Driver


class ExistenceSearch:
    def __init__(self, run: BlockRun, scaled: ScaledProblem) -> None:
        self._run, self._scaled, self._tree = run, scaled, new_tree(scaled)
        self.state = self._tree.state
        self._driver = Driver(run.budget, self.state)

    def search(self, until: float) -> None:
        """Go on until this share of the budget is used. Raises `ProblemError` at a proof."""
        run, tree = self._run, self._tree
        self._driver.run(lambda: explore(tree) or run.budget.used() >= until)
        if self.state.status == FEASIBLE:
            bounds = tree.bounds[: self._scaled.free]
            corners, sides = bounds[:, EARLIEST : EARLIEST + 2], bounds[:, LEAST : LEAST + 2]
            layout = self._scaled.rectangles(corners + sides / 2, sides)
            offer_if_valid(run, layout, "branch_and_bound")
        if self.state.status == INFEASIBLE and not run.has_layout:
            free = run.problem.blocks.describe(*np.flatnonzero(~run.problem.is_fixed))
            detail = f"There is no way to place {free} on this floor that keeps every rule."
            raise ProblemError("/blocks", detail, "infeasible")
