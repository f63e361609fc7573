"""`auto` on large layouts: beside restarted FAQ and a greedy construction, and its memory."""

import argparse
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

import numpy as np

from benchmarks import generated
from benchmarks.contenders import scipy_faq
from benchmarks.plants import FIRST_UNSEEN
from benchmarks.report import markdown
from qapnet import solver

SECONDS = 1
# The solver's constants were chosen on seed 100 of these families; seeds below it are held out.
CASES = [("clustered", 500), ("clustered", 1000), ("routed", 500), ("dense", 1000)]


def advantage(family: str, n: int, seed: int) -> float:
    """How many percent FAQ's energy is above ours."""
    flow, distance = generated.FAMILIES[family](n, n, seed)
    ours = solver.solve(flow, distance, time_budget_s=SECONDS, seed=seed).energy
    return 100 * (scipy_faq(flow, distance, SECONDS, seed) / ours - 1)


def greedy_energy(problem: solver.Problem) -> float:
    """The facility most tied to those placed goes next, to its cheapest free location."""
    flow, distance = problem.flow + problem.flow.T, problem.distance
    weight, remoteness = flow.sum(axis=1), distance.mean(axis=1)
    ties, places = weight * 1e-9, np.full(len(flow), -1)
    for _ in flow:
        i = np.where(places < 0, ties, -1).argmax()
        partners = np.flatnonzero((places >= 0) & (flow[i] != 0))
        costs = flow[i, partners] @ distance[places[partners]] + remoteness * 1e-6
        costs[places[places >= 0]] = np.inf
        places[i] = costs.argmin()
        ties += flow[i]
    return problem.energy(places.astype(np.uint32))


def first_layouts(seeds: int) -> str:
    rows = []
    for floor in ("Manhattan", "aisles"):
        ratios = []
        for seed in range(FIRST_UNSEEN, FIRST_UNSEEN + seeds):
            request = generated.plant(2000, seed, has_aisles=floor == "aisles")
            problem = solver.build_problem(**request)
            budgets = [solver.Options(time_budget_s=each, seed=0) for each in (0.2, 1)]
            energies = [solver.solve_problem(problem, each).energy for each in budgets]
            ratios.append(np.divide(energies, greedy_energy(problem)))
        rows.append([floor, *(f"{each:.2f}" for each in np.mean(ratios, axis=0))])
    return markdown(["distances", "0.2 s", "1 s"], rows)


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
    print(first_layouts(options.seeds))
    memory = ([n, round(peak_bytes(n) / n**2)] for n in (250, 500, 1000, 2000))
    print(markdown(["n", "peak bytes ÷ n²"], memory))


if __name__ == "__main__":
    main()
