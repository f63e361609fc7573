"""The hard rules as kernels test them."""

from dataclasses import dataclass

from solver.arrays import Array, Layout
from solver.jit.bundle import Bundle
from solver.jit.compile import inlined

PARTNER, LOW, HIGH = range(3)


@dataclass(frozen=True)
class RuleTables(Bundle):
    active: bool
    allowed: Array
    home: Array  # each facility's current location, or -1 where it has to move
    max_moves: int
    first: Array  # facility i's separations are rows first[i] to first[i + 1]
    separations: Array  # partner, low, high; each separation stands once for either end
    distance: Array


@inlined
def is_kept(rules: RuleTables, row: int, here: int, there: int) -> bool:
    out, back = rules.distance[here, there], rules.distance[there, here]
    low, high = rules.separations[row, LOW], rules.separations[row, HIGH]
    return bool(low <= min(out, back) and max(out, back) <= high)


@inlined
def faults_of(rules: RuleTables, location_of: Layout, i: int) -> int:
    """How many of its place rule and its separations neuron i breaks. A vacancy has none."""
    return faults_without(rules, location_of, i, 0, -1)


@inlined
def has_moved(rules: RuleTables, location_of: Layout, i: int) -> int:
    return 1 if i < len(rules.home) and location_of[i] != rules.home[i] else 0


@inlined
def count_moves(rules: RuleTables, location_of: Layout) -> int:
    moves = 0
    for i in range(len(rules.home)):
        moves += has_moved(rules, location_of, i)
    return moves


@inlined
def exchange(rules: RuleTables, location_of: Layout, a: int, b: int) -> int:
    """Exchange two neurons' locations; return the change in the number of facilities moved."""
    before = has_moved(rules, location_of, a) + has_moved(rules, location_of, b)
    location_of[a], location_of[b] = location_of[b], location_of[a]
    return has_moved(rules, location_of, a) + has_moved(rules, location_of, b) - before


@inlined
def swap_keeps_rules(rules: RuleTables, location_of: Layout, moves: int, a: int, b: int) -> bool:
    moves += exchange(rules, location_of, a, b)
    kept = (
        moves <= rules.max_moves
        and faults_of(rules, location_of, a) + faults_of(rules, location_of, b) == 0
    )
    location_of[a], location_of[b] = location_of[b], location_of[a]
    return kept


@inlined
def rotation_keeps_rules(
    rules: RuleTables, location_of: Layout, moves: int, a: int, b: int, c: int
) -> bool:
    """May a take b's location, b take c's, and c take a's?"""
    moves += exchange(rules, location_of, a, b)
    kept = swap_keeps_rules(rules, location_of, moves, b, c)
    location_of[b], location_of[c] = location_of[c], location_of[b]
    kept = kept and faults_of(rules, location_of, a) == 0
    location_of[a], location_of[b], location_of[c] = location_of[c], location_of[a], location_of[b]
    return kept


@inlined
def move_change(rules: RuleTables, a: int, b: int, here: int, there: int) -> int:
    """In the number of facilities moved, if facility a, which is here, swaps with b."""
    change = (rules.home[a] == here) - (rules.home[a] == there)
    if b < len(rules.home):
        change += (rules.home[b] == there) - (rules.home[b] == here)
    return int(change)


@inlined
def faults_without(
    rules: RuleTables, location_of: Layout, i: int, lowest: int, highest: int
) -> int:
    """As `faults_of`, but for separations from this range of others, so that each counts once."""
    if i >= len(rules.home):
        return 0
    faults = 0 if rules.allowed[i, location_of[i]] else 1
    for row in range(rules.first[i], rules.first[i + 1]):
        other = rules.separations[row, PARTNER]
        if not (
            lowest <= other <= highest or is_kept(rules, row, location_of[i], location_of[other])
        ):
            faults += 1
    return faults


@inlined
def count_faults(rules: RuleTables, location_of: Layout) -> int:
    faults = 0
    for i in range(len(rules.home)):
        faults += faults_without(rules, location_of, i, 0, i)
    return faults


@inlined
def fault_change(rules: RuleTables, location_of: Layout, a: int, b: int) -> int:
    """In `count_faults`, if a and b swap."""
    before = faults_of(rules, location_of, a) + faults_without(rules, location_of, b, a, a)
    location_of[a], location_of[b] = location_of[b], location_of[a]
    after = faults_of(rules, location_of, a) + faults_without(rules, location_of, b, a, a)
    location_of[a], location_of[b] = location_of[b], location_of[a]
    return after - before
