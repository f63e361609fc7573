"""Looks for problems on which `auto` ends far off, or finds no layout.

Each case is a plain plant, its twin, and a harder request that still allows the twin's layout: it
has more places, or rules that were read off that layout. So the request has a layout by
construction, and should end at about the twin's energy.
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.report import markdown
from qapnet import solver

Request = dict[str, Any]
Numbers = NDArray[Any]
CLIFF = 25  # percent above the twin
SMALLEST, LARGEST = 20, 100_000


def flows(kind: str, n: int, rng: np.random.Generator) -> Request:
    """Facilities are numbered at random, so that their order gives nothing away."""
    k, amounts = np.arange(n), rng.integers(1, 51, 4 * n)
    if kind == "lines":
        ends = np.array([k[:-1], k[1:]])[:, rng.random(n - 1) > 0.03]
        amounts = np.full(n, 5)
    elif kind == "routes":
        origins = rng.integers(n, size=4 * n)
        ends = np.array([origins, (origins + rng.integers(1, 9, 4 * n)) % n])
    elif kind == "cells":
        origins = rng.integers(n, size=3 * n)
        inside = np.minimum(origins // 12 * 12 + rng.integers(12, size=3 * n), n - 1)
        ends = np.array([origins, np.where(rng.random(3 * n) < 0.03, origins[::-1], inside)])
    else:  # picks from one dock
        ends, amounts = np.array([0 * k[1:], k[1:]]), 1 + (1000 * rng.random(n) ** 4).astype(int)
    listed = zip(*rng.permutation(n)[ends].tolist(), amounts.tolist(), strict=False)
    entries = [{"from": a, "to": b, "amount": amount} for a, b, amount in listed]
    return {"facilities": list(map(str, range(n))), "flows": entries}


def floor(kind: str, m: int, rng: np.random.Generator) -> Numbers:
    if kind == "scattered":
        return rng.uniform(0, 3 * m**0.5, (m, 2)).round(1)
    width = max(round((m * {"square": 1, "long": 8}[kind]) ** 0.5), 2)
    return np.column_stack([np.arange(m) % width * 3.0, np.arange(m) // width * 3.0])


class Twin(NamedTuple):
    request: Request
    points: Numbers
    layout: Numbers
    rng: np.random.Generator

    def some(self, most: int) -> Numbers:
        """A few facilities, or many."""
        n = len(self.layout)
        return self.rng.permutation(n)[: int(np.exp(self.rng.uniform(0, np.log(min(n, most)))))]

    def apart(self, a: int, b: int) -> float:
        return float(np.abs(self.points[self.layout[a]] - self.points[self.layout[b]]).sum())

    def with_places(self, *others: Numbers) -> Request:
        return {"coordinates": np.vstack([self.points, *others])}


def halls(twin: Twin) -> Request:
    """Up to three more, of other sizes."""
    (m, _), step = twin.points.shape, np.ptp(twin.points, axis=0) + twin.rng.uniform(30, 500)
    shifts = twin.rng.permutation([[1, 0], [0, 1], [-1, -1]])[: twin.rng.integers(1, 4)]
    return twin.with_places(
        *(twin.points[: int(m * twin.rng.uniform(0.3, 1))] + step * each for each in shifts)
    )


def storeys(twin: Twin) -> Request:
    heights = twin.rng.uniform(20, 200) * np.arange(twin.rng.integers(2, 4))
    return {"coordinates": np.vstack([np.insert(twin.points, 2, z, axis=1) for z in heights])}


def spare_places(twin: Twin) -> Request:
    """Scattered thinly around the floor."""
    count, side = int(len(twin.points) * twin.rng.uniform(1, 20)), np.ptp(twin.points)
    return twin.with_places(twin.rng.uniform(-3 * side, 4 * side, (min(count, LARGEST), 2)).round())


def pins(twin: Twin) -> Request:
    chosen = twin.some(len(twin.layout) // 5).tolist()
    return {"fixed": [{"facility": i, "location": int(twin.layout[i])} for i in chosen]}


def bans(twin: Twin) -> Request:
    """Each of some facilities is kept out of the half of the floor that it is not in."""
    is_left = twin.points[:, 0] < np.median(twin.points[:, 0])
    return {
        "forbidden": [
            {"facility": i, "location": k}
            for i in twin.some(200_000 // len(is_left) + 1).tolist()
            for k in np.flatnonzero(is_left != is_left[twin.layout[i]]).tolist()
        ]
    }


def sizes(twin: Twin) -> Request:
    offers = twin.rng.integers(1, 4, len(twin.points))
    needs = np.ones(len(twin.layout), int)
    chosen = twin.some(len(needs) // 3)
    needs[chosen] = offers[twin.layout[chosen]]
    return {"facility_sizes": needs, "location_sizes": offers}


def zones(twin: Twin) -> Request:
    """Up to five strips of the floor. Some facilities are kept in the one that they are in."""
    xs = twin.points[:, 0]
    edges = np.quantile(xs[twin.layout], twin.rng.random(twin.rng.integers(1, 5)))
    names = [str(each) for each in np.searchsorted(np.sort(edges), xs)]
    chosen = set(twin.some(len(twin.layout)).tolist())
    needs = [[names[k]] if i in chosen else None for i, k in enumerate(twin.layout)]
    return {"location_zones": names, "facility_zones": needs}


def capacities(twin: Twin) -> Request:
    return {"location_capacities": twin.rng.integers(1, 4, len(twin.points))}


def neighbours(twin: Twin) -> Request:
    """Flows that are short in the twin's layout must stay as short."""
    listed = twin.request["flows"]
    pairs = [(listed[k]["from"], listed[k]["to"]) for k in twin.some(2000) % len(listed)]
    near = ((a, b, twin.apart(a, b)) for a, b in pairs if a != b)
    return {
        "separations": [{"a": a, "b": b, "max_distance": k + 0.01} for a, b, k in near if k < 7]
    }


def far_apart(twin: Twin) -> Request:
    pairs = [(a, (a + 1) % len(twin.layout)) for a in twin.some(200).tolist()]
    limits = [{"a": a, "b": b, "min_distance": twin.apart(a, b) / 2} for a, b in pairs]
    return {"separations": limits}


def few_moves(twin: Twin) -> Request:
    """Today, some facilities have changed places. As many may move."""
    today, chosen = twin.layout.copy(), twin.some(min(200, len(twin.layout) // 3))
    today[chosen] = today[np.roll(chosen, 1)]
    return {"current_permutation": today, "max_moves": len(chosen)}


def move_costs(twin: Twin) -> Request:
    """Today's layout is random, and a move costs next to nothing."""
    today = twin.rng.permutation(len(twin.points))[: len(twin.layout)]
    return {"current_permutation": today, "move_costs": 0.01}


Change = Callable[[Twin], Request]
FLOORS: list[Change] = [halls, storeys, spare_places]
RULES: list[Change] = [pins, bans, sizes, zones, capacities, neighbours, far_apart]
RULES += [few_moves, move_costs]


class Outcome(NamedTuple):
    seed: int
    facilities: int
    places: int
    kind: str
    method: str
    gap: float  # infinite without a layout


def outcome(seed: int, seconds: float = 1) -> Outcome:
    rng = np.random.default_rng(seed)
    # Small problems are the commoner, and the quicker to try.
    n = int(SMALLEST * (LARGEST / SMALLEST) ** (rng.random() ** 1.5))
    plant, shape = (
        rng.choice(["lines", "routes", "cells", "picks"]),
        rng.choice(["square", "long", "scattered"]),
    )
    points = floor(shape, int(n * rng.uniform(1, 1.6)), rng)
    request: Request = flows(plant, n, rng) | {"coordinates": points}
    request["time_budget_s"] = seconds * max(1, n / 20_000)
    easy = solver.solve(**request, seed=seed)
    twin = Twin(request, points, np.array(easy.permutation), rng)
    floor_change, rule = FLOORS[rng.integers(len(FLOORS))], RULES[rng.integers(len(RULES))]
    mixes: list[list[Change]] = [[floor_change], [rule], [rule], [floor_change, rule]]
    changes = mixes[rng.integers(4)]
    for change in changes:
        request = request | change(twin)
        twin = twin._replace(points=np.asarray(request["coordinates"]))
    kind = ", ".join([plant, shape, *(each.__name__ for each in changes)])
    try:
        hard = solver.solve(**request, seed=seed)
    except solver.ProblemError as error:
        return Outcome(seed, n, len(twin.points), kind, error.code, np.inf)
    gap = 100 * (hard.energy / easy.energy - 1)
    return Outcome(seed, n, len(twin.points), kind, hard.method or "", gap)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="*", help="of single cases")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first case")
    parser.add_argument("--cases", type=int, default=300)
    parser.add_argument("--seconds", type=float, default=1, help="for up to 20,000 facilities")
    parser.add_argument("--worst", type=int, default=10, help="how many to list")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    seeds = options.seeds or range(options.first, options.first + options.cases)
    with ProcessPoolExecutor(options.jobs) as pool:
        outcomes = sorted(
            pool.map(partial(outcome, seconds=options.seconds), seeds), key=lambda each: -each.gap
        )
    rows = [[*each[:-1], f"{each.gap:.1f}"] for each in outcomes[: options.worst]]
    print(markdown([*Outcome._fields[:-1], "% above its twin"], rows))
    gaps = np.array([each.gap for each in outcomes])
    print(
        f"Of {len(gaps)} cases, {np.isinf(gaps).sum()} got no layout, and {(gaps > CLIFF).sum()} "
        f"in all are over {CLIFF}% above their twins. The median is {np.median(gaps):.1f}%."
    )


if __name__ == "__main__":
    main()
