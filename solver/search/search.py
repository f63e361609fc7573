"""One thread's network, with what every search on it needs: loading, running and offering."""

import math

import numpy as np

from qapnet.solver.arrays import Array, Energy, Layout
from qapnet.solver.kernels.network import new_network
from qapnet.solver.kernels.potentials import build_potentials
from qapnet.solver.kernels.random import seed
from qapnet.solver.kernels.swap_table import SwapTable, fill_table, new_swap_table
from qapnet.solver.model.encoding import Encoding, exact_encoding, fast_encoding
from qapnet.solver.model.reduction import Reduction, unreduced
from qapnet.solver.model.rule_tables import rule_tables
from qapnet.solver.model.twins import find_twins, no_twins
from qapnet.solver.running.budget import NO_LIMIT
from qapnet.solver.running.driver import SHORTEST_SLICE, Driver
from qapnet.solver.search.repairing import repaired
from qapnet.solver.search.run import NetworkRun

# A rounding error of the largest potential, with room for the few operations in one ΔE.
RELATIVE_TOLERANCE = 2.0**-48
LOG_LENGTH = 2048


class Search:
    def __init__(
        self,
        run: NetworkRun,
        reduction: Reduction,
        encoding: Encoding,
        twins: Array,
        *,
        is_exact: bool = False,
    ) -> None:
        self.run, self.reduction, self.model = run, reduction, reduction.model
        self.rng = run.rng.spawn(1)[0] if run.options.threads > 1 else run.rng
        log_length = LOG_LENGTH if is_exact else 0
        self.net = new_network(encoding.weights, rule_tables(self.model), twins, log_length)
        self.state, self.unit, self._is_exact = self.net.state, encoding.unit, is_exact
        seed(self.state, self.rng)
        self._counts_iterations = run.options.dynamic != "auto"
        self.driver = Driver(
            run.budget,
            self.state,
            self._offer_best,
            offer_work=30 * self.model.n**2,  # so that evaluating offers is a small part of it
            counts_iterations=self._counts_iterations,
        )
        self.loaded_energy: Energy = 0
        self._table: SwapTable | None = None

    def load(self, layout: Layout, energy: Energy | None = None) -> None:
        """Put the network in this state."""
        state = self.state
        self.loaded_energy = self.offer(layout) if energy is None else energy
        self.net.location_of[:] = self.net.best[:] = layout
        state.energy = state.best_energy = state.idle = state.columns_built = 0
        state.target = self._relative_target()
        self.driver.run(lambda: build_potentials(self.net))
        if self._is_exact and not self.model.is_whole:
            state.tolerance = RELATIVE_TOLERANCE * self._largest_potential(layout)

    def _relative_target(self) -> Energy:
        target, is_whole = self.run.options.target_energy, isinstance(self.state.energy, int)
        if target is None or self.reduction.is_clipped:
            return -2 * NO_LIMIT if is_whole else -math.inf
        if self._is_exact and is_whole:
            return min(max(math.floor(target) - self.loaded_energy, -2 * NO_LIMIT), 0)
        steps = min(max((target - self.loaded_energy) / self.unit, -NO_LIMIT), 0)
        return int(steps) if is_whole else steps

    def _largest_potential(self, layout: Layout) -> float:
        """Of the neurons' own states, without terms of opposite sign cancelling."""
        model, places = self.model, layout[: self.model.n]
        if min(model.flow.min(), model.distance.min(), model.placement.min()) >= 0:
            return float(self.net.own.max())
        costs = np.abs(model.flow * model.distance[places][:, places])
        own = np.abs(model.placement[np.arange(model.n), places])
        return float((costs.sum(axis=0) + costs.sum(axis=1) + own).max())

    def filled_table(self) -> SwapTable:
        table = self._table = self._table or new_swap_table(self.net)
        table.state.rows_filled = 0
        self.driver.run(lambda: fill_table(self.net, table))
        return table

    def _offer_best(self) -> None:
        # A narrow type's drift must not hide a new best, hence the margin.
        change = self.state.best_energy
        margin = 0 if self._is_exact and self.model.is_whole else 1e-5 * change
        estimate = self.loaded_energy + (change + margin) * self.unit
        if self.reduction.is_clipped or estimate < self.run.energy:
            self.offer(self.net.best)

    def offer(self, layout: Layout, *, is_minimum: bool = False) -> Energy:
        return self.run.offer(self.reduction.expand(layout), is_minimum=is_minimum)

    def best_layout(self) -> Layout:
        return self.reduction.reduce(self.run.best)

    def random_layout(self) -> Layout:
        model = self.model
        if model.packing:
            layout = model.layout_of(self.rng.integers(model.m, size=model.n))
        else:
            layout = self.rng.permutation(model.m).astype(np.uint32)
        return layout if self.repaired(layout) else self.best_layout()

    def repaired(self, layout: Layout) -> bool:
        """Try, briefly, to make the layout keep the rules, in place."""
        if self.model.rules is None:
            return True
        most_work = 200 * self.model.n * self.model.neurons + SHORTEST_SLICE
        budget, counts = self.run.budget, self._counts_iterations
        return repaired(
            self.net.rules, layout, most_work, budget, self.rng, counts_iterations=counts
        )


def exact_searches(run: NetworkRun, count: int) -> list[Search]:
    """Networks of the problem as it was given."""
    model = run.problem.model
    shared = unreduced(model), exact_encoding(model), no_twins(model)
    return [Search(run, *shared, is_exact=True) for _ in range(count)]


def fast_searches(run: NetworkRun, reduction: Reduction) -> list[Search]:
    """A network of the reduced problem, in a narrow type, for each thread."""
    run.budget.check()
    encoding = fast_encoding(reduction.model)
    run.budget.check()
    twins = find_twins(reduction.model)
    return [Search(run, reduction, encoding, twins) for _ in range(run.options.threads)]
