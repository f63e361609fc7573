"""Random problems for the property tests."""

from itertools import combinations, pairwise

import numpy as np
from hypothesis import strategies as st

# The largest flow and distance: each pair calls for another number type in the kernels.
WHOLE_RANGES = [(1, 2), (9, 9), (300, 300), (70_000, 70_000), (2**26, 2**27)]


@st.composite
def matrices(draw, largest=8, smallest=1, whole=None):
    """F, D and C as lists: asymmetric or not, negative, fractional, sparse, or with spares."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.integers(smallest, largest))
    m = n + draw(st.sampled_from([0, 0, 1, 3]))
    top_flow, top_distance = draw(st.sampled_from(WHOLE_RANGES))
    is_whole = draw(st.booleans()) if whole is None else whole

    def matrix(shape, top):
        values = rng.integers(-top if draw(st.booleans()) else 0, top + 1, shape)
        values *= rng.random(shape) < draw(st.sampled_from([1, 1, 0.3, 0]))
        if shape[0] == shape[1]:
            if draw(st.booleans()):
                values = np.triu(values) + np.triu(values, 1).T
            if draw(st.booleans()):
                np.fill_diagonal(values, 0)
        return (values if is_whole else values * 0.1).tolist()

    cost = matrix((n, m), top_flow * top_distance) if draw(st.booleans()) else None
    return matrix((n, n), top_flow), matrix((m, m), top_distance), cost


def layout_request(seed, largest=7, is_shared=False):
    """A random mix of all the layout fields."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, largest + 1))
    m = min(n + int(rng.integers(3)), max(n, largest))
    request = {}
    if is_shared:
        m = int(rng.integers(1, max(largest // 3, 4) + 1))

    def maybe(odds=0.5):
        return rng.random() < odds

    def numbers(low, high, shape):
        return (
            rng.integers(low, high, shape) / 4 if maybe(0.2) else rng.integers(low, high, shape)
        ).tolist()

    def refer(names, index):
        return request[names][index] if names in request and maybe() else int(index)

    def pairs(most):
        chosen = rng.permutation(list(combinations(range(n), 2)))[: rng.integers(most + 1)]
        return [[refer("facilities", i) for i in rng.permutation(pair)] for pair in chosen]

    def places(facilities, locations):
        return [
            {"facility": refer("facilities", i), "location": refer("locations", k)}
            for i, k in zip(facilities, locations, strict=False)
        ]

    if maybe():
        request["facilities"] = [f"Cell {i}" for i in range(n)]
    if maybe():
        request["locations"] = [f"Bay {k}" for k in range(m)]
    if "facilities" in request and maybe():
        ends = rng.integers(n, size=(3 * n, 2))
        request["flows"] = [
            {"from": refer("facilities", a), "to": refer("facilities", b), "amount": amount}
            for (a, b), amount in zip(ends, numbers(-2, 20, 3 * n), strict=True)
        ]
    else:
        request["F"] = numbers(-3 if maybe() else 0, 10, (n, n))
    if maybe():
        request["coordinates"] = numbers(0, 6, (m, rng.integers(2, 4)))
        request["metric"] = str(rng.choice(["manhattan", "euclidean", "chebyshev"]))
    else:
        request["D"] = numbers(-2 if maybe(0.2) else 0, 10, (m, m))
    if maybe():
        request["C"] = numbers(-20, 50, (n, m))
    if maybe(0.3):
        request["relationships"] = [
            {"a": a, "b": b, "rating": str(rng.choice(list("AEIOUX")))} for a, b in pairs(4)
        ]
        request["relationship_weights"] = {"A": 10}
    if maybe(0.4):
        request["fixed"] = places(
            rng.permutation(n)[: n if maybe(0.15) else rng.integers(3)], rng.permutation(m)
        )
    if maybe(0.4):
        request["forbidden"] = places(
            *rng.integers((n, m), size=(rng.integers(n * m // 2 + 1), 2)).T
        )
    if is_shared:
        sizes, scale = (
            rng.integers(5, size=n) if maybe(0.8) else np.ones(n, int),
            rng.choice([1, 10]),
        )
        loads = np.bincount(rng.integers(m, size=n), sizes, m) + rng.choice([-1, 0, 0, 1, 2, 3], m)
        request["location_capacities"] = (np.maximum(loads, 0) / scale).tolist()
        if scale > 1 or (sizes != 1).any():
            request["facility_sizes"] = (sizes / scale).tolist()
        if maybe(0.2):
            request["location_sizes"] = (rng.integers(2, 6, m) / scale).tolist()
    elif maybe(0.3):
        request |= {
            "facility_sizes": numbers(0, 3, n),
            "location_sizes": rng.integers(1, 5, m).tolist(),
        }
    if maybe():
        limits = [
            {"min_distance": 2},
            {"max_distance": 5.5},
            {"min_distance": 1.5, "max_distance": 7},
            *[{"max_distance": 0}, {"min_distance": 0.1}] * is_shared,
        ]
        request["separations"] = [{"a": a, "b": b, **rng.choice(limits)} for a, b in pairs(4)]
    if maybe():
        today = rng.integers(m, size=n) if is_shared else rng.permutation(m)[:n]
        request["current_permutation"] = [refer("locations", k) for k in today]
        if maybe():
            request["move_costs"] = numbers(0, 30, n) if maybe() else 7
        if maybe():
            request["max_moves"] = int(rng.integers(n + 1))
    return request


def aisled_floor(seed, m):
    """Two storeys, each a ring with cross aisles, some one way or slow, and a lift between them."""
    rng, aisles = np.random.default_rng(seed), [{"from": [0, 0, 0], "to": [0, 0, 1], "length": 9}]
    for z in range(2):
        corners = [[0, 0, z], [12, 0, z], [12, 8, z], [0, 8, z], [0, 0, z]]
        ways = [
            *pairwise(corners),
            *(([x, 0, z], [x, 8, z]) for x in rng.integers(13, size=2).tolist()),
        ]
        for start, end in ways:
            aisles.append({"from": start, "to": end, "one_way": bool(rng.integers(2))})
            aisles[-1] |= {"length": int(rng.integers(1, 30))} if rng.random() < 0.3 else {}
    return {
        "coordinates": rng.integers((-1, -1, 0), (14, 10, 2), (m, 3)).tolist(),
        "aisles": aisles,
    }


def listed_request(seed, largest=7, is_shared=False):
    """`layout_request`, with no matrix in it."""
    request, rng = layout_request(seed, largest, is_shared), np.random.default_rng(seed)
    if flow := request.pop("F", None):
        request.setdefault("facilities", [f"Cell {i}" for i in range(len(flow))])
        cells = zip(*np.nonzero(flow), strict=True)
        request["flows"] = [{"from": int(a), "to": int(b), "amount": flow[a][b]} for a, b in cells]
    if distance := request.pop("D", None):
        plane = {"coordinates": rng.integers(6, size=(len(distance), 2)).tolist()}
        request |= aisled_floor(seed, len(distance)) if seed % 3 else plane
    return {field: value for field, value in request.items() if field != "C"}


def grid(rows, columns):
    points = np.array([(row, column) for row in range(rows) for column in range(columns)])
    return np.abs(points[:, None] - points).sum(axis=2)


def shop(n=20, seed=0):
    """Random flows on a grid five bays wide."""
    flow = np.random.default_rng(seed).integers(0, 10, (n, n))
    return flow, grid(-(-n // 5), 5)


def at(facility, location):
    return {"facility": facility, "location": location}


def with_tours(request, seed):
    """Orders with repeated items, the depot among them; and a pick sequence with ties."""
    rng = np.random.default_rng(seed)
    n = len(request.get("F") or request["facilities"])
    m = len(request.get("D") or request["coordinates"])
    counts = [{}, {}, {"count": 3}, {"count": 0}, {"count": 2.5 if seed % 5 == 0 else 8}]
    orders = [
        {"items": rng.integers(n, size=rng.integers(n + 2)).tolist(), **rng.choice(counts)}
        for _ in range(rng.integers(1, 4 * n + 1))
    ]
    tours = {
        "orders": [*orders, {"items": [0]}],
        "depot": int(rng.integers(n)),
        "order_cost": "tour",
    }
    # Otherwise it stays where it is today.
    tours["move_depot"] = bool(seed % 2) or "current_permutation" not in request
    return (
        request | tours | ({"pick_sequence": rng.integers(m, size=m).tolist()} if seed % 4 else {})
    )
