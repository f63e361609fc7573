"""A running warehouse: what a few moves save on unseen baskets, beside what was expected."""

import argparse
import resource
from typing import Any

import numpy as np

from benchmarks.report import markdown
from benchmarks.warehouse import Baskets, Racks, retail
from qapnet import solver

ZONES = ["ambient", "chilled", "frozen", "bulky", "hazardous"]


def running(racks: Racks, orders: Baskets, n: int, zones: int) -> dict[str, Any]:
    """The farthest aisles are zones. Today's slots go by a demand that is only half remembered."""
    rng, points = np.random.default_rng(0), racks.points()
    aisle = np.append(0, np.indices(racks)[0].ravel())
    zone = (zones - 1 - (racks.aisles - 1 - aisle) * 20 // racks.aisles).clip(0)
    taken = np.sort(1 + rng.choice(len(points) - 1, n, replace=False))
    wanted = rng.permutation(zone[taken])
    demand = np.bincount(np.concatenate(orders), minlength=n + 1)[1:] * rng.lognormal(0, 1.5, n)
    today = np.empty(n, int)
    today[np.lexsort((-demand, wanted))] = taken[
        np.lexsort((points[taken].sum(axis=1), zone[taken]))
    ]
    return racks.request(orders, n) | {
        "current_permutation": [0, *today.tolist()],
        "location_zones": [ZONES[k] for k in zone],
        "facility_zones": [None, *([ZONES[k]] for k in wanted)],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budgets", type=float, nargs="+", default=[1, 10])
    parser.add_argument(
        "--largest", action="store_true", help="100,000 slots in five zones, instead"
    )
    options, rows = parser.parse_args(), []
    solver.load_kernels()
    if options.largest:
        rng, n = np.random.default_rng(0), 90_000
        orders = np.split(1 + (n * rng.random(500_000) ** 3).astype(int), 100_000)
        request = running(Racks(99, 101, 10), [each.tolist() for each in orders], n, 5)
        for cap in (2000, None):
            result = solver.solve(**request, max_moves=cap, time_budget_s=5, seed=0)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"{len(result.moves or ()):,} moves, {peak:.0f} MiB, {result.walk}")
        return
    racks, (seen, unseen) = Racks(20, 36, 8), retail(5000)
    for zones, moves in ((1, 200), (3, 200), (1, 1000), (3, 1000)):
        request = running(racks, seen, 5000, zones)
        row, today = [str(zones), str(moves)], racks.walk(unseen, request["current_permutation"])
        for seconds in options.budgets:
            result = solver.solve(**request, max_moves=moves, time_budget_s=seconds, seed=0)
            assert result.walk
            saved = 1 - racks.walk(unseen, result.permutation) / today
            row.append(f"{saved:.1%} ({result.walk['expected_saving']:.1%})")
        rows.append(row)
    print(markdown(["zones", "moves", *(f"{each:g} s" for each in options.budgets)], rows))


if __name__ == "__main__":
    main()
