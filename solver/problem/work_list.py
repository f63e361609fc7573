"""Moves in groups after which the work can stop, the best first."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
import scipy

from qapnet.solver.arrays import Array, Energy


class Ledger(Protocol):
    """The layout as far as the work has come."""

    rounds: int  # how often it is worth pricing all the groups that are left

    def savings(self, groups: list[Array]) -> Array:
        """Of each, if it came next."""

    def carry_out(self, groups: list[Array]) -> list[Energy]:
        """The energy after each."""


def parts_of(count: int, ties: Array) -> Array:
    """A number for each, which those that are tied share."""
    graph = scipy.sparse.coo_array((np.ones(len(ties)), ties.T), (count, count))
    return np.asarray(scipy.sparse.csgraph.connected_components(graph, directed=False)[1])


def groups_of(count: int, ties: Array) -> list[Array]:
    order = (parts := parts_of(count, ties)).argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(parts[order])) + 1) if count else []


def best_first(groups: list[Array], ledger: Ledger) -> Iterator[tuple[Array, Energy]]:
    """By the saving for each move. Groups affect one another, so each round prices them anew."""
    batch = -(-len(groups) // max(ledger.rounds, 1))
    while groups:
        worth = (
            ledger.savings(groups) / [len(each) for each in groups] if groups[1:] else np.ones(1)
        )
        ranked = [groups[k] for k in np.argsort(-worth, kind="stable")]
        chosen, groups = ranked[:batch], ranked[batch:]
        yield from zip(chosen, ledger.carry_out(chosen), strict=True)
