"""A solve on a thread of its own, watched from another."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Generic, TypeVar

News = TypeVar("News")
Answer = TypeVar("Answer")

INTERVAL_S = 0.101  # at most ten reports a second
HEARTBEAT_S = 2.5  # so that no proxy takes a quiet stream for a dead one


class BackgroundSolve(Generic[News, Answer]):
    def __init__(self, solve: Callable[[Callable[[News], None]], Answer]) -> None:
        self.latest: News | None = None
        self.outcome: Future[Answer] = Future()
        self._has_news = threading.Event()
        threading.Thread(target=self._run, args=[solve], name="qapnet-solve").start()

    def _run(self, solve: Callable[[Callable[[News], None]], Answer]) -> None:
        try:
            self.outcome.set_result(solve(self._note))
        except BaseException as error:
            self.outcome.set_exception(error)
        self._has_news.set()

    def _note(self, progress: News) -> None:
        self.latest = progress
        self._has_news.set()

    def wait_for_start(self) -> None:
        """Returns once there is a first layout. Raises what the solver raised if there is none."""
        self._has_news.wait()
        if self.latest is None:
            self.outcome.result()

    def ticks(self) -> Iterator[News | None]:
        """Ten times a second until the end: the best layout if it is new or due, else None."""
        reported, due = None, 0.0
        while True:
            if (latest := self.latest) is not reported or time.monotonic() >= due:
                reported, due = latest, time.monotonic() + HEARTBEAT_S
                yield latest
            else:
                yield None
            if wait([self.outcome], INTERVAL_S).done:
                return
