"""Many children bred and descended in one call.

A small problem's descent is shorter than the Python around it, which would hold the GIL against
every other search in the process.
"""

import numpy as np

from solver.arrays import Array, Layout
from solver.dynamics import anneal
from solver.dynamics.auto.genetics import Genetics
from solver.dynamics.auto.variation import Workspace, breed
from solver.jit.compile import kernel
from solver.jit.simd import signed
from solver.kernels.network import Network
from solver.kernels.potentials import build_potentials
from solver.kernels.repair import repair_within
from solver.running.budget import NO_LIMIT


@kernel
def relative_energy(net: Network, layout: Layout) -> float:
    """In the network's own unit, and up to a constant: enough to rank layouts by."""
    weights, n = net.weights, len(net.potential)
    total = 0.0
    for i in range(n):
        total += 2.0 * signed(net.own, weights.placement[i, layout[i]])
        for layer in range(len(weights.flow)):
            flows, distances = weights.flow[layer, i], weights.distance[layer, layout[i]]
            for j in range(n):
                total += np.float64(signed(flows, flows[j])) * signed(flows, distances[layout[j]])
    net.tally.work += n * n
    return total / 2


@kernel
def rear(
    net: Network,
    genetics: Genetics,
    parents: Array,
    method: int,
    space: Workspace,
    noise: Array,
    children: Array,
    energies: Array,
) -> bool:
    """Fill `children` with local minima. One that cannot be repaired gets an infinite energy."""
    tally, m = net.tally, len(net.location_of)
    # The best is picked by `energies`, so the network's own record is switched off.
    tally.work_limit, tally.best_energy = NO_LIMIT, -NO_LIMIT
    for number in range(len(children)):
        child = children[number]
        breed(genetics, parents, method, space, tally, child)
        energies[number] = np.inf
        if net.rules.active and not repair_within(net.rules, child, tally, 2 * m):
            continue
        for i in range(m):
            net.location_of[i] = child[i]
        tally.first = 0
        build_potentials(net)
        tally.first = tally.countdown = tally.idle = tally.energy = 0
        anneal.iterate(net, noise, 1.0)
        for i in range(m):
            child[i] = net.location_of[i]
        energies[number] = relative_energy(net, child)
    tally.best_energy = 0
    return True
