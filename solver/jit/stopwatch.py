"""Kernels are loaded when first called, and no time budget pays for it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Stopwatch:
    """Wall time, less the time in which this context, or a copy of it, waits for a kernel."""

    def __init__(self) -> None:
        self._waiting = 0
        self._lock = threading.Lock()
        # One value, so that other threads read both halves together: origin, and time of pause.
        self._marks: tuple[float, float | None] = time.perf_counter(), None
        latest.set(self)

    def elapsed(self) -> float:
        origin, paused_at = self._marks
        return (time.perf_counter() if paused_at is None else paused_at) - origin

    def count_waiting(self, change: int) -> None:
        with self._lock:
            self._waiting += change
            now = time.perf_counter()
            origin, paused_at = self._marks
            origin += 0 if paused_at is None else now - paused_at
            self._marks = origin, now if self._waiting else None


latest: ContextVar[Stopwatch | None] = ContextVar("stopwatch", default=None)


@contextmanager
def off_the_clock() -> Iterator[None]:
    if stopwatch := latest.get():
        stopwatch.count_waiting(1)
    try:
        yield
    finally:
        if stopwatch:
            stopwatch.count_waiting(-1)
