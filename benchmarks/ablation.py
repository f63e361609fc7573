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
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.catalogue import names_in, problem
from benchmarks.report import markdown
from benchmarks.variants import VARIANTS, Variant

AS_IT_IS = Variant({})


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


def scores(name: str, variants: list[Variant], seconds: float, seeds: int, options: Any) -> Any:
    """For each variant and seed: the gap in percent, or the time to a proof in milliseconds."""
    request, best = problem(name)
    request = request | {"time_budget_s": seconds}
    if options.proofs:
        request["target_energy"] = None

    # One lane runs all variants of a seed. Else each could keep to its own core, and cores differ.
    def trials(seed: int) -> list[tuple[float, float]]:
        return [LANE.solve(request | {"seed": seed}, each) for each in variants]

    energies, times = np.array(list(options.pool.map(trials, range(seeds)))).T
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
    add("variants", nargs="*", help=f"without --problems, by default all of: {', '.join(VARIANTS)}")
    add("--beside", type=Path, action="append", default=[], help="a checkout, as a variant")
    add("--problems", help="suites such as peers, qaplib or blocks, or names; with commas")
    add("--budgets", type=float, nargs="+", default=[0.3], help="seconds, for --problems")
    add("--seeds", type=int, default=20, help="for --problems")
    add("--jobs", type=int, default=1)
    add("--proofs", action="store_true", help="measure the time, and not the gap")
    options = parser.parse_args()
    options.pool = ThreadPoolExecutor(options.jobs)
    chosen = {name: VARIANTS[name] for name in options.variants}
    chosen |= {str(each): Variant({}, "peers", checkout=each) for each in options.beside}
    chosen = chosen or ({} if options.problems else VARIANTS)
    print("In brackets: the difference from auto, and its standard error.\n")
    for seconds in options.budgets if options.problems else ():
        variants, names = [AS_IT_IS, *chosen.values()], names_in(options.problems)
        found = [scores(name, variants, seconds, options.seeds, options) for name in names]
        rows = [row(*each) for each in zip(names, found, strict=True) if each[1].any()]
        rows.append(row("mean", np.mean(found, axis=0)))
        print(markdown([f"at {seconds:g} s", "auto", *chosen], rows), flush=True)
    if not options.problems:
        rows = []
        for label, variant in chosen.items():
            names, pair = names_in(variant.problems), [AS_IT_IS, variant]
            found = [scores(name, pair, variant.seconds, variant.seeds, options) for name in names]
            where = f"{', '.join(names)} at {variant.seconds:g} s"
            rows.append([label, *row(where, np.mean(found, axis=0))])
        print(markdown(["variant", "problems", "auto", "the variant"], rows), flush=True)


LANE = Lane()

if __name__ == "__main__":
    main()
