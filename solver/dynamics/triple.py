"""The paper's future work: a descent that also rotates three neurons.

It sweeps over the pairs. Once a whole sweep has found no swap, each pair is also tried with
every third neuron, in both directions; a second idle sweep ends the descent.
"""

from typing import Any

from qapnet.solver.dynamics.descent import pair_count
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.jit.record import Record
from qapnet.solver.jit.simd import signed
from qapnet.solver.kernels.moves import begin_iteration, make_swap, may_swap
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.potentials import swap, swap_delta
from qapnet.solver.kernels.rules import rotation_keeps_rules


class Pair(Record):
    """The neurons that were tried last."""

    a: int
    b: int


@inlined
def rotation_delta(net: Network, a: int, b: int, c: int) -> Any:
    """ΔE if a takes b's location, b takes c's, and c takes a's."""
    n, location_of = len(net.potential), net.location_of
    at_a, at_b, at_c = location_of[a], location_of[b], location_of[c]
    delta = net.potential[a, at_b] - net.own[a]
    if b < n:
        delta += net.potential[b, at_c] - net.own[b] + pair_term(net, a, at_b, b, at_c)
    if c < n:
        delta += net.potential[c, at_a] - net.own[c] + pair_term(net, a, at_b, c, at_a)
    if b < n and c < n:
        delta += pair_term(net, b, at_c, c, at_a)
    return signed(net.potential, delta)


@inlined
def pair_term(net: Network, i: int, new_i: int, j: int, new_j: int) -> Any:
    """What the potentials of i and j miss, since each assumes that the other stays."""
    old_i, old_j = net.location_of[i], net.location_of[j]
    term = net.potential.dtype.type(0)
    for layer in range(len(net.weights.flow)):
        from_new, from_old = net.weights.distance[layer, new_j], net.weights.distance[layer, old_j]
        change = from_new[new_i] - from_new[old_i] - from_old[new_i] + from_old[old_i]
        term += net.weights.flow[layer, j, i] * change
    return term


@inlined
def rotate_best(net: Network, a: int, b: int) -> None:
    """Make the best rotation of a, b and a later neuron, if it lowers the energy."""
    rules, state = net.rules, net.state
    best_second = best_third = -1
    least = -state.tolerance
    for c in range(b + 1, len(net.location_of)):
        for second, third in ((b, c), (c, b)):
            delta = rotation_delta(net, a, second, third)
            if delta < least and (
                not rules.active
                or rotation_keeps_rules(rules, net.location_of, state.moves, a, second, third)
            ):
                best_second, best_third, least = second, third, delta
    state.work += 20 * (len(net.location_of) - b)
    if best_second >= 0:
        swap(net, a, best_third)
        make_swap(net, a, best_second, least)


@kernel
def iterate(net: Network, pair: Pair) -> bool:
    state, n, m = net.state, len(net.potential), len(net.location_of)
    while begin_iteration(net, 4):
        pair.b += 1
        while pair.b >= m:
            pair.a = (pair.a + 1) % n
            pair.b = pair.a + 1
        a, b = pair.a, pair.b
        delta = swap_delta(net, a, b)
        if delta < -state.tolerance and may_swap(net, a, b):
            make_swap(net, a, b, delta)
        elif state.idle > pair_count(net) and b < n:
            rotate_best(net, a, b)
        if state.idle >= 2 * pair_count(net):
            return True
    return False
