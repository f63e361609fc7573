"""Hard rules, laid out for the kernels."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.kernels.allowed import AllowedPlaces
from qapnet.solver.kernels.floor import TABLE, Floor
from qapnet.solver.kernels.rules import RuleTables
from qapnet.solver.model.model import Model, Rules, Separation

NO_ROWS = np.zeros((0, 0), np.int64)
EMPTY = NO_ROWS.ravel()


def rule_tables(model: Model) -> RuleTables:
    if (rules := model.rules) is None:
        return no_rules()
    return tables(True, rules, np.ascontiguousarray(rules.allowed), model.distance)


@cache
def no_rules() -> RuleTables:
    return tables(False, Rules(NO_ROWS, [], EMPTY, 0), NO_ROWS.astype(bool), NO_ROWS)


def listed_rule_tables(rules: Rules[AllowedPlaces], distance: Array | Floor) -> RuleTables:
    """Pins alone leave them inactive, since sparse annealing never moves a pinned facility."""
    places = rules.allowed
    is_active = rules.separations or rules.packing or rules.is_capped or len(places.bans)
    is_active = bool(is_active or places.needs.max() > places.offers.min() or places.zoning.binds)
    found = tables(is_active, rules, places, distance)
    if isinstance(distance, Floor):
        return found
    return replace(found, distance=Floor(TABLE, table=found.distance))


def tables(is_active: bool, rules: Rules[Any], allowed: Any, distance: Array | Floor) -> RuleTables:
    sizes, capacities = rules.packing or (EMPTY, EMPTY)
    return RuleTables(
        is_active,
        allowed,
        allowed.counts() if isinstance(allowed, AllowedPlaces) else allowed.sum(axis=1),
        rules.home,
        int(rules.max_moves),
        *separation_rows(rules, distance),
        is_shared=rules.packing is not None,
        sizes=np.append(sizes, np.zeros_like(capacities)),
        typical_size=max(int(sizes.sum()) // max(len(sizes), 1), 1),
        capacities=capacities,
        room=capacities.copy(),
    )


def separation_rows(rules: Rules[Any], distance: Any) -> tuple[Array, Array, Array, Any]:
    """`first`, `partners`, `limits` and `distance`. Floats compare as the caller's numbers do."""
    mirrored = [Separation(b, a, low, high) for a, b, low, high in rules.separations]
    ends = sorted([*rules.separations, *mirrored])
    owners, partners = np.array([end[:2] for end in ends], np.int64).reshape(-1, 2).T.copy()
    limits = np.array([end[2:] for end in ends]).reshape(-1, 2)
    if isinstance(distance, np.ndarray):
        distance = distance if ends else NO_ROWS
        if distance.dtype.kind == "i" and np.abs(distance).max(initial=0) >= 2**53:
            marks = np.unique(np.append(distance, limits))
            distance, limits = np.searchsorted(marks, distance), np.searchsorted(marks, limits)
        distance = np.ascontiguousarray(distance, float)
    first = np.searchsorted(owners, np.arange(len(rules.home) + 1)).astype(np.int64)
    return first, partners, limits.astype(float), distance
