"""A descent that prices all swaps a vector at a time, for layouts that are near a minimum.

By location, a swap of k and l changes the energy by Q[k, l] + Q[l, k], less their own potentials
and plus their pair term, where Q[k] is the potentials of whoever stands at k. Eight columns of Q
are turned into rows at a time. The swaps that gain are priced again and made, the best first, so
that small gains do not undo what is good in the layout before its large faults are mended.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.jit.indexing import index
from qapnet.solver.jit.record import Record
from qapnet.solver.jit.simd import (
    TILE,
    first_lane,
    lanes,
    lanes_below,
    load,
    padded_zeros,
    signed,
    splat,
    store,
    transpose_tile,
)
from qapnet.solver.kernels.moves import are_twins, make_swap, may_swap
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.potentials import swap_delta

MOST_SCREENINGS = 100  # ends a descent that rounding errors keep alive


class ScreenState(Record):
    screenings: int  # of this descent
    found: int  # swaps, by the last
    tried: int  # of those
    has_swapped: int


@dataclass(frozen=True)
class Screen(Bundle):
    """One thread's. Locations must not be shared."""

    occupant: Array  # of each location
    row_of: Array  # the same, but n for every vacancy
    ties: Array  # [i, l]: facility i's pair flow with the occupant of l
    own: Array  # by location
    columns: Array  # eight of Q, as rows
    deltas: Array  # of the last vector
    swaps: Array  # pairs of neurons
    gains: Array
    state: ScreenState


def new_screen(net: Network) -> Screen:
    (n, width), m, dtype = net.potential.shape, len(net.location_of), net.potential.dtype
    return Screen(
        occupant=np.zeros(m, np.int64),
        row_of=np.full(width, n),
        ties=padded_zeros((n + 1, m), dtype),
        own=padded_zeros((m,), dtype),
        columns=padded_zeros((TILE, m), dtype),
        deltas=padded_zeros((1,), dtype),
        swaps=np.zeros((m, 2), np.int64),
        gains=np.zeros(m),
        state=ScreenState(),
    )


@inlined
def follow(net: Network, screen: Screen) -> None:
    """Take note of where the neurons stand. Only the ties of those that have moved are written."""
    n = len(net.potential)
    for a in range(len(net.location_of)):
        k, row = index(net.location_of[a]), min(a, n)
        screen.occupant[k], screen.own[k] = a, net.own[a]
        if screen.row_of[k] != row:
            screen.row_of[k], flows = row, net.weights.pair_flow[row]
            for i in range(n):
                screen.ties[i, k] = flows[i]
            net.state.work += n * 3 // 4


@inlined
def below(net: Network, screen: Screen, k: int, start: int, limit: Any) -> int:
    """A bit for each later location in the vector at `start`, if its swap with k has a lower ΔE."""
    row, own = screen.row_of[k], screen.own
    out, back = load(net.potential[row], start), load(screen.columns[k % TILE], start)
    deltas = (out - splat(own, own[k])) + (back - load(own, start))
    deltas = deltas + load(screen.ties[row], start) * load(net.weights.pair_distance[k], start)
    store(screen.deltas, 0, deltas)
    later = (-1 << max(k + 1 - start, 0)) & ((1 << min(len(screen.gains) - start, lanes(own))) - 1)
    return int(lanes_below(deltas, splat(own, limit)) & later)


@inlined
def list_best_swaps(net: Network, screen: Screen) -> int:
    """Each location's with a later one, if that gains; the best first. Returns how many."""
    m, step, found = len(net.location_of), lanes(screen.own), 0
    swaps, gains = screen.swaps, screen.gains
    for k in range(m - 1):
        for start in range(k, m if k % TILE == 0 else k, TILE):
            transpose_tile(net.potential, screen.row_of, start, k, screen.columns)
        a, best, least = screen.occupant[k], -1, signed(screen.own, 0)
        for start in range((k + 1) // step * step, m, step):
            passed = below(net, screen, k, start, least)
            while passed:
                lane, passed = first_lane(passed), passed & (passed - 1)
                b, delta = screen.occupant[start + lane], signed(screen.own, screen.deltas[lane])
                if delta < least and not are_twins(net, a, b) and may_swap(net, a, b):
                    best, least = b, delta
        if best >= 0:
            rank, found = found, found + 1
            while rank and gains[rank - 1] > least:
                swaps[rank, 0], swaps[rank, 1] = swaps[rank - 1, 0], swaps[rank - 1, 1]
                gains[rank], rank = gains[rank - 1], rank - 1
            swaps[rank, 0], swaps[rank, 1], gains[rank] = min(a, best), max(a, best), least
    net.state.work += m * (12 + m * (6 + 64 // step) // 48) + found * (40 + found // 4)
    return found


@kernel
def descend(net: Network, screen: Screen) -> bool:
    """True at a local minimum, and then it is ready for the next descent."""
    state = screen.state
    while net.state.work < net.state.work_limit:
        if state.tried < state.found:
            a, b = screen.swaps[state.tried, 0], screen.swaps[state.tried, 1]
            delta, state.tried = swap_delta(net, a, b), state.tried + 1
            if delta < 0 and may_swap(net, a, b):
                make_swap(net, a, b, delta)
                state.has_swapped = 1
        elif state.screenings and not (state.has_swapped and state.screenings < MOST_SCREENINGS):
            state.screenings = 0
            return True
        else:
            follow(net, screen)
            state.found, state.tried = list_best_swaps(net, screen), 0
            state.screenings, state.has_swapped = state.screenings + 1, 0
    return False
