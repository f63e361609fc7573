"""Handing out cores: first come, first served, with a bounded queue."""

import threading
import time
from collections import deque
from typing import Literal, Self

from qapnet.service.contract.errors import Refusal
from qapnet.solver import Cancellation

# How often a queued request looks whether its client is still there.
POLL_S = 0.05


BusyReason = Literal["queue_full", "queue_timeout", "memory", "shutdown", "disconnected"]


class Busy(Refusal):
    def __init__(self, reason: BusyReason, detail: str) -> None:
        super().__init__("busy", f"{detail} Try again shortly, or on another replica.")
        self.reason = reason


def shutting_down() -> Busy:
    return Busy("shutdown", "This replica is shutting down.")


def out_of_memory() -> Busy:
    return Busy("memory", "Too many large requests are here at once.")


class Admission:
    def __init__(self, cores: int, queue_places: int, queue_timeout_s: float) -> None:
        self.cores, self.busy = cores, 0
        self.is_closed = False
        self._queue_places, self._queue_timeout_s = queue_places, queue_timeout_s
        self._queue: deque[object] = deque()
        self._changed = threading.Condition()

    @property
    def queue_depth(self) -> int:
        return len(self._queue)

    def refuse_if_full(self, cores: int = 1) -> None:
        if self.is_closed:
            raise shutting_down()
        must_wait = self._queue or self.busy + cores > self.cores
        if must_wait and len(self._queue) >= self._queue_places:
            raise Busy("queue_full", "Every core is in use and the queue is full.")

    def idle_core(self) -> "Lease | None":
        return Lease(self, 1) if not self.is_closed and self.take_idle(1) else None

    def acquire(self, cores: int, client_gone: Cancellation) -> "Lease":
        """Wait for this many cores, or all that there are. Raises `Busy`."""
        return Lease(self, self.take(cores, client_gone))

    def take(self, cores: int, client_gone: Cancellation, instead_of: int = 0) -> int:
        """A request that gives up cores for more has had its turn, and waits at the front."""
        cores, ticket = min(cores, self.cores), object()
        deadline = time.monotonic() + self._queue_timeout_s
        with self._changed:
            self.release(instead_of)
            self.refuse_if_full(cores)
            self._queue.insert(0 if instead_of else len(self._queue), ticket)
            try:
                while self._queue[0] is not ticket or self.busy + cores > self.cores:
                    if (remaining := deadline - time.monotonic()) <= 0:
                        raise Busy("queue_timeout", "No core came free in time.")
                    self._changed.wait(min(POLL_S, remaining))
                    if self.is_closed:
                        raise shutting_down()
                    if client_gone.is_set():
                        raise Busy("disconnected", "The client left the queue.")
                self.busy += cores
            finally:
                self._queue.remove(ticket)
                self._changed.notify_all()
        return cores

    def take_idle(self, wanted: int) -> int:
        """Up to this many cores, if they are free and nobody is waiting."""
        with self._changed:
            taken = 0 if self._queue else min(wanted, self.cores - self.busy)
            self.busy += taken
            return taken

    def release(self, cores: int) -> None:
        with self._changed:
            self.busy -= cores
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self.is_closed = True
            self._changed.notify_all()


class Lease:
    def __init__(self, admission: Admission, cores: int) -> None:
        self._admission, self.cores = admission, cores

    def grow_to(self, cores: int, wait_until: Cancellation | None = None) -> None:
        """With the cores that are idle; or, given when to give up, with all once they are."""
        if wait_until is None:
            self.cores += self._admission.take_idle(max(cores - self.cores, 0))
        elif min(cores, self._admission.cores) > self.cores:
            # It holds none while it waits, or two such requests could wait for each other.
            held, self.cores = self.cores, 0
            self.cores = self._admission.take(cores, wait_until, instead_of=held)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._admission.release(self.cores)
