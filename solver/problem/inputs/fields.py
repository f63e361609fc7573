"""The layout fields, and the reading of those that are lists."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from qapnet.solver.errors import refusal
from qapnet.solver.problem.names import Locations, Names, as_list
from qapnet.solver.result import Label
from qapnet.solver.wording import listing, pointer_step, suggestion

Entries: TypeAlias = Sequence[Mapping[str, Any]]


class FlowFields(TypedDict, total=False):
    """Described in docs/layout.md. None means absent."""

    flows: Entries | None
    routings: Entries | None
    orders: Entries | None
    depot: Label | None
    unit_costs: ArrayLike | None
    relationships: Entries | None
    relationship_weights: Mapping[str, float] | None


class LayoutFields(FlowFields, total=False):
    facilities: Sequence[str] | None
    locations: Sequence[str] | None
    coordinates: ArrayLike | None
    aisles: Entries | None
    metric: str | None
    fixed: Entries | None
    forbidden: Entries | None
    facility_sizes: ArrayLike | None
    location_sizes: ArrayLike | None
    location_capacities: ArrayLike | None
    separations: Entries | None
    current_permutation: Sequence[Label | None] | Locations | None
    may_stay: bool | None
    location_zones: Sequence[str | None] | None
    facility_zones: Sequence[Sequence[str] | None] | None
    pick_costs: ArrayLike | None
    move_costs: ArrayLike | None
    max_moves: int | None
    move_depot: bool | None
    order_cost: str | None
    pick_sequence: ArrayLike | None


def refuse_unknown(given: Mapping[str, Any], known: Sequence[str], pointer: str = "") -> None:
    for key in given:
        if key not in known:
            step = pointer_step(str(key))
            raise refusal(f"{pointer}/{step}", f"is not a known field{suggestion(str(key), known)}")


def entries(
    fields: LayoutFields, name: str, required: Sequence[str], optional: Sequence[str] = ()
) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Each object of a list field, with its pointer."""
    given = fields.get(name)
    for position, entry in enumerate(() if given is None else as_list(given, f"/{name}")):
        pointer = f"/{name}/{position}"
        if not isinstance(entry, Mapping):
            raise refusal(pointer, f"must be an object with {listing(required)}")
        refuse_unknown(entry, [*required, *optional], pointer)
        for key in required:
            if entry.get(key) is None:
                raise refusal(f"{pointer}/{key}", "is required")
        yield pointer, entry


def read_flag(fields: Mapping[str, Any], name: str) -> bool:
    if not isinstance(value := fields.get(name, False), bool | np.bool_):
        raise refusal(f"/{name}", "must be true or false")
    return bool(value)


def read_pair(entry: Mapping[str, Any], pointer: str, facilities: Names) -> tuple[int, int]:
    a, b = (facilities.index(entry[end], f"{pointer}/{end}") for end in "ab")
    if a == b:
        raise refusal(pointer, f"names {facilities.describe(a)} twice; it needs two facilities")
    return a, b
