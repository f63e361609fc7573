"""Large sparse layouts: quality, other solvers, threads and size."""

import argparse
import shutil
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import scipy

from benchmarks import shaped
from benchmarks.contenders import scipy_faq
from benchmarks.instances import FOLDER, table
from benchmarks.report import markdown
from benchmarks.servers import replica
from benchmarks.service import compact, memory, sampled
from benchmarks.worker import changed
from qapnet import solver

LARGEST_FOR_FAQ = 1600
# The budgets, for those that are too large for 1 s.
LONG_BUDGETS = {"lines-100": [1, 10], "cells-224": [1, 10, 60]}


@cache
def best_values(folder: str) -> dict[str, float]:
    if folder == "arrangement":
        return {
            row["name"]: float(row["best_known"]) for row in table("arrangement/best_known.csv")
        }
    rows = table("shaped/best_found.csv")
    return {f"{row['kind']}-{row['side']}": float(row["best_found"]) for row in rows}


@cache
def problem(name: str) -> tuple[dict[str, Any], float | None]:
    """Its request and its reference value. Names are as `c1y`, `mesh-40` and `mesh-40-aisles`."""
    if "-" in name:
        kind, side, *variant = name.split("-")
        plain = shaped.request(kind, int(side))
        return shaped.with_aisles_and_sizes(plain) if variant else plain, best_values("shaped").get(
            name
        )
    n, _, *ends = map(int, (FOLDER / "arrangement" / f"{name}.txt").read_text().split())
    flows = [{"from": a, "to": b, "amount": 1} for a, b in zip(ends[::2], ends[1::2], strict=True)]
    request = {"facilities": [f"F{i}" for i in range(n)], "flows": flows}
    return request | {"coordinates": [[k, 0] for k in range(n)]}, best_values("arrangement")[name]


def relabelled(name: str, seed: int) -> solver.Problem:
    """A file's own order can be a good layout."""
    request = problem(name)[0]
    label = np.random.default_rng(seed).permutation(len(request["facilities"])).tolist()
    flows = [each | {end: label[each[end]] for end in ("from", "to")} for each in request["flows"]]
    fields: Any = request | {"flows": flows}
    return solver.build_problem(**fields)


def gap(name: str, energy: float) -> float:
    return 100 * (energy / (problem(name)[1] or np.nan) - 1)


def auto_gap(name: str, seconds: float, seed: int, threads: int = 1) -> float:
    options = solver.Options(time_budget_s=seconds, seed=seed, threads=threads)
    return gap(name, solver.solve_problem(relabelled(name, seed), options).energy)


def quality(options: Any) -> str:
    tables = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for folder, usual in (("arrangement", [1, 10]), ("shaped", [1])):
            rows: dict[str, list[float]] = {}
            for name in best_values(folder):
                for seconds in LONG_BUDGETS.get(name, usual):
                    seeds = range(options.seeds if seconds == 1 else options.long_seeds)
                    rows.setdefault(name, []).append(
                        fmean(pool.map(partial(auto_gap, name, seconds), seeds))
                    )
            rows["mean"] = list(
                np.mean([rows[each] for each in rows if each not in LONG_BUDGETS], 0)
            )
            cells = ([name, *(f"{each:.1f}" for each in row)] for name, row in rows.items())
            tables.append(markdown([folder, "1 s", "10 s", "60 s"], cells))
    return "\n".join(tables)


def by_gmap(built: solver.Problem) -> solver.Array:
    """Scotch's mapping onto the grid. Where it puts two on one place, one goes to a free place."""
    assert built.floor
    n, (origins, targets, amounts) = built.facilities.count, built.links
    graph = scipy.sparse.csr_array((amounts, (origins, targets)), (n, n))
    graph = graph + graph.T
    links = np.split(np.column_stack([graph.data, graph.indices]), graph.indptr[1:-1])
    lines = (" ".join(map(str, [len(each), *each.ravel()])) for each in links)
    width, height = built.floor.points[:, :2].max(axis=0).astype(int) + 1
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("graph", "target", "mapping")]
        files[0].write_text(f"0\n{n} {graph.nnz}\n0 010\n" + "\n".join(lines) + "\n")
        files[1].write_text(f"mesh2D {width} {height}\n")
        command = shutil.which("scotch_gmap") or "gmap"
        subprocess.run([command, "-b0", "-cbq", *files], check=True, capture_output=True)
        pairs = np.loadtxt(files[2], int, skiprows=1)
    places: solver.Array = pairs[pairs[:, 0].argsort(), 1]
    extra = np.setdiff1d(np.arange(n), np.unique(places, return_index=True)[1])
    free = np.setdiff1d(np.arange(n), places)
    ways = built.distances(places[extra, None], free)
    places[extra] = free[scipy.optimize.linear_sum_assignment(ways)[1]]
    return places


def peer_row(name: str) -> list[str]:
    built, cells = relabelled(name, 0), [name]
    runs: list[Callable[[], float]] = [lambda: built.energy(by_gmap(built))]
    if built.facilities.count <= LARGEST_FOR_FAQ:
        runs.append(lambda: scipy_faq(built.flow, built.distance, 1, 0))
    for run in runs:
        began, energy = time.perf_counter(), run()
        cells.append(f"{gap(name, energy):.0f} in {time.perf_counter() - began:.1f} s")
    return cells


def peers(options: Any) -> str:
    with ProcessPoolExecutor(options.jobs) as pool:
        rows = pool.map(peer_row, [*best_values("arrangement"), *best_values("shaped")])
        return markdown(["instance", "gmap", "FAQ"], rows)


def threads(options: Any) -> str:
    runs = (1, 10.0), (1, 6.5), (2, 6.5)
    gaps = [
        [auto_gap("lines-100", s, seed, count) for count, s in runs]
        for seed in range(options.seeds)
    ]
    errors = np.std(gaps, axis=0, ddof=1) / np.sqrt(options.seeds)
    cells = map("{:.2f} ± {:.2f}".format, np.mean(gaps, axis=0), errors)
    return markdown(
        ["threads", "budget, s", "gap"],
        ([*run, cell] for run, cell in zip(runs, cells, strict=True)),
    )


def set_up(request: dict[str, Any]) -> float:
    """Seconds for all but the search: reading, the briefest placement, the lists and the result."""
    began, briefly = time.perf_counter(), {"rounds": (2, 2), "most_candidates": 1}
    with (
        changed("qapnet.solver.methods.global_placement.PARAMETERS", briefly),
        changed("qapnet.solver.methods.sparse_annealing.Annealer.anneal_for_ever", None),
    ):
        solver.solve(**request, time_budget_s=600, seed=0)
    return time.perf_counter() - began


def size(_: Any) -> str:
    solver.load_kernels()
    rows = []
    for name in ("cells-72", "cells-224", "cells-316", "cells-224-aisles"):
        request = problem(name)[0]
        seconds = min(set_up(request) for _ in range(3))
        tracemalloc.start()
        set_up(request)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        body = compact(request | {"time_budget_s": 1})
        with replica(cores=1) as server:
            answers = [server.solve(body) for _ in range(3)]
            with sampled(partial(memory, server)) as samples:
                server.solve(body)
        late, result = sorted(each.seconds - 1 for each in answers)[1], answers[0].json()
        figures = f"{seconds:.2f}", peak // 2**20, f"{late:.2f}", round(max(samples))
        rows.append([name, len(result["permutation"]), *figures])
    headings = ("set-up, s", "solver, MiB", "answer after the budget, s", "replica, MiB")
    return markdown(["instance", "facilities", *headings], rows)


if __name__ == "__main__":
    measurements = {each.__name__: each for each in (quality, peers, threads, size)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(measurements))
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--long-seeds", type=int, default=2, help="for budgets over 1 s")
    parser.add_argument("--jobs", type=int, default=1)
    chosen = parser.parse_args()
    for each in chosen.names or measurements:
        print(measurements[each](chosen), flush=True)
