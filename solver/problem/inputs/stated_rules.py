"""The hard rules, as the caller states them."""

import math
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array, Energy
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.model.model import Separation
from qapnet.solver.problem.capacities import Capacities, capacities_of
from qapnet.solver.problem.inputs.fields import LayoutFields, entries, read_flag, read_pair
from qapnet.solver.problem.inputs.numbers import INT64_LIMIT, read_count, read_number, read_vector
from qapnet.solver.problem.inputs.zones import read_zones
from qapnet.solver.problem.names import Names
from qapnet.solver.problem.problem import StatedRules


def read_rules(
    fields: LayoutFields, facilities: Names, locations: Names, whole: bool
) -> StatedRules:
    fixed = read_placements(fields, "fixed", facilities, locations)
    forbidden = read_placements(fields, "forbidden", facilities, locations)
    separations = read_separations(fields, facilities, whole)
    sizes = read_size_rule(fields, facilities, locations)
    return StatedRules(
        fixed,
        forbidden,
        sizes,
        separations,
        read_max_moves(fields),
        read_zones(fields, facilities, locations),
        read_flag(fields, "may_stay"),
    )


def read_max_moves(fields: LayoutFields) -> int | None:
    return read_count(fields["max_moves"], "/max_moves", 0) if "max_moves" in fields else None


def read_move_costs(fields: LayoutFields, facilities: Names) -> Array:
    costs = fields.get("move_costs")
    if costs is None:
        return np.zeros(facilities.count, np.int64)
    if np.isscalar(costs):
        cost = read_number(costs, "/move_costs")
        if cost < 0:
            raise refusal("/move_costs", "is negative; give 0 or more")
        costs = [cost] * facilities.count
    return read_amounts(costs, "move_costs", facilities)


def read_placements(
    fields: LayoutFields, field: str, facilities: Names, locations: Names
) -> list[tuple[int, int]]:
    placements = []
    for pointer, entry in entries(fields, field, ("facility", "location")):
        facility = facilities.index(entry["facility"], f"{pointer}/facility")
        placements.append((facility, locations.index(entry["location"], f"{pointer}/location")))
    return placements


def read_separations(fields: LayoutFields, facilities: Names, whole: bool) -> list[Separation]:
    listed = entries(fields, "separations", ("a", "b"), ("min_distance", "max_distance"))
    return [
        Separation(*read_pair(entry, pointer, facilities), *read_limits(entry, pointer, whole))
        for pointer, entry in listed
    ]


def read_amounts(values: Any, field: str, owners: Names) -> Array:
    """One number, not negative, for each facility or location."""
    amounts = read_vector(values, f"/{field}")
    if len(amounts) != owners.count:
        raise refusal(
            f"/{field}",
            f"has {len(amounts)} entries; give one for each of {owners.count} {owners.field}",
        )
    if amounts.min() < 0:
        raise refusal(f"/{field}/{amounts.argmin()}", "is negative; give 0 or more")
    return amounts


def read_size_rule(
    fields: LayoutFields, facilities: Names, locations: Names
) -> tuple[Array, Array] | None:
    needs, offers = fields.get("facility_sizes"), fields.get("location_sizes")
    if (needs is None) != (offers is None) and "location_capacities" not in fields:
        missing = "/facility_sizes" if needs is None else "/location_sizes"
        raise ProblemError(missing, "Give facility_sizes and location_sizes together.")
    if offers is None:
        return None
    return read_sizes(fields, facilities), read_amounts(offers, "location_sizes", locations)


def read_sizes(fields: LayoutFields, facilities: Names) -> Array:
    sizes = fields.get("facility_sizes", [1] * facilities.count)
    return read_amounts(sizes, "facility_sizes", facilities)


def read_capacities(fields: LayoutFields, facilities: Names, locations: Names) -> Capacities | None:
    if "location_capacities" not in fields:
        return None
    capacities = read_amounts(fields["location_capacities"], "location_capacities", locations)
    return capacities_of(read_sizes(fields, facilities), capacities)


def read_limits(entry: Any, pointer: str, whole: bool) -> tuple[Energy, Energy]:
    if entry.get("min_distance") is None and entry.get("max_distance") is None:
        raise refusal(pointer, "needs min_distance, max_distance or both")
    low, high = (
        absent if entry.get(key) is None else read_number(entry[key], f"{pointer}/{key}")
        for key, absent in (("min_distance", -math.inf), ("max_distance", math.inf))
    )
    if not whole:
        return float(low), float(high)
    low, high = (min(max(limit, -INT64_LIMIT), np.iinfo(np.int64).max) for limit in (low, high))
    return math.ceil(low), math.floor(high)
