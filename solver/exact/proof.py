"""Ruling out every layout under a ceiling, on one thread or several."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import NamedTuple

import numpy as np

from solver.arrays import Array, Energy
from solver.exact.branching import EXHAUSTED, FOUND, PAUSED, enter, explore, new_tree
from solver.exact.likeness import likenesses
from solver.exact.nodes import new_nodes
from solver.exact.relaxation import Relaxation, seat_counts
from solver.model.model import Model

MOST_FACILITIES, MOST_PLACES = 32, 160
SHARED_DEPTH = 2  # threads take the subtrees at this depth, one at a time
SLICE_WORK = 2_000_000


class Branch(NamedTuple):
    path: tuple[tuple[int, int], ...]  # facility and place
    share: float  # of the whole tree, by a guess


def is_within_reach(model: Model) -> bool:
    return 0 < model.n <= MOST_FACILITIES and seat_counts(model).sum() <= MOST_PLACES


class Proof:
    """Once it is complete, no valid layout is under `ceiling`, which falls with each one found."""

    def __init__(
        self, relaxation: Relaxation, ceiling: Energy, on_layout: Callable[[Array], object]
    ) -> None:
        self.relaxation, self.ceiling, self._on_layout = relaxation, ceiling, on_layout
        self.likenesses = likenesses(relaxation)
        self.waiting, self._unfinished = deque([Branch((), 1.0)]), 1
        self._share_done, self._climbers = 0.0, list[Climber]()
        self._news = threading.Condition()
        self._is_stopped = False

    @property
    def is_sharp(self) -> bool:
        """Can bounds prune layouts that tie with the ceiling? Rounding may be too coarse."""
        relaxation = self.relaxation
        return (
            self.ceiling <= relaxation.size + 1 and relaxation.cutoff(self.ceiling) < self.ceiling
        )

    @property
    def progress(self) -> float:
        return self._share_done + sum(each.share_done for each in self._climbers)

    def complete(self, threads: int, goes_on: Callable[[int], bool]) -> bool:
        """`goes_on` is told the work of each slice, and may raise to stop."""
        depth = SHARED_DEPTH if threads > 1 and self.relaxation.model.n > SHARED_DEPTH + 2 else 0
        self._climbers = [Climber(self, depth) for _ in range(threads)]
        with ThreadPoolExecutor(threads, "qapnet-search") as pool:
            first, *others = self._climbers
            helpers = [
                pool.submit(copy_context().run, self._work, each, goes_on) for each in others
            ]
            self._work(first, goes_on)
        for helper in helpers:
            helper.result()
        return self._unfinished == 0

    def _work(self, climber: "Climber", goes_on: Callable[[int], bool]) -> None:
        try:
            while branch := self._next_branch():
                for work in climber.through(branch):
                    if not goes_on(work) or self._is_stopped:
                        return
                with self._news:
                    self.waiting += climber.handed_on
                    self._unfinished += len(climber.handed_on) - 1
                    self._share_done += 0 if climber.handed_on else branch.share
                    self._news.notify_all()
                # Many branches that each end within a slice must not outlast the budget together.
                if self._unfinished and not goes_on(climber.new_work()):
                    return
        finally:
            with self._news:
                self._is_stopped = True
                self._news.notify_all()

    def _next_branch(self) -> Branch | None:
        with self._news:
            self._news.wait_for(lambda: self.waiting or self._is_stopped or not self._unfinished)
            return self.waiting.popleft() if self.waiting and not self._is_stopped else None

    def consider(self, places: Array) -> None:
        """By the model's own numbers."""
        energy = self.relaxation.model.energy(places)
        with self._news:
            if energy < self.ceiling:
                self.ceiling = energy
                self._on_layout(places)


class Climber:
    """One thread's way through the tree."""

    def __init__(self, proof: Proof, shared_depth: int) -> None:
        self._proof, self._shared_depth = proof, shared_depth
        self._nodes = new_nodes(proof.relaxation, np.random.default_rng(0))
        self._tree = new_tree(self._nodes, *proof.likenesses)
        self._work = 0
        self.handed_on: list[Branch] = []
        self.share_done = 0.0

    @property
    def _cutoff(self) -> float:
        return self._proof.relaxation.cutoff(self._proof.ceiling)

    def through(self, branch: Branch) -> Iterator[int]:
        """Yield the work of each slice. A branch near the root is split, and handed on."""
        top, tally, self.handed_on = len(branch.path), self._nodes.tally, []
        outcome = PAUSED if self._reach(branch) else EXHAUSTED
        if outcome == PAUSED and top < self._shared_depth:
            self.handed_on, outcome = self._children(branch), EXHAUSTED
        while outcome != EXHAUSTED:
            tally["work_limit"] = tally["work"] + SLICE_WORK
            if (outcome := explore(self._tree, top, self._cutoff)) == FOUND:
                self._proof.consider(self._layout(branch))
            if outcome != EXHAUSTED:
                self.share_done = branch.share * self._share_explored(top)
                yield self.new_work()
        self.share_done = 0.0

    def new_work(self) -> int:
        """Since this was last asked."""
        before, self._work = self._work, int(self._nodes.tally["work"])
        return self._work - before

    def _reach(self, branch: Branch) -> bool:
        """Open the branch's node. False if nothing under the cutoff lies there."""
        nodes, top, cutoff = self._nodes, len(branch.path), self._cutoff
        nodes.is_unplaced[:] = nodes.is_vacant[:] = 1
        bound = enter(self._tree, 0, -1, 0, cutoff, top > 0)
        for depth, (facility, place) in enumerate(branch.path):
            row = int(np.argmax(nodes.facilities[depth] == facility))
            column = int(np.argmax(nodes.places[depth] == place))
            if bound >= cutoff or nodes.linear[depth, row, column] == np.inf:
                return False
            bound = enter(self._tree, depth, row, column, cutoff, depth + 1 < top)
        return bound < cutoff

    def _pair(self, depth: int, number: int) -> tuple[int, int]:
        row, column = self._tree.children[depth, number]
        return int(self._nodes.facilities[depth, row]), int(self._nodes.places[depth, column])

    def _children(self, branch: Branch) -> list[Branch]:
        depth, tree = len(branch.path), self._tree
        return [
            Branch((*branch.path, self._pair(depth, number)), branch.share * weight)
            for number, weight in enumerate(tree.weights[depth, : tree.count[depth]])
        ]

    def _layout(self, branch: Branch) -> Array:
        n = len(self._nodes.is_unplaced)
        below = (
            self._pair(depth, self._tree.taken[depth] - 1) for depth in range(len(branch.path), n)
        )
        places = [place for _, place in sorted([*branch.path, *below])]
        return self._nodes.location_of[places].astype(np.uint32)

    def _share_explored(self, top: int) -> float:
        share, scale = 0.0, 1.0
        for depth in range(top, self._nodes.tally["first"]):
            *done, current = self._tree.weights[depth, : self._tree.taken[depth]].tolist()
            share, scale = share + scale * sum(done), scale * current
        return share
