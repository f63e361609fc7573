"""The children that do a replica's work: one for each core, and one for quick checks."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

import psutil

from qapnet.service.jobs.child import do_jobs
from qapnet.service.jobs.messages import Demand, Job
from qapnet.service.replica.child import Answer, Child
from qapnet.service.replica.fork_server import ForkServer
from qapnet.service.replica.settings import Settings

# A check may wait and last this long. After one that overran, there are none for a while, so
# that requests without a core cannot take much from those that have one.
CHECK_WAIT_S, LONGEST_CHECK_S, CHECK_PAUSE_S = 0.25, 0.1, 1
# Python gives little back to the system, so a child that keeps more than this is replaced.
MOST_KEPT_BYTES = 64 * 2**20


class Pool:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._size = settings, settings.cores + 1
        self._server = ForkServer(partial(do_jobs, settings))
        self._children: set[Child] = set()
        self._idle: list[Child] = []
        self._checking, self._next_check = threading.Lock(), 0.0

    def fill(self) -> None:
        """Best called before this process has threads. Without it, children start on demand."""
        self._idle += [self._new_child() for _ in range(self._size - len(self._children))]

    def _new_child(self) -> Child:
        self._children.add(child := Child(*self._server.fork(), self._settings))
        return child

    def _remove(self, child: Child) -> None:
        child.kill()
        self._children.discard(child)

    def _ready_child(self) -> Child:
        with suppress(IndexError):
            while not (child := self._idle.pop()).is_ready:
                self._remove(child)
            return child
        return self._new_child()

    @contextmanager
    def child(self) -> Iterator[Child]:
        """The one that worked last, whose caches are warm. Unless it ends well, it is replaced."""
        child = self._ready_child()
        try:
            yield child
        finally:
            if child.is_ready and child.memory < MOST_KEPT_BYTES:
                self._idle.append(child)
            else:
                self._remove(child)
                with suppress(OSError, EOFError):  # the next request tries again
                    self._idle.insert(0, self._new_child())

    def check(self, job: Job, body: bytes) -> Answer | Demand | None:
        """For a request that has no core: its refusal, a quick answer, or the cores it wants."""
        if not self._checking.acquire(timeout=CHECK_WAIT_S):
            return None
        try:
            if time.monotonic() < self._next_check:
                return None
            with self.child() as child:
                if (outcome := child.check(job, body, LONGEST_CHECK_S)) is None:
                    self._next_check = time.monotonic() + CHECK_PAUSE_S
                return outcome
        finally:
            self._checking.release()

    def memory(self) -> int:
        return sum(child.memory for child in list(self._children))

    def cpu_seconds(self) -> float:
        """The fork server's times include those of the children that have ended."""
        seconds = 0.0
        for pid in filter(None, [self._server.pid, *(x.process.pid for x in list(self._children))]):
            with suppress(psutil.Error):
                seconds += sum(psutil.Process(pid).cpu_times()[:4])
        return seconds
