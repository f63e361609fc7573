"""The hard rules as kernels test them.

Where locations are shared, each has one vacancy that never leaves it. A swap with that vacancy is
a single move.
"""

from dataclasses import dataclass
from typing import Any

from qapnet.solver.arrays import Array, Layout
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, outlined

GRADES = 10  # of a broken `max_distance`


@dataclass(frozen=True)
class RuleTables(Bundle):
    """Each search has its own, because `room` follows its layout."""

    active: bool
    allowed: Any  # an n × m table, or `AllowedPlaces`
    choices: Array  # how many places each facility is allowed
    home: Array  # each facility's current location, or -1 where it has to move
    max_moves: int
    first: Array  # facility i's separations are rows first[i] to first[i + 1]
    partners: Array  # each separation stands once for either end
    limits: Array  # the least and the most
    distance: Any  # an m × m table, or a `Floor`
    is_shared: bool
    sizes: Array  # of each neuron
    typical_size: int
    capacities: Array
    room: Array  # left at each location, in the layout that `recount_rules` last saw


@inlined
def is_kept(rules: RuleTables, row: int, here: int, there: int) -> bool:
    out, back = rules.distance[here, there], rules.distance[there, here]
    return bool(rules.limits[row, 0] <= min(out, back) and max(out, back) <= rules.limits[row, 1])


@inlined
def separation_violations(rules: RuleTables, row: int, here: int, there: int) -> int:
    """A pair that is too far apart counts more the further it is, or nothing would draw it back."""
    if is_kept(rules, row, here, there):
        return 0
    if rules.is_shared:  # there the grades would drown the overload, which has the same weight
        return 1
    apart = max(rules.distance[here, there], rules.distance[there, here])
    most = rules.limits[row, 1]
    return 1 + int(GRADES * (1 - most / apart)) if apart > most > 0 else 1


@inlined
def violations_of(rules: RuleTables, location_of: Layout, i: int, lowest: int, highest: int) -> int:
    """Neuron i's violations of its place rule and of its separations. A vacancy has none.

    Separations from the given range of others are left out, so that each can count once.
    """
    if i >= len(rules.home):
        return 0
    violations = 0 if rules.allowed[i, location_of[i]] else 1
    for row in range(rules.first[i], rules.first[i + 1]):
        other = rules.partners[row]
        if not lowest <= other <= highest:
            violations += separation_violations(rules, row, location_of[i], location_of[other])
    return violations


@outlined
def is_violating(rules: RuleTables, location_of: Layout, i: int) -> bool:
    if rules.is_shared and rules.sizes[i] > 0 and rules.room[location_of[i]] < 0:
        return True
    return violations_of(rules, location_of, i, i, i) > 0


@inlined
def has_moved(rules: RuleTables, location_of: Layout, i: int) -> int:
    return 1 if i < len(rules.home) and location_of[i] != rules.home[i] else 0


@outlined
def recount_rules(rules: RuleTables, location_of: Layout) -> int:
    """Work out `room`; return the number of facilities moved."""
    for k in range(len(rules.room)):
        rules.room[k] = rules.capacities[k]
    moves = 0
    for i in range(len(rules.home)):
        moves += has_moved(rules, location_of, i)
        if rules.is_shared:
            rules.room[location_of[i]] -= rules.sizes[i]
    return moves


@inlined
def put(rules: RuleTables, location_of: Layout, i: int, k: int) -> int:
    """Return the change in the number of facilities moved."""
    if rules.is_shared:
        if i >= len(rules.home):
            return 0
        rules.room[location_of[i]] += rules.sizes[i]
        rules.room[k] -= rules.sizes[i]
    before = has_moved(rules, location_of, i)
    location_of[i] = k
    return has_moved(rules, location_of, i) - before


@inlined
def place_pair(rules: RuleTables, location_of: Layout, a: int, k: int, b: int, q: int) -> int:
    return put(rules, location_of, a, k) + put(rules, location_of, b, q)


@inlined
def exchange(rules: RuleTables, location_of: Layout, a: int, b: int) -> int:
    """Exchange two neurons' locations; return the change in the number of facilities moved."""
    return place_pair(rules, location_of, a, location_of[b], b, location_of[a])


@outlined
def swap_keeps_rules(rules: RuleTables, location_of: Layout, moves: int, a: int, b: int) -> bool:
    here, there = location_of[a], location_of[b]
    kept = moves + exchange(rules, location_of, a, b) <= rules.max_moves and not (
        is_violating(rules, location_of, a) or is_violating(rules, location_of, b)
    )
    place_pair(rules, location_of, a, here, b, there)
    return kept


@outlined
def rotation_keeps_rules(
    rules: RuleTables, location_of: Layout, moves: int, a: int, b: int, c: int
) -> bool:
    """May facility a take b's location, b take c's, and c take a's?"""
    at_a, at_c = location_of[a], location_of[c]
    moves += exchange(rules, location_of, a, c) + exchange(rules, location_of, a, b)
    kept = moves <= rules.max_moves
    for i in (a, b, c):
        kept = kept and not is_violating(rules, location_of, i)
    put(rules, location_of, b, location_of[a])
    place_pair(rules, location_of, a, at_a, c, at_c)
    return kept


@inlined
def move_change(rules: RuleTables, a: int, b: int, here: int, there: int) -> int:
    """In the number of facilities moved, if facility a, which is here, swaps with b."""
    change = (rules.home[a] == here) - (rules.home[a] == there)
    if b < len(rules.home):
        change += (rules.home[b] == there) - (rules.home[b] == here)
    return int(change)


@inlined
def count_violations(rules: RuleTables, location_of: Layout) -> int:
    violations = 0
    for i in range(len(rules.home)):
        violations += violations_of(rules, location_of, i, 0, i)
    return violations


@outlined
def violation_change(rules: RuleTables, location_of: Layout, a: int, b: int) -> int:
    """In `count_violations`, if a and b swap."""
    before = violations_of(rules, location_of, a, a, a) + violations_of(rules, location_of, b, a, a)
    location_of[a], location_of[b] = location_of[b], location_of[a]
    after = violations_of(rules, location_of, a, a, a) + violations_of(rules, location_of, b, a, a)
    location_of[a], location_of[b] = location_of[b], location_of[a]
    return after - before


@inlined
def count_overload(rules: RuleTables) -> int:
    overload = 0
    for k in range(len(rules.room)):
        overload += max(-rules.room[k], 0)
    return overload


@inlined
def overload_change(rules: RuleTables, a: int, b: int, here: int, there: int) -> int:
    """In `count_overload`, if a and b, which are in different locations, swap."""
    if not rules.is_shared:
        return 0
    shift = rules.sizes[a] - rules.sizes[b]
    room_here, room_there = rules.room[here], rules.room[there]
    after = max(shift - room_there, 0) + max(-shift - room_here, 0)
    return int(after - max(-room_there, 0) - max(-room_here, 0))
