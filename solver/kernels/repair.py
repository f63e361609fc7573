"""From any layout to one that keeps the hard rules.

This is the min-conflicts heuristic of Minton, Johnston, Philips and Laird (1992), with swaps for
moves and a random step now and then. Here every step, random or not, also avoids dead ends.
"""

from qapnet.solver.arrays import Layout
from qapnet.solver.jit.compile import inlined, kernel, outlined
from qapnet.solver.kernels.random import random_below
from qapnet.solver.kernels.rules import (
    RuleTables,
    exchange,
    has_moved,
    is_violating,
    move_change,
    overload_change,
    recount_rules,
    violation_change,
)
from qapnet.solver.running.driver import KernelState

RANDOM_STEP_ODDS = 12
STEPS_BETWEEN_PAUSES = 32
ENOUGH_SEEN = 2048  # of a longer list, the first candidate that will do after this many is taken


@inlined
def pick_violator(rules: RuleTables, location_of: Layout, state: KernelState, moves: int) -> int:
    """A random facility that breaks a rule, or -1."""
    violator, seen, n = -1, 0, len(rules.home)
    i = random_below(state, n)
    for step in range(n):
        i = i + 1 if i + 1 < n else 0
        over_cap = moves > rules.max_moves and has_moved(rules, location_of, i)
        if over_cap or is_violating(rules, location_of, i):
            seen += 1
            if random_below(state, seen) == 0:
                violator = i
        state.work += 5 + 8 * (rules.first[i + 1] - rules.first[i])
        if seen and step >= ENOUGH_SEEN:
            break
    return violator


@inlined
def change_in_conflicts(
    rules: RuleTables, location_of: Layout, moves: int, a: int, b: int
) -> float:
    here, there = location_of[a], location_of[b]
    new_moves = moves + move_change(rules, a, b, here, there)
    excess = max(new_moves, rules.max_moves) - max(moves, rules.max_moves)
    overload = overload_change(rules, a, b, here, there) / rules.typical_size
    return violation_change(rules, location_of, a, b) + excess + overload


@inlined
def is_dead_end(rules: RuleTables, location_of: Layout, a: int, b: int) -> bool:
    """Would b be evicted to a forbidden place, and be at least as hard to place as a?

    Under close sizes most evictions are of this kind, and a chain of them seldom closes.
    """
    if b >= len(rules.home) or rules.allowed[b, location_of[a]]:
        return False
    return bool(rules.choices[b] <= rules.choices[a])


@kernel
def repair(rules: RuleTables, location_of: Layout, state: KernelState) -> bool:
    """True once no rule is broken; False if the slice ends first."""
    while state.work < state.work_limit:
        if repair_within(rules, location_of, state, STEPS_BETWEEN_PAUSES):
            return True
    return False


@outlined
def repair_within(rules: RuleTables, location_of: Layout, state: KernelState, steps: int) -> bool:
    """Take up to this many steps; True once no rule is broken.

    The facility moved last is not displaced at once. A chain of evictions therefore runs on until
    it closes, which crosses between layouts that no valid swap connects.
    """
    moves, settled = recount_rules(rules, location_of), -1
    while True:
        steps -= 1
        a = pick_violator(rules, location_of, state, moves)
        if a < 0 or steps < 0:
            return a < 0
        at_random = random_below(state, RANDOM_STEP_ODDS) == 0
        partner, least, ties = -1, 0.0, 0
        b = random_below(state, len(location_of))
        for step in range(len(location_of)):
            if step >= ENOUGH_SEEN and ties and (least < 0 or at_random):
                break
            b = b + 1 if b + 1 < len(location_of) else 0
            state.work += 10 + 4 * (rules.first[a + 1] - rules.first[a])
            there, is_barred = location_of[b], b == settled and not at_random
            if there == location_of[a] or not rules.allowed[a, there] or is_barred:
                continue
            change = 0.0 if at_random else change_in_conflicts(rules, location_of, moves, a, b)
            change += is_dead_end(rules, location_of, a, b)
            if ties == 0 or change < least:
                least, ties = change, 0
            if change == least:
                ties += 1
                if random_below(state, ties) == 0:
                    partner = b
        if partner >= 0:
            moves += exchange(rules, location_of, a, partner)
            settled = a
