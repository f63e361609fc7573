"""One thread's network, and the loop that runs kernels on it a slice at a time."""

import math
from collections.abc import Callable

import numpy as np

from solver.arrays import Array, Energy, Layout
from solver.kernels.network import new_network
from solver.kernels.potentials import build_potentials
from solver.kernels.repair import repair
from solver.kernels.swap_table import SwapTable, fill_table, new_swap_table
from solver.model.encoding import Encoding, exact_encoding, fast_encoding
from solver.model.reduction import Reduction, unreduced
from solver.model.rule_tables import rule_tables
from solver.model.twins import find_twins, no_twins
from solver.running.budget import (
    NO_LIMIT,
    SLICE_WORK,
    WORK_PER_AUTO_ITERATION,
    iterations_between,
    slice_work,
)
from solver.running.trajectory import Points
from solver.search.network_run import NetworkRun

# A rounding error of the largest potential, with room for the few operations in one ΔE.
RELATIVE_TOLERANCE = 2.0**-48


class Search:
    def __init__(
        self,
        run: NetworkRun,
        reduction: Reduction,
        encoding: Encoding,
        twins: Array,
        *,
        is_exact: bool = False,
        iterations_are_work: bool = False,
    ) -> None:
        self.run, self.reduction, self.model = run, reduction, reduction.model
        self.rng = run.rng.spawn(1)[0] if run.options.threads > 1 else run.rng
        self.net = new_network(encoding.weights, rule_tables(self.model), twins, self.rng)
        self.tally = self.net.tally
        self.unit = encoding.unit
        self._is_exact, self._iterations_are_work = is_exact, iterations_are_work
        self._slice_work = slice_work(run.budget)
        self._table: SwapTable | None = None
        self._loaded_energy: Energy = 0
        self._offered_energy: Energy = 0
        self._offered_at = 0

    def load(self, layout: Layout, energy: Energy | None = None) -> None:
        """Put the network in this state."""
        tally = self.tally
        self._loaded_energy = self.offer(layout) if energy is None else energy
        self.net.location_of[:] = self.net.best[:] = layout
        tally["energy"] = tally["best_energy"] = tally["idle"] = self._offered_energy = 0
        tally["target"] = self._relative_target()
        self._prepare(lambda: build_potentials(self.net))
        if self._is_exact and not self.model.is_whole:
            tally["tolerance"] = RELATIVE_TOLERANCE * self._largest_potential(layout)

    def _relative_target(self) -> Energy:
        target = self.run.options.target_energy
        if target is None or self.reduction.is_tamed:
            return -NO_LIMIT * 2 if self.tally["target"].dtype.kind == "i" else -math.inf
        if self._is_exact and self.model.is_whole:
            return min(max(math.floor(target) - self._loaded_energy, -NO_LIMIT * 2), 0)
        return min(max((target - self._loaded_energy) / self.unit, -NO_LIMIT), 0)

    def _largest_potential(self, layout: Layout) -> float:
        """Of the neurons' own states, without terms of opposite sign cancelling."""
        model, weights = self.model, self.net.weights
        if min(weights.flow.min(), weights.distance.min(), weights.placement.min()) >= 0:
            return float(self.net.own.max())
        places = layout[: model.n]
        costs = np.abs(model.flow * model.distance[places][:, places])
        own = np.abs(model.placement[np.arange(model.n), places])
        return float((costs.sum(axis=0) + costs.sum(axis=1) + own).max())

    def filled_table(self) -> SwapTable:
        table = self._table = self._table or new_swap_table(self.net)
        self._prepare(lambda: fill_table(self.net, table))
        return table

    def _prepare(self, kernel: Callable[[], bool]) -> None:
        self.tally["first"] = 0
        self.drive(kernel)
        self.tally["first"] = self.tally["second"] = 0

    def drive(self, kernel: Callable[[], bool]) -> None:
        """Call the kernel until it returns True. Raises `Stop` if the run ends first."""
        try:
            while True:
                self.run.check()
                if self._slice(kernel):
                    return
                is_due = self.tally["work"] - self._offered_at > 30 * self.model.n**2
                if is_due or self.tally["best_energy"] <= self.tally["target"]:
                    self._offer_best()
        finally:
            self._offer_best()

    def _slice(self, kernel: Callable[[], bool]) -> bool:
        tally, budget = self.tally, self.run.budget
        iterations, work = int(tally["iterations"]), int(tally["work"])
        allowance = -(-budget.iterations_left() // self.run.options.threads)
        if self._iterations_are_work:
            tally["work_limit"] = work + min(self._slice_work, allowance * WORK_PER_AUTO_ITERATION)
            tally["iteration_limit"] = NO_LIMIT
        else:
            tally["work_limit"], tally["iteration_limit"] = (
                work + self._slice_work,
                iterations + allowance,
            )
        tally["logged"] = 0
        began = budget.elapsed()
        is_done = kernel()
        work_now = int(tally["work"])
        spent = int(tally["iterations"]) - iterations
        if self._iterations_are_work:
            spent = iterations_between(work, work_now)
        has_log = self._is_exact and tally["logged"]
        points = self._logged_points(iterations, spent, began) if has_log else None
        self.run.spend(spent, work_now - work, points)
        return is_done

    def _logged_points(self, first: int, spent: int, began: float) -> Points:
        """A descent's every improvement, timed by its place within the slice."""
        budget, log = self.run.budget, self.net.log[: self.tally["logged"]]
        steps = np.minimum(log[:, 0].astype(np.int64) - first, budget.iterations_left())
        pace = (budget.elapsed() - began) / max(spent, 1)
        return Points(
            budget.iterations + steps, began + steps * pace, self._loaded_energy + log[:, 1]
        )

    def _offer_best(self) -> None:
        change = self.tally["best_energy"].item()
        if change < self._offered_energy:
            self._offered_energy, self._offered_at = change, self.tally["work"]
            # A narrow type's drift must not hide a new best, hence the margin.
            margin = 0 if self._is_exact and self.model.is_whole else 1e-5 * change
            estimate = self._loaded_energy + (change + margin) * self.unit
            if self.reduction.is_tamed or estimate < self.run.energy:
                self.offer(self.net.best)

    def charge(self, work: int) -> None:
        """Account for work done outside the kernels."""
        self.tally["work"] += work
        self.run.spend(work // WORK_PER_AUTO_ITERATION if self._iterations_are_work else 0, work)

    def offer(self, layout: Layout, *, is_settled: bool = False) -> Energy:
        return self.run.offer(self.reduction.expand(layout), is_settled=is_settled)

    def shaken(self, layout: Layout, share: float) -> Layout:
        """A valid layout with about this share of the facilities rotated at random."""
        n, m = self.model.n, self.model.neurons
        movers = self.rng.permutation(n)[: max(3, round(share * n))]
        if m > n:
            vacancies = n + self.rng.permutation(m - n)[: 1 + len(movers) * (m - n) // m]
            movers = self.rng.permutation(np.concatenate([movers, vacancies]))
        shaken = layout.copy()
        shaken[movers] = layout[np.roll(movers, 1)]
        if self.model.packing:
            shaken[n:] = layout[n:]
        return shaken if self.repaired(shaken) else layout.copy()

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
        rules, tally = self.net.rules, self.tally
        give_up_at = tally["work"] + 200 * self.model.n * self.model.neurons + SLICE_WORK // 4
        while tally["work"] < give_up_at:
            self.run.check()
            if self._slice(lambda: repair(rules, layout, tally)):
                return True
        return False


def exact_searches(run: NetworkRun, count: int) -> list[Search]:
    """Networks of the problem as it was given."""
    model = run.problem.model
    shared = unreduced(model), exact_encoding(model), no_twins(model)
    return [Search(run, *shared, is_exact=True) for _ in range(count)]


def fast_searches(
    run: NetworkRun, reduction: Reduction, *, iterations_are_work: bool = False
) -> list[Search]:
    """A network of the reduced problem, in a narrow type, for each thread."""
    run.check()
    encoding = fast_encoding(reduction.model)
    run.check()
    twins = find_twins(reduction.model)
    return [
        Search(run, reduction, encoding, twins, iterations_are_work=iterations_are_work)
        for _ in range(run.options.threads)
    ]
