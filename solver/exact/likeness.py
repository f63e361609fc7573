"""Renamings that change nothing, so that a tree need try only one of each kind of child.

Candidates come from digests, and each is then confirmed entry by entry.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.exact.relaxation import Relaxation
from solver.jit.bundle import Bundle
from solver.jit.compile import inlined
from solver.model.model import Model
from solver.model.symmetry import symmetries
from solver.model.twins import find_twins


@dataclass(frozen=True)
class Likeness(Bundle):
    """Of the facilities, or of the columns."""

    renamings: Array  # one a row; at most 32
    earlier_twin: Array  # the nearest before each, or -1


@inlined
def has_stand_in(likeness: Likeness, usable: int, is_free: Array, index: int) -> bool:
    """Is an earlier one as good? `usable` has a bit for each renaming that moves nothing placed."""
    twin = likeness.earlier_twin[index]
    while twin >= 0 and not is_free[twin]:
        twin = likeness.earlier_twin[twin]
    row = 0
    while usable >> row:
        if usable >> row & 1 and likeness.renamings[row, index] < index:
            return True
        row += 1
    return bool(twin >= 0)


@inlined
def still_usable(likeness: Likeness, usable: int, placed: int) -> int:
    for row in range(len(likeness.renamings) if usable else 0):
        if likeness.renamings[row, placed] != placed:
            usable &= ~(1 << row)
    return usable


def likenesses(relaxation: Relaxation) -> tuple[Likeness, Likeness]:
    """Of the facilities, and of the columns."""
    model, seats = relaxation.model, relaxation.location_of
    if model.packing:
        seat_before = np.where(np.diff(seats, prepend=-1) == 0, np.arange(len(seats)) - 1, -1)
        none = np.zeros((0, 0), np.uint32)
        return Likeness(none, np.full(model.n, -1)), Likeness(none, seat_before)
    twins, traits = find_twins(model), pair_traits(model)
    separated = [end for each in model.rules.separations for end in each[:2]] if model.rules else []

    def renames_facilities(order: Array) -> bool:
        is_alike = all(np.array_equal(each[order], each) for each in traits)
        return is_alike and keeps(model.flow, order) and order[separated].tolist() == separated

    def renames_locations(order: Array) -> bool:
        is_alike = all(np.array_equal(each[:, order], each) for each in traits)
        return is_alike and keeps(model.distance, order)

    return (
        confirmed(symmetries(model.flow), twins[0, : model.n], renames_facilities),
        confirmed(symmetries(model.distance), twins[1], renames_locations),
    )


def pair_traits(model: Model) -> list[Array]:
    """All that depends on a facility and its location alone."""
    traits = [model.placement]
    if model.rules:
        traits.append(model.rules.allowed)
        if model.is_capped:
            traits.append(model.rules.home[:, None] == np.arange(model.m))
    return traits


def keeps(matrix: Array, order: Array) -> bool:
    return np.array_equal(matrix[np.ix_(order, order)], matrix)


def confirmed(candidates: Array, labels: Array, is_renaming: Callable[[Array], bool]) -> Likeness:
    indices, earlier = np.arange(len(labels)), np.full(len(labels), -1)
    for index in np.flatnonzero(labels != indices):
        twin, order = np.flatnonzero(labels[:index] == labels[index])[-1], indices.copy()
        order[[index, twin]] = twin, index
        earlier[index] = twin if is_renaming(order) else -1
    kept = [row for row in candidates if (row != indices).any() and is_renaming(row)]
    return Likeness(np.array(kept, np.uint32).reshape(-1, len(labels)), earlier)
