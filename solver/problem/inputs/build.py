"""The one way to make a `Problem`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Array
from solver.errors import ProblemError, refusal
from solver.problem.inputs.distances import read_distance
from solver.problem.inputs.fields import LayoutFields, refuse_unknown
from solver.problem.inputs.flows import MENTIONS, read_facilities, read_flow
from solver.problem.inputs.frames import aligned
from solver.problem.inputs.numbers import read_matrix, read_number
from solver.problem.inputs.overflow import in_one_type
from solver.problem.inputs.stated_rules import read_amounts, read_capacities, read_rules
from solver.problem.names import Locations, Names, read_permutation
from solver.problem.problem import Problem


def build_problem(
    F: ArrayLike | None = None,
    D: ArrayLike | None = None,
    C: ArrayLike | None = None,
    *,
    find_current: Callable[[Problem], Locations] | None = None,
    most_facilities: int | None = None,
    **layout: Unpack[LayoutFields],
) -> Problem:
    """Check the matrices and the layout fields. Raises `ProblemError`.

    `find_current` replaces `current_permutation` with a layout that can be read only beside its
    problem, such as a file's. `most_facilities` is tested before any n×n matrix is made.
    """
    refuse_unknown(layout, list(LayoutFields.__annotations__))
    fields = cast(LayoutFields, {key: value for key, value in layout.items() if value is not None})
    matrices, fields = aligned({"F": F, "D": D, "C": C}, fields)
    F, D, C = matrices.values()
    matrix, facilities = read_facilities(F, fields)
    distance, locations, points = read_distance(D, fields)
    n, m, names = facilities.count, locations.count, (facilities, locations)
    distance_pointer = "/coordinates" if D is None else "/D"
    is_shared = "location_capacities" in fields
    if m < n and not is_shared:
        cause = "each facility needs its own, unless you give `location_capacities`"
        raise refusal(distance_pointer, f"has {m} locations for {n} facilities; {cause}")
    if most_facilities is not None and n > most_facilities:
        detail = f"There are {n} facilities, and at most {most_facilities} are allowed."
        raise ProblemError("/facilities", detail, "too_large")
    flow = read_flow(matrix, fields, facilities)
    sources = [field for field in (*MENTIONS, "unit_costs") if field in fields]
    placement = np.zeros((n, m), np.int64) if C is None else read_matrix(C, "/C")
    if placement.shape != (n, m):
        raise refusal(
            "/C",
            "has {} rows of {} entries; ".format(*placement.shape)
            + f"give a row for each of {n} facilities and a column for each of {m} locations",
        )
    current = None
    if (places := fields.get("current_permutation")) is not None:
        current = read_permutation(places, "/current_permutation", *names, is_shared=is_shared)
    for field in ("move_costs", "max_moves"):
        if field in fields and current is None and find_current is None:
            raise ProblemError(f"/{field}", f"Give current_permutation together with {field}.")
    flow, distance, placement, move_costs = in_one_type(
        {
            f"/{sources[0]}" if sources else "/F": flow,
            distance_pointer: distance,
            "/C": placement,
            "/move_costs": read_move_costs(fields, facilities),
        },
        is_shared,
    )
    rules = read_rules(fields, facilities, locations, whole=flow.dtype.kind == "i")
    problem = Problem(
        flow,
        distance,
        placement,
        facilities,
        locations,
        rules,
        current,
        move_costs,
        has_layout_fields=bool(fields),
        points=points,
        capacities=read_capacities(fields, facilities, locations),
    )
    if find_current is None:
        return problem
    current = problem.read_permutation(find_current(problem), "/current_permutation")
    return replace(problem, current=current, has_layout_fields=True)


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
