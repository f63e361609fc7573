"""One solve in progress: what its threads share."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from solver.arrays import Energy, Permutation
from solver.budget import Budget, Stop
from solver.options import Options
from solver.problem.problem import Problem
from solver.result import Progress, StopReason
from solver.shortlist import Shortlist
from solver.trajectory import Points, Trajectory

Worker = TypeVar("Worker")


class Run:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        budget: Budget,
        rng: np.random.Generator,
        start: Permutation,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self.problem, self.options, self.budget, self.rng = problem, options, budget, rng
        self.best = start
        self.energy = self.initial_energy = problem.energy(start)
        self.trajectory = Trajectory(options.trajectory_points, self.energy)
        self.shortlist = Shortlist(problem, options.alternatives) if options.alternatives else None
        self._on_progress = on_progress
        self._lock = threading.Lock()
        self._ended: StopReason | None = None
        self._announce()

    def offer(self, permutation: Permutation, *, is_settled: bool = False) -> Energy:
        """Evaluate a valid layout from the caller's own numbers, and keep it if it is the best."""
        energy = self.problem.energy(permutation)
        with self._lock:
            if is_settled and self.shortlist:
                self.shortlist.consider(permutation, energy)
            if energy < self.energy:
                self.best, self.energy = permutation.copy(), energy
                now = Points([self.budget.iterations], [self.budget.elapsed()], [energy])
                self.trajectory.extend(now)
                self._announce()
            elif is_settled and energy == self.energy:
                # Level moves may have led from the best to a minimum, which is the better answer.
                self.best = permutation.copy()
        return energy

    def _announce(self) -> None:
        if self._on_progress:
            self._on_progress(
                {
                    "iteration": self.budget.iterations,
                    "time_s": round(self.budget.elapsed(), 6),
                    "energy": self.energy,
                    "permutation": self.best.tolist(),
                }
            )

    def spend(self, iterations: int, work: int, points: Points | None = None) -> None:
        with self._lock:
            self.budget.spend(iterations, work)
            if points:
                self.trajectory.extend(points)

    def check(self) -> None:
        """Raise `Stop` if the run is over."""
        target = self.options.target_energy
        if target is not None and self.energy <= target:
            raise Stop("target_energy")
        if self.budget.iterations_left() <= 0:
            raise Stop("max_iterations")
        if reason := self._ended or self.budget.interruption():
            raise Stop(reason)

    def in_parallel(
        self, work: Callable[[Worker], StopReason], workers: Sequence[Worker]
    ) -> StopReason:
        """Give each worker a thread, the first this one. The first to end ends them all."""

        def until_stopped(worker: Worker) -> None:
            reason: StopReason = "shutdown"
            try:
                reason = work(worker)
            except Stop as stop:
                reason = stop.reason
            finally:
                self._ended = self._ended or reason

        with ThreadPoolExecutor(len(workers), "qapnet-search") as pool:
            helpers = [pool.submit(until_stopped, worker) for worker in workers[1:]]
            until_stopped(workers[0])
        for helper in helpers:
            helper.result()
        assert self._ended
        return self._ended
