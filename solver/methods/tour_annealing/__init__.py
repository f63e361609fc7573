"""Simulated annealing on the lengths of pick tours, with any flows and costs added to them.

It starts from a layout by demand, or from the best few moves. Each product has a temperature of its
own, which grows with the root of its number of orders, as its ΔE do. No swap breaks a rule, except
that `max_moves` is made a penalty as in sparse annealing.
"""

from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.errors import ProblemError
from qapnet.solver.kernels.graph_moves import keep_if_best, recount
from qapnet.solver.kernels.random import NOISE
from qapnet.solver.kernels.routes import follow, total_length
from qapnet.solver.methods.sparse_annealing import import_scipy
from qapnet.solver.methods.sparse_annealing.chain import Chain
from qapnet.solver.methods.tour_annealing.best_moves import Rule, sweep_by_rule
from qapnet.solver.methods.tour_annealing.forecast import Holdout, holdout_of
from qapnet.solver.methods.tour_annealing.parameters import PARAMETERS
from qapnet.solver.methods.tour_annealing.trials import TourLayout, new_tour_layout, visit_products
from qapnet.solver.methods.tour_annealing.warehouse import Warehouse
from qapnet.solver.model.reduction import unreduced
from qapnet.solver.model.routes import routes_of
from qapnet.solver.problem.violations import violations
from qapnet.solver.result import StopReason
from qapnet.solver.running.cooling import Cooling, temperature
from qapnet.solver.running.driver import in_parallel
from qapnet.solver.search.bipartite import match
from qapnet.solver.search.feasibility import valid_start
from qapnet.solver.search.repairing import repaired
from qapnet.solver.search.run import NetworkRun


def solve(run: NetworkRun) -> StopReason:
    run.budget.check()
    import_scipy()
    if run.problem.locations.count == 1 or (run.problem.allowed.pins >= 0).all():
        return "optimal"
    warehouse = Warehouse(run)
    if holdout := holdout_of(run.problem, run.rng):
        rehearse(run, holdout, warehouse)
    return search(run, warehouse)


def rehearse(run: NetworkRun, holdout: Holdout, warehouse: Warehouse) -> None:
    """Make a plan without some of the orders, and price it on those."""
    trial = run.trial(holdout.seen, run.budget)
    start = run.best
    if run.options.initial_permutation is not None:  # it may have been made from all the orders
        try:
            start = valid_start(run.problem, run.budget, run.rng)
        except ProblemError:
            return
    first = trial.offer(start)
    try:
        with run.budget.part(PARAMETERS.rehearsal):
            search(trial, Warehouse(trial, warehouse), run.offer)
    finally:
        run.offer(trial.best)
        if trial.energy < first:  # else there was no time, which says nothing of the moves
            run.forecast = holdout.forecast(trial.best)


def search(
    run: NetworkRun, warehouse: Warehouse, show: Callable[[Array], object] | None = None
) -> StopReason:
    """`show` is given the start."""
    rules, threads = warehouse.model.rules, run.options.threads
    # Two threads could break a separation, or the cap, with one move each.
    is_coupled = rules.is_capped or rules.separations
    is_large = len(warehouse.graph.mobile) >= threads * PARAMETERS.fewest_in_a_strip
    strips = threads if is_large and not is_coupled else 1
    annealers = [TourAnnealer(run, warehouse, strips) for _ in range(threads // strips)]
    if not rules.is_capped:
        start = warehouse.start.astype(np.uint32)
        if not any(violations(run.problem, start)):
            run.offer(start)
        elif annealers[0].load(start):
            run.offer(annealers[0].layout.location_of[: len(start)])
    if rules.is_capped or run.problem.move_costs.any() or run.problem.picks:
        annealers[0].offer_best_moves()
    if show:
        show(run.best)
    return in_parallel(run.budget, TourAnnealer.anneal_for_ever, annealers)


class TourAnnealer(Chain):
    def __init__(self, run: NetworkRun, warehouse: Warehouse, threads: int) -> None:
        model, self._warehouse = warehouse.model, warehouse
        size = len(warehouse.orders.items) + model.n
        super().__init__(run, unreduced(model), warehouse.graph, np.arange(model.m), threads, size)
        self._parts: list[TourLayout] = []

    def anneal_for_ever(self) -> None:
        """Where there is time for several anneals, every other one starts from a random layout."""
        budget, work = self.run.budget, self.work_left()
        length = max(PARAMETERS.length * self.size * self.model.n, PARAMETERS.shortest)
        span = (1 - budget.used()) / max(int(work / length), 1)
        scale = np.sqrt(min(work / self.size / PARAMETERS.full_length, 1))
        with self.strips:
            for number in count():
                is_afresh = number % 2 and not self.model.rules.is_capped
                if not (is_afresh and self.load(self._random_places())):
                    self.load(self.run.best)
                until = budget.used() + span
                self._anneal(until if until + span / 2 < 1 else 1, scale)

    def offer_best_moves(self) -> None:
        """Each round begins anew, with the detours of the layout that the last one made."""
        run, warehouse, layout, n = self.run, self._warehouse, self.layout, self.model.n
        problem, budget, first = run.problem, run.budget, run.best
        if problem.current is not None and not any(
            violations(problem, today := problem.today_beside(first))
        ):
            first = today if problem.capacities or len(np.unique(today)) == n else first
        places, began = run.best, budget.used()
        is_open = np.isin(np.arange(self.model.m), self.model.rules.allowed.pins, invert=True)
        open_places = np.flatnonzero(is_open | bool(problem.capacities))
        for _ in range(PARAMETERS.rule_rounds):
            detours = warehouse.detours(places, self.rng)[warehouse.orders.bay_of].astype(float)
            costs = detours + warehouse.pick_costs
            rule = Rule(warehouse.demand, detours, costs, open_places[costs[open_places].argsort()])
            layout.location_of[:] = self.model.layout_of(first)
            recount(layout)
            self._follow(rule, float((warehouse.demand[:n] * (costs[first] - costs.min())).max()))
            run.offer(places := layout.location_of[:n].copy())
            if budget.used() - began > PARAMETERS.rule_share:
                return

    def _follow(self, rule: Rule, price: float) -> None:
        """From this price of a move down."""
        state, rules, least = self.state, self.model.rules, 1e-6 * price
        price = min(price, PARAMETERS.rule_restart * self._warehouse.move_price) * rules.is_capped
        while True:
            is_last = state.moves >= rules.max_moves - 1 or price <= least
            state.move_weight, state.batch = price, 0
            self.driver.run(partial(sweep_by_rule, self.layout, rule))
            if is_last:
                break
            price *= PARAMETERS.price_step ** min(2 * (1 - state.moves / rules.max_moves) + 0.1, 2)
        self._warehouse.move_price, state.batch = price or self._warehouse.move_price, 0

    def load(self, places: Array) -> bool:
        """False if they cannot soon be made to keep the rules."""
        layout, budget = self.layout, self.run.budget
        layout.location_of[:] = self.model.layout_of(places)
        work = min(PARAMETERS.repair * budget.nominal_work(), 10_000 * self.size)
        return repaired(layout.rules, layout.location_of, work, budget, self.rng)

    def recount(self) -> None:
        routes = self._parts[0].routes
        follow(routes, self.layout.location_of)
        super().recount()
        self.state.energy += total_length(routes)

    def _random_places(self) -> Array:
        model, pins = self.model, self.model.rules.allowed.pins
        if model.rules.packing:
            return np.where(pins < 0, self.rng.integers(model.m, size=model.n), pins)
        return match(model.rules.allowed, np.full(model.n, -1), self.rng, self.run.budget)

    def _anneal(self, until: float, scale: float) -> None:
        warehouse, places, n = self._warehouse, self.layout.location_of, self.model.n
        proposals = warehouse.proposals(places[:n], self.rng)
        self._parts = []
        for part in self.strips.parts:
            routes = routes_of(warehouse.orders, warehouse.tours, places, n)
            self._parts.append(new_tour_layout(part, routes, proposals))
        legs = warehouse.orders.outward[routes.stops[:-1:7], routes.stops[1::7]]
        leg = float(np.median(legs[legs > 0])) if (legs > 0).any() else 1.0
        hot, cold = leg * max(PARAMETERS.hot * scale, PARAMETERS.cold), leg * PARAMETERS.cold
        if self.model.rules.is_capped:
            hot, cold = (leg * each for each in PARAMETERS.under_a_cap)
            self.state.move_weight = min(
                warehouse.move_price, hot * proposals.temperature_factors.max()
            )
        self.recount()
        keep_if_best(self.layout)

        def set_schedule(progress: float) -> None:
            self.state.temperature = temperature(hot, cold, progress)
            if self.strips.is_divided:
                self.strips.rank = self.rng.permutation(self.model.m)

        def sweep_strip(number: int) -> None:
            if self.strips.is_divided:
                follow(self._parts[number].routes, places)
            visit_products(self._parts[number], NOISE)

        self.cool(Cooling(self.run.budget, until), set_schedule, sweep_strip)
