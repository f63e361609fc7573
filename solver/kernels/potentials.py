"""The kernel under every dynamic: keep all synaptic potentials, so that a trial costs O(1).

The paper's equation (8) gives a neuron's potential at its present state. Here it is kept at every
state, and a swap updates it by a matrix of rank one.
"""

from typing import Any

from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.jit.simd import first_lane, lanes, lanes_unequal, load, signed, splat, store
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.rules import exchange, recount_rules

SWAP_WORK = 30


@kernel
def build_potentials(net: Network) -> bool:
    """Fill the potentials for `location_of`, one column of vectors at a time. True when done."""
    weights, potential, state = net.weights, net.potential, net.state
    n, width = potential.shape
    step = lanes(potential)
    while state.columns_built < width:
        if state.work >= state.work_limit:
            return False
        k = state.columns_built
        for i in range(n):
            store(potential[i], k, load(weights.placement[i], k))
        for layer in range(len(weights.flow)):
            add_column(net, layer, k)
        state.columns_built += step
        state.work += n * n * len(weights.flow) // 2
    for i in range(n):
        net.own[i] = potential[i, net.location_of[i]]
    state.moves = recount_rules(net.rules, net.location_of)
    return True


@inlined
def add_column(net: Network, layer: int, k: int) -> None:
    """Add one layer's share to the vectors at column k, four rows at a time, in registers."""
    potential, panel, n = net.potential, net.panel, len(net.potential)
    # A layer's flow, transposed, is the other layer's, or its own if there is no other.
    flow = net.weights.flow[len(net.weights.flow) - 1 - layer]
    for j in range(n):
        store(panel[j], 0, load(net.weights.distance[layer, net.location_of[j]], k))
    for a in range(0, n, 4):
        b, c, d = min(a + 1, n - 1), min(a + 2, n - 1), min(a + 3, n - 1)
        sum_a, sum_b = load(potential[a], k), load(potential[b], k)
        sum_c, sum_d = load(potential[c], k), load(potential[d], k)
        for j in range(n):
            distances = load(panel[j], 0)
            sum_a = sum_a + splat(flow, flow[a, j]) * distances
            sum_b = sum_b + splat(flow, flow[b, j]) * distances
            sum_c = sum_c + splat(flow, flow[c, j]) * distances
            sum_d = sum_d + splat(flow, flow[d, j]) * distances
        store(potential[a], k, sum_a)
        store(potential[b], k, sum_b)
        store(potential[c], k, sum_c)
        store(potential[d], k, sum_d)


@inlined
def trials_of(net: Network, a: int) -> Any:
    """All that the trials of facility a read, looked up once, outside their loop."""
    here, weights = net.location_of[a], net.weights
    pair_rows = weights.pair_flow[a], weights.pair_distance[here]
    return net.potential, net.own, net.location_of, pair_rows, net.potential[a], net.own[a], here


@inlined
def trial_delta(trials: Any, b: int) -> Any:
    """ΔE of the swap with neuron b: the change in the two neurons' summed potentials."""
    potential, own, location_of, (pair_flows, pair_distances), potential_of_a, own_a, here = trials
    there = location_of[b]
    delta = potential_of_a[there] - own_a
    if b < len(potential):
        delta += potential[b, here] - own[b] + pair_flows[b] * pair_distances[there]
    return signed(potential, delta)


@inlined
def swap_delta(net: Network, a: int, b: int) -> Any:
    return trial_delta(trials_of(net, a), b)


@inlined
def swap(net: Network, a: int, b: int) -> None:
    """Exchange two neurons' states: a rank-one update that skips rows whose factor is zero."""
    weights, potential, own, location_of = net.weights, net.potential, net.own, net.location_of
    n, width = potential.shape
    step = lanes(potential)
    here, there = location_of[a], location_of[b]
    net.state.moves += exchange(net.rules, location_of, a, b)
    rows = 0
    for layer in range(len(weights.flow)):
        shift, distance = net.shift[layer], weights.distance[layer]
        for k in range(0, width, step):
            store(shift, k, load(distance[there], k) - load(distance[here], k))
        flow_a, flow_b = weights.flow[layer, min(a, n)], weights.flow[layer, min(b, n)]
        for block in range(0, n, step):
            unequal = lanes_unequal(load(flow_a, block), load(flow_b, block))
            while unequal:
                i = block + first_lane(unequal)
                unequal &= unequal - 1
                row, factor = potential[i], splat(potential, flow_a[i] - flow_b[i])
                for k in range(0, width, step):
                    store(row, k, load(row, k) + factor * load(shift, k))
                own[i] = row[location_of[i]]
                rows += 1
    for i in (a, b):
        if i < n:
            own[i] = potential[i, location_of[i]]
    net.state.work += SWAP_WORK + (rows + 2) * (1 + width // step)
