"""`auto` beside restarted FAQ on large layouts, and its memory as they grow."""

import argparse
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

import solver
from benchmarks import generated
from benchmarks.contenders import scipy_faq
from benchmarks.report import markdown

SECONDS = 10
# The solver's constants were chosen on seed 100 of these families; seeds below it are held out.
CASES = [("clustered", 500), ("clustered", 1000), ("routed", 500), ("dense", 1000)]


def advantage(family: str, n: int, seed: int) -> float:
    """How many percent FAQ's energy is above ours."""
    flow, distance = generated.FAMILIES[family](n, n, seed)
    ours = solver.solve(flow, distance, time_budget_s=SECONDS, seed=seed).energy
    return 100 * (scipy_faq(flow, distance, SECONDS, seed) / ours - 1)


def peak_bytes(n: int) -> int:
    flow, distance = generated.clustered(n, n, seed=0)
    solver.load_kernels("auto")
    tracemalloc.start()
    solver.solve(flow, distance, time_budget_s=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        runs = {
            case: [pool.submit(advantage, *case, seed) for seed in range(options.seeds)]
            for case in CASES
        }
    gains = {case: [run.result() for run in seeds] for case, seeds in runs.items()}
    rows = ([*case, f"{fmean(each):.2f}", f"{min(each):.2f}"] for case, each in gains.items())
    print(markdown(["family", "n", "FAQ above auto, mean %", "least %"], rows))
    memory = ([n, round(peak_bytes(n) / n**2)] for n in (250, 500, 1000, 2000))
    print(markdown(["n", "peak bytes ÷ n²"], memory))


if __name__ == "__main__":
    main()
