"""What each part of `auto` is worth: the solver beside itself without it, or beside a checkout.

All variants take turns on each problem and seed, so that the machine's noise falls on all alike.
"""

import argparse
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.catalogue import names_in, problem
from benchmarks.report import markdown

CHOICE, MEMETIC = "solver.methods.auto.choose", "solver.methods.memetic."
SPARSE = "solver.methods.sparse_annealing.annealer."
PLACEMENT = "solver.methods.sparse_annealing.start.PARAMETERS"
GLOBAL = "solver.methods.global_placement.PARAMETERS"
PRESETS = "WITH_TABU_SEARCH", "FROM_DESCENTS", "FROM_ANNEALS"


def each_memetic(**fields: Any) -> dict[str, Any]:
    return {MEMETIC + preset: fields for preset in PRESETS}


class Variant(NamedTuple):
    changes: dict[str, Any]
    problems: str = ""  # on which the part matters most
    checkout: Path = Path()


VARIANTS = {
    "auto": Variant({}),
    "sparse annealing only": Variant({CHOICE: "sparse_annealing"}, "tai50a,sko100a,tai100b"),
    "annealing only": Variant({CHOICE: "annealing"}, "tai50a,tai100b,best20_150"),
    "no tabu search": Variant({MEMETIC + PRESETS[0]: MEMETIC + PRESETS[2]}, "tai50a,tai256c,dre56"),
    "no large population": Variant(
        {MEMETIC + PRESETS[1]: MEMETIC + PRESETS[2]}, "tai150b,tai75e01"
    ),
    "no annealed population": Variant({MEMETIC + PRESETS[2]: MEMETIC + PRESETS[1]}, "sko64,sko81"),
    "children not annealed": Variant(each_memetic(child_sweeps=0), "sko64,sko81"),
    "no distance between members": Variant(each_memetic(radius=0), "tai80b,tai75e01"),
    "one child at a time": Variant(each_memetic(generation_work=0), "tai45e01,tai50b"),
    "no transposition": Variant({"solver.model.reduction.rows_touched": 0}, "tho150"),
    "no global placement": Variant({PLACEMENT: {"fewest": 10**9}}, "lines-40,cells-40,c3y"),
    "one candidate in placement": Variant({GLOBAL: {"most_candidates": 1}}, "mesh-40,cells-40"),
    "no memory in placement": Variant({GLOBAL: {"memory": 0}}, "mesh-40,randomG4"),
    "no vectors": Variant({"solver.model.graph.MANHATTAN": -1}, "open1000,lines-40"),
    "no potentials": Variant({"solver.model.graph.WIDEST_POTENTIALS": 0}, "zones:500:10"),
    "no repeated batches": Variant({SPARSE + "NEW_LAYOUT": {"repeats": (1, 1)}}, "lines-100"),
    "no reheating": Variant({SPARSE + "RE_LAYOUT": {"reheating": 0.001}}, "best20_150,best25_400"),
    "no cheap early moves": Variant({SPARSE + "RE_LAYOUT": {"cheap_moves": 0}}, "best10_trap"),
    "no re-layout preset": Variant(
        {SPARSE + "RE_LAYOUT": SPARSE + "NEW_LAYOUT"}, "best20_150,best10_trap"
    ),
    "no shared preset": Variant({SPARSE + "SHARED": SPARSE + "NEW_LAYOUT"}, "zones:500:10"),
    "no location swaps": Variant({SPARSE + "SHARED": {"location_swaps": 0}}, "zones:500:10"),
}


class Lane(threading.local):
    """One thread's processes: one for each checkout, of which one works at a time."""

    def __init__(self) -> None:
        self.workers: dict[Path, Any] = {}

    def solve(self, request: dict[str, Any], variant: Variant) -> tuple[float, float]:
        if variant.checkout not in self.workers:
            command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
            environment = os.environ | {"PYTHONPATH": str(variant.checkout.resolve())}
            pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            self.workers[variant.checkout] = subprocess.Popen(command, env=environment, **pipes)
        worker = self.workers[variant.checkout]
        pickle.dump((request, variant.changes), worker.stdin)
        worker.stdin.flush()
        energy, seconds = pickle.load(worker.stdout)
        return energy, seconds


def scores(name: str, variants: list[Variant], seconds: float, options: Any) -> Any:
    """For each variant and seed: the gap in percent, or the time to a proof in milliseconds."""
    request, best = problem(name)
    request = (
        request | {"time_budget_s": seconds} | ({"target_energy": None} if options.proofs else {})
    )

    def trial(pair: tuple[int, Variant]) -> tuple[float, float]:
        return LANE.solve(request | {"seed": pair[0]}, pair[1])

    outcomes = options.pool.map(trial, product(range(options.seeds), variants))
    energies, times = np.reshape(list(outcomes), (options.seeds, len(variants), 2)).T
    best = energies.min() if best is None else best
    gaps = 100 * (energies - best) / max(best, 1)
    return 1000 * times if options.proofs else gaps.clip(0) if "target_energy" in request else gaps


def difference(ours: Any, theirs: Any) -> tuple[float, float]:
    """Of the means, and its standard error."""
    return theirs.mean() - ours.mean(), np.sqrt((ours.var(ddof=1) + theirs.var(ddof=1)) / len(ours))


def row(label: str, found: Any) -> list[str]:
    cells = (
        f"{each.mean():.3g} ({'{:+.2g} ± {:.1g}'.format(*difference(found[0], each))})"
        for each in found[1:]
    )
    return [label, f"{found[0].mean():.3g}", *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("variants", nargs="*", help=f"by default, each of: {', '.join(VARIANTS)}")
    add("--beside", type=Path, action="append", default=[], help="a checkout, as a variant")
    add("--problems", help="peers, qaplib, plants, capacities, blocks or names, joined by commas")
    add("--budgets", type=float, nargs="+", default=[0.3], metavar="SECONDS")
    add("--seeds", type=int, default=20)
    add("--jobs", type=int, default=1)
    add("--proofs", action="store_true", help="measure the time, and not the gap")
    options = parser.parse_args()
    options.pool = ThreadPoolExecutor(options.jobs)
    chosen = {name: VARIANTS[name] for name in options.variants}
    chosen |= {str(each): Variant({}, "peers", each) for each in options.beside}
    chosen = chosen or {name: each for name, each in VARIANTS.items() if each.changes}
    for seconds in options.budgets:
        print(f"{seconds:g} s. In brackets: the difference from auto, and its standard error.\n")
        if options.problems:
            variants, names = [VARIANTS["auto"], *chosen.values()], names_in(options.problems)
            found = [scores(name, variants, seconds, options) for name in names]
            rows = [row(*each) for each in zip(names, found, strict=True) if each[1].any()]
            rows.append(row("mean", np.mean(found, axis=0)))
            print(markdown(["problem", "auto", *chosen], rows), flush=True)
            continue
        rows = []
        for label, variant in chosen.items():
            names, pair = names_in(variant.problems), [VARIANTS["auto"], variant]
            found = [scores(name, pair, seconds, options) for name in names]
            rows.append([label, *row(", ".join(names), np.mean(found, axis=0))])
        print(markdown(["variant", "problems", "auto", "the variant"], rows), flush=True)


LANE = Lane()

if __name__ == "__main__":
    main()
