"""Compiling or loading every kernel ahead of time, so that no request waits for one."""

import multiprocessing
import os
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from qapnet.solver.api import solve
from qapnet.solver.blocks.api import solve_blocks
from qapnet.solver.dynamics import DYNAMICS
from qapnet.solver.jit import cache

_loaded: set[str] = set()
_lock = threading.Lock()

SEARCHES = "auto", "tabu", "anneal"
# The flow scales that bring out each number type: in the searches, and in the descents.
SCALES = (
    (1, None),  # uint16
    (1e-9, 0.1),  # float64
    (0.1, None),  # float32
    (None, 1),  # uint32
    (None, 2**40 + 1),  # uint64
)


def load_kernels(*dynamics: str, processes: int = 1) -> None:
    """Load all that these dynamics can need, or everything. Later calls do nothing.

    On Unix, and before the program has threads, several `processes` can fill an empty cache.
    """
    with _lock:
        wanted = [each for each in dynamics or [*DYNAMICS, "blocks"] if each not in _loaded]
        if not wanted:
            return
        jobs = list(exercises(wanted))
        if processes > 1 and not cache.is_complete():
            # The processes only save time: whatever they leave undone is compiled below.
            with suppress(OSError, NotImplementedError, BrokenExecutor):
                context, count = multiprocessing.get_context("fork"), min(processes, len(jobs))
                with ProcessPoolExecutor(count, context, end_with_parent) as pool:
                    list(pool.map(run_all, jobs))
        for job in jobs:
            run_all(job)
        _loaded.update(wanted)
        if not dynamics:
            cache.mark_complete()


def end_with_parent() -> None:
    parent: Any = multiprocessing.parent_process()
    threading.Thread(target=lambda: parent.join() or os._exit(0), daemon=True).start()


def run_all(job: list[partial[Any]]) -> None:
    for each in job:
        each(time_budget_s=3600, seed=0)


def exercises(dynamics: list[str]) -> Iterator[list[partial[Any]]]:
    """Small solves, in jobs that share little code. The jobs that compile longest come first."""
    has_searches = set(SEARCHES) & set(dynamics)  # `auto` may call on any of them
    descents = [each for each in dynamics if each not in (*SEARCHES, "blocks")]
    if has_searches:
        yield [*sparse_samples(), tour_sample()]
    if "blocks" in dynamics:
        yield list(block_samples())
    for narrow, exact in SCALES:
        bound = exact == 1 and not has_searches
        job = [sample(each, 8, exact, bound=bound) for each in descents if exact]
        if has_searches and narrow:
            job += [sample(each, 24, narrow) for each in SEARCHES]
        if has_searches and narrow == 1:
            job += [sample("auto", n, scale, bound=True) for n, scale in ((3, 1), (3, 0.1), (8, 1))]
        yield job
    aisles = [{"from": [0, 0], "to": [1, 0]}]
    moving: Any = {"current_permutation": [0], "fixed": [{"facility": 0, "location": 1}]}
    yield [partial(solve, [[0]], coordinates=[[0, 0], [1, 0]], aisles=aisles, **moving)]


def block_samples() -> Iterator[partial[Any]]:
    """A floor with room to spare that no first cut can divide, one that machines fill; aisles."""
    solve = partial(solve_blocks, np.ones((4, 4)), max_iterations=60_000)
    blocks = [{"name": name, "width": 3, "height": 2} for name in "abcd"]
    yield partial(solve, floor={"width": 5.5, "height": 5.5}, blocks=blocks)
    yield partial(solve, floor={"width": 6, "height": 4}, blocks=blocks)
    yield partial(solve, floor={"width": 9, "height": 9}, blocks=blocks, aisle_width=1)


def sparse_samples() -> Iterator[partial[Any]]:
    """Shared locations; and a plant that is placed globally and divided."""
    for distance in (np.eye(2), np.eye(2) / 3):
        shared = partial(solve, np.eye(40, k=1), distance, location_capacities=[20, 21])
        today: Any = {"current_permutation": [0, 1] * 20, "move_costs": 1}
        yield partial(shared, **today, max_iterations=3000)
    line: Any = {
        "routings": [{"steps": range(2100)}],
        "coordinates": np.indices((50, 42)).reshape(2, -1).T,
    }
    yield partial(
        solve, **line, facilities=list(map(str, range(2100))), threads=2, max_iterations=30_000
    )


def tour_sample() -> partial[Any]:
    orders, places = [{"items": [1, 2]}], [[0, 0], [1, 0], [2, 0]]
    fields: Any = {"orders": orders, "depot": 0, "order_cost": "tour", "coordinates": places}
    fields |= {"current_permutation": [0, 1, 2], "max_moves": 2}
    return partial(solve, **fields, move_depot=True, max_iterations=1000)


def sample(dynamic: str, n: int, scale: float, **options: Any) -> partial[Any]:
    flow, line = np.random.default_rng(0).integers(1, 9, (n, n)) * scale, np.arange(n)
    flow[0, 1] += 1 if isinstance(scale, int) else np.pi
    options |= {"max_iterations": 100_000 if dynamic == "auto" else 2000, "alternatives": 1}
    options |= {"dynamic": dynamic, "separations": [{"a": 0, "b": 1, "min_distance": 0}]}
    return partial(solve, flow, np.abs(line[:, None] - line), **options)
