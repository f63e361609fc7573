"""`auto` where facilities share locations."""

import json
from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np

from benchmarks import generated
from benchmarks.instances import FOLDER, table
from benchmarks.report import markdown
from qapnet import solver

SEEDS = range(5)


def listed_values() -> str:
    rows = []
    for seconds in (1, 10):
        hits = {}
        for entry in table("capacities/best_known.csv"):
            request = json.loads((FOLDER / "capacities" / f"{entry['name']}.json").read_text())
            target = float(entry["best_known"]) * (1 + 1e-12)
            options: dict[str, Any] = {"time_budget_s": seconds, "target_energy": target}
            runs = (solver.solve(**request, **options, seed=seed) for seed in SEEDS)
            hits[entry["name"]] = sum(run.energy <= target for run in runs)
        missed = ", ".join(
            f"{name} ({count})" for name, count in hits.items() if count < len(SEEDS)
        )
        usual = sum(2 * count > len(SEEDS) for count in hits.values())
        rows.append([f"{seconds} s", f"{usual} of {len(hits)}", missed])
    return markdown(["budget", "reached in most runs", "not in all (runs that did)"], rows)


def speedups(n: int, m: int) -> Iterator[float]:
    """Over a second's search of the same problem with one location for each unit of capacity."""
    for seed in SEEDS:
        request = generated.zones(n, m, seed, largest=1)
        copies = np.repeat(np.arange(m), request["location_capacities"])
        seated = solver.solve(request["F"], request["D"][np.ix_(copies, copies)], seed=seed)
        # A search plans for its budget, so each budget is a run of its own.
        budgets = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)
        runs = ((each, solver.solve(**request, seed=seed, time_budget_s=each)) for each in budgets)
        yield next((1 / each for each, run in runs if run.energy <= seated.energy), 0)


def many_products() -> str:
    runs = [solver.solve(**generated.zones(2000, 40, seed), seed=seed) for seed in SEEDS]
    share = median(run.energy / run.initial_energy for run in runs)
    slowest = max(run.elapsed_s for run in runs)
    return (
        f"2,000 products in 40 zones: {share:.1%} of the first layout's energy, in {slowest:.2f} s"
    )


if __name__ == "__main__":
    solver.load_kernels("auto")
    print(listed_values())
    print(many_products())
    rows = ([n, m, f"{median(speedups(n, m)):g}"] for n, m in ((500, 10), (1000, 20), (2000, 40)))
    print(markdown(["products", "zones", "times sooner"], rows))
