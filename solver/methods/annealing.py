"""Simulated annealing: accept a swap with probability exp(-ΔE / T), while T falls.

Pairs are tried in order and not at random, as in Connolly, "An improved annealing scheme for the
QAP" (1990). Here a trial costs O(1), the temperatures are read from the problem by
`TemperatureScale`, and every anneal ends in a descent.
"""

import math
from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array, Layout
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.jit.record import Record
from qapnet.solver.kernels.moves import (
    are_twins,
    begin_iteration,
    best_partner,
    make_swap,
    may_swap,
)
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.potentials import swap_delta, trial_delta, trials_of
from qapnet.solver.kernels.random import NOISE, NOISE_LENGTH, random_below
from qapnet.solver.running.budget import NO_LIMIT
from qapnet.solver.running.cooling import Cooling, temperature
from qapnet.solver.search.search import Search

MOST_DESCENT_SWEEPS = 100  # ends a descent that rounding errors keep alive
LONGEST_ROW = 2_000_000  # work past the end of a slice, after which an iteration is cut short


@dataclass(frozen=True)
class Parameters:
    """Temperatures are given as the uphill swaps that a neuron would make in one sweep."""

    hot: float = 2.0
    hot_for_each_location: float = 0.02  # where that is more
    cold: float = 0.07
    cooling_share: float = 0.97  # of the budget; the rest is for the descent, and for reheating
    reheating: float = 0.4
    reheating_sweeps: int = 30


PARAMETERS = Parameters()


class Schedule(Record):
    """As it starts, with all fields 0, it is a plain descent."""

    temperature: float
    factor: float  # on the temperature, at each iteration
    hot_iterations: int  # that are left before the descent
    descent_iterations: int  # that have been made
    facility: int  # whose turn it is


@inlined
def next_accepted(
    net: Network, a: int, start: int, temperature: float, noise: Array, offset: int
) -> int:
    """The first neuron from `start` that passes the test against a, or m."""
    scale, m = np.float32(temperature), len(net.location_of)
    trials, b = trials_of(net, a), start
    while b < m:
        allowance = scale * noise[np.uint64((offset + b) & (NOISE_LENGTH - 1))]
        if np.float32(trial_delta(trials, b)) < allowance:
            break
        b += 1
    return b


@inlined
def try_later_neurons(net: Network, a: int, temperature: float, noise: Array) -> None:
    state, m = net.state, len(net.location_of)
    b, offset = a, random_below(state, NOISE_LENGTH)
    while state.work < state.work_limit + LONGEST_ROW:
        b = next_accepted(net, a, b + 1, temperature, noise, offset)
        if b == m:
            break
        if not are_twins(net, a, b) and may_swap(net, a, b):
            make_swap(net, a, b, swap_delta(net, a, b))
    state.work += 2 * (m - a)


@inlined
def next_facility(net: Network, schedule: Schedule) -> int:
    a = schedule.facility
    schedule.facility = a + 1 if a + 1 < len(net.potential) else 0
    return a


@kernel
def cool(net: Network, schedule: Schedule, noise: Array) -> bool:
    """In one iteration a facility tries each later neuron in turn. True once none are left."""
    while schedule.hot_iterations > 0 and begin_iteration(net, 15):
        schedule.hot_iterations -= 1
        schedule.temperature *= schedule.factor
        try_later_neurons(net, next_facility(net, schedule), schedule.temperature, noise)
    return schedule.hot_iterations <= 0


@kernel
def iterate(net: Network, schedule: Schedule, noise: Array) -> bool:
    """Cool, and then descend. True at a local minimum.

    In the descent a facility makes only its best swap, since a swap costs far more than a trial.
    """
    n, is_cold = len(net.potential), cool(net, schedule, noise)
    while is_cold and begin_iteration(net, 15):
        a = next_facility(net, schedule)
        b, delta = best_partner(net, a, False)
        if b >= 0:
            make_swap(net, a, b, delta)
        done = schedule.descent_iterations = schedule.descent_iterations + 1
        if min(net.state.idle, done) >= n or done > MOST_DESCENT_SWEEPS * n:
            return True
    return False


@kernel
def sample_deltas(net: Network, deltas: Array) -> int:
    """Fill `deltas` with the ΔE of random swaps that go uphill; return how many there are."""
    count = 0
    for _ in range(len(deltas)):
        a = random_below(net.state, len(net.potential))
        b = random_below(net.state, len(net.location_of))
        deltas[count] = swap_delta(net, a, b)
        if deltas[count] > 0 and not are_twins(net, a, b):
            count += 1
    return count


def anneal(search: Search, hot: float = 1, cold: float = 1, sweeps: float = 0) -> Layout:
    """From the layout that is loaded, cool for this many sweeps over all pairs, then descend."""
    schedule = Schedule()
    schedule.temperature, schedule.hot_iterations = hot, round(sweeps * search.model.n)
    schedule.factor = (cold / hot) ** (1 / max(schedule.hot_iterations, 1))
    search.driver.run(lambda: iterate(search.net, schedule, NOISE))
    return search.net.location_of.copy()


class TemperatureScale:
    """The temperature at which a neuron would make so many uphill swaps in one sweep.

    It is read from the uphill ΔE around a local minimum, so that neither the problem's units nor
    swaps with ΔE = 0 can mislead it.
    """

    def __init__(self, search: Search, start: Layout | None = None) -> None:
        search.load(search.best_layout() if start is None else start)
        anneal(search)
        m = search.model.neurons
        deltas = np.empty(min(2 * m * m, 100 * m))
        deltas = deltas[: sample_deltas(search.net, deltas)]
        counts, edges = np.histogram(np.log(deltas) if len(deltas) else 0.0, bins=64)
        self._log_temperatures = np.linspace(edges[0] - 3, edges[-1] + 1, 48)
        odds = np.exp(-np.exp(edges[:-1] - self._log_temperatures[:, None]))
        self._log_swaps = np.log((odds * counts).sum(axis=1) / counts.sum() * m / 2)
        self.hot = self.at(max(PARAMETERS.hot, PARAMETERS.hot_for_each_location * m))
        self.cold = self.at(PARAMETERS.cold)
        # By what factor the temperature must fall for a tenth as many swaps, where that is most.
        self.spread = max(self.at(swaps) / self.at(swaps / 10) for swaps in (2, m / 20))

    def at(self, swaps: float) -> float:
        return math.exp(np.interp(math.log(swaps), self._log_swaps, self._log_temperatures))


def anneal_for_ever(search: Search, scale: TemperatureScale) -> None:
    """One anneal that is fitted to the budget, and then short ones from the best layout."""
    cooling, schedule = Cooling(search.run.budget, PARAMETERS.cooling_share), Schedule()
    schedule.factor = 1

    def cool_on() -> bool:
        progress = cooling.progress()
        schedule.temperature = temperature(scale.hot, scale.cold, progress)
        schedule.hot_iterations = NO_LIMIT if progress < 1 else 0
        return iterate(search.net, schedule, NOISE)

    if not search.state.columns_built:  # the first thread stands at the scale's minimum already
        search.load(search.best_layout())
    search.driver.run(cool_on)
    while True:
        search.offer(search.net.location_of, is_minimum=True)
        search.load(search.best_layout())
        anneal(search, scale.at(PARAMETERS.reheating), scale.cold, PARAMETERS.reheating_sweeps)
