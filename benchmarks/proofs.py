"""How long proofs take, and how good the bounds are."""

import argparse
import json
from pathlib import Path
from statistics import fmean

from benchmarks.instances import load, table
from benchmarks.report import markdown
from qapnet import solver

EXAMPLES = Path(__file__).parents[1] / "examples"
BOUNDED = ("nug30", "ste36a", "tai50a", "sko100a", "wil100", "tho150")


def outcome(results: list[solver.Result]) -> str:
    times = [each.elapsed_s for each in results if each.stop_reason == "optimal"]
    if len(times) < len(results):
        return f"{len(times)} of {len(results)} proved"
    return f"{fmean(times):.2f} s"


def proof_of(name: str, seconds: float, seeds: int) -> str:
    instance = load(name)
    matrices = instance.flow, instance.distance
    results = [solver.solve(*matrices, time_budget_s=seconds, seed=seed) for seed in range(seeds)]
    assert all(
        each.energy == instance.best_known for each in results if each.stop_reason == "optimal"
    )
    return outcome(results)


def small_proofs() -> str:
    sizes = {
        row["name"]: int(row["n"]) for row in table("best_known.csv") if row["set"] == "qaplib"
    }
    rows = [
        [name, f"{seconds} s", proof_of(name, seconds, 5)]
        for low, high, seconds in ((0, 12, 0.2), (12, 15, 3))
        for name, n in sizes.items()
        if low < n <= high
    ]
    for name in ("machine_shop", "hospital"):
        request = json.loads((EXAMPLES / f"{name}.json").read_text())
        rows.append([name, "1 s", outcome([solver.solve(**request, seed=s) for s in range(5)])])
    return markdown(["instance", "budget", "proved in"], rows)


def bounds() -> str:
    rows = []
    for instance in map(load, BOUNDED):
        bound = solver.solve(instance.flow, instance.distance, bound=True, seed=0).lower_bound
        rows.append([instance.name, bound, f"{-instance.gap(bound or 0):.1f}"])
    return markdown(["instance", "lower_bound at 1 s", "% under the best known"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="to prove once each, in place of the tables")
    parser.add_argument("--seconds", type=float, default=30)
    options = parser.parse_args()
    solver.load_kernels("auto")
    for name in options.names:
        print(name, proof_of(name, options.seconds, 1), flush=True)
    if not options.names:
        print(small_proofs(), bounds(), sep="\n")
