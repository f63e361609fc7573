"""The one loop around every kernel: look at the budget, run a slice of work, offer what it found.

A kernel runs without the GIL, so it cannot read a clock or be cancelled. It counts its work
instead, and returns when it reaches a limit. All that it needs to carry on is in its state.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

import numpy as np

from qapnet.solver.jit.record import Record
from qapnet.solver.result import StopReason
from qapnet.solver.running.budget import NO_LIMIT, WORK_PER_AUTO_ITERATION, Budget, Stop

Worker = TypeVar("Worker")

# A long budget has longer slices, so that threads seldom queue for the GIL.
SLICES, SHORTEST_SLICE, LONGEST_SLICE = 200, 250_000, 4_000_000


class KernelState(Record):
    """What a kernel and its driver tell each other. Each kernel adds fields of its own."""

    work: int
    work_limit: int  # a kernel sets it to 0 to have its best offered at once
    iterations: int
    iteration_limit: int
    has_new_best: int
    random: np.uint64


class Driver:
    """One thread's. `offer` is called for a new best, at most once in every `offer_work`."""

    def __init__(
        self,
        budget: Budget,
        state: KernelState,
        offer: Callable[[], object] = lambda: None,
        offer_work: int = 0,
        *,
        counts_iterations: bool = False,
    ) -> None:
        self._budget, self._state, self._counts_iterations = budget, state, counts_iterations
        self._offer, self._offer_work, self._offer_due = offer, offer_work, 0
        self._slice = int(min(max(budget.nominal_work() / SLICES, SHORTEST_SLICE), LONGEST_SLICE))
        self._booked_work = self._booked_iterations = 0

    def run(
        self, kernel: Callable[[], bool], most_work: int = NO_LIMIT, slice_work: int = NO_LIMIT
    ) -> bool:
        """Call the kernel until it returns True. Raises `Stop` if the budget ends first."""
        state, is_done, end = self._state, False, self._state.work + most_work
        try:
            while not is_done and state.work < end:
                self._budget.check()
                self._allow_slice(min(end, state.work + slice_work))
                is_done = kernel()
                self.book()
                if state.work >= self._offer_due or state.work_limit == 0:
                    self.offer_new_best()
        finally:
            self.offer_new_best()
        return is_done

    def _allow_slice(self, end: int) -> None:
        state, iterations = self._state, -(-self._budget.iterations_left() // self._budget.threads)
        state.work_limit, state.iteration_limit = min(state.work + self._slice, end), NO_LIMIT
        if self._counts_iterations:
            state.iteration_limit = state.iterations + iterations
        elif iterations * WORK_PER_AUTO_ITERATION < state.work_limit - state.work:
            state.work_limit = state.work + iterations * WORK_PER_AUTO_ITERATION

    def book(self) -> None:
        """Charge the budget with all that the state has counted, in a kernel or outside one."""
        work, iterations = self._state.work, self._state.iterations
        counted = iterations - self._booked_iterations if self._counts_iterations else None
        self._budget.spend(work - self._booked_work, counted)
        self._booked_work, self._booked_iterations = work, iterations

    def offer_new_best(self) -> None:
        if self._state.has_new_best:
            self._state.has_new_best, self._offer_due = 0, self._state.work + self._offer_work
            self._offer()


def in_parallel(
    budget: Budget, work: Callable[[Worker], object], workers: Sequence[Worker]
) -> StopReason:
    """Give each worker a thread, the first this one. One that is stopped, or fails, stops all.

    Only an exact search comes to an end by itself, so then the answer is `optimal`.
    """

    def until_stopped(worker: Worker) -> None:
        try:
            work(worker)
        except Stop as stop:
            budget.halt = budget.halt or stop.reason
        except BaseException:
            budget.halt = "shutdown"
            raise

    with ThreadPoolExecutor(len(workers), "qapnet-search") as pool:
        helpers = [pool.submit(copy_context().run, until_stopped, each) for each in workers[1:]]
        until_stopped(workers[0])
    for helper in helpers:
        helper.result()
    reason, budget.halt = budget.halt, None
    return reason or "optimal"
