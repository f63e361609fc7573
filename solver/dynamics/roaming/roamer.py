"""One thread's anneals on the graph: how hot, how long and how many."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.dynamics.roaming.growth import place_all, seedbed
from solver.dynamics.roaming.sweeps import UNPAYABLE, cool, remelt, sample_rises
from solver.kernels.graph import Graph, new_walker, recount
from solver.kernels.tally import NOISE
from solver.model.reduction import Reduction
from solver.model.rule_tables import rule_tables
from solver.result import StopReason
from solver.running.budget import NO_LIMIT, iterations_between, slice_work
from solver.search.network_run import NetworkRun


class Habit(NamedTuple):
    """At a minimum, swaps with near places raise the energy, and temperatures go by these rises."""

    length: int  # of one anneal, in work a neuron
    melting: int = 500_000  # with less work a neuron, it starts cooler, from a grown layout
    hot: float = 1.0  # of their mean, which the heaviest flows set
    cold: float = 0.4  # of their lowest tenth
    leeway: float = 0.01  # broken rules a facility, while hot
    remelting: float = 0.1  # of the budget, where there is time for several anneals


OPEN = Habit(3_000_000)
ANCHORED = Habit(100_000)  # most facilities will stay put
SHARED = Habit(300_000, melting=4_000_000, hot=2.0, cold=0.25, leeway=0.05, remelting=0.4)
SLOWDOWN_WITHOUT_PROFILE = 3
WARM = 0.35  # of the mean rise, for remelting
FIRST_SWEEPS, REMELTING_SWEEPS = 8, 60


class Schedule(NamedTuple):
    hot: float
    cold: float
    leeway: float
    early_price: float = UNPAYABLE  # the most that a move costs until the heaviest flows freeze


class Roamer:
    def __init__(self, run: NetworkRun, reduction: Reduction, graph: Graph) -> None:
        self._run, self._reduction, self._model = run, reduction, reduction.model
        self._rng = run.rng.spawn(1)[0]
        self._walker = new_walker(graph, rule_tables(self._model), self._model.n, self._rng)
        self._tally = self._walker.tally
        self._offered_energy, self._offered_at = np.inf, 0

    def roam_for_ever(self) -> StopReason:
        budget, tally, model = self._run.budget, self._tally, self._model
        is_anchored = model.is_capped or self._run.problem.move_costs.any()
        habit = ANCHORED if is_anchored else SHARED if model.packing else OPEN
        work = budget.nominal_work() * max(1 - budget.used(), 0) / model.neurons
        melting = habit.melting * (1 if self._walker.potential.size else SLOWDOWN_WITHOUT_PROFILE)
        heat = min(work / melting, 1)
        self._load_best()
        if heat < 1 and not is_anchored:
            self._grow()
        typical, least = self._rises()
        hot = max(typical * habit.hot * heat, least)
        full = Schedule(hot, habit.cold * least, habit.leeway * model.n * heat)
        end = 1 - (habit.remelting if work > 10 * habit.length else OPEN.remelting)
        count = max(int(work * end / habit.length), 1)
        for number, until in enumerate(np.linspace(budget.used(), end, count + 1)[1:]):
            self._anneal(self._varied(full) if number else full, until)
            self._load_best()
        tally["target"], tally["countdown"] = tally["energy"], 0
        temperatures = WARM * typical, full.cold / 2
        while True:
            self._drive(lambda: remelt(self._walker, *temperatures, REMELTING_SWEEPS, NOISE))

    def _varied(self, full: Schedule) -> Schedule:
        if self._model.is_capped and self._rng.random() < 0.5:
            # Light facilities would use up the cap by jostling, and heavy groups never re-form.
            hot = full.hot * self._rng.uniform(1, 4)
            return full._replace(hot=hot, early_price=hot * self._rng.uniform(0.05, 0.3))
        return full._replace(hot=full.cold * (full.hot / full.cold) ** self._rng.uniform(0.5, 1.1))

    def _load_best(self) -> None:
        self._offer()
        walker = self._walker
        walker.location_of[:] = self._reduction.reduce(self._run.best)
        walker.kept[:] = walker.best[:] = walker.location_of
        recount(walker)
        self._tally["best_energy"] = self._offered_energy = self._tally["energy"]

    def _grow(self) -> None:
        """Go on from a grown layout, if that is the better one."""
        walker, tally, arrays = self._walker, self._tally, seedbed(self._walker)
        self._drive(lambda: place_all(walker, *arrays))
        recount(walker)
        if tally["energy"] >= tally["best_energy"]:
            self._load_best()
        elif tally["faults"] == tally["overload"] == 0:
            walker.best[:], tally["best_energy"] = walker.location_of, tally["energy"]

    def _rises(self) -> tuple[float, float]:
        """The mean and the lowest tenth, after a descent."""
        tally = self._tally
        tally["price_of_faults"] = tally["highest_price"] = UNPAYABLE
        tally["price_of_moves"] = UNPAYABLE * self._model.is_capped
        tally["countdown"] = FIRST_SWEEPS
        self._drive(lambda: cool(self._walker, self._model.n, 1.0, 0.0, NOISE))
        sample_rises(self._walker, rises := np.empty(2000))
        rises = rises[rises > 0] if rises.max() > 0 else np.ones(1)
        least = float(np.quantile(rises, 0.1))
        if self._reduction.is_tamed:
            rises = rises[rises < 1000 * least]
        return float(rises.mean()), least

    def _anneal(self, schedule: Schedule, until: float) -> None:
        budget, tally, start = self._run.budget, self._tally, self._run.budget.used()
        hot, cold, leeway, early_price = schedule
        tally["countdown"] = NO_LIMIT
        tally["price_of_faults"], tally["price_of_moves"] = hot, 4 * hot * self._model.is_capped

        def stage() -> bool:
            progress = min((budget.used() - start) / max(until - start, 1e-9), 1)
            # The last twentieth falls faster, towards a descent.
            temperature = hot * (cold / hot) ** progress * min(10.5 - 10 * progress, 1)
            is_early = temperature > early_price / 6 and progress < 0.6
            tally["temperature"] = temperature
            tally["highest_price"] = early_price if is_early else UNPAYABLE
            cool(self._walker, self._model.n, 1.0, leeway * max(1 - progress / 0.7, 0), NOISE)
            return progress >= 1

        self._drive(stage)

    def _drive(self, kernel: Callable[[], bool]) -> None:
        """Call the kernel until it returns True. Raises `Stop` if the run ends first."""
        run, tally, is_done = self._run, self._tally, False
        work = slice_work(run.budget) // 2
        try:
            while not is_done:
                run.check()
                before = int(tally["work"])
                tally["work_limit"] = before + work
                is_done = kernel()
                now = int(tally["work"])
                run.spend(iterations_between(before, now), now - before)
                if now - self._offered_at > 60 * self._model.n**2:
                    self._offer()
        finally:
            if not is_done:
                self._offer()

    def _offer(self) -> None:
        if self._tally["best_energy"] < self._offered_energy < np.inf:
            self._offered_energy, self._offered_at = self._tally["best_energy"], self._tally["work"]
            self._run.offer(self._reduction.expand(self._walker.best), is_settled=True)
