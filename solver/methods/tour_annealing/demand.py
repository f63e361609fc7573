"""A start by demand: the most ordered products go where a stop adds least to a tour.

This is the cube-per-order index of Heskett (1963). It ranks places by their distance from the
depot; here that is only the first guess. An aisle that many tours pass anyway is cheaper than its
distance says, so the places are ranked again by the detours that they cause in a sample of tours.
"""

from itertools import count

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.kernels.routes import Orders, add_detours
from qapnet.solver.methods.global_placement.free_floor import FreeFloor, sizes_and_capacities
from qapnet.solver.methods.global_placement.legalisation import regions_of
from qapnet.solver.methods.tour_annealing.parameters import PARAMETERS
from qapnet.solver.model.sparse import SparseModel
from qapnet.solver.model.tours import Tours
from qapnet.solver.running.budget import Budget

LONGEST_SAMPLE = 100_000  # order lines


def mean_detours(
    tours: Tours, orders: Orders, places: Array, size: int, rng: np.random.Generator
) -> Array:
    """For each bay, what an order line there would add to the rest of its order."""
    odds = np.abs(tours.counts) * tours.sizes + 1e-300
    chosen = rng.choice(len(odds), min(size, 4 * len(odds)), p=odds / odds.sum())
    sample = tours.take(chosen[: np.searchsorted(tours.sizes[chosen].cumsum(), LONGEST_SAMPLE) + 1])
    items = np.delete(sample.items, sample.starts + rng.integers(sample.sizes))
    rest = sample._replace(items=items, sizes=sample.sizes - 1)
    totals = np.zeros(len(orders.outward), np.float32)
    add_detours(orders, orders.bay_of[places[rest.route(places)]], rest.sizes, totals)
    return totals / len(rest.sizes)


def by_demand(
    model: SparseModel,
    tours: Tours,
    orders: Orders,
    demand: Array,
    rounds: int,
    budget: Budget,
    rng: np.random.Generator,
) -> Array:
    """A place for each facility. It heeds pins, and sizes and zones as far as that is easy."""
    pins, sequence = model.rules.allowed.pins, tours.rank.argsort()
    is_free, (sizes, room) = pins < 0, sizes_and_capacities(model)
    density = np.where(np.arange(model.n) == tours.depot, np.inf, demand[: model.n] / sizes)
    movers = np.flatnonzero(is_free)[np.argsort(-density[is_free], kind="stable")]
    filled, places = sizes[movers].cumsum() - sizes[movers] / 2, pins.copy()
    start = orders.bay_of[sequence[0] if is_free[tours.depot] else pins[tours.depot]]
    detours = orders.outward[start] + orders.inward[start]
    for number in count():
        cheapest = sequence[detours[orders.bay_of[sequence]].argsort(kind="stable")]
        places[movers] = cheapest[np.searchsorted(room[cheapest].cumsum()[:-1], filled)]
        is_late = budget.used() > PARAMETERS.last_round or budget.interruption()
        if is_late or number == rounds:
            break
        sampled = mean_detours(tours, orders, places, PARAMETERS.round_sample, rng)
        detours = PARAMETERS.damping * detours + (1 - PARAMETERS.damping) * sampled
    # On a line of the locations from the cheapest on, each gets the nearest that it fits.
    points = np.outer(cheapest.argsort() / model.m, (1, 0, 0))
    floor = FreeFloor(model, points, regions_of(points))
    return floor.places(movers, points[places[movers]], np.zeros(3))
