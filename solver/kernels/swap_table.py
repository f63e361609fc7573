"""The ΔE of every swap, for dynamics that choose among all pairs at each step.

After a swap, the entry of any other pair (a, b) changes by (f[a] - f[b])·(h[b] - h[a]). That
change is left pending, so that applying it and finding the minimum are one pass over the table.
This is the update of Taillard's robust tabu search, with fresh entries read from the potentials.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.jit.record import Record
from qapnet.solver.jit.simd import (
    VECTOR_BYTES,
    first_lane,
    lanes,
    lanes_below,
    load,
    padded_zeros,
    signed,
    splat,
    store,
)
from qapnet.solver.kernels.moves import are_twins, may_swap
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.potentials import swap, swap_delta, trial_delta, trials_of


class TableState(Record):
    rows_filled: int


@dataclass(frozen=True)
class SwapTable(Bundle):
    """Pairs a < b lie in columns one vector wide, so that a scan is a few long, linear loops."""

    delta: Array  # [b // lanes, a, b % lanes]
    candidates: Array  # for each vector of `delta`, a bit for each lane that is a real swap
    flow_change: Array  # f
    distance_change: Array  # h
    fresh: Array  # one neuron's ΔE with each other
    barred_until: Array  # the iteration from which facility i may return to location k
    worst: Array  # one element: a ΔE that no swap reaches
    state: TableState


def new_swap_table(net: Network) -> SwapTable:
    n, width, dtype = len(net.potential), len(net.own), net.potential.dtype
    columns = width * dtype.itemsize // VECTOR_BYTES
    return SwapTable(
        delta=padded_zeros((columns, n, 1), dtype),
        candidates=np.zeros((columns, n), np.uint32),
        flow_change=padded_zeros((len(net.shift), width), dtype),
        distance_change=padded_zeros((len(net.shift), width), dtype),
        fresh=padded_zeros((width,), dtype),
        barred_until=np.zeros(net.potential.shape, np.int64),
        worst=np.array([np.inf if dtype.kind == "f" else np.iinfo(dtype).max // 2], dtype),
        state=TableState(),
    )


@kernel
def fill_table(net: Network, table: SwapTable) -> bool:
    """Fill the table for the layout just loaded. True when done."""
    n, m, step, state = len(net.potential), len(net.location_of), lanes(table.delta), net.state
    clear_pending(table)
    while table.state.rows_filled < n and state.work < state.work_limit:
        a = table.state.rows_filled
        for k in range(table.barred_until.shape[1]):
            table.barred_until[a, k] = 0
        for b in range(a + 1, m):
            table.delta[b // step, a, b % step] = swap_delta(net, a, b)
            if net.twins[0, a] != net.twins[0, b]:
                table.candidates[b // step, a] |= 1 << (b % step)
        table.state.rows_filled += 1
        state.work += 3 * m
    return bool(table.state.rows_filled == n)


@inlined
def clear_pending(table: SwapTable) -> None:
    f = table.flow_change
    for layer in range(len(f)):
        for k in range(0, f.shape[1], lanes(f)):
            store(f[layer], k, splat(f, 0))


@inlined
def pending_change(table: SwapTable, layer: int, a: int, k: int) -> Any:
    """For neuron a with the vector of neurons from k."""
    f, h = table.flow_change[layer], table.distance_change[layer]
    return (splat(f, f[a]) - load(f, k)) * (load(h, k) - splat(h, h[a]))


@inlined
def is_admissible(net: Network, table: SwapTable, a: int, b: int, delta: Any) -> bool:
    """A swap is barred if it sends both neurons back, unless it beats the best state."""
    state, location_of = net.state, net.location_of
    barred = table.barred_until[a, location_of[b]] > state.iterations and (
        b >= len(net.potential) or table.barred_until[b, location_of[a]] > state.iterations
    )
    if barred and not state.energy + delta < state.best_energy - state.tolerance:
        return False
    return not are_twins(net, a, b) and may_swap(net, a, b)


@inlined
def next_below(table: SwapTable, column: int, start: int, end: int, least: Any) -> tuple[int, int]:
    """Update a column from row `start`; stop at the first row with a ΔE under `least`."""
    deltas, candidates = table.delta[column], table.candidates[column]
    f, h = table.flow_change[0], table.distance_change[0]
    k, threshold = column * lanes(f), splat(f, least)
    f_b, h_b = load(f, k), load(h, k)
    for a in range(start, end):
        updated = load(deltas[a], 0) + (splat(f, f[a]) - f_b) * (h_b - splat(h, h[a]))
        store(deltas[a], 0, updated)
        lower = lanes_below(updated, threshold) & candidates[a]
        if lower:
            return a, lower
    return end, 0


@inlined
def best_swap(net: Network, table: SwapTable) -> tuple[int, int, Any]:
    """The admissible swap of least ΔE; a is -1 if there is none."""
    n, step, layers = len(net.potential), lanes(table.delta), len(table.flow_change)
    best_a = best_b = -1
    least = signed(table.delta, table.worst[0])
    for column in range(len(table.delta)):
        deltas, k = table.delta[column], column * step
        end = min(n, k + step - 1)
        for layer in range(1, layers):
            for a in range(end):
                store(deltas[a], 0, load(deltas[a], 0) + pending_change(table, layer, a, k))
        a, lower = next_below(table, column, 0, end, least)
        while lower:
            lane = first_lane(lower)
            delta = signed(deltas, deltas[a, lane])
            if delta < least and is_admissible(net, table, a, k + lane, delta):
                best_a, best_b, least = a, k + lane, delta
            lower &= lower - 1
            if not lower:
                a, lower = next_below(table, column, a + 1, end, least)
        net.state.work += 40 + end * layers * 3 // 2
    clear_pending(table)
    return best_a, best_b, least


@inlined
def swap_in_table(net: Network, table: SwapTable, r: int, s: int, tenure: int) -> None:
    """Swap r and s, and bar them from the locations they leave for `tenure` iterations."""
    n, m, flow = len(net.potential), len(net.location_of), net.weights.flow
    location_of = net.location_of
    for i in (r, s):
        if i < n:
            table.barred_until[i, location_of[i]] = net.state.iterations + tenure + 1
    swap(net, r, s)
    for layer in range(len(flow)):
        f, h, shift = table.flow_change[layer], table.distance_change[layer], net.shift[layer]
        for k in range(0, n, lanes(f)):
            store(f, k, load(flow[layer, r], k) - load(flow[layer, min(s, n)], k))
        for b in range(m):
            h[b] = shift[location_of[b]]
    for i in (r, s):
        refill(net, table, i)
    net.state.work += 100 + 4 * m


@inlined
def refill(net: Network, table: SwapTable, i: int) -> None:
    """Store the true ΔE less the pending change, which does not hold for a neuron just swapped."""
    n, m, fresh, step = len(net.potential), len(net.location_of), table.fresh, lanes(table.fresh)
    if i < n:
        trials = trials_of(net, i)
        for b in range(m):
            fresh[b] = trial_delta(trials, b)
    else:
        for a in range(n):
            fresh[a] = swap_delta(net, a, i)
    for k in range(0, m, step):
        for layer in range(len(table.flow_change)):
            store(fresh, k, load(fresh, k) - pending_change(table, layer, i, k))
        if i < n:
            store(table.delta[k // step, i], 0, load(fresh, k))
    deltas = table.delta[i // step]
    for a in range(min(i, n)):
        deltas[a, i % step] = fresh[a]
