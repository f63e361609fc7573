"""Run solvers over a suite for several seeds and budgets, and report their mean gaps."""

import argparse
import csv
import itertools
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import contenders, instances
from benchmarks.report import Report


class Trial(NamedTuple):
    instance: str
    budget_s: float
    seed: int
    solver: str


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--suite", default="peers", help="peers, qaplib, or instance names joined by commas")
    add("--budgets", type=float, nargs="+", default=[1, 10], metavar="SECONDS")
    add("--seeds", type=int, default=5)
    add(
        "--solvers",
        nargs="*",
        default=["auto", "scipy_faq"],
        help=f"dynamics, scipy_faq, or auto's variants: {', '.join(contenders.VARIANTS)}",
    )
    add(
        "--peer",
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="called as COMMAND file.dat seconds seed, with the cost on its last line",
    )
    add("--jobs", type=int, default=1, help="trials at a time; at most one a core")
    add("--stop-at-best", action="store_true", help="end a run at the best-known value")
    add("--journal", type=Path, help="a CSV of finished trials, to resume an interrupted run")
    add("--plot", type=Path, help="write the gap-against-time plot here")
    return parser.parse_args()


def measure(trial: Trial, peers: dict[str, str], stop_at_best: bool) -> float:
    instance = instances.load(trial.instance)
    _, seconds, seed, name = trial
    if name in peers:
        energy = contenders.outside(peers[name], instance, seconds, seed)
    elif name == "scipy_faq":
        energy = contenders.scipy_faq(instance.flow, instance.distance, seconds, seed)
    else:
        energy = contenders.qapnet(name, instance, seconds, seed, stop_at_best)
    return instance.gap(energy)


def read_journal(path: Path | None) -> Iterator[tuple[Trial, float]]:
    if path and path.exists():
        for name, budget, seed, solver, gap in csv.reader(path.read_text().splitlines()):
            yield Trial(name, float(budget), int(seed), solver), float(gap)


def main() -> None:
    options = parse_arguments()
    peers = dict(peer.split("=", 1) for peer in options.peer)
    axes = (
        instances.suite(options.suite),
        options.budgets,
        range(1, options.seeds + 1),
        [*options.solvers, *peers],
    )
    trials = list(itertools.starmap(Trial, itertools.product(*axes)))
    gaps = dict(read_journal(options.journal))
    pending = [trial for trial in trials if trial not in gaps]
    with ProcessPoolExecutor(options.jobs) as pool:
        run = partial(measure, peers=peers, stop_at_best=options.stop_at_best)
        for trial, gap in zip(pending, pool.map(run, pending), strict=True):
            gaps[trial] = gap
            if options.journal:
                with options.journal.open("a", newline="") as file:
                    csv.writer(file).writerow([*trial, gap])
    report = Report((*trial, gaps[trial]) for trial in trials)
    print(report.tables())
    if options.plot:
        report.plot(options.plot)


if __name__ == "__main__":
    main()
