"""How many times sooner `auto` reaches what the best other solver does in 10 s.

On each instance the two best solvers of `peer_gaps.csv` run here, and the better mean is the goal.
`auto` then gets budgets that double, until its mean gap is as low. The time is interpolated between
the last two.
"""

import argparse
import csv
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean, geometric_mean

from benchmarks import instances
from benchmarks.compare import Trial, measure, read_journal
from benchmarks.report import markdown

PEER_SECONDS, SHORTEST = 10, 0.005


def best_peers(name: str) -> list[str]:
    rows = instances.table("peer_gaps.csv")
    row = next(k for k in rows if (k["name"], float(k["budget_s"])) == (name, PEER_SECONDS))
    gaps = {peer: float(gap) for peer, gap in list(row.items())[3:] if gap}
    return sorted(gaps, key=gaps.__getitem__)[:2]


def time_to_reach(goal: float, gap_at: Callable[[float], float]) -> float:
    """At least `SHORTEST`, and at most the peers' own time."""
    seconds, last = SHORTEST, None
    while (gap := gap_at(seconds)) > goal:
        if seconds >= PEER_SECONDS:
            return PEER_SECONDS
        seconds, last = 2 * seconds, gap
    return seconds if last is None else float(seconds / 2 ** ((goal - gap) / (last - gap)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--suite", default="peers", help="or some of its instances, joined by commas")
    add("--peer", action="append", default=[], metavar="NAME=COMMAND", help="as for compare")
    add("--peer-seeds", type=int, default=3)
    add("--seeds", type=int, default=16)
    add("--jobs", type=int, default=1)
    add("--journal", type=Path, help="a CSV of the peers' finished trials, to resume a run")
    options = parser.parse_args()
    run = partial(measure, peers=dict(k.split("=", 1) for k in options.peer), stop_at_best=True)
    names, gaps = instances.suite(options.suite), dict(read_journal(options.journal))
    trials = [
        Trial(name, PEER_SECONDS, seed, peer)
        for name in names
        for peer in best_peers(name)
        for seed in range(options.peer_seeds)
    ]
    rows, ratios = [], []
    with ProcessPoolExecutor(options.jobs) as pool:
        pending = [trial for trial in trials if trial not in gaps]
        for trial, gap in zip(pending, pool.map(run, pending), strict=True):
            gaps[trial] = gap
            if options.journal:
                with options.journal.open("a", newline="") as file:
                    csv.writer(file).writerow([*trial, gap])

        def gap_at(name: str, seconds: float) -> float:
            own = (Trial(name, seconds, seed, "auto") for seed in range(options.seeds))
            return fmean(pool.map(run, own))

        for name in names:
            goal, peer = min(
                (fmean(gaps[k] for k in trials if (k.instance, k.solver) == (name, peer)), peer)
                for peer in best_peers(name)
            )
            seconds = time_to_reach(goal, partial(gap_at, name))
            ratios.append(PEER_SECONDS / seconds)
            rows.append([name, peer, f"{goal:.3f}", f"{seconds:.3f}", f"{ratios[-1]:.0f}"])
    rows.append(["geometric mean", "", "", "", f"{geometric_mean(ratios):.0f}"])
    print(markdown(["instance", "best peer", "its gap", "auto's seconds", "times sooner"], rows))


if __name__ == "__main__":
    main()
