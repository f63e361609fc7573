"""Block layout on real floors, beside the published layouts, with fixed blocks, and at size."""

import argparse
import json
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from benchmarks.instances import FOLDER, table
from benchmarks.report import markdown
from qapnet import solver

Map = Callable[[Callable[[int], Any], Iterable[int]], Iterable[Any]]


def read(name: str, folder: str = "blocks") -> Any:
    return json.loads((FOLDER / folder / f"{name}.json").read_text())


def solved(
    request: dict[str, Any], seconds: float, target: float | None, seed: int
) -> solver.BlockResult:
    return solver.solve_blocks(**request, time_budget_s=seconds, target_energy=target, seed=seed)


def gaps(options: argparse.Namespace, each: Map) -> str:
    rows: list[list[Any]] = []
    for entry in table("blocks/best_known.csv"):
        name, best = entry["name"], float(entry["best_slicing"])
        if options.names and name not in options.names:
            continue
        rows.append([name])
        for seconds in options.budgets:
            # The listed values are rounded to two decimals.
            run = partial(
                solved, read(name), seconds, best + 0.005 if options.stop_at_best else None
            )
            results = list(each(run, range(options.seeds)))
            gaps = [100 * (result.energy / best - 1) for result in results]
            rows[-1].append(fmean(max(gap, 0) if options.stop_at_best else gap for gap in gaps))
            winner = min(results, key=lambda result: result.energy)
            if options.keep and winner.energy < best - 0.01:
                layout = {"energy": winner.energy, "rectangles": winner.rectangles}
                (options.keep / f"{name}.json").write_text(json.dumps(layout) + "\n")
    rows.append(["mean", *np.mean([row[1:] for row in rows], axis=0)])
    cells = ([name, *(f"{gap:.2f}" for gap in row)] for name, *row in rows)
    return markdown(["instance", *(f"{each:g} s" for each in options.budgets)], cells)


def energy_on_floor(name: str, seconds: float, seed: int) -> float | None:
    try:
        return solved(read(name, "floors"), seconds, None, seed).energy
    except solver.ProblemError:
        return None


def floors(options: argparse.Namespace, each: Map) -> str:
    rows = []
    for entry in table("floors/best_found.csv"):
        name, best = entry["name"], float(entry["best_found"])
        rows.append([name])
        for seconds in options.budgets:
            energies = list(each(partial(energy_on_floor, name, seconds), range(options.seeds)))
            gaps = [100 * (energy / best - 1) for energy in energies if energy is not None]
            cell = f"{fmean(gaps):.1f} ({max(gaps):.1f})" if gaps else ""
            rows[-1].append(cell + f"; {energies.count(None)} refused" * (None in energies))
    return markdown(["floor", *(f"{each:g} s" for each in options.budgets)], rows)


def partly_fixed(name: str, seed: int) -> tuple[dict[str, Any], float]:
    """Two blocks of the listed layout are fixed, and three are machines of their shape in it."""
    request, listed = read(name), read(f"layouts/{name}")
    chosen = np.random.default_rng(seed).permutation(len(request["blocks"]))
    for rank, block in enumerate(chosen[:5]):
        keys = ("name", "width", "height", *("x", "y") * (rank < 2))
        request["blocks"][block] = {key: listed["rectangles"][block][key] for key in keys}
    return request, listed["energy"]


def gap_with_fixed_blocks(name: str, seed: int) -> float:
    request, listed = partly_fixed(name, seed)
    return 100 * (solved(request, 3, None, seed).energy / listed - 1)


def overrun_at_200(seed: int) -> float:
    rng = np.random.default_rng(seed)
    areas = rng.uniform(10, 100, 200)
    side = float(np.sqrt(areas.sum() / 0.9))
    request = {
        "floor": {"width": side, "height": side},
        "blocks": [{"name": str(k), "area": area, "max_aspect": 3} for k, area in enumerate(areas)],
        "F": rng.integers(20, size=(200, 200)) * (rng.random((200, 200)) < 0.02),
    }
    return solved(request, 1, None, seed).elapsed_s - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="by default all, and the other two measurements")
    parser.add_argument("--budgets", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--stop-at-best", action="store_true", help="and count lower ones as 0")
    parser.add_argument("--keep", type=Path, help="a folder for layouts that beat `best_slicing`")
    parser.add_argument("--floors", action="store_true", help="those of `floors`, instead")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        print((floors if options.floors else gaps)(options, pool.map), flush=True)
        if options.names or options.floors:
            return
        for name in ("Ba12", "SC30", "SC35"):
            fixed = list(pool.map(partial(gap_with_fixed_blocks, name), range(options.seeds)))
            print(f"{name}, partly fixed, at 3 s: {fmean(fixed):.1f}% (worst {max(fixed):.1f}%)")
    solver.load_kernels()
    overrun = max(map(overrun_at_200, range(options.seeds)))
    print(f"200 blocks: at most {1000 * overrun:.0f} ms over a budget of 1 s")


if __name__ == "__main__":
    main()
