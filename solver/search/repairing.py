"""A bounded try at making a layout keep the rules."""

import numpy as np

from qapnet.solver.arrays import Layout
from qapnet.solver.kernels.random import seed
from qapnet.solver.kernels.repair import repair
from qapnet.solver.kernels.rules import RuleTables
from qapnet.solver.running.budget import Budget
from qapnet.solver.running.driver import Driver, KernelState


def repaired(
    rules: RuleTables,
    layout: Layout,
    most_work: float,
    budget: Budget,
    rng: np.random.Generator,
    *,
    counts_iterations: bool = False,
) -> bool:
    """In place. If this much work is not enough, the layout stays as it was."""
    seed(state := KernelState(), rng)
    driver, trial = Driver(budget, state, counts_iterations=counts_iterations), layout.copy()
    if is_valid := driver.run(lambda: repair(rules, trial, state), int(most_work)):
        layout[:] = trial
    return is_valid
