"""`auto` on plants with sparse flows, spare places, rules and today's layout."""

import argparse
import json
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from statistics import fmean

from benchmarks import generated
from benchmarks.instances import FOLDER, table
from benchmarks.report import markdown
from qapnet import solver

FIRST_UNSEEN = 200  # no constant was chosen on a generated plant from this seed up


def energy(name: str, seed: int, seconds: float, dynamic: str) -> float:
    request = json.loads((FOLDER / "plants" / f"{name}.json").read_text())
    return solver.solve(**request, seed=seed, time_budget_s=seconds, dynamic=dynamic).energy


def unseen_gaps(n: int, has_aisles: bool, seed: int) -> list[float]:
    """Of short runs on a generated plant, to a run of ten seconds."""
    problem = solver.build_problem(**generated.plant(n, seed, has_aisles=has_aisles))
    budgets = (solver.Options(time_budget_s=seconds, seed=seed) for seconds in (0.1, 1, 10))
    *short, long = (solver.solve_problem(problem, each).energy for each in budgets)
    return [100 * (each / long - 1) for each in short]


def unseen_plants(pool: Executor, seeds: int) -> str:
    rows = []
    for n, has_aisles in ((100, True), (250, False), (600, True)):
        gaps = pool.map(
            partial(unseen_gaps, n, has_aisles), range(FIRST_UNSEEN, FIRST_UNSEEN + seeds)
        )
        means = (f"{fmean(each):.2f}" for each in zip(*gaps, strict=True))
        rows.append([n, "aisles" if has_aisles else "Manhattan", *means])
    return markdown(["n", "distances", "0.1 s", "1 s"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="beginnings of names; by default, all")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--dynamic", default="auto")
    parser.add_argument("--unseen", action="store_true", help="also generated plants")
    options, rows, means = parser.parse_args(), [], []
    with ProcessPoolExecutor(options.jobs) as pool:
        for plant in table("plants/best_found.csv"):
            name, best = plant["name"], float(plant["best_found"])
            if not name.startswith(tuple(options.names or [""])):
                continue
            run = partial(energy, name, seconds=options.seconds, dynamic=options.dynamic)
            energies = list(pool.map(run, range(1, options.seeds + 1)))
            means.append(100 * (fmean(energies) / best - 1))
            today = float(plant["current_energy"] or 0)
            saving = f"{(today - max(energies)) / (today - best):.0%}" if today else ""
            rows.append(
                [name, f"{means[-1]:.2f}", f"{100 * (max(energies) / best - 1):.2f}", saving]
            )
        if options.unseen:
            print(unseen_plants(pool, options.seeds))
    print(markdown(["plant", "mean gap", "worst run", "least share of the saving"], rows))
    mean = fmean(max(each, 0) for each in means)
    print(f"Mean gap, with any under the best found as 0: {mean:.2f}")


if __name__ == "__main__":
    main()
