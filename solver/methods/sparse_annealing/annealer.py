"""The schedule of one layout: one anneal or several, and then brief ones from the best."""

import math

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.kernels.graph import Graph
from qapnet.solver.kernels.graph_moves import keep_if_best
from qapnet.solver.kernels.random import NOISE
from qapnet.solver.methods.sparse_annealing.chain import Chain
from qapnet.solver.methods.sparse_annealing.parameters import (
    NEW_LAYOUT,
    RE_LAYOUT,
    SHARED,
    SOFT_RULES,
)
from qapnet.solver.methods.sparse_annealing.strips import along_longest_side
from qapnet.solver.methods.sparse_annealing.sweeps import BATCH, PROHIBITIVE, sample_deltas, sweep
from qapnet.solver.model.neighbours import NEAREST
from qapnet.solver.model.reduction import Reduction
from qapnet.solver.model.sparse import SparseModel
from qapnet.solver.running.budget import NO_LIMIT
from qapnet.solver.running.cooling import Cooling, geometric, temperature
from qapnet.solver.search.repairing import repaired
from qapnet.solver.search.run import NetworkRun


def elongation(points: Array, near: Array) -> float:
    """From 1 on an open floor to 3 on a line, where it takes more heat to reorder a layout."""
    if len(near) < 2 * NEAREST:
        return 1.0
    rows = near[:: len(near) // 200 + 1]
    close = np.abs(points[rows[:, 0]] - points[rows[:, near.shape[1] // 8]]).sum()
    far = np.abs(points[rows[:, 0]] - points[rows[:, -1]]).sum()
    return float(np.clip(far / (3 * close), 1, 3)) if close else 1.0


class Annealer(Chain):
    """It starts from `start`, or else from the best so far."""

    def __init__(
        self,
        run: NetworkRun,
        reduction: Reduction[SparseModel],
        graph: Graph,
        start: Array | None,
        points: Array,
        threads: int,
        *,
        has_soft_rules: bool,
    ) -> None:
        n, rules = reduction.model.n, reduction.model.rules
        rank, size = along_longest_side(points), len(graph.partner) + n
        super().__init__(run, reduction, graph, rank, threads, size)
        self._start, self._elongation = start, elongation(points, graph.near)
        self._is_large = n > 2 * BATCH and not rules.is_capped
        if has_soft_rules:
            self._chosen = SOFT_RULES
        elif start is None and (rules.is_capped or run.problem.move_costs.any()):
            self._chosen = RE_LAYOUT
        else:
            self._chosen = SHARED if rules.packing else NEW_LAYOUT
        self.state.location_swaps = self._chosen.location_swaps if rules.packing else 0
        self.state.repeats, self.state.has_soft_rules = (
            1,
            has_soft_rules or rules.packing is not None,
        )

    def anneal_for_ever(self) -> None:
        budget, chosen, rules = self.run.budget, self._chosen, self.model.rules
        self._load_best()
        work = self.work_left() / self._choose_candidates()
        scale = math.sqrt(min(work / chosen.full_length, 1))
        hot = chosen.hot * scale
        if self._start is not None:
            self.layout.location_of[:] = self.model.layout_of(self._start)
            self._mend(chosen.repair[0] if rules.separations else chosen.repair[1])
            hot *= chosen.after_placement
        typical, least = self._uphill_deltas()
        hot, cold = max(typical * hot, least), chosen.cold * least
        if self._is_large:
            # Strips shift after each slice, so they have to be swept sooner.
            most = chosen.repeats[1] / (2.5 if self.strips.is_divided else 1)
            self.state.repeats = int(np.clip(min(work, chosen.length) / chosen.repeats[0], 1, most))
        end = 1 - chosen.reheating if self.model.n <= chosen.most_reheated else 1
        ends = np.linspace(budget.used(), end, max(int(work * end / chosen.length), 1) + 1)[1:]
        first, early_move_weight = hot, PROHIBITIVE
        with self.strips:
            for until in ends:
                self._anneal(Cooling(budget, until), first, cold, scale, early_move_weight)
                self._load_best()
                first, early_move_weight = self._next_start(hot, cold)
        while True:
            self._reheat(self.rng.uniform(*chosen.reheating_temperature) * typical, cold / 2)

    def _next_start(self, hot: float, cold: float) -> tuple[float, float]:
        """The first temperature of a later anneal, and the most that a move costs early in it."""
        if self.model.rules.is_capped and self.rng.random() < self._chosen.cheap_moves:
            # Light facilities would use up the cap first, and heavy groups could never move.
            first = hot * self.rng.uniform(1, 4)
            return first, first * self.rng.uniform(0.05, 0.3)
        return geometric(cold, hot, self.rng.uniform(0.5, 1.1)), PROHIBITIVE

    def _load_best(self) -> None:
        self.layout.location_of[:] = self.layout.best[:] = self.reduction.reduce(self.run.best)
        self.recount()
        self.state.best_energy = self.state.energy if self.run.has_layout else math.inf

    def _choose_candidates(self) -> int:
        """Where few may move, only the costliest begin a move. Returns how many that are."""
        layout, (a_move, least) = self.layout, self._chosen.candidates
        mobile, count = layout.graph.mobile, max(a_move * self.model.rules.max_moves, least)
        if len(mobile) <= 2 * count:
            return len(mobile)
        layout.is_candidate[mobile[np.argsort(-layout.own[mobile])[count:]]] = False
        return count

    def _mend(self, share: float) -> None:
        self.recount()
        if self.state.violations or self.state.overload:
            layout, budget = self.layout, self.run.budget
            work = share * budget.nominal_work()
            repaired(layout.rules, layout.location_of, work, budget, self.rng)
            self.recount()
        keep_if_best(self.layout)

    def _uphill_deltas(self) -> tuple[float, float]:
        """The mean and the lowest tenth after a descent, raised on a narrow floor."""
        state, layout = self.state, self.layout
        state.penalty_weight = state.most_move_weight = PROHIBITIVE
        state.move_weight = PROHIBITIVE if self.model.rules.is_capped else 0
        state.sweeps_left = self._chosen.first_sweeps
        self.driver.run(lambda: sweep(layout, NOISE))
        sample_deltas(layout, deltas := np.zeros(2000))
        deltas = deltas[deltas > 0] if deltas.max() > 0 else np.ones(1)
        least = float(np.quantile(deltas, 0.1))
        if self.reduction.is_clipped or self.model.move_costs is not None:
            deltas = deltas[deltas < 1000 * least]
        return float(deltas.mean()) * self._elongation**2, least * self._elongation

    def _anneal(
        self, cooling: Cooling, hot: float, cold: float, scale: float, early_move_weight: float
    ) -> None:
        """A move costs at most `early_move_weight` until the heaviest flows have frozen."""
        state, rules = self.state, self.model.rules
        state.penalty_weight = hot if state.has_soft_rules else PROHIBITIVE
        state.move_weight, state.sweeps_left = 4 * hot if rules.is_capped else 0, NO_LIMIT
        first_violations = self._chosen.violations * self.model.n * scale

        def set_schedule(progress: float) -> None:
            state.temperature = temperature(hot, cold, progress)
            is_early = state.temperature > early_move_weight / 6 and progress < 0.6
            state.most_move_weight = early_move_weight if is_early else PROHIBITIVE
            state.target_violations = first_violations * max(1 - progress / 0.7, 0)

        def sweep_strip(number: int) -> None:
            sweep(self.strips.parts[number], NOISE)

        # Penalties, an invalid start or strips can leave violations, which seldom all vanish.
        if self._is_large or self._chosen.has_soft_rules:
            self.cool(cooling, set_schedule, sweep_strip, until=0.85)
            self._mend(self._chosen.repair[1])
        self.cool(cooling, set_schedule, sweep_strip)

    def _reheat(self, hot: float, cold: float) -> None:
        """A brief anneal from the best layout."""
        layout, state, sweeps = self.layout, self.state, self._chosen.reheating_sweeps
        layout.location_of[:] = layout.best
        self.recount()
        state.temperature, state.cooling_rate = hot, 1 - (cold / hot) ** (1 / sweeps)
        state.sweeps_left = sweeps
        self.driver.run(lambda: sweep(layout, NOISE))
