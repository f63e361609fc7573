"""What dynamics are written in: a swap's gain is `swap_delta`; here are its test and its making."""

from typing import Any

from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.jit.simd import signed
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.potentials import swap, swap_delta, trial_delta, trials_of
from qapnet.solver.kernels.rules import swap_keeps_rules


@inlined
def may_swap(net: Network, a: int, b: int) -> bool:
    if not net.rules.active:
        return True
    net.state.work += 10
    return swap_keeps_rules(net.rules, net.location_of, net.state.moves, a, b)


@inlined
def are_twins(net: Network, a: int, b: int) -> bool:
    """Would swapping a and b only rename things?"""
    neurons, locations, location_of = net.twins[0], net.twins[1], net.location_of
    return bool(neurons[a] == neurons[b] or locations[location_of[a]] == locations[location_of[b]])


@inlined
def best_partner(net: Network, a: int, takes_level: bool) -> tuple[int, Any]:
    """The neuron whose swap with a lowers the energy most, or -1, and the ΔE.

    With `takes_level`, the first swap that changes nothing is better than none.
    """
    trials, partner, least = trials_of(net, a), -1, signed(net.potential, 0)
    for b in range(len(net.location_of)):
        delta = trial_delta(trials, b)
        is_better = delta < least or (takes_level and delta == 0 and partner < 0)
        if is_better and not are_twins(net, a, b) and may_swap(net, a, b):
            partner, least = b, delta
    net.state.work += 2 * len(net.location_of)
    return partner, least


@inlined
def make_swap(net: Network, a: int, b: int, delta: Any) -> None:
    swap(net, a, b)
    note_change(net, delta)


@inlined
def note_change(net: Network, delta: Any) -> None:
    """Book a move's ΔE, and keep the state if it is the best so far."""
    state = net.state
    state.energy += delta
    if delta < -state.tolerance:
        state.idle = 0
    if state.energy < state.best_energy:
        state.best_energy, state.has_new_best = state.energy, 1
        for i in range(len(net.best)):
            net.best[i] = net.location_of[i]
        if len(net.log):
            net.log[state.logged, 0], net.log[state.logged, 1] = state.iterations, state.energy
            state.logged += 1
        if state.energy <= state.target or 0 < state.logged == len(net.log):
            state.work_limit = 0


@inlined
def begin_iteration(net: Network, work: int) -> bool:
    """Count an iteration, or return False if the slice is used up."""
    state = net.state
    if state.work >= state.work_limit or state.iterations >= state.iteration_limit:
        return False
    state.iterations += 1
    state.idle += 1
    state.work += work
    return True


@inlined
def has_settled(net: Network, patience: int) -> bool:
    """After `patience` idle iterations, look whether any swap still lowers the energy.

    This is also what bounds moves with ΔE = 0, which could otherwise circle for ever.
    """
    if net.state.idle < patience:
        return False
    net.state.idle = 0
    return is_minimum(net)


@kernel
def is_minimum(net: Network) -> bool:
    n, m = len(net.potential), len(net.location_of)
    for a in range(n):
        net.state.work += 2 * (m - a)
        for b in range(a + 1, m):
            if swap_delta(net, a, b) < -net.state.tolerance and may_swap(net, a, b):
                return False
    return True
