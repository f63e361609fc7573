"""When to stop."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Protocol

from qapnet.solver.jit.stopwatch import Stopwatch
from qapnet.solver.result import StopReason

NO_LIMIT = 2**62
# Work is counted in nominal nanoseconds: a fixed price for each operation, never the clock.
WORK_PER_SECOND = 1e9
WORK_PER_AUTO_ITERATION = 1000
# By how much of the time that is left a schedule by work may differ from the clock.
TOLERATED_DRIFT = 0.2


class Cancellation(Protocol):
    """Polled between slices of work, which last a few milliseconds. A `threading.Event` is one."""

    def is_set(self) -> bool: ...


class Stop(Exception):
    def __init__(self, reason: StopReason) -> None:
        self.reason = reason


class Budget:
    """Threads share it. Its clock starts when it is made."""

    def __init__(
        self,
        seconds: float,
        max_iterations: int | None = None,
        cancel: Cancellation | None = None,
        threads: int = 1,
        clock: Callable[[], float] | None = None,
    ) -> None:
        self.seconds, self.max_iterations, self.threads = float(seconds), max_iterations, threads
        self.elapsed = clock or Stopwatch().elapsed
        self.iterations = self.work = 0
        self.least_work = 0  # that is done whatever the limits
        self.is_target_reached = self.has_drifted = False
        self.halt: StopReason | None = None  # one thread's reason, for the others
        self._cancel, self._lock = cancel, threading.Lock()
        self._used, self._part_start, self._part_share = 0.0, 0.0, 1.0

    def aside(self, seconds: float, max_iterations: int | None = None) -> "Budget":
        """Some of the time that is left, for work that does not count as iterations here."""
        began, seconds = self.elapsed(), min(seconds, self.time_left())
        return Budget(
            seconds, max_iterations, self._cancel, self.threads, lambda: self.elapsed() - began
        )

    @contextmanager
    def part(self, share: float) -> Iterator[None]:
        """Inside, this share from now passes for the whole budget. Its end ends only the block."""
        outer = start, whole = self._part_start, self._part_share
        self._part_start, self._part_share = start + self.used() * whole, share * whole
        with suppress(Stop):
            yield
        self._part_start, self._part_share = outer
        self.check()

    def check(self) -> None:
        """Raise `Stop` if the work is to end."""
        if self.work < self.least_work:
            return
        if self.is_target_reached:
            raise Stop("target_energy")
        if self.iterations_left() <= 0:
            raise Stop("max_iterations")
        if reason := self.halt or self.interruption():
            raise Stop(reason)
        if self._part_share < 1 and self.used() >= 1:
            raise Stop("time_budget")

    def interruption(self) -> StopReason | None:
        if self._cancel is not None and self._cancel.is_set():
            return "shutdown"
        return "time_budget" if self.elapsed() >= self.seconds else None

    def time_left(self) -> float:
        return 0.0 if self.interruption() else max(self.seconds - self.elapsed(), 0.0)

    def iterations_left(self) -> int:
        if self.max_iterations is None:
            return NO_LIMIT
        return min(self.max_iterations - self.iterations, NO_LIMIT)

    def spend(self, work: int, iterations: int | None = None) -> None:
        """Without a count of its own, a search's iterations are units of its work."""
        with self._lock:
            if iterations is None:
                iterations = (self.work % WORK_PER_AUTO_ITERATION + work) // WORK_PER_AUTO_ITERATION
            self.iterations += min(iterations, self.iterations_left())
            self.work += work

    def nominal_work(self) -> float:
        """About how much work one thread of `auto` can do in the budget."""
        work = self.seconds * WORK_PER_SECOND
        if self.max_iterations is not None:
            work = min(work, self.max_iterations * WORK_PER_AUTO_ITERATION)
        return work * self._part_share

    def used(self) -> float:
        """The share of the budget that is gone, by which searches plan.

        One thread with an iteration limit goes by its work, so that the run can be repeated. If
        that drifts from the clock, the time is what will end the run, and the clock takes over.
        """
        counted = self.iterations / self.max_iterations if self.max_iterations else 0.0
        share = by_clock = max(counted, self.elapsed() / self.seconds)
        if self.max_iterations is not None and self.threads == 1 and not self.has_drifted:
            by_work = max(counted, self.work / WORK_PER_SECOND / self.seconds)
            self.has_drifted = abs(by_work - by_clock) > TOLERATED_DRIFT * abs(1 - by_clock)
            share = by_clock if self.has_drifted else by_work
        self._used = max(self._used, share)
        return (self._used - self._part_start) / self._part_share
