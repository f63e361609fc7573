"""A child's potentials and energy, from those of the parent that it is nearer to.

The two differ in few facilities, so the update has that rank, where a fresh build has rank n.
"""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array, Layout
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel, outlined
from qapnet.solver.jit.simd import lanes, load, padded_zeros, signed, splat, store
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.rules import recount_rules

MOST_BYTES = 2**25  # of one thread's potentials. Members then share their slots


@dataclass(frozen=True)
class Heritage(Bundle):
    """One thread's. A slot is brought up to date with its member when that is next a parent."""

    layouts: Array
    potentials: Array
    energies: Array
    moved: Array  # the facilities in which two layouts differ
    shares: Array  # for each facility: a half if it is one of those, else 1


def new_heritage(net: Network, members: int) -> Heritage:
    """Each slot starts with the layout that is loaded."""
    slots, n = int(np.clip(MOST_BYTES // net.potential.nbytes, 1, members)), len(net.potential)
    potentials = padded_zeros((slots, *net.potential.shape), net.potential.dtype)
    potentials[:] = net.potential
    layouts, energies = np.tile(net.location_of, (slots, 1)), np.full(slots, relative_energy(net))
    return Heritage(layouts, potentials, energies, np.zeros(n, np.int64), np.ones(n))


@kernel
def relative_energy(net: Network) -> float:
    """In the network's own unit, and up to a constant: enough to rank layouts by."""
    weights, n, layout = net.weights, len(net.potential), net.location_of
    total = 0.0
    for i in range(n):
        total += 2.0 * signed(net.own, weights.placement[i, layout[i]])
        for layer in range(len(weights.flow)):
            flows, distances = weights.flow[layer, i], weights.distance[layer, layout[i]]
            for j in range(n):
                total += np.float64(signed(flows, flows[j])) * signed(flows, distances[layout[j]])
    net.state.work += n * n
    return total / 2


@inlined
def list_moved(heritage: Heritage, old: Layout, new: Layout) -> int:
    count = 0
    for i in range(len(heritage.moved)):
        heritage.moved[count], heritage.shares[i] = i, 0.5 if old[i] != new[i] else 1.0
        count += old[i] != new[i]
    return count


@outlined
def energy_of(net: Network, heritage: Heritage, slot: int, new: Layout) -> float:
    """`relative_energy`, by what differs from the slot's layout."""
    weights, old, total = net.weights, heritage.layouts[slot], heritage.energies[slot]
    count, own = list_moved(heritage, old, new), net.own
    for number in range(count):
        i = heritage.moved[number]
        total += np.float64(signed(own, weights.placement[i, new[i]]))
        total -= signed(own, weights.placement[i, old[i]])
        for layer in range(len(weights.flow)):
            flows, distance = weights.flow[layer, i], weights.distance[layer]
            now, before, change = distance[new[i]], distance[old[i]], 0.0
            for j in range(len(heritage.moved)):
                step = np.float64(signed(own, now[new[j]])) - signed(own, before[old[j]])
                change += heritage.shares[j] * signed(own, flows[j]) * step
            total += change
    net.state.work += count * len(heritage.moved) * len(weights.flow)
    return float(total)


@outlined
def carry_over(net: Network, heritage: Heritage, slot: int, new: Layout, target: Array) -> None:
    """Write the potentials of the new layout, a column of vectors and four rows at a time."""
    weights, panel, moved, old = net.weights, net.panel, heritage.moved, heritage.layouts[slot]
    (n, width), layers, count = target.shape, len(weights.flow), list_moved(heritage, old, new)
    for k in range(0, width, lanes(target)):
        for layer in range(layers):
            source = target if layer else heritage.potentials[slot]
            flow, distance = weights.flow[layers - 1 - layer], weights.distance[layer]
            for number in range(count):
                j = moved[number]
                store(panel[number], 0, load(distance[new[j]], k) - load(distance[old[j]], k))
            for a in range(0, n, 4):
                b, c, d = min(a + 1, n - 1), min(a + 2, n - 1), min(a + 3, n - 1)
                sum_a, sum_b = load(source[a], k), load(source[b], k)
                sum_c, sum_d = load(source[c], k), load(source[d], k)
                for number in range(count):
                    j, shift = moved[number], load(panel[number], 0)
                    sum_a = sum_a + splat(flow, flow[a, j]) * shift
                    sum_b = sum_b + splat(flow, flow[b, j]) * shift
                    sum_c = sum_c + splat(flow, flow[c, j]) * shift
                    sum_d = sum_d + splat(flow, flow[d, j]) * shift
                store(target[a], k, sum_a)
                store(target[b], k, sum_b)
                store(target[c], k, sum_c)
                store(target[d], k, sum_d)
    net.state.work += n * (count + 4) * layers * width // lanes(target) // 2


@inlined
def inherit_potentials(net: Network, heritage: Heritage, slot: int, parent: Layout) -> None:
    """For the child in `location_of`."""
    if list_moved(heritage, heritage.layouts[slot], parent):
        heritage.energies[slot] = energy_of(net, heritage, slot, parent)
        carry_over(net, heritage, slot, parent, heritage.potentials[slot])
        for i in range(len(parent)):
            heritage.layouts[slot, i] = parent[i]
    carry_over(net, heritage, slot, net.location_of, net.potential)
    for i in range(len(net.potential)):
        net.own[i] = net.potential[i, net.location_of[i]]
    net.state.moves = recount_rules(net.rules, net.location_of)
