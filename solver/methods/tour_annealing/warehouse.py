"""A problem with pick tours in the kernels' terms, which all threads share."""

from dataclasses import replace

import numpy as np

from qapnet.solver.arrays import Array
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
    def __init__(self, run: NetworkRun) -> None:
        problem, budget = run.problem, run.budget
        assert problem.tours
        self.model = model = as_lists(problem, None).model
        tours, no_neighbours = merged(problem.tours, run.rng), np.zeros((model.m, 0), np.uint32)
        self.graph = graph = graph_of(model, no_neighbours, np.abs(tours.counts).max())
        self.tours = tours._replace(counts=tours.counts * graph.scale[1])
        bay_of = bays_of(model, tours.rank, budget)
        table = bay_distances(problem.distances, bay_of, graph.scale[0], budget)
        self.orders = orders_of(self.tours, model.neurons, bay_of, table)
        self.demand, self.temperature_factors = self._demand_and_factors(problem.tours)
        self.most_ordered = np.argsort(-self.demand[: model.n], kind="stable")
        mobile = self.most_ordered[model.rules.allowed.pins[self.most_ordered] < 0]
        self.graph = replace(graph, mobile=mobile.astype(np.uint32))
        self.start = by_demand(model, self.tours, self.orders, self.demand, budget, run.rng)
        if not model.rules.packing:
            self.start = match(model.rules.allowed, self.start, run.rng, budget)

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
            detours=mean_detours(self.tours, orders, places, PARAMETERS.detour_sample, rng),
        )
