"""Choosing a plan from the matrices' statistics, the first minima and the size of the budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean, stdev
from typing import TypeAlias

import numpy as np

from solver.arrays import Array, Energy, Layout
from solver.dynamics import anneal, tabu
from solver.search.driver import Search

# Takes the state that a network has loaded to a better one.
Improver: TypeAlias = Callable[[Search], Layout]

# Budgets, in descents a thread. Below the first there is time for one anneal only.
FEWEST_DESCENTS, FEWEST_FOR_BREEDING = 40, 1000
LONG_ANNEAL_SHARE = 0.85
# The population is the square root of the budget in descents, times one of these.
RUGGED_BREEDING, SMOOTH_BREEDING, CLUSTERED_BREEDING = 0.004, 0.2, 1.5
SMALLEST_POPULATION, LARGEST_POPULATION = 4, 200
SHORT_WALK, LONG_WALK = 2, 120  # tabu iterations a neuron
SHORT_ANNEAL = 25  # sweeps
# Ratios of the temperatures at two activities that are ten times apart.
SHARP_FREEZING, GRADUAL_FREEZING = 3.3, 11.0
RANDOM_RANK = 0.4
CLEAR_GAIN = 1.7  # standard deviations
# A turn is the work between two visits to the population. Long turns leave the GIL free.
TURN_WORK, FEWEST_TURNS, LARGEST_BROOD = 4_000_000, 250, 256
BREEDING_WORK = 60_000  # for a turn, outside the kernels


def quenched(search: Search) -> Layout:
    return annealed(search, hot=0, cold=0, sweeps=0)


@dataclass(frozen=True)
class Plan:
    thermometer: anneal.Thermometer
    anneal_until: float  # the share of the budget for one long anneal, before any breeding
    population: int = SMALLEST_POPULATION
    founder: Improver = quenched  # for the random layouts that start the population
    improvers: tuple[Improver, ...] = (quenched,)  # for children
    brood: int = 1  # how many children are bred at a time for plain descents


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
    # One thread's budget, and everyone's, in descents from a random layout.
    own = run.budget.nominal_work() / (descent_work + BREEDING_WORK)
    descents = own * run.options.threads
    if own < FEWEST_DESCENTS:
        return Plan(thermometer, anneal_until=1)
    # Rules raise walls that a long walk cannot cross, and that breeding can.
    if not model.has_walls and is_rugged(search, thermometer):
        walk = partial(walked, iterations=LONG_WALK * model.n)
        return Plan(thermometer, 0, population_for(descents * RUGGED_BREEDING), walk, (walk,))
    turn_work = min(TURN_WORK, run.budget.nominal_work() / FEWEST_TURNS)
    plan = Plan(
        thermometer,
        anneal_until=0,
        improvers=child_improvers(search, thermometer, turn_work),
        brood=min(int(2 * turn_work / descent_work), LARGEST_BROOD),
    )
    anneal_for = partial(annealed, hot=thermometer.hot, cold=thermometer.cold)
    short_anneal = partial(anneal_for, sweeps=SHORT_ANNEAL)
    if freezes_gradually(search, thermometer) or not pays(search, short_anneal):
        return replace(plan, population=population_for(descents * CLUSTERED_BREEDING))
    if own < FEWEST_FOR_BREEDING:
        population = population_for(descents * (1 - LONG_ANNEAL_SHARE) * SMOOTH_BREEDING)
        return replace(
            plan, anneal_until=LONG_ANNEAL_SHARE, population=population, founder=short_anneal
        )
    population = population_for(descents * SMOOTH_BREEDING)
    return replace(
        plan, population=population, founder=partial(anneal_for, sweeps=descents / population)
    )


def child_improvers(
    search: Search, thermometer: anneal.Thermometer, turn_work: float
) -> tuple[Improver, ...]:
    """Small problems get longer searches, so that each fills a turn."""
    n, pairs = search.model.n, search.model.n * search.model.m
    sweeps = max(SHORT_ANNEAL, turn_work / (2 * pairs + 50 * n))
    iterations = max(SHORT_WALK * n, int(turn_work / (300 + pairs / 5)))
    return (
        quenched,
        partial(annealed, hot=thermometer.at(anneal.WARM), cold=thermometer.cold, sweeps=sweeps),
        partial(walked, iterations=iterations),
    )


def first_descents(search: Search) -> int:
    """Take the start to a minimum, and return the work of a descent from a random layout."""
    search.load(search.best_layout())
    anneal.quench(search)
    before = 0
    if search.tally["swaps"] < search.model.n // 2:
        before = search.tally["work"]
        search.load(search.random_layout())
        anneal.quench(search)
    return int(search.tally["work"] - before)


def population_for(descents: float) -> int:
    return min(max(round(math.sqrt(descents)), SMALLEST_POPULATION), LARGEST_POPULATION)


def is_rugged(search: Search, thermometer: anneal.Thermometer) -> bool:
    """Are good layouts unrelated? Then there is no geometry, or the problem freezes all at once."""
    if thermometer.at(2) < SHARP_FREEZING * thermometer.at(0.2):
        return True
    matrices = search.model.distance, search.model.flow
    return all(relative_rank(matrix, search.rng) > RANDOM_RANK for matrix in matrices)


def freezes_gradually(search: Search, thermometer: anneal.Thermometer) -> bool:
    """Do weights of many sizes freeze one after another? The heaviest then trap an anneal."""
    m = search.model.m
    return thermometer.at(m / 20) > GRADUAL_FREEZING * thermometer.at(m / 200)


def pays(search: Search, improve: Improver) -> bool:
    """Does it end clearly lower than plain descents? Annealing does not, among tight clusters."""

    def outcome(improver: Improver) -> Energy:
        search.load(search.random_layout())
        return search.offer(improver(search), is_settled=True)

    plain = [outcome(quenched) for _ in range(5)]
    improved = [outcome(improve) for _ in range(3)]
    return fmean(plain) - fmean(improved) > CLEAR_GAIN * stdev(plain)
