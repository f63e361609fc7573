"""Made-up layouts of the kinds that planners bring, which public benchmarks lack."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrices = tuple[NDArray[Any], NDArray[Any]]


def scattered_sites(count: int, rng: np.random.Generator) -> NDArray[Any]:
    """Euclidean distances between random points of a 3:2 hall."""
    points = rng.random((count, 2)) * (150, 100)
    distance: NDArray[Any] = np.linalg.norm(points[:, None] - points, axis=2)
    return distance


def clustered(n: int, m: int, seed: int) -> Matrices:
    """Cells of about 20 facilities, with heavy flows inside and a few light ones between."""
    rng = np.random.default_rng(seed)
    cell = rng.integers(max(n // 20, 1), size=n)
    is_inside = cell[:, None] == cell
    is_linked = rng.random((n, n)) < np.where(is_inside, 0.25, 1 / n)
    flow = is_linked * rng.integers(1, np.where(is_inside, 100, 20))
    np.fill_diagonal(flow, 0)
    return flow, scattered_sites(m, rng)


def dense(n: int, m: int, seed: int) -> Matrices:
    """Uniform flows between all pairs."""
    rng = np.random.default_rng(seed)
    flow = rng.integers(100, size=(n, n))
    np.fill_diagonal(flow, 0)
    return flow, scattered_sites(m, rng)


def routed(n: int, m: int, seed: int) -> Matrices:
    """Products in long-tailed volumes visit machines mostly in one order, on a grid of bays."""
    rng = np.random.default_rng(seed)
    flow = np.zeros((n, n))
    stage = rng.permutation(n)
    for volume in rng.lognormal(3, 1, n):
        route = stage[(rng.integers(n) + rng.geometric(0.15, 6).cumsum()) % n]
        flow[route[:-1], route[1:]] += round(volume, 1)
    np.fill_diagonal(flow, 0)
    bays = np.array(np.divmod(np.arange(m), round((1.5 * m) ** 0.5))).T * (7.5, 6.2)
    return flow, np.abs(bays[:, None] - bays).sum(axis=2)


def swapped(n: int, seed: int) -> Matrices:
    """Routed flows with the distances given first, as in many `.dat` files."""
    flow, distance = routed(n, n, seed)
    return distance, flow


def plant(n: int, seed: int, *, has_aisles: bool = False) -> dict[str, Any]:
    """A request: routings of heavy-tailed volume through cells, and one bay in eight spare."""
    rng = np.random.default_rng(seed)
    m, cells = n + n // 7, np.array_split(rng.permutation(n), max(n // 12, 1))
    routings = []
    for volume in rng.pareto(1.3, n):
        visited = [cells[cell] for cell in rng.integers(len(cells), size=rng.integers(1, 3))]
        steps = np.concatenate([rng.choice(cell, 3) for cell in visited])
        routings.append({"steps": steps.tolist(), "volume": min(round(5 + 10 * volume), 3000)})
    columns = round((1.3 * m) ** 0.5)
    rows, bays = np.divmod(np.arange(m), columns)
    request = {
        "facilities": [f"Machine {i}" for i in range(n)],
        "routings": routings,
        "coordinates": np.column_stack([8 * bays, 7 * rows + 4 * (rows // 2)]).tolist(),
    }
    if has_aisles:
        lanes, right = 3 + 18 * np.arange(rows[-1] // 2 + 1), 8 * columns
        along = [((-4, y), (right, y)) for y in lanes.tolist()]
        across = [((x, 3), (x, int(lanes[-1]))) for x in range(-4, right + 1, 40)]
        request["aisles"] = [{"from": start, "to": end} for start, end in along + across]
    return request


def relayout(n: int, moves: int, seed: int) -> dict[str, Any]:
    """A request: a plant that stands at random today, and in which only so many may move."""
    request = plant(n, seed)
    today = np.random.default_rng(seed).permutation(len(request["coordinates"]))[:n]
    return request | {"current_permutation": today, "max_moves": moves}


def separated(n: int, seed: int) -> dict[str, Any]:
    """A request: routed flows, and about three separations for each facility."""
    (flow, distance), rng = routed(n, n + n // 16, seed), np.random.default_rng(seed)
    valid, limit = rng.permutation(n), float(np.median(distance))
    pairs = rng.permutation(np.argwhere(np.triu(distance[np.ix_(valid, valid)] > limit)))
    apart = [{"a": a, "b": b, "min_distance": limit} for a, b in pairs[: 3 * n // 2].tolist()]
    return {"F": flow, "D": distance, "separations": apart}


def adjacent(n: int, seed: int) -> dict[str, Any]:
    """A request: routed flows, and three pairs for every four facilities that must stand close."""
    (flow, distance), rng = routed(n, n + n // 16, seed), np.random.default_rng(seed)
    valid, limit = rng.permutation(n), float(np.quantile(distance, 0.1))
    pairs = rng.permutation(np.argwhere(np.triu(distance[np.ix_(valid, valid)] <= limit, 1)))
    close = [{"a": a, "b": b, "max_distance": limit} for a, b in pairs[: 3 * n // 4].tolist()]
    return {"F": flow, "D": distance, "separations": close}


def banned(n: int, seed: int) -> dict[str, Any]:
    """A request: routed flows on a full floor, with four places in five forbidden at random."""
    (flow, distance), rng = routed(n, n, seed), np.random.default_rng(seed)
    bans = np.argwhere((rng.random((n, n)) < 0.8) & ~np.eye(n, dtype=bool)[rng.permutation(n)])
    forbidden = [{"facility": i, "location": k} for i, k in bans.tolist()]
    return {"F": flow, "D": distance, "forbidden": forbidden}


def sized(n: int, classes: int, seed: int) -> dict[str, Any]:
    """A request: cells on a full floor. Each facility is of its own place's size, or just under."""
    (flow, distance), rng = clustered(n, n, seed), np.random.default_rng(seed)
    offers = rng.integers(1, classes + 1, n)
    needs = np.maximum(rng.permutation(offers) - rng.integers(classes // 8 + 1, size=n), 1)
    return {"F": flow, "D": distance, "facility_sizes": needs, "location_sizes": offers}


def zones(n: int, m: int, seed: int, *, largest: int = 5) -> dict[str, Any]:
    """A request: products in families of about 15, for zones that will be 98% full."""
    rng = np.random.default_rng(seed)
    family, sizes = rng.integers(max(n // 15, 1), size=n), rng.integers(1, largest + 1, n)
    is_linked = rng.random((n, n)) < np.where(family[:, None] == family, 0.3, 1 / n)
    return {
        "F": np.triu(is_linked * np.ceil(10 * rng.pareto(1.5, (n, n))).astype(int), 1),
        "D": np.rint(scattered_sites(m, rng)).astype(int),
        "facility_sizes": sizes,
        "location_capacities": (int(np.ceil(sizes.sum() / 0.98)) + np.arange(m)) // m,
    }


FAMILIES = {"clustered": clustered, "dense": dense, "routed": routed}
