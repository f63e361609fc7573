"""Every hard rule that a layout breaks, from the caller's numbers alone. It knows no search."""

from collections.abc import Iterator

import numpy as np

from qapnet.solver.arrays import Array, Permutation
from qapnet.solver.problem.problem import Problem
from qapnet.solver.result import Violation


def checked(problem: Problem, permutation: Permutation) -> list[int]:
    """The one way by which a layout leaves the solver. To fail here is a fault of the search."""
    places: list[int] = permutation.tolist()
    n, m = problem.facilities.count, problem.locations.count
    if len(places) != n or max(places) >= m or (len(set(places)) < n and not problem.capacities):
        raise RuntimeError("The search did not give each facility a location of its own.")
    if broken := next(violations(problem, permutation), None):
        raise RuntimeError(f"The search broke the rule at {broken['pointer']}.")
    return places


def violations(problem: Problem, permutation: Permutation) -> Iterator[Violation]:
    fixed, forbidden, _, separations, max_moves, _, may_stay = problem.rules
    who, where = problem.facilities.describe, problem.locations.describe

    def violation(rule: str, pointer: str, facilities: list[int], detail: str) -> Violation:
        labels = problem.facilities.labels(facilities)
        return {"rule": rule, "pointer": pointer, "facilities": labels, "detail": detail}

    if problem.pins or forbidden:
        pins, bans = (permutation[i] == k for i, k in problem.rule_columns[:2])
        for position in np.flatnonzero(~pins):
            i, k = problem.pins[position]
            detail = f"{who(i)} is fixed at {where(k)} but stands at {where(permutation[i])}"
            pointer = f"/fixed/{position}" if position < len(fixed) else "/depot"
            yield violation("fixed", pointer, [i], detail)
        for position in np.flatnonzero(bans):
            i, k = forbidden[position]
            detail = f"{who(i)} stands at {where(k)}, where it is forbidden"
            yield violation("forbidden", f"/forbidden/{position}", [i], detail)
    yield from misfits(problem, permutation, ~staying(problem, permutation) if may_stay else True)
    if (capacities := problem.capacities) and (is_over := capacities.overloaded(permutation)).any():
        loads, by_place = capacities.loads(permutation), permutation.argsort(kind="stable")
        first = np.searchsorted(permutation[by_place], np.arange(len(loads) + 1))
        for k in np.flatnonzero(is_over).tolist():
            crowd = by_place[first[k] : first[k + 1]].tolist()
            detail = f"{where(k)} holds {loads[k]}, and its capacity is {capacities.stated[k]}"
            yield violation("location_capacities", f"/location_capacities/{k}", crowd, detail)
    if separations:
        _, _, pairs, (lows, highs) = problem.rule_columns
        ends = permutation[pairs]
        both_ways = np.sort(problem.distances(ends, ends[::-1]), axis=0)
        for position in np.flatnonzero((both_ways[0] < lows) | (both_ways[1] > highs)):
            a, b, low, high = separations[position]
            nearest, farthest = both_ways[:, position].tolist()
            apart = nearest if nearest < low else farthest
            limit = f"at least {low}" if nearest < low else f"at most {high}"
            detail = f"{who(a, b)} are {apart} apart, and must be {limit}"
            yield violation("separations", f"/separations/{position}", [a, b], detail)
    if max_moves is not None:
        moved = np.flatnonzero(problem.is_moved(permutation)).tolist()
        if len(moved) > max_moves:
            detail = f"it moves {who(*moved)}, and max_moves is {max_moves}"
            yield violation("max_moves", "/max_moves", moved, detail)


def staying(problem: Problem, permutation: Permutation) -> Array:
    return np.asarray(permutation == problem.current)


def tolerated(problem: Problem, permutation: Permutation) -> list[Violation] | None:
    """The sizes and zones that are broken only as `may_stay` allows."""
    if not problem.rules.may_stay:
        return None
    return list(misfits(problem, permutation, staying(problem, permutation)))


def misfits(problem: Problem, permutation: Permutation, among: Array | bool) -> Iterator[Violation]:
    sizes, zones = problem.rules.sizes, problem.rules.zones
    who, where = problem.facilities.describe, problem.locations.describe

    def violation(rule: str, i: int, detail: str) -> Violation:
        labels = problem.facilities.labels([i])
        return {"rule": rule, "pointer": f"/{rule}/{i}", "facilities": labels, "detail": detail}

    if sizes:
        for i in np.flatnonzero((sizes[0] > sizes[1][permutation]) & among).tolist():
            yield violation(
                "facility_sizes", i, f"{who(i)} is too large for {where(permutation[i])}"
            )
    if zones:
        is_outside = ~zones.zoning.holds(np.arange(len(permutation)), permutation)
        for i in np.flatnonzero(is_outside & among).tolist():
            wanted = " or ".join(zones.wanted[zones.zoning.kinds[i]] or ())
            detail = (
                f"{who(i)} stands at {where(permutation[i])}, which is not in the zone {wanted}"
            )
            yield violation("facility_zones", i, detail)
