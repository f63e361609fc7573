"""Tabu search: always make the best swap, except one that sends both neurons back."""

from solver.dynamics.searches import search_reduced
from solver.jit.compile import kernel
from solver.kernels.moves import begin_iteration, note_change
from solver.kernels.network import Network
from solver.kernels.swap_table import SwapTable, best_swap, swap_in_table
from solver.kernels.tally import random_below
from solver.result import StopReason
from solver.search.driver import Search
from solver.search.network_run import NetworkRun

# Each walk draws its longest tenure from this range, in iterations a neuron.
TENURE_RANGE = 0.15, 0.35
LEAST_TENURE = 4
WALK_PER_NEURON = 100
SHAKEN_SHARE = 0.3


@kernel
def iterate(net: Network, table: SwapTable, longest_tenure: int) -> bool:
    tally = net.tally
    while tally.countdown > 0 and begin_iteration(net, 0):
        tally.countdown -= 1
        a, b, delta = best_swap(net, table)
        if a >= 0:
            swap_in_table(net, table, a, b, 1 + random_below(tally, longest_tenure))
            note_change(net, delta)
        else:
            tally.countdown //= 2  # the rules may leave no swap at all
    return bool(tally.countdown == 0)


def walk(search: Search, iterations: int) -> None:
    table = search.filled_table()
    search.tally["countdown"] = iterations
    longest_tenure = LEAST_TENURE + int(search.rng.uniform(*TENURE_RANGE) * search.model.n)
    search.drive(lambda: iterate(search.net, table, longest_tenure))


def walk_for_ever(search: Search) -> StopReason:
    """Short tenures search deeply but can circle, so each walk starts from the last one, shaken."""
    layout = search.best_layout()
    while True:
        search.load(layout)
        walk(search, WALK_PER_NEURON * search.model.n)
        search.offer(search.net.best, is_settled=True)
        layout = search.shaken(search.net.best, SHAKEN_SHARE)


def solve(run: NetworkRun) -> StopReason:
    return search_reduced(run, walk_for_ever)
