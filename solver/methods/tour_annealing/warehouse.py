"""A problem with pick tours in the kernels' terms, which all threads share."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.kernels.routes import Orders
from qapnet.solver.methods.sparse_annealing import as_lists
from qapnet.solver.methods.tour_annealing.demand import by_demand, mean_detours
from qapnet.solver.methods.tour_annealing.parameters import PARAMETERS
from qapnet.solver.methods.tour_annealing.trials import Proposals
from qapnet.solver.model.graph import graph_of
from qapnet.solver.model.routes import bay_distances, bays_of, merged, orders_of
from qapnet.solver.model.tours import Tours
from qapnet.solver.search.bipartite import match
from qapnet.solver.search.run import NetworkRun


class Warehouse:
    """One that is `like` another, but for its orders, shares that one's table of distances."""

    orders: Orders

    def __init__(self, run: NetworkRun, like: "Warehouse | None" = None) -> None:
        self._run, problem, budget = run, run.problem, run.budget
        assert problem.tours
        self.model = model = as_lists(problem, None).model
        tours, no_neighbours = merged(problem.tours, run.rng), np.zeros((model.m, 0), np.uint32)
        self.graph = graph = graph_of(model, no_neighbours, np.abs(tours.counts).max())
        self.tours = tours._replace(counts=tours.counts * graph.scale[1])
        if like:
            bay_of, table = like.orders.bay_of, like.orders.outward
        else:
            bay_of = bays_of(model, tours.rank, budget)
            table = bay_distances(problem.distances, bay_of, graph.scale[0], budget)
        self.pick_costs = problem.picks.costs * graph.scale[0] if problem.picks else 0
        self.move_price = np.inf  # at which as many moves pay as are allowed
        self.orders = orders_of(self.tours, model.neurons, bay_of, table)
        self.demand, self.temperature_factors = self._demand_and_factors(problem.tours)
        self.most_ordered = np.argsort(-self.demand[: model.n], kind="stable")
        mobile = self.most_ordered[model.rules.allowed.pins[self.most_ordered] < 0]
        self.graph = replace(graph, mobile=mobile.astype(np.uint32))

    @cached_property
    def start(self) -> Array:
        """By demand. Under a cap it only shows where each should aim, and is made roughly."""
        model, run = self.model, self._run
        rounds = 0 if model.rules.is_capped else PARAMETERS.rounds
        start = by_demand(model, self.tours, self.orders, self.demand, rounds, run.budget, run.rng)
        return (
            start if model.rules.packing else match(model.rules.allowed, start, run.rng, run.budget)
        )

    def detours(self, places: Array, rng: np.random.Generator) -> Array:
        return mean_detours(self.tours, self.orders, places, PARAMETERS.detour_sample, rng)

    def _demand_and_factors(self, tours: Tours) -> tuple[Array, Array]:
        graph, neurons = self.graph, self.model.neurons
        counts = (tours.counts * graph.scale[1]).repeat(tours.sizes)
        squares = np.bincount(tours.items, counts**2, neurons)
        owners = np.arange(neurons).repeat(np.diff(graph.first))
        squares += np.bincount(owners, np.square(graph.weight[:-1], dtype=float), neurons)
        factors = np.sqrt(np.maximum(squares, squares[squares > 0].min(initial=1)))
        return np.bincount(tours.items, counts, neurons), factors

    def proposals(self, places: Array, rng: np.random.Generator) -> Proposals:
        orders, model, rank = self.orders, self.model, self.tours.rank
        weight_rank = (-self.temperature_factors[: model.n]).argsort().argsort()
        return Proposals(
            sequence=rank.argsort(),
            rank=rank,
            reach=min(round(PARAMETERS.reach * model.m / len(orders.outward)), model.m - 1),
            demand=self.demand,
            temperature_factors=self.temperature_factors,
            visit_odds=(model.rules.max_moves + 1) / (1 + weight_rank),
            by_demand=self.start[self.most_ordered].astype(int),
            demand_rank=self.most_ordered.argsort(),
            detours=self.detours(places, rng),
        )
