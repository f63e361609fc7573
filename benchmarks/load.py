"""Steady load on a server of ours, bounded in count and time."""

import http.client
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from benchmarks.servers import Server, is_correct

LONGEST_S = 180
MOST_REQUESTS_A_CLIENT = 10_000


@contextmanager
def steady_load(
    server: Server, request: dict[str, Any], clients: int, period_s: float = 0
) -> Iterator[Counter[str]]:
    """Each client posts again after its answer, at most once a period. Counts the outcomes."""
    outcomes: Counter[str] = Counter()
    stop, lock, deadline = threading.Event(), threading.Lock(), time.monotonic() + LONGEST_S

    def client(number: int) -> None:
        stop.wait(period_s * number / clients)
        for _ in range(MOST_REQUESTS_A_CLIENT):
            if stop.is_set() or (began := time.monotonic()) > deadline:
                return
            try:
                answer = server.solve(request)
                is_wrong = answer.status == 200 and not is_correct(request, answer)
                outcome = "wrong" if is_wrong else str(answer.status)
            except (OSError, http.client.HTTPException) as error:
                outcome = type(error).__name__
            with lock:
                outcomes[outcome] += 1
            stop.wait(max(0, began + period_s - time.monotonic()))

    with ThreadPoolExecutor(clients) as pool:
        running = [pool.submit(client, number) for number in range(clients)]
        try:
            yield outcomes
        finally:
            stop.set()
    for each in running:
        each.result()
