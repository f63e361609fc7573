"""Moves of any number of neurons, for rules that leave no single swap between good layouts."""

from solver.arrays import Layout
from solver.dynamics import anneal
from solver.jit.compile import inlined, kernel
from solver.kernels.moves import begin_iteration, note_change
from solver.kernels.network import Network
from solver.kernels.potentials import swap, swap_delta
from solver.kernels.repair import repair_within
from solver.kernels.tally import random_below
from solver.search.driver import Search

LONGEST_CHAIN = 24
CHAINS_PER_NEURON = 2


@inlined
def move_to(net: Network, layout: Layout) -> float:
    """Swap the network into this layout; return the change in energy."""
    change = 0.0
    for a in range(len(net.potential)):
        b = a
        while net.location_of[b] != layout[a]:
            b += 1
        if b != a:
            change += swap_delta(net, a, b)
            swap(net, a, b)
    return change


@kernel
def iterate(net: Network, before: Layout, after: Layout) -> bool:
    """Put a facility somewhere else, let the evictions run on, and keep the end if it is lower."""
    tally, m = net.tally, len(net.location_of)
    while tally.countdown > 0 and begin_iteration(net, 3 * m):
        tally.countdown -= 1
        for i in range(m):
            before[i] = after[i] = net.location_of[i]
        a, b = random_below(tally, len(net.potential)), random_below(tally, m)
        for _ in range(m):
            if b == a or not net.rules.allowed[a, after[b]]:
                b = (b + 1) % m
        after[a], after[b] = after[b], after[a]
        if repair_within(net.rules, after, tally, a, LONGEST_CHAIN):
            change = move_to(net, after)
            if change < 0:
                note_change(net, change)
            else:
                move_to(net, before)
    return bool(tally.countdown == 0)


def chained(search: Search, work: float) -> Layout:
    before, after = search.net.location_of.copy(), search.net.location_of.copy()
    anneal.quench(search)
    search.tally["countdown"] = max(
        CHAINS_PER_NEURON * search.model.n, work // (100 * search.model.m)
    )
    search.drive(lambda: iterate(search.net, before, after))
    anneal.quench(search)
    return search.net.location_of.copy()
