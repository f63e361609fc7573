"""Choosing a plan from the matrices' statistics, the first minima and the size of the budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import fmean, stdev
from typing import TypeAlias

import numpy as np

from solver.arrays import Array, Energy, Layout
from solver.dynamics import anneal, tabu
from solver.dynamics.auto.chains import chained
from solver.search import Search

# Takes the state that a network has loaded to a better one.
Improver: TypeAlias = Callable[[Search], Layout]

# Budgets, in descents a thread. Below the first there is time for one anneal only.
FEWEST_DESCENTS, FEWEST_FOR_BREEDING = 40, 1000
LONG_ANNEAL_SHARE = 0.85
# The population is the square root of the budget in descents, times one of these.
RUGGED_BREEDING, SMOOTH_BREEDING, CLUSTERED_BREEDING = 0.004, 0.2, 1.0
SMALLEST_POPULATION, LARGEST_POPULATION = 4, 200
SHORT_WALK, LONG_WALK = 2, 120  # tabu iterations a neuron
SHORT_ANNEAL = 25  # sweeps
SHARP_FREEZING, RANDOM_RANK, CLEAR_GAIN = 3.3, 0.4, 1.7
BREEDING_WORK = 60_000  # for a child, outside the kernels


def quenched(search: Search) -> Layout:
    return annealed(search, hot=0, cold=0, sweeps=0)


@dataclass(frozen=True)
class Plan:
    thermometer: anneal.Thermometer
    anneal_until: float  # the share of the budget for one long anneal, before any breeding
    population: int = SMALLEST_POPULATION
    founder: Improver = quenched  # for the random layouts that start the population
    improvers: tuple[Improver, ...] = (quenched,)  # for children


def annealed(search: Search, hot: float, cold: float, sweeps: float) -> Layout:
    anneal.cool(search, hot, cold, sweeps)
    return search.net.location_of.copy()


def walked(search: Search, iterations: int) -> Layout:
    tabu.walk(search, iterations)
    return search.net.best.copy()


def relative_rank(matrix: Array, rng: np.random.Generator) -> float:
    """How many directions the matrix spreads over: near 1 for random entries, near 0 for a plane.

    This is (Σσ²)² / Σσ⁴ of the doubly centred matrix over its value for noise, from random probes.
    """
    centred = matrix.astype(np.float64)
    np.fill_diagonal(centred, (centred.sum(axis=1) - centred.diagonal()) / max(len(matrix) - 1, 1))
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    centred /= np.abs(centred).max() or 1
    probes = rng.standard_normal((len(matrix), 16))
    fourth = np.square(centred.T @ (centred @ probes)).sum() / 16
    return float(2 * np.square(centred).sum() ** 2 / fourth / len(matrix)) if fourth else 1.0


def make_plan(search: Search) -> Plan:
    run, model = search.run, search.model
    descent_work = first_descents(search)
    thermometer = anneal.Thermometer(search)
    hot, warm, cold = thermometer.hot, thermometer.at(anneal.WARM), thermometer.cold
    # The budget, in descents from a random layout.
    descents = run.budget.nominal_work() * run.options.threads / descent_work
    if descents < FEWEST_DESCENTS * run.options.threads:
        return Plan(thermometer, anneal_until=1)
    # Rules raise walls that a long walk cannot cross, and that breeding and chains can.
    if model.rules is None and is_rugged(search, thermometer):
        walk = partial(walked, iterations=LONG_WALK * model.n)
        population = population_for(descents * RUGGED_BREEDING)
        return Plan(thermometer, 0, population, walk, (walk,))
    improvers = (
        quenched,
        partial(annealed, hot=warm, cold=cold, sweeps=SHORT_ANNEAL),
        partial(walked, iterations=SHORT_WALK * model.n),
        *[chained] * (model.rules is not None),
    )
    short_anneal = partial(annealed, hot=hot, cold=cold, sweeps=SHORT_ANNEAL)
    if not pays(search, short_anneal):
        return Plan(
            thermometer, 0, population_for(descents * CLUSTERED_BREEDING), quenched, improvers
        )
    if descents < FEWEST_FOR_BREEDING * run.options.threads:
        population = population_for(descents * (1 - LONG_ANNEAL_SHARE) * SMOOTH_BREEDING)
        return Plan(thermometer, LONG_ANNEAL_SHARE, population, short_anneal, improvers)
    population = population_for(descents * SMOOTH_BREEDING)
    founder = partial(annealed, hot=hot, cold=cold, sweeps=descents / population)
    return Plan(thermometer, 0, population, founder, improvers)


def first_descents(search: Search) -> int:
    """Take the start to a minimum, and return the work of a descent from a random layout."""
    search.load(search.best_layout())
    anneal.quench(search)
    before = 0
    if search.tally["swaps"] < search.model.n // 2:
        before = search.tally["work"]
        search.load(search.random_layout())
        anneal.quench(search)
    return int(search.tally["work"] - before) + BREEDING_WORK


def population_for(descents: float) -> int:
    return min(max(round(math.sqrt(descents)), SMALLEST_POPULATION), LARGEST_POPULATION)


def is_rugged(search: Search, thermometer: anneal.Thermometer) -> bool:
    """Are good layouts unrelated? Then there is no geometry, or the problem freezes all at once."""
    if thermometer.at(2) < SHARP_FREEZING * thermometer.at(0.2):
        return True
    matrices = search.model.distance, search.model.flow
    return all(relative_rank(matrix, search.rng) > RANDOM_RANK for matrix in matrices)


def pays(search: Search, improve: Improver) -> bool:
    """Does it end clearly lower than plain descents? Annealing does not, among tight clusters."""

    def outcome(improver: Improver) -> Energy:
        search.load(search.random_layout())
        return search.offer(improver(search), is_settled=True)

    plain = [outcome(quenched) for _ in range(5)]
    improved = [outcome(improve) for _ in range(3)]
    return fmean(plain) - fmean(improved) > CLEAR_GAIN * stdev(plain)
