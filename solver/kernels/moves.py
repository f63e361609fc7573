"""What dynamics are written in: a swap's gain is `swap_delta`; here are its test and its making."""

from typing import Any

from solver.jit.compile import inlined, kernel
from solver.jit.simd import signed
from solver.kernels.network import Network
from solver.kernels.potentials import swap, swap_delta, trial_delta, trials_of
from solver.kernels.rules import swap_keeps_rules
from solver.kernels.tally import running


@inlined
def may_swap(net: Network, a: int, b: int) -> bool:
    if not net.rules.active:
        return True
    net.tally.work += 10
    return swap_keeps_rules(net.rules, net.location_of, net.tally.moves, a, b)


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
    net.tally.work += 2 * len(net.location_of)
    return partner, least


@inlined
def make_swap(net: Network, a: int, b: int, delta: Any) -> None:
    swap(net, a, b)
    note_change(net, delta)


@inlined
def note_change(net: Network, delta: Any) -> None:
    """Book a move's ΔE, and keep the state if it is the best so far."""
    tally = net.tally
    tally.energy += delta
    if delta < -tally.tolerance:
        tally.idle = 0
    if tally.energy < tally.best_energy:
        tally.best_energy = tally.energy
        for i in range(len(net.best)):
            net.best[i] = net.location_of[i]
        net.log[tally.logged, 0], net.log[tally.logged, 1] = tally.iterations, tally.energy
        tally.logged += 1
        # One iteration of a search may log a whole row of swaps, so the last entry is reused.
        if tally.logged == len(net.log) or tally.energy <= tally.target:
            tally.work_limit = 0
            tally.logged = min(tally.logged, len(net.log) - 1)


@inlined
def begin_iteration(net: Network, work: int) -> bool:
    """Count an iteration, or return False if the slice is used up."""
    if not running(net.tally):
        return False
    net.tally.iterations += 1
    net.tally.idle += 1
    net.tally.work += work
    return True


@inlined
def has_settled(net: Network, patience: int) -> bool:
    """After `patience` idle iterations, look whether any swap still lowers the energy.

    This is also what bounds moves with ΔE = 0, which could otherwise circle for ever.
    """
    if net.tally.idle < patience:
        return False
    net.tally.idle = 0
    return is_minimum(net)


@kernel
def is_minimum(net: Network) -> bool:
    n, m = len(net.potential), len(net.location_of)
    for a in range(n):
        net.tally.work += 2 * (m - a)
        for b in range(a + 1, m):
            if swap_delta(net, a, b) < -net.tally.tolerance and may_swap(net, a, b):
                return False
    return True
