"""Annealing on the graph, with moves aimed at likely places, and rules that have a price."""

from typing import Any

import numpy as np

from solver.arrays import Array
from solver.dynamics.roaming.crowds import try_crowds
from solver.jit.compile import inlined, kernel
from solver.kernels.graph import Walker, mutual_term, recount, rough_delta, trade_places
from solver.kernels.rules import fault_change, move_change, overload_change
from solver.kernels.tally import NOISE_LENGTH, next_random, random_below

# Out of 1024 trials. The rest aim beside the facility's own place.
BESIDE_A_PARTNER, ANYWHERE, HOME = 650, 16, 100
REACH = 48  # of the nearest places, the nearer the likelier
TRIALS_A_VISIT, FACILITIES_A_CROWD_TRIAL = 8, 100
PRICE_STEP = 1.1  # a sweep
UNPAYABLE = 1e30
SWEEPS_BETWEEN_RECOUNTS = 16

index: Any = np.int64  # the arrays are unsigned, and their differences must not be


@inlined
def aim(walker: Walker, a: int, here: int, bits: int) -> Any:
    """A location for a to try, from thirty random bits."""
    graph, kind, link, rank = walker.graph, bits & 1023, bits >> 10 & 1023, bits >> 20 & 1023
    if kind < ANYWHERE:
        return (bits >> 10 & 2**20 - 1) * len(graph.near) >> 20
    if graph.home[a] >= 0 and kind >= 1024 - HOME:
        return graph.home[a]
    partner = graph.partner[graph.first[a] + (link * link * graph.degree[a] >> 20)]
    anchor = walker.location_of[partner] if kind < BESIDE_A_PARTNER else here
    reach = min(REACH, graph.near.shape[1] - 1)
    if walker.rules.is_shared and kind < BESIDE_A_PARTNER:
        return graph.near[anchor, rank * rank * rank * (reach + 1) >> 30]
    return graph.near[anchor, 1 + (rank * rank * reach >> 20)]


@inlined
def occupant(walker: Walker, k: int, bits: int) -> Any:
    """A neuron at k, from ten random bits. At a shared location, a quarter pick the vacancy."""
    seat = max(bits - 256, 0) * walker.crowd[k] // 768 if walker.rules.is_shared else 0
    return index(walker.occupants[k, seat])


@inlined
def visit(walker: Walker, a: int, here: int, noise: Array) -> None:
    """Several trials of one facility, whose numbers are then in the processor's cache."""
    tally, rules, location_of = walker.tally, walker.rules, walker.location_of
    temperature, state = np.float32(tally.temperature), tally.random
    relief = np.float32(tally.price_of_faults * min(tally.faults, 2))
    price_of_overload = np.float32(tally.price_of_faults / rules.typical_size)
    for _ in range(TRIALS_A_VISIT):
        state = next_random(state)
        there = aim(walker, a, here, index(state >> np.uint64(34)))
        b = occupant(walker, there, index(state >> np.uint64(12)) & 1023)
        allowance = temperature * noise[np.uint64(index(state >> np.uint64(22)) & NOISE_LENGTH - 1)]
        overload = overload_change(rules, a, b, here, there)
        if rules.is_shared:
            allowance -= price_of_overload * np.float32(overload)
        if tally.price_of_moves > 0:
            allowance -= np.float32(tally.price_of_moves * move_change(rules, a, b, here, there))
        delta = rough_delta(walker, a, b, here, there)
        if delta >= allowance + relief and not walker.graph.has_repulsion:
            continue
        if there == here or not walker.is_in_region[there]:
            continue
        delta += mutual_term(walker, a, b, here, there)
        faults = fault_change(rules, location_of, a, b) if rules.active else 0
        if delta + tally.price_of_faults * faults < allowance:
            trade_places(walker, a, b, here, there)
            book(walker, delta, faults, overload)
            tally.work += 16 * walker.graph.degree[a]
            here = there
    tally.random = state
    tally.work += TRIALS_A_VISIT * (
        10 if len(walker.potential) else 10 + 3 * walker.graph.degree[a]
    )


@inlined
def book(walker: Walker, delta: float, faults: int, overload: int) -> None:
    tally = walker.tally
    tally.energy += delta
    tally.faults += faults
    tally.overload += overload
    if tally.energy < tally.best_energy and is_valid(walker):
        tally.best_energy = tally.energy
        for i in range(len(walker.best)):
            walker.best[i] = walker.location_of[i]


@inlined
def sweep(walker: Walker, size: int, noise: Array) -> None:
    for rank in range(size):
        a = index(walker.region[rank])
        visit(walker, a, index(walker.location_of[a]), noise)
    tally, m = walker.tally, len(walker.crowd)
    for _ in range(size // FACILITIES_A_CROWD_TRIAL if walker.rules.is_shared else 0):
        k, q = random_below(tally, m), random_below(tally, m)
        if k != q:
            try_crowds(walker, k, q, tally.temperature * noise[random_below(tally, NOISE_LENGTH)])
            book(walker, 0.0, 0, 0)


@inlined
def is_valid(walker: Walker) -> bool:
    tally = walker.tally
    return bool(tally.faults == tally.overload == 0 and tally.moves <= walker.rules.max_moves)


@inlined
def repriced(price: float, is_too_low: bool, temperature: float) -> float:
    price *= PRICE_STEP if is_too_low else 1 / PRICE_STEP
    return min(max(price, temperature / 16), UNPAYABLE)


@kernel
def cool(walker: Walker, size: int, cooling: float, leeway: float, noise: Array) -> bool:
    """Sweep until the countdown ends, with prices that keep the rules broken by about `leeway`."""
    tally, rules = walker.tally, walker.rules
    while tally.countdown > 0 and tally.work < tally.work_limit:
        tally.countdown -= 1
        tally.temperature *= cooling
        sweep(walker, size, noise)
        if rules.active:
            is_over = tally.faults + tally.overload / rules.typical_size > leeway
            tally.price_of_faults = repriced(tally.price_of_faults, is_over, tally.temperature)
            if rules.max_moves < walker.n:
                is_over = tally.moves > rules.max_moves + leeway
                tally.price_of_moves = repriced(tally.price_of_moves, is_over, tally.temperature)
                tally.price_of_moves = min(tally.price_of_moves, tally.highest_price)
        if tally.countdown % SWEEPS_BETWEEN_RECOUNTS == 0:
            recount(walker)
    return bool(tally.countdown == 0)


@kernel
def remelt(walker: Walker, hot: float, cold: float, sweeps: int, noise: Array) -> bool:
    """Anneal one region after another. Its groups can then re-form, while the rest holds.

    An outcome that is worse is undone. `tally.target` is the energy of the layout that is kept.
    """
    tally, location_of = walker.tally, walker.location_of
    while cool(walker, tally.first, (cold / hot) ** (1 / sweeps), 0.0, noise):
        is_kept = is_valid(walker) and tally.energy <= tally.target
        for i in range(len(location_of)):
            walker.kept[i] = location_of[i] = location_of[i] if is_kept else walker.kept[i]
        recount(walker)
        tally.target, tally.temperature, tally.countdown = tally.energy, hot, sweeps
        tally.first = choose_region(walker)
    return False


@inlined
def choose_region(walker: Walker) -> int:
    """The locations near a random facility. Return how many facilities they hold."""
    near = walker.graph.near[walker.location_of[random_below(walker.tally, walker.n)]]
    for k in range(len(walker.is_in_region)):
        walker.is_in_region[k] = False
    for rank in range(len(near) - random_below(walker.tally, len(near) // 2)):
        walker.is_in_region[near[rank]] = True
    size = 0
    for a in range(walker.n):
        walker.region[size] = a
        size += walker.is_in_region[walker.location_of[a]]
    return size


@kernel
def sample_rises(walker: Walker, rises: Array) -> None:
    """The ΔE of random swaps with near places."""
    for number in range(len(rises)):
        a = random_below(walker.tally, walker.n)
        here = index(walker.location_of[a])
        near = walker.graph.near[here]
        there = near[1 + random_below(walker.tally, min(8, len(near) - 1))]
        b = occupant(walker, there, random_below(walker.tally, 1024))
        delta = rough_delta(walker, a, b, here, there) + mutual_term(walker, a, b, here, there)
        rises[number] = 0 if a == b else delta
