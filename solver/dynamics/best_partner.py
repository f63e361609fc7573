"""Section 3.3: take one neuron at random, and make its best swap if ΔE ≤ 0."""

from solver.jit.compile import kernel
from solver.kernels.network import Network
from solver.kernels.potentials import (
    begin_iteration,
    has_settled,
    may_swap,
    note_change,
    swap,
    swap_delta,
)
from solver.kernels.tally import random_below
from solver.search.driver import Search


@kernel
def iterate(net: Network) -> bool:
    n, m = len(net.potential), len(net.location_of)
    while begin_iteration(net, 2 * m):
        c = random_below(net.tally, n)
        partner, least = -1, 0
        for e in range(m):
            delta = swap_delta(net, c, e)
            if e != c and (delta < least or (delta == 0 and partner < 0)) and may_swap(net, c, e):
                partner, least = e, delta
        if partner >= 0:  # equation (20)
            swap(net, c, partner)
            note_change(net, least)
        if has_settled(net, n):
            return True
    return False


def descend(search: Search) -> None:
    search.drive(lambda: iterate(search.net))
