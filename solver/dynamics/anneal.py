"""Simulated annealing: accept a swap with probability exp(-ΔE / T), while T falls."""

import math

import numpy as np

from solver.arrays import Array
from solver.dynamics.searches import search_reduced
from solver.jit.compile import inlined, kernel
from solver.kernels.moves import (
    are_twins,
    begin_iteration,
    best_partner,
    make_swap,
    may_swap,
)
from solver.kernels.network import Network
from solver.kernels.potentials import swap_delta, trial_delta, trials_of
from solver.kernels.tally import NOISE, NOISE_LENGTH, random_below
from solver.result import StopReason
from solver.running.budget import NO_LIMIT
from solver.search.driver import Search
from solver.search.network_run import NetworkRun

# Activities; see `Thermometer`.
HOT, HOT_PER_NEURON, WARM, COLD = 2.0, 0.02, 0.4, 0.07
COOLING_SHARE = 0.97
MOST_COLD_SWEEPS = 100
LONGEST_ROW = 2_000_000  # work past the end of a slice, after which a row is cut short


@inlined
def next_accepted(net: Network, a: int, start: int, noise: Array, offset: int) -> int:
    """The first neuron from `start` that passes the test against a, or m."""
    temperature, m = np.float32(net.tally.temperature), len(net.location_of)
    trials, b = trials_of(net, a), start
    while b < m:
        allowance = temperature * noise[np.uint64((offset + b) & (NOISE_LENGTH - 1))]
        if np.float32(trial_delta(trials, b)) < allowance:
            break
        b += 1
    return b


@inlined
def try_later_neurons(net: Network, a: int, noise: Array) -> None:
    tally, m = net.tally, len(net.location_of)
    b, offset = a, random_below(tally, NOISE_LENGTH)
    while tally.work < tally.work_limit + LONGEST_ROW:
        b = next_accepted(net, a, b + 1, noise, offset)
        if b == m:
            break
        if not are_twins(net, a, b) and may_swap(net, a, b):
            make_swap(net, a, b, swap_delta(net, a, b))
    tally.work += 2 * (m - a)


@kernel
def iterate(net: Network, noise: Array, cooling: float) -> bool:
    """In one iteration a facility tries each later neuron in turn.

    When the countdown ends, each facility makes only its best swap, since a swap costs far more
    than a trial. True once no swap lowers the energy.
    """
    tally, n = net.tally, len(net.potential)
    while begin_iteration(net, 15):
        a = tally.first
        tally.first = a + 1 if a + 1 < n else 0
        tally.countdown -= 1
        if tally.countdown >= 0:
            tally.temperature *= cooling
            try_later_neurons(net, a, noise)
        else:
            b, delta = best_partner(net, a, False)
            if b >= 0:
                make_swap(net, a, b, delta)
        # The second limit ends a descent that rounding errors keep alive.
        if min(tally.idle, -tally.countdown) >= n or tally.countdown < -MOST_COLD_SWEEPS * n:
            return True
    return False


@kernel
def sample_rises(net: Network, rises: Array) -> int:
    """Fill `rises` with the ΔE of random swaps that go uphill; return how many there are."""
    count = 0
    for _ in range(len(rises)):
        a = random_below(net.tally, len(net.potential))
        b = random_below(net.tally, len(net.location_of))
        rises[count] = swap_delta(net, a, b)
        if rises[count] > 0 and not are_twins(net, a, b):
            count += 1
    return count


def cool(search: Search, hot: float, cold: float, sweeps: float) -> None:
    """Anneal for this many sweeps over all pairs, then descend to a minimum."""
    rows = round(sweeps * search.model.n)
    search.tally["temperature"], search.tally["countdown"] = hot, rows
    cooling = (cold / hot) ** (1 / rows) if rows else 1.0
    search.drive(lambda: iterate(search.net, NOISE, cooling))


def quench(search: Search) -> None:
    cool(search, 0, 0, 0)


class Thermometer:
    """Temperatures named by activity: the uphill swaps a neuron would make in one sweep.

    It is read at a local minimum, from the rises alone, so that neither the problem's units nor
    swaps with ΔE = 0 can mislead it.
    """

    def __init__(self, search: Search) -> None:
        m = search.model.neurons
        rises = np.empty(min(2 * m * m, 100 * m))
        rises = rises[: sample_rises(search.net, rises)]
        counts, edges = np.histogram(np.log(rises) if len(rises) else 0.0, bins=64)
        self._log_temperatures = np.linspace(edges[0] - 3, edges[-1] + 1, 48)
        odds = np.exp(-np.exp(edges[:-1] - self._log_temperatures[:, None]))
        self._log_activities = np.log((odds * counts).sum(axis=1) / counts.sum() * m / 2)
        self.hot, self.cold = self.at(max(HOT, HOT_PER_NEURON * m)), self.at(COLD)

    def at(self, activity: float) -> float:
        return math.exp(np.interp(math.log(activity), self._log_activities, self._log_temperatures))


def cool_until(search: Search, thermometer: Thermometer, share: float) -> None:
    """One anneal, which reaches a minimum by the time this share of the budget is used."""
    tally, budget = search.tally, search.run.budget
    hot, cold, start = thermometer.hot, thermometer.cold, budget.used()
    span = max((share - start) * COOLING_SHARE, 1e-9)
    tally["countdown"] = NO_LIMIT

    def stage() -> bool:
        progress = (budget.used() - start) / span
        if progress < 1:
            tally["temperature"] = hot * (cold / hot) ** progress
        else:
            tally["countdown"] = min(tally["countdown"], 0)
        return iterate(search.net, NOISE, 1.0)

    search.drive(stage)
    search.offer(search.net.location_of, is_settled=True)


def anneal_for_ever(search: Search) -> StopReason:
    search.load(search.best_layout())
    quench(search)
    thermometer = Thermometer(search)
    cool_until(search, thermometer, 1)
    while True:
        search.load(search.best_layout())
        cool(search, thermometer.at(WARM), thermometer.cold, sweeps=30)
        search.offer(search.net.location_of, is_settled=True)


def solve(run: NetworkRun) -> StopReason:
    return search_reduced(run, anneal_for_ever)
