"""One layout under Metropolis trials. Sparse annealing and tour annealing both build on it."""

from collections.abc import Callable

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.kernels.graph import Graph, new_sparse_layout
from qapnet.solver.kernels.graph_moves import keep_if_best, recount
from qapnet.solver.kernels.random import seed
from qapnet.solver.methods.sparse_annealing.strips import Strips
from qapnet.solver.model.reduction import Reduction
from qapnet.solver.model.rule_tables import listed_rule_tables
from qapnet.solver.model.sparse import SparseModel
from qapnet.solver.running.cooling import Cooling
from qapnet.solver.running.driver import Driver
from qapnet.solver.search.run import NetworkRun

# For each link or order line: the work between two offers, and between two recounts.
OFFER_WORK, RECOUNT_WORK = 1000, 250


class Chain:
    """With several `threads`, each has a strip of the locations in the order of their `rank`."""

    def __init__(
        self,
        run: NetworkRun,
        reduction: Reduction[SparseModel],
        graph: Graph,
        rank: Array,
        threads: int,
        size: int,
    ) -> None:
        self.run, self.reduction, self.model = run, reduction, reduction.model
        self.rng, self.size = run.rng.spawn(1)[0], size
        rules = listed_rule_tables(self.model.rules, self.model.distances)
        self.layout = new_sparse_layout(graph, rules, self.model.n)
        self.state = self.layout.state
        self.state.best_energy = np.inf
        seed(self.state, self.rng)
        self.strips = Strips(self.layout, rank, threads, self.rng)
        self.driver = Driver(run.budget, self.state, self._offer, OFFER_WORK * size)

    def work_left(self) -> float:
        budget = self.run.budget
        return budget.nominal_work() * max(1 - budget.used(), 0) * len(self.strips.parts)

    def recount(self) -> None:
        """Running sums drift, and strips do not see each other's moves."""
        recount(self.layout)

    def cool(
        self,
        cooling: Cooling,
        set_schedule: Callable[[float], None],
        sweep: Callable[[int], object],
        until: float = 1,
    ) -> None:
        """At each step, `set_schedule` is told the progress, and `sweep` runs on each strip."""
        recounted = self.state.work

        def step(progress: float) -> None:
            nonlocal recounted
            set_schedule(progress)
            self.strips.run(sweep)
            if self.state.work - recounted > RECOUNT_WORK * self.size:
                self.recount()
                keep_if_best(self.layout)
                recounted = self.state.work

        try:
            cooling.run(self.driver, step, until)
        finally:
            self.recount()
            keep_if_best(self.layout)
            self.driver.offer_new_best()

    def _offer(self) -> None:
        self.run.offer(self.reduction.expand(self.layout.best), is_minimum=True)
