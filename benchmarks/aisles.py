"""Blocks along aisles: beside the best plans that are known, in trials a second, and at size."""

import argparse
import resource
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

from benchmarks.blocks import read, solved
from benchmarks.instances import table
from benchmarks.report import markdown
from qapnet import solver
from qapnet.solver.blocks.contact import ContactAnnealer
from qapnet.solver.blocks.run import BlockRun
from qapnet.solver.blocks.scaled import ScaledProblem
from qapnet.solver.search.run import Run


def kind_of(name: str) -> str:
    is_row = name.startswith(("single", "double"))
    return "rows" if is_row else "laid out" if name.endswith("free") else "given"


def gaps(options: argparse.Namespace) -> str:
    rows: dict[str, list[list[Any]]] = {}
    for entry in table("aisles/best_found.csv"):
        name, best = entry["name"], float(entry["best_found"])
        if kind_of(name) in options.kinds:
            runs = (partial(solved, read(name, "aisles"), k, None) for k in options.budgets)
            means = [fmean(run(seed).energy for seed in range(options.seeds)) for run in runs]
            rows.setdefault(kind_of(name), []).append(
                [name, *(100 * (k / best - 1) for k in means)]
            )
    for kind, own in rows.items():
        own.append([f"mean, {kind}", *np.mean([row[1:] for row in own], axis=0)])
    cells = ([name, *(f"{gap:.2f}" for gap in row)] for own in rows.values() for name, *row in own)
    return markdown(["instance", *(f"{each:g} s" for each in options.budgets)], cells)


def trials_a_second(name: str) -> float:
    problem = solver.build_blocks(**read(name, "aisles"))
    run: BlockRun = Run(problem, solver.Options(seed=0), lambda _: {})
    annealer = ContactAnnealer(run, ScaledProblem(problem), run.rng, problem.aisles)
    with run.budget.part(0.9):
        annealer.anneal_for_ever(None)
    return float(annealer.state.iterations / run.budget.elapsed())


def large_hall(count: int) -> dict[str, Any]:
    """Half full, with columns, two docks and routes through a few blocks each."""
    rng = np.random.default_rng(0)
    sides = rng.integers(6, 18, (count, 2)) / 2
    width, height = (np.sqrt(sides.prod(axis=1).sum() / 0.5 * np.array([1.5, 1 / 1.5]))).round()
    blocks: list[dict[str, Any]] = [
        {"name": str(k)}
        | ({"width": a, "height": b} if k % 3 else {"area": a * b, "max_aspect": 3})
        for k, (a, b) in enumerate(sides.tolist())
    ]
    blocks += [
        {"name": "In", "x": 0, "y": height / 3},
        {"name": "Out", "x": width, "y": height / 2},
    ]
    blocks += [
        {"name": f"Column {x} {y}", "x": x, "y": y, "width": 0.5, "height": 0.5}
        for x in range(20, int(width) - 5, 20)
        for y in range(20, int(height) - 5, 20)
    ]
    routings = [
        {
            "steps": ["In", *map(str, rng.choice(count, 6, replace=False)), "Out"],
            "volume": 1 + k % 9,
        }
        for k in range(count // 2)
    ]
    floor = {"width": width, "height": height}
    return {
        "floor": floor,
        "blocks": blocks,
        "routings": routings,
        "min_gap": 0.5,
        "aisle_width": 3,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="*", default=["given", "laid out", "rows"])
    parser.add_argument("--budgets", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    solver.load_kernels("blocks")
    print(gaps(options), flush=True)
    for name in ("ladder35-s1", "ladder70-s1", "double-A70_03"):
        print(f"{name}: {trials_a_second(name) / 1e6:.1f} million trials a second")
    found: list[Any] = []
    solver.solve_blocks(**large_hall(200), time_budget_s=10, seed=0, on_progress=found.append)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"200 blocks: a first plan after {found[0]['time_s']:.1f} s; {peak:.0f} MiB")


if __name__ == "__main__":
    main()
