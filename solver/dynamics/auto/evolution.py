"""A population that is bred, improved and slowly allowed to converge."""

from random import Random

from solver.arrays import Layout
from solver.dynamics import anneal
from solver.dynamics.auto.plan import BREEDING_WORK, Improver, Plan
from solver.dynamics.auto.population import Population
from solver.dynamics.auto.portfolio import Portfolio
from solver.dynamics.auto.variation import Variation
from solver.result import StopReason
from solver.search import Search

# Members must differ in this share of the facilities at first, and in none when the budget ends.
FIRST_RADIUS = 0.4


class Evolution:
    def __init__(self, search: Search, plan: Plan) -> None:
        self._plan = plan
        self._variation = Variation(search.model)
        self._population = Population(plan.population, search.model.n, search.net.twins[1])

    def work(self, search: Search) -> StopReason:
        population, variation, tally = self._population, self._variation, search.tally
        random = Random(int(search.rng.integers(2**62)))
        if self._plan.anneal_until:
            search.load(search.best_layout())
            anneal.cool_until(search, self._plan.thermometer, self._plan.anneal_until)
        self._develop(search, search.best_layout(), self._plan.improvers[0])
        while population.count < population.size:
            self._develop(search, search.random_layout(), self._plan.founder)
        breeders = Portfolio([variation.cohesive, variation.scattered, variation.regrouped], random)
        improvers = Portfolio(self._plan.improvers, random)
        while True:
            before = int(tally["work"])
            mother, father = map(population.member, random.sample(range(population.size), 2))
            child = breeders.choose()(mother, father, random, tally)
            search.charge(BREEDING_WORK)
            is_admitted = search.repaired(child) and self._develop(
                search, child, improvers.choose()
            )
            for portfolio in (breeders, improvers):
                portfolio.report(int(tally["work"]) - before, is_admitted)

    def _develop(self, search: Search, layout: Layout, improve: Improver) -> bool:
        search.load(layout)
        layout = improve(search)
        energy = search.offer(layout, is_settled=True)
        if self._population.is_hopeless(energy):
            return False
        radius = FIRST_RADIUS * search.model.n * max(0, 1 - search.run.budget.used())
        return self._population.admit(self._variation.images(layout), energy, radius)
