"""Simulated annealing on the lengths of pick tours, with any flows and costs added to them.

It starts from a layout by demand. Each product has a temperature of its own, which grows with the
root of its number of orders, as its ΔE do. No swap breaks a rule, except that `max_moves` is
relaxed into a penalty as in sparse annealing.
"""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from solver.arrays import Array
from solver.kernels.graph import SparseLayout, new_sparse_layout, recount
from solver.kernels.random import NOISE, seed
from solver.kernels.repair import repair
from solver.kernels.routes import follow, total_length
from solver.methods.sparse_annealing import import_scipy
from solver.methods.sparse_annealing.strips import Strips
from solver.methods.sparse_annealing.sweeps import keep_if_best
from solver.methods.tour_annealing.trials import Picker, new_picker, visit_products
from solver.methods.tour_annealing.warehouse import Warehouse
from solver.model.routes import routes_of
from solver.model.rule_tables import listed_rule_tables
from solver.problem.violations import violations
from solver.result import StopReason
from solver.running.cooling import Cooling
from solver.running.driver import Driver, in_parallel
from solver.search.bipartite import match
from solver.search.run import NetworkRun


@dataclass(frozen=True)
class Parameters:
    """Temperatures are multiples of a typical leg, for a product that is ordered once."""

    hot: float = 0.7
    cold: float = 0.12
    full_heat: int = 20_000  # with less work for each order line, it starts cooler, by the root
    length: int = 2000  # of one anneal, in work: times the order lines, times the facilities
    repair: float = 0.25  # the most of the budget, for making a start keep the rules


PARAMETERS = Parameters()
FEWEST_STEPS = 30  # of temperature in one anneal
SHORTEST_ANNEAL = 2_000_000  # in work
OFFER_WORK = 1000  # for each order line, between two offers
FEWEST_FOR_A_THREAD = 100  # facilities. With fewer, threads do better on layouts of their own


def solve(run: NetworkRun) -> StopReason:
    run.budget.check()
    import_scipy()
    if run.problem.locations.count == 1 or (run.problem.allowed.pins >= 0).all():
        return "optimal"
    warehouse, threads = Warehouse(run), run.options.threads
    rules, start = warehouse.model.rules, warehouse.start.astype(np.uint32)
    if is_valid := not any(violations(run.problem, start)):
        run.offer(start)
    # Two threads could break a separation, or the cap, with one move each.
    is_divided = len(warehouse.graph.mobile) >= threads * FEWEST_FOR_A_THREAD and not (
        rules.is_capped or rules.separations
    )
    team = threads if is_divided else 1
    annealers = [TourAnnealer(run, warehouse, team) for _ in range(threads // team)]
    if not (is_valid or rules.is_capped):
        annealers[0].offer_repaired(start)
    return in_parallel(run.budget, TourAnnealer.anneal_for_ever, annealers)


class TourAnnealer:
    """One layout, on `threads` of its own."""

    def __init__(self, run: NetworkRun, warehouse: Warehouse, threads: int) -> None:
        self._run, self._warehouse, self._model = run, warehouse, warehouse.model
        self._rng, self._threads = run.rng.spawn(1)[0], threads
        rules = listed_rule_tables(self._model.rules, self._model.distances)
        self._layout = new_sparse_layout(warehouse.graph, rules, self._model.n)
        self._state, self._size = self._layout.state, len(warehouse.orders.items) + self._model.n
        seed(self._state, self._rng)
        self._state.best_energy = np.inf
        self._strips = None
        if threads > 1:
            self._strips = Strips(self._layout, np.arange(self._model.m), threads, self._rng)
        self._driver = Driver(run.budget, self._state, self._offer, OFFER_WORK * self._size)

    def offer_repaired(self, places: Array) -> None:
        if self._load(places):
            self._run.offer(self._layout.location_of[: self._model.n])

    def anneal_for_ever(self) -> None:
        """Where there is time for several anneals, every other one starts from a random layout."""
        budget, model = self._run.budget, self._model
        work = budget.nominal_work() * max(1 - budget.used(), 0) * self._threads
        length = max(PARAMETERS.length * self._size * model.n, SHORTEST_ANNEAL)
        span = (1 - budget.used()) / max(int(work / length), 1)
        heat = np.sqrt(min(work / self._size / PARAMETERS.full_heat, 1))
        with self._strips.pool if self._strips else nullcontext():
            for number in count():
                if not (number % 2 and self._load(self._random_places())):
                    self._load(self._run.best)
                until = budget.used() + span
                self._anneal(until if until + span / 2 < 1 else 1, heat)

    def _random_places(self) -> Array:
        model, pins = self._model, self._model.rules.allowed.pins
        if model.rules.packing:
            return np.where(pins < 0, self._rng.integers(model.m, size=model.n), pins)
        return match(model.rules.allowed, np.full(model.n, -1), self._rng, self._run.budget)

    def _load(self, places: Array) -> bool:
        """False if they cannot soon be made to keep the rules."""
        layout, rules = self._layout, replace(self._layout.rules, active=True)
        layout.location_of[:] = self._model.layout_of(places)
        work = min(PARAMETERS.repair * self._run.budget.nominal_work(), 10_000 * self._size)
        return self._driver.run(lambda: repair(rules, layout.location_of, self._state), int(work))

    def _pickers(self) -> list[Picker]:
        warehouse, layout, n = self._warehouse, self._layout.location_of, self._model.n
        guide = warehouse.guide(layout[:n], self._rng)
        return [
            new_picker(part, routes_of(warehouse.orders, warehouse.tours, layout, n), guide)
            for part in (self._strips.parts if self._strips else [self._layout])
        ]

    def _anneal(self, until: float, heat: float) -> None:
        state, pickers, rules = self._state, self._pickers(), self._model.rules
        routes, guide = pickers[0].routes, pickers[0].guide
        legs = routes.orders.outward[routes.stops[:-1:7], routes.stops[1::7]]
        leg = float(np.median(legs[legs > 0])) if (legs > 0).any() else 1.0
        hot, cold = leg * max(PARAMETERS.hot * heat, PARAMETERS.cold), leg * PARAMETERS.cold
        cooling = Cooling(self._run.budget, hot, cold, until)
        step = max(int(cooling.span * self._run.budget.nominal_work() / FEWEST_STEPS), 10_000)
        if rules.is_capped:
            state.move_weight = hot * guide.heat.max()
        self._recount(pickers[0])
        recounted = state.work

        def visit_in_part(number: int, part: SparseLayout) -> None:
            follow(pickers[number].routes, part.location_of)
            visit_products(pickers[number], NOISE)

        def cool_on() -> bool:
            nonlocal recounted
            progress = cooling.progress()
            state.work_limit = min(state.work_limit, state.work + step)
            state.temperature = cooling.temperature(progress)
            if self._strips:
                self._strips.rank = self._rng.permutation(self._model.m)
                self._strips.run(visit_in_part)
            else:
                visit_products(pickers[0], NOISE)
            if state.work - recounted > OFFER_WORK * self._size / 4:
                self._recount(pickers[0])
                recounted = state.work
            return progress >= 1

        try:
            self._driver.run(cool_on)
        finally:
            self._recount(pickers[0])
            if state.has_new_best:
                self._offer()

    def _recount(self, picker: Picker) -> None:
        follow(picker.routes, self._layout.location_of)
        recount(self._layout)
        self._state.energy += total_length(picker.routes)
        keep_if_best(self._layout)

    def _offer(self) -> None:
        self._run.offer(self._layout.best[: self._model.n], is_minimum=True)
