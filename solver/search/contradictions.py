"""Rules that no layout can keep, explained in the caller's terms."""

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.errors import ProblemError
from qapnet.solver.problem.problem import Problem


def contradiction(problem: Problem, field: str, detail: str) -> ProblemError:
    sentence = detail if problem.facilities.names else detail[0].upper() + detail[1:]
    return ProblemError(f"/{field}", sentence, "infeasible")


def unplaceable(problem: Problem, group: list[int], cause: str = "") -> ProblemError:
    """For facilities that are allowed too few locations, with the fields that limit them."""
    stated, packing, members = problem.rules, problem.listed_rules.packing, set(group)
    if not cause:
        places = np.flatnonzero(problem.allowed.take(np.array(group)).open_to_any())
        where = problem.locations.describe(*places)
        cause = f"fit only {where}" if places.size else "fits no location"
    limits = {
        "fixed": any(facility in members for facility, _ in stated.fixed),
        "forbidden": any(facility in members for facility, _ in stated.forbidden),
        "facility_sizes": stated.sizes and stated.sizes[0][group].max() > stated.sizes[1].min(),
        "facility_zones": stated.zones
        and not stated.zones.zoning.admits[stated.zones.zoning.kinds[group]].all(),
        "location_capacities": packing and packing.sizes[group].sum() > packing.capacities.min(),
    }
    fields = [field for field, is_limit in limits.items() if is_limit]
    detail = f"{problem.facilities.describe(*group)} {cause}. Loosen {' or '.join(fields)}."
    return contradiction(problem, fields[0], detail)


def refuse_plain_overload(problem: Problem) -> None:
    """Where locations are shared: what counting alone rules out."""
    capacities, rules = problem.capacities, problem.listed_rules
    assert capacities
    sizes, limits = capacities.packing
    if sum(limits.tolist()) < sizes.sum():
        need, offer = capacities.amount(sizes.sum()), sum(capacities.stated.tolist())
        detail = f"The facilities need {need:.12g} in all, and the locations hold {offer:.12g}."
        raise contradiction(problem, "location_capacities", f"{detail} Raise location_capacities.")
    for i in np.flatnonzero(rules.allowed.counts() == 0).tolist():
        raise unplaceable(problem, [i])
    spots = rules.allowed.only_places()
    loads = capacities.packing.loads(spots)
    for k in np.flatnonzero(loads > limits):
        need_there = f"need {capacities.amount(loads[k])} of its {capacities.stated[k]}"
        cause = f"can go only to {problem.locations.describe(k)}, and {need_there}"
        raise unplaceable(problem, np.flatnonzero(spots == k).tolist(), cause)
    if rules.is_capped:
        stayers = np.flatnonzero(rules.allowed.holds(rules.home))
        refuse_low_cap(problem, len(sizes) - most_kept(rules.home[stayers], sizes[stayers], limits))


def most_kept(places: Array, sizes: Array, limits: Array) -> int:
    """How many can stay, if the largest leave until each location fits."""
    order = np.lexsort((sizes, places))
    places, totals = places[order], np.append(0, sizes[order].cumsum())
    return int((totals[1:] - totals[np.searchsorted(places, places)] <= limits[places]).sum())


def refuse_low_cap(problem: Problem, least: int) -> None:
    """`least` counts the new facilities too."""
    if least > problem.listed_rules.max_moves:
        least, cap = least - problem.is_new.sum(), problem.rules.max_moves
        detail = f"At least {least} must move to keep the rules. Raise max_moves from {cap}."
        raise contradiction(problem, "max_moves", detail)


def disproved(problem: Problem, separated: Array, is_whole: bool) -> ProblemError:
    if problem.capacities and is_whole:
        detail = "The facilities cannot be packed into the locations so that every rule is kept. "
        detail += "Raise a capacity, or loosen a rule."
        return contradiction(problem, "location_capacities", detail)
    names = problem.facilities.describe(*separated)
    detail = f"{names} cannot keep their separations and the other rules. Loosen one."
    return contradiction(problem, "separations", detail)
