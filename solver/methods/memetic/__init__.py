"""Memetic search: a population whose children are improved by local search before they compete.

The scheme is that of Benlic and Hao, "Memetic search for the quadratic assignment problem" (2015).
Here the population's size follows from the budget, and its members must keep a distance from one
another that shrinks to nothing as the budget ends. So it explores first and converges last.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from qapnet.solver.arrays import Array, Layout
from qapnet.solver.kernels.random import NOISE
from qapnet.solver.kernels.screen import new_screen
from qapnet.solver.methods.annealing import Schedule, TemperatureScale, anneal
from qapnet.solver.methods.memetic.crossover import Crossover, by_similarity
from qapnet.solver.methods.memetic.heritage import new_heritage, relative_energy
from qapnet.solver.methods.memetic.offspring import Offspring, OffspringState, make_offspring
from qapnet.solver.methods.memetic.population import Population
from qapnet.solver.methods.tabu import tabu_search
from qapnet.solver.model.model import Model
from qapnet.solver.result import StopReason
from qapnet.solver.running.driver import in_parallel
from qapnet.solver.search.search import Search

PYTHON_WORK = 60_000  # around one local search, or one generation
MOST_CHILDREN = 256  # in one generation


@dataclass(frozen=True)
class Parameters:
    growth: float  # the population is the square root of this times the budget in descents
    sizes: tuple[int, int] = 4, 200  # the least and the most
    first_sweeps: float = 0  # of an anneal of each first member, for each descent of its share
    child_sweeps: int = 0  # of an anneal before each child's descent
    child_hot: float = 0.25  # where that begins; see `annealing.Parameters`
    tabu_length: int = 0  # times n: the iterations for each member and child; 0 for a descent
    regions: tuple[int, int] = 20, 70  # in percent: the smallest and the largest that a child takes
    radius: float = 0.45  # that members keep at first, as a share of the first ones' distance
    generations: int = 125  # in the budget
    generation_work: tuple[int, int] = 1_000_000, 8_000_000  # the least and the most


WITH_TABU_SEARCH = Parameters(growth=0.004, sizes=(2, 200), tabu_length=120)
FROM_DESCENTS = Parameters(growth=1.5, regions=(5, 40), radius=1.0)
FROM_ANNEALS = Parameters(
    growth=0.5, first_sweeps=0.6, child_sweeps=16, regions=(5, 45), radius=0.8
)


def descent_work(model: Model, places: int | None = None) -> float:
    """From a random layout. On the benchmark instances it is right to a factor of about two."""
    return 0.3 * model.n**2 * (places or model.m) + PYTHON_WORK


def solve(searches: list[Search], scale: TemperatureScale, chosen: Parameters) -> StopReason:
    return in_parallel(searches[0].run.budget, Memetic(searches[0], scale, chosen).evolve, searches)


class Memetic:
    """What the threads share."""

    def __init__(self, first: Search, scale: TemperatureScale, chosen: Parameters) -> None:
        budget, model, self._scale, self._chosen = first.run.budget, first.model, scale, chosen
        descents = budget.nominal_work() / descent_work(model) * budget.threads
        size = int(np.clip(round(math.sqrt(chosen.growth * descents)), *chosen.sizes))
        self._population = Population(size, model.n, first.net.twins[1])
        self._first_sweeps = chosen.first_sweeps * descents / size
        work = np.clip(budget.nominal_work() / chosen.generations, *chosen.generation_work)
        children = int(np.clip(work / (descent_work(model) - PYTHON_WORK), 1, MOST_CHILDREN))
        self._children = 1 if chosen.tabu_length else children

    def evolve(self, search: Search) -> None:
        self._improve(search, search.best_layout())
        while not self._population.is_full:
            self._improve(search, search.random_layout(), self._first_sweeps)
        model, m, record = search.model, search.model.m, math.inf
        facilities, locations = (by_similarity(k, search.rng) for k in (model.flow, model.distance))
        cross = Crossover(
            facilities, locations, np.empty(m, np.uint32), np.empty(m, bool), *self._chosen.regions
        )
        layouts, energies = np.zeros((self._children, m), np.uint32), np.empty(self._children)
        search.load(search.best_layout())
        parents = self._population.members()
        parts = cross, new_heritage(search.net, len(parents)), new_screen(search.net)
        offspring = Offspring(layouts, energies, parents, *parts, Schedule(), OffspringState())
        hot, steps = (
            self._scale.at(self._chosen.child_hot),
            self._chosen.child_sweeps * search.model.n,
        )
        offspring.state.temperature, offspring.state.hot_iterations = hot, steps
        offspring.schedule.factor = (self._scale.cold / hot) ** (1 / max(steps, 1))
        while True:
            parents[:], offspring.state.finished = self._population.members(), 0
            search.driver.run(partial(make_offspring, search.net, offspring, NOISE))
            search.state.work += PYTHON_WORK
            if energies[best := energies.argmin()] == math.inf:
                continue
            if self._chosen.tabu_length:
                self._improve(search, layouts[best])
                continue
            if energies[best] < record or search.run.elite:
                record = min(record, energies[best])
                search.offer(layouts[best], is_minimum=True)
            self._admit(search, layouts, energies)

    def _improve(self, search: Search, layout: Layout, sweeps: float = 0) -> None:
        search.load(layout)
        if self._chosen.tabu_length:
            layout = tabu_search(search, self._chosen.tabu_length * search.model.n)
        else:
            layout = anneal(search, self._scale.hot, self._scale.cold, sweeps)
        search.offer(layout, is_minimum=True)
        search.net.location_of[:] = layout
        self._admit(search, layout[None], np.array([relative_energy(search.net)]))

    def _admit(self, search: Search, layouts: Array, energies: Array) -> None:
        share = self._chosen.radius * max(1 - search.run.budget.used(), 0)
        self._population.admit(layouts, energies, share)
