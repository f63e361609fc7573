"""A population that is bred, improved and slowly allowed to converge."""

import math
import threading
from random import Random

import numpy as np

from solver.arrays import Array, Layout
from solver.dynamics import anneal
from solver.dynamics.auto.brood import rear, relative_energy
from solver.dynamics.auto.genetics import Genetics, genetics_of
from solver.dynamics.auto.plan import BREEDING_WORK, Improver, Plan, quenched
from solver.dynamics.auto.population import Population
from solver.dynamics.auto.portfolio import Portfolio
from solver.dynamics.auto.variation import METHODS, breed, new_workspace
from solver.kernels.tally import NOISE
from solver.result import StopReason
from solver.search.driver import Search

# Members must differ in this share of the facilities at first, and in none when the budget ends.
FIRST_RADIUS = 0.45


class Evolution:
    """What the threads share."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._shared: tuple[Genetics, Population] | None = None
        self._lock = threading.Lock()

    def work(self, search: Search) -> StopReason:
        if self._plan.anneal_until:
            search.load(search.best_layout())
            anneal.cool_until(search, self._plan.thermometer, self._plan.anneal_until)
        search.run.check()
        with self._lock:
            if self._shared is None:
                genetics = genetics_of(search.model, search.net.twins, search.rng)
                self._shared = genetics, Population(self._plan.population, genetics)
        return Breeder(search, self._plan, *self._shared).breed_for_ever()


class Breeder:
    """One thread's part."""

    def __init__(
        self, search: Search, plan: Plan, genetics: Genetics, population: Population
    ) -> None:
        self._search, self._plan = search, plan
        self._genetics, self._population = genetics, population
        self._space = new_workspace(search.model.m)
        self._record = math.inf

    def breed_for_ever(self) -> StopReason:
        search, plan = self._search, self._plan
        self._improve(search.best_layout(), plan.improvers[0])
        while not self._population.is_full:
            self._improve(search.random_layout(), plan.founder)
        random = Random(int(search.rng.integers(2**62)))
        methods, improvers = Portfolio(METHODS, random), Portfolio(plan.improvers, random)
        while True:
            before = int(search.tally["work"])
            method, improve = methods.choose(), improvers.choose()
            if improve is quenched and plan.brood > 1:
                admitted = self._rear_brood(method)
            else:
                admitted = self._rear_one(method, improve)
            search.charge(BREEDING_WORK)
            for portfolio in (methods, improvers):
                portfolio.report(int(search.tally["work"]) - before, admitted)

    def _rear_brood(self, method: int) -> int:
        search, parents = self._search, self._population.members()
        children = np.empty((self._plan.brood, search.model.m), np.uint32)
        energies = np.empty(len(children))
        family = self._genetics, parents, method, self._space
        search.drive(lambda: rear(search.net, *family, NOISE, children, energies))
        best = energies.argmin()
        if energies[best] < (math.inf if search.run.shortlist else self._record):
            search.offer(children[best], is_settled=True)
        return self._admit(children, energies)

    def _rear_one(self, method: int, improve: Improver) -> int:
        search = self._search
        child = np.empty(search.model.m, np.uint32)
        breed(self._genetics, self._population.members(), method, self._space, search.tally, child)
        return self._improve(child, improve) if search.repaired(child) else 0

    def _improve(self, layout: Layout, improve: Improver) -> int:
        search = self._search
        search.load(layout)
        layout = improve(search)
        if search.run.shortlist:
            search.offer(layout, is_settled=True)
        return self._admit(layout[None], np.array([relative_energy(search.net, layout)]))

    def _admit(self, children: Array, energies: Array) -> int:
        search = self._search
        self._record = min(self._record, energies.min())
        radius = FIRST_RADIUS * search.model.n * max(0.0, 1 - search.run.budget.used())
        return self._population.admit(children, energies, radius)
