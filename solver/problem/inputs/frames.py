"""pandas frames: their labels become names, and decide the order of rows and columns."""

from collections.abc import Sequence
from typing import Any

from qapnet.solver.errors import refusal
from qapnet.solver.problem.inputs.fields import LayoutFields
from qapnet.solver.problem.names import as_list
from qapnet.solver.wording import shortened

# The names that each matrix's rows and columns stand for.
AXES = {
    "F": ("facilities", "facilities"),
    "D": ("locations", "locations"),
    "coordinates": ("locations", None),
    "unit_costs": ("facilities", "facilities"),
    "C": ("facilities", "locations"),
}


def aligned(matrices: dict[str, Any], fields: LayoutFields) -> tuple[dict[str, Any], LayoutFields]:
    """The matrices in one order, and the fields with any names that only the frames give."""
    given: Any = {**matrices, **fields}
    for field, axes in AXES.items():
        frame = given.get(field)
        if not (hasattr(frame, "columns") and hasattr(frame, "iloc")):
            continue
        for axis, kind in enumerate(axes):
            if kind and (labels := names_in(frame.axes[axis])):
                names = as_list(given.setdefault(kind, labels), f"/{kind}")
                frame = frame.take(order_of(labels, names, field, kind), axis=axis)
        given[field] = frame
    return {field: given.pop(field) for field in matrices}, given


def names_in(index: Any) -> list[str] | None:
    """None where the labels only count from 0, or cannot be names."""
    labels = [str(label) for label in index]
    is_count = labels == [str(number) for number in range(len(labels))]
    are_names = len(set(labels)) == len(labels) and all(map(str.strip, labels))
    return labels if are_names and not is_count else None


def order_of(labels: list[str], names: Sequence[Any], field: str, kind: str) -> list[int]:
    """By name if the names are the same. Other names go by position, unless one contradicts it."""
    position = {label: number for number, label in enumerate(labels)}
    found = [position.get(str(name), -1) for name in names]
    if sorted(found) == list(range(len(labels))):
        return found
    if any(place not in (-1, number) for number, place in enumerate(found)):
        odd = min(position.keys() ^ set(map(str, names)), default="")
        raise refusal(
            f"/{field}",
            f"has labels that match the {kind} only in part: {shortened(odd)!r} is on one side "
            "alone. Give both the same labels, or pass the frame's `.to_numpy()`",
        )
    return list(range(len(labels)))
