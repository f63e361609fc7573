"""Every hard rule that a layout breaks, in the caller's names."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Permutation
from solver.problem.problem import Problem
from solver.result import Violation


def violations(problem: Problem, permutation: Permutation) -> Iterator[Violation]:
    fixed, forbidden, fits, separations, max_moves = problem.rules
    who, where = problem.facilities.describe, problem.locations.describe

    def violation(rule: str, pointer: str, facilities: list[int], detail: str) -> Violation:
        labels = problem.facilities.labels(facilities)
        return {"rule": rule, "pointer": pointer, "facilities": labels, "detail": detail}

    for position, (i, k) in enumerate(fixed):
        if permutation[i] != k:
            detail = f"{who(i)} is fixed at {where(k)} but stands at {where(permutation[i])}"
            yield violation("fixed", f"/fixed/{position}", [i], detail)
    for position, (i, k) in enumerate(forbidden):
        if permutation[i] == k:
            detail = f"{who(i)} stands at {where(k)}, where it is forbidden"
            yield violation("forbidden", f"/forbidden/{position}", [i], detail)
    for i, k in enumerate(permutation.tolist()):
        if fits is not None and not fits[i, k]:
            detail = f"{who(i)} is too large for {where(k)}"
            yield violation("facility_sizes", f"/facility_sizes/{i}", [i], detail)
    if capacities := problem.capacities:
        loads = capacities.loads(permutation)
        for k in np.flatnonzero(capacities.overloaded(permutation)).tolist():
            crowd = np.flatnonzero(permutation == k).tolist()
            detail = f"{where(k)} holds {loads[k]}, and its capacity is {capacities.stated[k]}"
            yield violation("location_capacities", f"/location_capacities/{k}", crowd, detail)
    for position, (a, b, low, high) in enumerate(separations):
        ends = permutation[[a, b]]
        nearest, farthest = sorted(problem.distance[ends, ends[::-1]].tolist())
        if nearest < low or farthest > high:
            apart, limit = (
                (nearest, f"at least {low}") if nearest < low else (farthest, f"at most {high}")
            )
            detail = f"{who(a, b)} are {apart} apart, and must be {limit}"
            yield violation("separations", f"/separations/{position}", [a, b], detail)
    if max_moves is not None:
        moved = np.flatnonzero(permutation != problem.current).tolist()
        if len(moved) > max_moves:
            detail = f"it moves {who(*moved)}, and max_moves is {max_moves}"
            yield violation("max_moves", "/max_moves", moved, detail)
