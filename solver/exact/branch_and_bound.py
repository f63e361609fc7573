"""Branch and bound: ruling out every layout under the incumbent, on one thread or several.

The bound is that of Gilmore (1962) and Lawler (1963). The branching, on a whole row or column and
with a look-ahead, follows Anstreicher, Brixius, Goux and Linderoth, "Solving large quadratic
assignment problems on computational grids" (2002). Here the hard rules prune as well.
"""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qapnet.solver.arrays import Array, Energy
from qapnet.solver.exact.branching import enter, explore, new_tree
from qapnet.solver.exact.nodes import new_nodes
from qapnet.solver.exact.relaxation import Relaxation, copy_counts
from qapnet.solver.exact.symmetry_breaking import symmetries_of
from qapnet.solver.model.model import Model
from qapnet.solver.running.budget import Budget, Stop
from qapnet.solver.running.driver import Driver, in_parallel

MOST_FACILITIES, MOST_PLACES = 32, 160
SHARED_DEPTH = 2  # threads take the subtrees at this depth, one at a time


class Subproblem(NamedTuple):
    path: tuple[tuple[int, int], ...]  # facility and place
    share: float  # of the whole tree, by a guess


def is_within_reach(model: Model) -> bool:
    return 0 < model.n <= MOST_FACILITIES and copy_counts(model).sum() <= MOST_PLACES


class BranchAndBound:
    """Once it is complete, no valid layout is under `incumbent`, which falls with each found."""

    def __init__(
        self, relaxation: Relaxation, incumbent: Energy, on_layout: Callable[[Array], object]
    ) -> None:
        self.relaxation, self.incumbent, self._on_layout = relaxation, incumbent, on_layout
        self.symmetries, self._lock = symmetries_of(relaxation), threading.Lock()

    @property
    def cutoff(self) -> float:
        return self.relaxation.cutoff(self.incumbent)

    @property
    def is_sharp(self) -> bool:
        """Can bounds prune layouts that tie with the incumbent? Rounding may be too coarse."""
        return self.cutoff < self.incumbent <= self.relaxation.size + 1

    def complete(self, budget: Budget, gives_up: Callable[[float], bool] = lambda _: False) -> bool:
        """`gives_up` is told the share of the tree that is done. May also raise `Stop`."""
        workers = [Worker(self, budget) for _ in range(budget.threads)]
        waiting, pruned = [Subproblem((), 1.0)], 0.0

        def work(worker: Worker) -> None:
            for subproblem in queue:
                worker.solve(subproblem, watch)

        def watch() -> None:
            if gives_up(pruned + sum(each.share_done for each in workers)):
                raise Stop("time_budget")

        if budget.threads > 1 and self.relaxation.model.n > SHARED_DEPTH + 2:
            for _ in range(SHARED_DEPTH):
                waiting = [child for each in waiting for child in workers[0].children(each)]
            pruned = 1 - sum(each.share for each in waiting)
        queue = iter(waiting)
        return in_parallel(budget, work, workers) == "optimal"

    def consider(self, places: Array) -> None:
        """By the model's own numbers."""
        energy = self.relaxation.model.energy(places)
        with self._lock:
            if energy < self.incumbent:
                self.incumbent = energy
                self._on_layout(places.copy())


class Worker:
    """One thread's way through the tree."""

    def __init__(self, shared: BranchAndBound, budget: Budget) -> None:
        self._shared, self._nodes = shared, new_nodes(shared.relaxation)
        self._tree = new_tree(self._nodes, *shared.symmetries)
        self._driver = Driver(
            budget, self._nodes.state, lambda: shared.consider(self._nodes.layout)
        )
        self.share_done = 0.0

    def children(self, subproblem: Subproblem) -> list[Subproblem]:
        self._driver.run(lambda: self._open(subproblem))
        depth, nodes, tree = len(subproblem.path), self._nodes, self._tree
        rows, columns = tree.children[depth, : tree.count[depth]].T
        pairs = zip(nodes.facilities[depth, rows], nodes.places[depth, columns], strict=True)
        return [
            Subproblem((*subproblem.path, pair), subproblem.share * weight)
            for pair, weight in zip(pairs, tree.weights[depth], strict=False)
        ]

    def solve(self, subproblem: Subproblem, watch: Callable[[], None]) -> None:
        top, before = len(subproblem.path), self.share_done

        def explore_on() -> bool:
            watch()
            is_done = explore(self._tree, top, self._shared.cutoff)
            self.share_done = before + subproblem.share * (1 if is_done else self._explored(top))
            return is_done

        self._driver.run(lambda: self._open(subproblem))
        self._driver.run(explore_on)

    def _open(self, subproblem: Subproblem) -> bool:
        """Go down to its node, which has no children if nothing under the cutoff lies there."""
        nodes, top, cutoff = self._nodes, len(subproblem.path), self._shared.cutoff
        nodes.is_unplaced[:] = nodes.is_vacant[:] = 1
        bound = enter(self._tree, 0, -1, 0, cutoff, top > 0)
        for depth, (facility, place) in enumerate(subproblem.path):
            row = int(np.argmax(nodes.facilities[depth] == facility))
            column = int(np.argmax(nodes.places[depth] == place))
            if bound >= cutoff or nodes.linear[depth, row, column] == np.inf:
                nodes.state.depth, self._tree.count[top], self._tree.taken[top] = top, 0, 0
                break
            bound = enter(self._tree, depth, row, column, cutoff, depth + 1 < top)
        return True

    def _explored(self, top: int) -> float:
        share, scale = 0.0, 1.0
        for depth in range(top, self._nodes.state.depth):
            *done, current = self._tree.weights[depth, : self._tree.taken[depth]].tolist()
            share, scale = share + scale * sum(done), scale * current
        return share
