"""The schedule of one layout: one anneal or several, and then regional reheating."""

import math
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.kernels.graph import Graph, new_sparse_layout, recount
from solver.kernels.random import NOISE, seed
from solver.kernels.repair import repair
from solver.methods.sparse_annealing.strips import Strips, along_longest_side
from solver.methods.sparse_annealing.sweeps import (
    BATCH,
    PROHIBITIVE,
    cool,
    keep_if_best,
    reheat,
    sample_rises,
)
from solver.model.neighbours import NEAREST
from solver.model.reduction import Reduction
from solver.model.rule_tables import listed_rule_tables
from solver.model.sparse import SparseModel
from solver.running.budget import NO_LIMIT
from solver.running.cooling import Cooling
from solver.running.driver import SHORTEST_SLICE, Driver, KernelState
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
    reheating: float = 0.02  # the share of the budget that follows the anneals
    reheating_temperature: float = 0.35  # times the mean rise
    reheating_sweeps: int = 60  # over one region
    first_sweeps: int = 8  # of the descent at whose end the rises are sampled
    cheap_moves: float = 0.5  # under a cap: the share of anneals that hardly heed it while hot
    candidates: tuple[int, int] = 10, 300  # under a cap: for each move allowed, and at least
    location_swaps: float = 0  # in each sweep, for each facility


NEW_LAYOUT = Parameters()
# Most facilities will stay where they are.
RE_LAYOUT = Parameters(length=100_000, hot=1.0, cold=0.4, reheating=0.1)
SHARED = Parameters(
    length=300_000,
    full_heat=4_000_000,
    hot=2.0,
    after_placement=0.18,
    cold=0.25,
    violations=0.05,
    location_swaps=0.01,
)
FEWEST_STEPS = 30  # of temperature in one anneal, unless slices would get too short
OFFER_WORK = 1000  # for each link, between two offers


def narrowness(points: Array, near: Array) -> float:
    """From 1 on an open floor to 3 on a line, where it takes more heat to reorder a layout."""
    if len(near) < 2 * NEAREST:
        return 1.0
    rows = near[:: len(near) // 200 + 1]
    close, far = (
        np.abs(points[rows[:, 0]] - points[rows[:, rank]]).sum()
        for rank in (near.shape[1] // 8, -1)
    )
    return float(np.clip(far / (3 * close), 1, 3)) if close else 1.0


class Annealer:
    """It starts from `start`, or else from the best so far, and works on `threads` of its own."""

    def __init__(
        self,
        run: NetworkRun,
        reduction: Reduction[SparseModel],
        graph: Graph,
        start: Array | None,
        points: Array,
        threads: int,
    ) -> None:
        self._run, self._reduction, self._model = run, reduction, reduction.model
        self._rng, self._start = run.rng.spawn(1)[0], start
        rules = listed_rule_tables(self._model.rules, self._model.distances)
        self._layout = new_sparse_layout(graph, rules, self._model.n)
        self._state = self._layout.state
        seed(self._state, self._rng)
        self._state.repeats = 1
        self._strips = None
        if threads > 1:
            self._strips = Strips(self._layout, along_longest_side(points), threads, self._rng)
        self._narrowness, self._is_large = narrowness(points, graph.near), self._model.n > 2 * BATCH
        self._offer_work = OFFER_WORK * (len(graph.partner) + self._model.n)
        self._driver = Driver(run.budget, self._state, self._offer, self._offer_work)

    def anneal_for_ever(self) -> None:
        with self._strips.pool if self._strips else nullcontext():
            self._search()

    def _search(self) -> None:
        budget, state, model, rng = self._run.budget, self._state, self._model, self._rng
        is_re_layout = self._start is None and (
            model.rules.is_capped or self._run.problem.move_costs.any()
        )
        chosen = RE_LAYOUT if is_re_layout else SHARED if model.rules.packing else NEW_LAYOUT
        self._load_best()
        visited = self._choose_candidates(chosen) if model.rules.is_capped else state.region_size
        work = budget.nominal_work() * max(1 - budget.used(), 0) / visited
        work *= budget.threads if self._strips else 1
        heat = math.sqrt(min(work / chosen.full_heat, 1))
        state.location_swaps = SHARED.location_swaps if model.rules.packing else 0
        if self._start is not None:
            self._layout.location_of[:] = model.layout_of(self._start)
            self._repair(chosen.repair[0] if model.rules.separations else chosen.repair[1])
        typical, least = self._rises(chosen.first_sweeps)
        hot = chosen.hot * heat * (1 if self._start is None else chosen.after_placement)
        hot, cold = max(typical * hot, least), chosen.cold * least
        if self._is_large and not model.rules.is_capped:
            repeats = min(work, chosen.length) / chosen.repeats[0]
            # Strips shift after each slice, so they have to be swept sooner.
            most = chosen.repeats[1] / (2.5 if self._strips else 1)
            state.repeats = int(np.clip(repeats, 1, most))
        end = 1 - chosen.reheating
        count = max(int(work * end / chosen.length), 1)
        start, early_move_weight = hot, PROHIBITIVE
        for until in np.linspace(budget.used(), end, count + 1)[1:]:
            self._anneal(Cooling(budget, start, cold, until), chosen, heat, early_move_weight)
            self._load_best()
            start, early_move_weight = cold * (hot / cold) ** rng.uniform(0.5, 1.1), PROHIBITIVE
            if model.rules.is_capped and rng.random() < chosen.cheap_moves:
                # Light facilities would use up the cap first, and heavy groups could never move.
                start = hot * rng.uniform(1, 4)
                early_move_weight = start * rng.uniform(0.05, 0.3)
        state.accepted_energy, state.sweeps_left, state.repeats = state.energy, 0, 1
        schedule = chosen.reheating_temperature * typical, cold / 2, chosen.reheating_sweeps
        self._driver.run(lambda: reheat(self._layout, *schedule, NOISE))

    def _load_best(self) -> None:
        layout = self._layout
        layout.location_of[:] = layout.accepted[:] = self._reduction.reduce(self._run.best)
        recount(layout)
        self._state.best_energy = self._state.energy

    def _choose_candidates(self, chosen: Parameters) -> int:
        """Few may move, so only the costliest leave home unasked. Returns how many that are."""
        layout, (a_move, least) = self._layout, chosen.candidates
        mobile, count = layout.graph.mobile, max(a_move * self._model.rules.max_moves, least)
        if len(mobile) <= 2 * count:
            return len(mobile)
        layout.is_resting[mobile[np.argsort(-layout.own[mobile])[count:]]] = True
        return count

    def _repair(self, share: float) -> None:
        layout, state = self._layout, self._state
        recount(layout)
        if state.violations or state.overload:
            work = int(share * self._run.budget.nominal_work())
            before = layout.location_of.copy()
            seed(own := KernelState(), self._rng)
            driver = Driver(self._run.budget, own)
            if not driver.run(lambda: repair(layout.rules, layout.location_of, own), work):
                layout.location_of[:] = before
            recount(layout)
        keep_if_best(layout)

    def _rises(self, sweeps: int) -> tuple[float, float]:
        """The mean and the lowest tenth after a descent, raised on a narrow floor."""
        state, layout = self._state, self._layout
        state.penalty_weight = state.most_move_weight = PROHIBITIVE
        state.move_weight = PROHIBITIVE if self._model.rules.is_capped else 0
        state.sweeps_left = sweeps
        self._driver.run(lambda: cool(layout, 1.0, 0.0, NOISE))
        sample_rises(layout, rises := np.zeros(2000))
        rises = rises[rises > 0] if rises.max() > 0 else np.ones(1)
        least = float(np.quantile(rises, 0.1))
        if self._reduction.is_clipped or self._model.move_costs is not None:
            rises = rises[rises < 1000 * least]
        return float(rises.mean()) * self._narrowness**2, least * self._narrowness

    def _anneal(
        self, cooling: Cooling, chosen: Parameters, heat: float, early_move_weight: float
    ) -> None:
        """A move costs at most `early_move_weight` until the heaviest flows have frozen."""
        state, layout, strips, recounted = self._state, self._layout, self._strips, self._state.work
        work = cooling.span * self._run.budget.nominal_work()
        step = max(int(work / FEWEST_STEPS), SHORTEST_SLICE)
        state.sweeps_left, hot = NO_LIMIT, cooling.temperature(0)
        # Sizes and separations stay hard: relaxed, they are seldom all mended again by the end.
        state.penalty_weight = hot if self._model.rules.packing else PROHIBITIVE
        state.move_weight = 4 * hot if self._model.rules.is_capped else 0

        def cool_on(until: float) -> bool:
            nonlocal recounted
            progress = cooling.progress()
            state.work_limit = min(state.work_limit, state.work + step)
            state.temperature = cooling.temperature(progress)
            is_early = state.temperature > early_move_weight / 6 and progress < 0.6
            state.most_move_weight = early_move_weight if is_early else PROHIBITIVE
            target = chosen.violations * self._model.n * heat * max(1 - progress / 0.7, 0)
            if not strips:
                cool(layout, 1.0, target, NOISE)
                return progress >= until
            strips.run(lambda _, part: cool(part, 1.0, target, NOISE))
            if state.work - recounted > self._offer_work / 4 or progress >= until:
                recount(layout)
                keep_if_best(layout)
                recounted = state.work
            return progress >= until

        self._driver.run(lambda: cool_on(0.85))
        # Penalties, an invalid start or strips can leave faults, which seldom all vanish by chance.
        if self._is_large and not self._model.rules.is_capped:
            self._repair(chosen.repair[1])
        self._driver.run(lambda: cool_on(1))

    def _offer(self) -> None:
        self._run.offer(self._reduction.expand(self._layout.best), is_minimum=True)
