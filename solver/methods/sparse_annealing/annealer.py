"""The schedule of one layout: how many anneals, how hot, and with what penalties."""

import math
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np

from solver.arrays import Array
from solver.kernels.graph import Graph, SparseLayout
from solver.kernels.graph_moves import keep_if_best
from solver.kernels.random import NOISE
from solver.methods.sparse_annealing.chain import Chain
from solver.methods.sparse_annealing.strips import along_longest_side
from solver.methods.sparse_annealing.sweeps import BATCH, PROHIBITIVE, sample_rises, sweep
from solver.model.neighbours import NEAREST
from solver.model.reduction import Reduction
from solver.model.sparse import SparseModel
from solver.running.budget import NO_LIMIT
from solver.running.cooling import Cooling, geometric, temperature
from solver.search.run import NetworkRun


@dataclass(frozen=True)
class Parameters:
    """Temperatures are multiples of the rises: the ΔE of swaps with near places, at a minimum."""

    length: int = 3_000_000  # of one anneal, in work for each neuron
    full_heat: int = 500_000  # with less work for each neuron, it starts cooler, by the root
    repeats: tuple[int, int] = 10_000, 16  # of a batch: one for so much work a neuron, and the most
    hot: float = 0.7  # times the mean rise, which the heaviest flows set
    after_placement: float = 1.0  # times `hot`, where there is a global shape to keep
    cold: float = 0.2  # times the rise that a tenth of them are under
    violations: float = 0.01  # for each facility: what the penalty weights aim at while it is hot
    repair: tuple[float, float] = 0.25, 0.08  # the most of the budget: at the start, near the end
    first_sweeps: int = 8  # of the descent at whose end the rises are sampled
    cheap_moves: float = 0.5  # under a cap: the share of anneals that hardly heed it while hot
    candidates: tuple[int, int] = 10, 300  # under a cap: for each move allowed, and at least
    location_swaps: float = 0.01  # of shared locations, in each sweep, for each facility


NEW_LAYOUT = Parameters()
# Most facilities will stay where they are.
RE_LAYOUT = Parameters(length=100_000, hot=1.0, cold=0.4)
SHARED = Parameters(
    length=300_000, full_heat=4_000_000, hot=2.0, after_placement=0.18, cold=0.25, violations=0.05
)


def narrowness(points: Array, near: Array) -> float:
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
    ) -> None:
        n, rules = reduction.model.n, reduction.model.rules
        super().__init__(
            run, reduction, graph, along_longest_side(points), threads, len(graph.partner) + n
        )
        self._start, self._narrowness = start, narrowness(points, graph.near)
        self._is_large = n > 2 * BATCH and not rules.is_capped
        if start is None and (rules.is_capped or run.problem.move_costs.any()):
            self._chosen = RE_LAYOUT
        else:
            self._chosen = SHARED if rules.packing else NEW_LAYOUT
        self.state.location_swaps = self._chosen.location_swaps if rules.packing else 0
        self.state.repeats = 1

    def anneal_for_ever(self) -> None:
        budget, chosen, rules = self.run.budget, self._chosen, self.model.rules
        self._load_best()
        work = self.work_left() / self._choose_candidates()
        heat = math.sqrt(min(work / chosen.full_heat, 1))
        hot = chosen.hot * heat
        if self._start is not None:
            self.layout.location_of[:] = self.model.layout_of(self._start)
            self._mend(chosen.repair[0] if rules.separations else chosen.repair[1])
            hot *= chosen.after_placement
        typical, least = self._rises()
        hot, cold = max(typical * hot, least), chosen.cold * least
        if self._is_large:
            # Strips shift after each slice, so they have to be swept sooner.
            most = chosen.repeats[1] / (2.5 if self.strips.is_divided else 1)
            self.state.repeats = int(np.clip(min(work, chosen.length) / chosen.repeats[0], 1, most))
        ends = np.linspace(budget.used(), 1, max(int(work / chosen.length), 1) + 1)[1:]
        first, early_move_weight = hot, PROHIBITIVE
        with self.strips:
            for until in chain(ends, repeat(1)):
                self._anneal(Cooling(budget, until), first, cold, heat, early_move_weight)
                self._load_best()
                first, early_move_weight = self._next_start(hot, cold)

    def _next_start(self, hot: float, cold: float) -> tuple[float, float]:
        """The first temperature of a later anneal, and the most that a move costs early in it."""
        if self.model.rules.is_capped and self.rng.random() < self._chosen.cheap_moves:
            # Light facilities would use up the cap first, and heavy groups could never move.
            first = hot * self.rng.uniform(1, 4)
            return first, first * self.rng.uniform(0.05, 0.3)
        return geometric(cold, hot, self.rng.uniform(0.5, 1.1)), PROHIBITIVE

    def _load_best(self) -> None:
        self.layout.location_of[:] = self.reduction.reduce(self.run.best)
        self.recount()
        self.state.best_energy = self.state.energy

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
            self.repair(share * self.run.budget.nominal_work())
            self.recount()
        keep_if_best(self.layout)

    def _rises(self) -> tuple[float, float]:
        """The mean and the lowest tenth after a descent, raised on a narrow floor."""
        state, layout = self.state, self.layout
        state.penalty_weight = state.most_move_weight = PROHIBITIVE
        state.move_weight = PROHIBITIVE if self.model.rules.is_capped else 0
        state.sweeps_left = self._chosen.first_sweeps
        self.driver.run(lambda: sweep(layout, NOISE))
        sample_rises(layout, rises := np.zeros(2000))
        rises = rises[rises > 0] if rises.max() > 0 else np.ones(1)
        least = float(np.quantile(rises, 0.1))
        if self.reduction.is_clipped or self.model.move_costs is not None:
            rises = rises[rises < 1000 * least]
        return float(rises.mean()) * self._narrowness**2, least * self._narrowness

    def _anneal(
        self, cooling: Cooling, hot: float, cold: float, heat: float, early_move_weight: float
    ) -> None:
        """A move costs at most `early_move_weight` until the heaviest flows have frozen."""
        state, rules = self.state, self.model.rules
        # Sizes and separations stay hard: relaxed, they are seldom all mended again by the end.
        state.penalty_weight = hot if rules.packing else PROHIBITIVE
        state.move_weight, state.sweeps_left = 4 * hot if rules.is_capped else 0, NO_LIMIT
        first_violations = self._chosen.violations * self.model.n * heat

        def set_schedule(progress: float) -> None:
            state.temperature = temperature(hot, cold, progress)
            is_early = state.temperature > early_move_weight / 6 and progress < 0.6
            state.most_move_weight = early_move_weight if is_early else PROHIBITIVE
            state.target_violations = first_violations * max(1 - progress / 0.7, 0)

        def sweep_strip(_: int, strip: SparseLayout) -> None:
            sweep(strip, NOISE)

        # Penalties, an invalid start or strips can leave violations, which seldom all vanish.
        if self._is_large:
            self.cool(cooling, set_schedule, sweep_strip, until=0.85)
            self._mend(self._chosen.repair[1])
        self.cool(cooling, set_schedule, sweep_strip)
