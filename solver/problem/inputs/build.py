"""The one way to make a `Problem`."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from qapnet.solver.arrays import Array, Links
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.kernels.floor import Floor
from qapnet.solver.problem.inputs.distances import read_distance
from qapnet.solver.problem.inputs.facilities import MENTIONS, read_facilities
from qapnet.solver.problem.inputs.fields import LayoutFields, refuse_unknown
from qapnet.solver.problem.inputs.flow_sums import read_flows
from qapnet.solver.problem.inputs.frames import aligned
from qapnet.solver.problem.inputs.numbers import narrowed, read_matrix
from qapnet.solver.problem.inputs.orders import read_picks, read_staying_depot, read_tours
from qapnet.solver.problem.inputs.overflow import Terms, common_type
from qapnet.solver.problem.inputs.stated_rules import read_capacities, read_move_costs, read_rules
from qapnet.solver.problem.names import read_permutation
from qapnet.solver.problem.problem import Problem

# Up to this many facilities and locations, a problem has matrices, and so all the methods.
MOST_DENSE = 2048


def build_problem(
    F: ArrayLike | None = None,
    D: ArrayLike | None = None,
    C: ArrayLike | None = None,
    *,
    find_current: Callable[[Problem], Any] | None = None,
    most_facilities: int | None = None,
    most_sparse_facilities: int | None = None,
    **layout: Unpack[LayoutFields],
) -> Problem:
    """Check the matrices and the layout fields. Raises `ProblemError`.

    `find_current` replaces `current_permutation` with a layout that can be read only beside its
    problem, such as a file's. `most_facilities` is tested before any n×n matrix is made. A problem
    that is given without matrices may have `most_sparse_facilities`, and then has none made.
    """
    refuse_unknown(layout, list(LayoutFields.__annotations__))
    fields = cast(LayoutFields, {key: value for key, value in layout.items() if value is not None})
    matrices, fields = aligned({"F": F, "D": D, "C": C}, fields)
    F, D, C = matrices.values()
    matrix, facilities = read_facilities(F, fields)
    distance, locations = read_distance(D, fields)
    n, m, names = facilities.count, locations.count, (facilities, locations)
    is_shared = "location_capacities" in fields
    if m < n and not is_shared:
        cause = "each facility needs its own, unless you give `location_capacities`"
        raise refusal(
            "/coordinates" if D is None else "/D", f"has {m} locations for {n} facilities; {cause}"
        )
    has_matrix = any(each is not None for each in (F, D, C, fields.get("unit_costs")))
    most = most_facilities if has_matrix else most_sparse_facilities or most_facilities
    if most is not None and n > most:
        detail = f"There are {n} facilities, and at most {most} are allowed"
        detail += " in a request with a matrix." if has_matrix else "."
        raise ProblemError("/facilities", detail, "too_large")
    most_dense = min(MOST_DENSE, most_facilities or math.inf)
    is_large = not has_matrix and max(n, m) > most_dense
    floor = distance if isinstance(distance, Floor) else None
    move_costs, tours = read_move_costs(fields, facilities), read_tours(fields, *names)
    flows = read_flows(matrix, fields, facilities, as_links=is_large)
    if floor and not is_large:
        distance = narrowed(floor.matrix())
    placement = None if C is None else read_placement(C, n, m)
    pointers = flow_pointer(fields), "/coordinates" if floor else "/D"
    picks = read_picks(fields, *names)
    dtype = common_type(
        Terms(flows, distance, placement, move_costs, tours, picks), pointers, is_shared
    )
    read_today = partial(
        read_permutation,
        pointer="/current_permutation",
        facilities=facilities,
        locations=locations,
        is_shared=is_shared,
        may_lack=True,
    )
    current = None
    if (places := fields.get("current_permutation")) is not None:
        current = read_today(places)
    for field in ("move_costs", "max_moves", "may_stay"):
        if fields.get(field, False) is not False and current is None and find_current is None:
            raise ProblemError(f"/{field}", f"Give current_permutation together with {field}.")

    def typed(values: Any) -> Any:
        return np.ascontiguousarray(values, dtype) if isinstance(values, np.ndarray) else None

    problem = Problem(
        flows._replace(amounts=typed(flows.amounts)) if isinstance(flows, Links) else typed(flows),
        typed(distance),
        typed(placement),
        move_costs=typed(move_costs),
        facilities=facilities,
        locations=locations,
        rules=read_rules(fields, *names, whole=dtype is np.int64),
        current=current,
        has_layout_fields=bool(fields),
        capacities=read_capacities(fields, *names),
        floor=floor,
        tours=tours and tours._replace(counts=typed(tours.counts)),
        picks=picks and picks._replace(counts=typed(picks.counts), costs=typed(picks.costs)),
        depot=read_staying_depot(fields, facilities),
    )
    if find_current is None:
        return problem
    return replace(problem, current=read_today(find_current(problem)), has_layout_fields=True)


def flow_pointer(fields: LayoutFields) -> str:
    return next((f"/{field}" for field in (*MENTIONS, "unit_costs") if field in fields), "/F")


def read_placement(C: Any, n: int, m: int) -> Array:
    if (placement := read_matrix(C, "/C")).shape != (n, m):
        raise refusal(
            "/C",
            "has {} rows of {} entries; ".format(*placement.shape)
            + f"give a row for each of {n} facilities and a column for each of {m} locations",
        )
    return placement
