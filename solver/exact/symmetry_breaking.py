"""Symmetry breaking: of children that are images of one another, a tree tries only the first.

Candidates come from digests, and each is then confirmed entry by entry.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.exact.relaxation import Relaxation
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined
from qapnet.solver.model.symmetry import symmetries
from qapnet.solver.model.twins import find_twins, pair_traits


@dataclass(frozen=True)
class Symmetries(Bundle):
    """Of the facilities, or of the columns."""

    permutations: Array  # one a row; at most 32
    earlier_twin: Array  # the nearest before each, or -1


@inlined
def has_earlier_image(group: Symmetries, usable: int, is_free: Array, index: int) -> bool:
    """Is an earlier one as good? `usable` has a bit for each symmetry that moves nothing placed."""
    twin = group.earlier_twin[index]
    while twin >= 0 and not is_free[twin]:
        twin = group.earlier_twin[twin]
    row = 0
    while usable >> row:
        if usable >> row & 1 and group.permutations[row, index] < index:
            return True
        row += 1
    return bool(twin >= 0)


@inlined
def still_usable(group: Symmetries, usable: int, placed: int) -> int:
    for row in range(len(group.permutations) if usable else 0):
        if group.permutations[row, placed] != placed:
            usable &= ~(1 << row)
    return usable


def symmetries_of(relaxation: Relaxation) -> tuple[Symmetries, Symmetries]:
    """Of the facilities, and of the columns."""
    model, copies = relaxation.model, relaxation.location_of
    if model.packing:
        copy_before = np.where(np.diff(copies, prepend=-1) == 0, np.arange(len(copies)) - 1, -1)
        none = np.zeros((0, 0), np.uint32)
        return Symmetries(none, np.full(model.n, -1)), Symmetries(none, copy_before)
    twins, traits, ends = find_twins(model), pair_traits(model, with_bans=True), model.separated

    def keeps_flows(order: Array) -> bool:
        is_alike = all(np.array_equal(each[order], each) for each in traits)
        return is_alike and keeps(model.flow, order) and order[ends].tolist() == ends

    def keeps_floor(order: Array) -> bool:
        is_alike = all(np.array_equal(each[:, order], each) for each in traits)
        return is_alike and keeps(model.distance, order)

    return (
        confirmed(symmetries(model.flow), twins[0, : model.n], keeps_flows),
        confirmed(symmetries(model.distance), twins[1], keeps_floor),
    )


def keeps(matrix: Array, order: Array) -> bool:
    return np.array_equal(matrix[np.ix_(order, order)], matrix)


def confirmed(candidates: Array, labels: Array, is_symmetry: Callable[[Array], bool]) -> Symmetries:
    indices, earlier = np.arange(len(labels)), np.full(len(labels), -1)
    for index in np.flatnonzero(labels != indices):
        twin, order = np.flatnonzero(labels[:index] == labels[index])[-1], indices.copy()
        order[[index, twin]] = twin, index
        earlier[index] = twin if is_symmetry(order) else -1
    kept = [row for row in candidates if (row != indices).any() and is_symmetry(row)]
    return Symmetries(np.array(kept, np.uint32).reshape(-1, len(labels)), earlier)
