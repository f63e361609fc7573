"""Moves in an order that can be carried out, in groups after which the work can stop.

A move waits for those that clear its target. Where moves wait for one another, some are parked:
a feedback vertex set, found with the reductions of Levy and Low (1988) and then by branching.
"""

import heapq
from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from qapnet.solver.arrays import Array, Energy

MOST_BRANCHINGS = 200  # in one knot of moves. Past these, the busiest move is parked

Graph = dict[int, set[int]]  # for each move, those that it waits for


class Ledger(Protocol):
    """The layout as far as the work has come."""

    def saving(self, moves: Array) -> Energy: ...

    def carry_out(self, moves: Array) -> Energy:
        """The energy after them."""


class Group(NamedTuple):
    moves: list[int]  # in their order
    parked: set[int]
    energy: Energy


def parts_of(count: int, pairs: Array, connection: str) -> Array:
    graph = scipy.sparse.coo_array((np.ones(len(pairs)), pairs.T), (count, count))
    return np.asarray(scipy.sparse.csgraph.connected_components(graph, connection=connection)[1])


def members_of(parts: Array) -> list[Array]:
    order = parts.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(parts[order])) + 1) if len(parts) else []


def groups_of(count: int, ties: Array) -> list[Array]:
    return members_of(parts_of(count, ties, "weak"))


def work_list(count: int, waits: Array, ties: Array, ledger: Ledger) -> Iterator[Group]:
    """`waits` and `ties` are pairs of moves. A tie only keeps two in one group."""
    graph: Graph = {move: set() for move in range(count)}
    for move, other in waits.tolist():
        graph[move].add(other)
    parked: set[int] = set()
    for knot in (k for k in members_of(parts_of(count, waits, "strong")) if len(k) > 1):
        own = set(knot.tolist())
        parked |= Parking().fewest({move: graph[move] & own for move in sorted(own)})
    for group in best_first(groups_of(count, np.vstack([waits, ties])), ledger):
        moves = group.tolist()
        order = TopologicalSorter({move: graph[move] - parked for move in moves}).static_order()
        yield Group(list(order), parked.intersection(moves), ledger.carry_out(group))


def best_first(groups: list[Array], ledger: Ledger) -> Iterator[Array]:
    """By the saving for each move, which is priced again when its turn comes (Minoux, 1978)."""

    def entry(number: int, turn: int) -> tuple[float, int, int]:
        return -ledger.saving(groups[number]) / len(groups[number]), number, turn

    heap, turn = sorted(entry(number, 0) for number in range(len(groups))), 0
    while heap:
        if heap[0][2] < turn:
            heapq.heapreplace(heap, entry(heap[0][1], turn))
        else:
            yield groups[heapq.heappop(heap)[1]]
            turn += 1


class Parking:
    def __init__(self) -> None:
        self._branchings = 0

    def fewest(self, graph: Graph) -> set[int]:
        """It uses the graph up."""
        waiting: Graph = {move: set() for move in graph}
        for move, others in graph.items():
            for other in others:
                waiting[other].add(move)
        parked = reduce_graph(graph, waiting, list(graph))
        while graph:
            busiest = max(graph, key=lambda move: len(graph[move]) * len(waiting[move]))
            if self._branchings < MOST_BRANCHINGS and len(graph) < 60:
                self._branchings += 1
                rest = {k: others - {busiest} for k, others in graph.items() if k != busiest}
                passed = {
                    k: rest[k] | graph[busiest] if k in waiting[busiest] else {*rest[k]}
                    for k in rest
                }
                return parked | min(self.fewest(rest) | {busiest}, self.fewest(passed), key=len)
            parked |= {busiest} | reduce_graph(graph, waiting, take_out(graph, waiting, busiest))
        return parked


def take_out(graph: Graph, waiting: Graph, move: int) -> list[int]:
    """Its neighbours."""
    after, before = graph.pop(move) - {move}, waiting.pop(move) - {move}
    for other in after:
        waiting[other].discard(move)
    for other in before:
        graph[other].discard(move)
    return [*after, *before]


def reduce_graph(graph: Graph, waiting: Graph, unchecked: list[int]) -> set[int]:
    """A move that waits for itself is parked. One with a single neighbour on a side need not be."""
    parked = set()
    while unchecked:
        if (move := unchecked.pop()) not in graph:
            continue
        after, before = graph[move], waiting[move]
        if move in after:
            parked.add(move)
        elif min(len(after), len(before)) > 1:
            continue
        else:
            for other in before:
                graph[other] |= after
            for other in after:
                waiting[other] |= before
        unchecked += take_out(graph, waiting, move)
    return parked
