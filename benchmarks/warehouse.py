"""Pick tours on real baskets: the walk saved over slotting by demand, on orders seen and unseen."""

import argparse
import lzma
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from benchmarks import instances
from benchmarks.report import markdown
from qapnet import solver
from qapnet.solver import Array
from qapnet.solver.methods import tour_annealing
from qapnet.solver.methods.tour_annealing.trials import TRIALS

PITCH = 3  # metres between aisles. Bays are one metre apart
Baskets = list[list[int]]


class Racks(NamedTuple):
    """The dock, and then slots up one aisle and down the next. Both ends have a cross aisle."""

    aisles: int
    bays: int
    slots: int  # in each bay

    def points(self) -> Array:
        aisle, bay = np.indices(self)[:2].reshape(2, -1)
        return np.vstack(
            [(0, 0), np.c_[aisle * PITCH, np.where(aisle % 2, self.bays - bay, bay + 1)]]
        )

    def fields(self) -> dict[str, Any]:
        top, right = self.bays + 1, (self.aisles - 1) * PITCH
        ways = [([x, 0], [x, top]) for x in range(0, right + 1, PITCH)]
        ways += [([0, y], [right, y]) for y in (0, top)]
        aisles = [{"from": start, "to": end} for start, end in ways]
        return {"coordinates": self.points().tolist(), "aisles": aisles}

    def walk(self, orders: Baskets, layout: Sequence[int] | Array) -> int:
        """Worked out here, and not by the solver."""
        places = np.asarray(layout)
        stops = np.concatenate([[places[0], *np.sort(places[each])] for each in orders])
        (x, y), (u, v) = (self.points()[each].T for each in (stops, np.roll(stops, -1)))
        round_an_end = abs(x - u) + np.minimum(y + v, 2 * (self.bays + 1) - y - v)
        return int(np.where(x == u, abs(y - v), round_an_end).sum())

    def by_demand(self, orders: Baskets, n: int) -> Array:
        """The commonest product gets the slot nearest the dock."""
        counts = np.bincount(np.concatenate(orders), minlength=n + 1)
        nearest = np.argsort(self.points().sum(axis=1), kind="stable")
        return np.append(0, nearest[1 + np.argsort(-counts[1:], kind="stable").argsort()])

    def request(self, orders: Baskets, n: int) -> dict[str, Any]:
        return self.fields() | {
            "facilities": ["Dock", *(f"P{i}" for i in range(1, n + 1))],
            "orders": [{"items": each} for each in orders],
            "depot": 0,
            "fixed": [{"facility": 0, "location": 0}],
            "order_cost": "tour",
        }


SIZES = {1500: Racks(14, 30, 4), 14_780: Racks(32, 50, 10)}


def retail(n: int) -> tuple[Baskets, Baskets]:
    """The even baskets and the odd ones, with the n commonest products of the even, from 1."""
    with lzma.open(instances.FOLDER / "warehouse/retail.dat.xz", "rt") as file:
        baskets = [line.split() for line in file]
    counts = Counter(item for basket in baskets[::2] for item in basket)
    number = {item: k for k, item in enumerate(sorted(dict(counts.most_common(n))), 1)}
    numbered = [[number[item] for item in basket if item in number] for basket in baskets]
    return list(filter(None, numbered[::2])), list(filter(None, numbered[1::2]))


def made_up(n: int, count: int, seed: int) -> Baskets:
    """Demand has a long tail, and most of an order comes from one family of twelve products."""
    odds = 1 / np.random.default_rng(n).permutation(np.arange(4, n + 4))
    family, rng = np.random.default_rng(n + 1).permutation(n) // 12, np.random.default_rng(seed)
    orders = []
    for first in rng.choice(n, count, p=odds / odds.sum()):
        own = np.sqrt(odds) * np.where(family == family[first], n / 2, 1)
        others = rng.choice(n, rng.geometric(0.3) - 1, p=own / own.sum())
        orders.append(list(dict.fromkeys(int(each) + 1 for each in (first, *others))))
    return orders


def rows(n: int, options: argparse.Namespace) -> Iterator[list[object]]:
    racks, halves = SIZES[n], retail(n)
    problem, states = solver.build_problem(**racks.request(halves[0], n)), list[Any]()
    plain = [racks.walk(each, racks.by_demand(halves[0], n)) for each in halves]
    make = vars(tour_annealing)["new_tour_layout"]

    def watched(*parts: Any) -> Any:
        states.append((made := make(*parts)).sweep)
        return made

    vars(tour_annealing)["new_tour_layout"] = watched
    for seconds in options.budgets:
        for threads in options.threads:
            savings, states[:] = [], []
            for seed in range(options.seeds):
                chosen = solver.Options(time_budget_s=seconds, seed=seed, threads=threads)
                layout = solver.solve_problem(problem, chosen).permutation
                savings.append([racks.walk(each, layout) for each in halves])
            seen, unseen = 100 * (1 - np.divide(savings, plain)).T
            pace = TRIALS * sum(each.visits for each in states) / seconds / options.seeds
            figures = seen.mean(), unseen.mean(), unseen.min(), pace / 1e6
            yield [f"{n:,}", f"{seconds:g}", threads, *(f"{each:.1f}" for each in figures)]
    vars(tour_annealing)["new_tour_layout"] = make


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budgets", type=float, nargs="+", default=[1, 10], metavar="SECONDS")
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    headings = ["products", "seconds", "threads", "seen", "unseen", "unseen, worst seed"]
    found = [row for n in SIZES for row in rows(n, options)]
    print(markdown([*headings, "million trials a second"], found))


if __name__ == "__main__":
    main()
