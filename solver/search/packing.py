"""A first try at fitting facilities into shared locations, and the plain reasons why none can."""

import numpy as np

from solver.arrays import Array
from solver.jit.compile import kernel
from solver.model.model import Packing, Rules
from solver.model.reduction import pinned_locations
from solver.problem.capacities import Capacities
from solver.problem.problem import Problem


def plain_contradiction(problem: Problem, rules: Rules) -> tuple[str, str] | None:
    """The pointer and the detail."""
    capacities, who, where = problem.capacities, problem.facilities, problem.locations
    assert capacities
    sizes, limits = capacities.packing
    if sum(limits.tolist()) < sizes.sum():
        need, offer = capacities.amount(sizes.sum()), sum(capacities.stated.tolist())
        return "/location_capacities", (
            f"The facilities need {need:.12g} in all, and the locations hold {offer:.12g}. "
            "Raise location_capacities."
        )
    for i in np.flatnonzero(~rules.allowed.any(axis=1))[:1]:
        fields = limiting_fields(problem, capacities, i)
        return f"/{fields[0]}", f"{who.describe(i)} fits no location. Loosen {' or '.join(fields)}."
    spots = pinned_locations(rules.allowed)
    loads = Packing(np.where(spots < 0, 0, sizes), limits).loads(np.maximum(spots, 0))
    for k in np.flatnonzero(loads > limits)[:1]:
        crowd = np.flatnonzero(spots == k)
        fields = limiting_fields(problem, capacities, *crowd)
        return f"/{fields[0]}", (
            f"{who.describe(*crowd)} can go only to {where.describe(k)}, and need "
            f"{capacities.amount(loads[k])} of its {capacities.stated[k]}. "
            f"Loosen {' or '.join(fields)}."
        )
    if problem.model.is_capped and (least := fewest_leavers(rules)) > rules.max_moves:
        return "/max_moves", (
            f"At least {least} must move to keep the rules. Raise max_moves from {rules.max_moves}."
        )
    return None


def limiting_fields(problem: Problem, capacities: Capacities, *crowd: int) -> list[str]:
    stated = problem.rules
    causes = {
        "fixed": any(facility in crowd for facility, _ in stated.fixed),
        "forbidden": any(facility in crowd for facility, _ in stated.forbidden),
        "facility_sizes": stated.fits is not None and not stated.fits[list(crowd)].all(),
        "location_capacities": len(crowd) > 1
        or capacities.packing.sizes[crowd[0]] > capacities.packing.capacities.min(),
    }
    return [field for field, is_cause in causes.items() if is_cause]


def fewest_leavers(rules: Rules) -> int:
    """Those that may not stay, and of the others the largest, until each location fits."""
    assert rules.packing
    sizes, limits = rules.packing
    may_stay = rules.allowed[np.arange(len(sizes)), rules.home]
    stayers = (np.sort(sizes[may_stay & (rules.home == k)]) for k in range(len(limits)))
    kept = (each.cumsum() <= limit for each, limit in zip(stayers, limits, strict=True))
    return len(sizes) - sum(map(np.count_nonzero, kept))


def best_fit(rules: Rules, rng: np.random.Generator) -> Array:
    """Pinned and large ones first."""
    assert rules.packing
    sizes, capacities = rules.packing
    order = np.lexsort((rng.random(len(sizes)), -sizes, rules.allowed.sum(axis=1) > 1))
    places, shuffled = np.empty(len(sizes), np.uint32), rng.permutation(len(capacities))
    pack(rules.allowed, sizes, capacities.copy(), order, shuffled, places)
    return places


@kernel
def pack(
    allowed: Array, sizes: Array, room: Array, order: Array, locations: Array, places: Array
) -> None:
    """Each goes where it leaves the least room, or else where it overfills the least."""
    for i in order:
        best = -1
        for k in locations:
            if allowed[i, k] and (
                best < 0 or sizes[i] <= room[k] < room[best] or room[best] < min(sizes[i], room[k])
            ):
                best = k
        places[i] = best
        room[best] -= sizes[i]
