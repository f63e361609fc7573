"""A min-conflicts walk from any layout to one that keeps the hard rules."""

from solver.arrays import Layout
from solver.jit.compile import inlined, kernel
from solver.kernels.rules import RuleTables, count_moves, exchange, faults_of, has_moved
from solver.kernels.tally import Tally, random_below

RANDOM_STEP_ODDS = 12
STEPS_BETWEEN_PAUSES = 32


@inlined
def pick_offender(rules: RuleTables, location_of: Layout, tally: Tally, moves: int) -> int:
    """A random facility that breaks a rule, or -1."""
    offender, seen = -1, 0
    for i in range(len(rules.home)):
        over_cap = moves > rules.max_moves and has_moved(rules, location_of, i)
        if over_cap or faults_of(rules, location_of, i):
            seen += 1
            if random_below(tally, seen) == 0:
                offender = i
    return offender


@inlined
def change_in_faults(rules: RuleTables, location_of: Layout, moves: int, a: int, b: int) -> int:
    before = faults_of(rules, location_of, a) + faults_of(rules, location_of, b)
    new_moves = moves + exchange(rules, location_of, a, b)
    after = faults_of(rules, location_of, a) + faults_of(rules, location_of, b)
    location_of[a], location_of[b] = location_of[b], location_of[a]
    return after - before + max(new_moves, rules.max_moves) - max(moves, rules.max_moves)


@kernel
def repair(rules: RuleTables, location_of: Layout, tally: Tally) -> bool:
    """True once no rule is broken; False if the slice ends first."""
    while tally.work < tally.work_limit:
        if repair_within(rules, location_of, tally, -1, STEPS_BETWEEN_PAUSES):
            return True
    return False


@inlined
def repair_within(
    rules: RuleTables, location_of: Layout, tally: Tally, settled: int, steps: int
) -> bool:
    """Take up to this many steps; True once no rule is broken.

    The facility moved last (at first, `settled`) is not displaced at once. A chain of evictions
    therefore runs on until it closes, which crosses between layouts that no valid swap connects.
    """
    moves = count_moves(rules, location_of)
    while True:
        steps -= 1
        a = pick_offender(rules, location_of, tally, moves)
        if a < 0 or steps < 0:
            return a < 0
        at_random = random_below(tally, RANDOM_STEP_ODDS) == 0
        partner, least, ties = -1, 0, 0
        for b in range(len(location_of)):
            if b == a or not rules.allowed[a, location_of[b]] or (b == settled and not at_random):
                continue
            change = 0 if at_random else change_in_faults(rules, location_of, moves, a, b)
            if ties == 0 or change < least:
                least, ties = change, 0
            if change == least:
                ties += 1
                if random_below(tally, ties) == 0:
                    partner = b
        if partner >= 0:
            moves += exchange(rules, location_of, a, partner)
            settled = a
        separations_of_a = rules.first[a + 1] - rules.first[a]
        tally.work += len(location_of) * (15 + 4 * separations_of_a) + 8 * len(rules.separations)
