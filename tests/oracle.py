"""The definitions, written as plainly as possible. Nothing here imports the solver."""

from fractions import Fraction
from itertools import combinations, pairwise, permutations, product
from math import dist
from operator import le

import numpy as np


def energy(F, D, C, p):
    """In Python's own numbers, which cannot overflow."""
    F, D, p = np.array(F, object), np.array(D, object), list(p)
    total = (F * D[np.ix_(p, p)]).sum()
    return total if C is None else total + np.array(C, object)[range(len(p)), p].sum()


def swapped(layout, a, b):
    layout = list(layout)
    layout[a], layout[b] = layout[b], layout[a]
    return layout


def with_vacancies(p, m):
    return [*p, *(k for k in range(m) if k not in p)]


def swap_neighbours(p, m):
    layout = with_vacancies(p, m)
    return [swapped(layout, a, b)[: len(p)] for a, b in combinations(range(m), 2) if a < len(p)]


def rotation_neighbours(p, m):
    layout = with_vacancies(p, m)
    return [swapped(swapped(layout, a, b), b, c)[: len(p)] for a, b, c in permutations(range(m), 3)]


class Layout:
    """A request with layout fields, read by the contract's words."""

    def __init__(self, request):
        self.request = request
        points = np.array(request.get("coordinates", []))
        if "D" in request:
            self.D = request["D"]
        elif "aisles" in request:
            self.D = aisle_distances(request["coordinates"], request["aisles"]).round(10).tolist()
        else:
            order = {"manhattan": 1, "euclidean": 2, "chebyshev": np.inf}[
                request.get("metric", "manhattan")
            ]
            self.D = np.linalg.norm(points[:, None] - points, order, axis=2).tolist()
        self.n, self.m = len(request.get("F") or request["facilities"]), len(self.D)
        self.F = np.array(request.get("F", np.zeros((self.n, self.n), int).tolist()), object)
        for flow in request.get("flows", []):
            self.F[self.facility(flow["from"]), self.facility(flow["to"])] += flow["amount"]
        for routing in request.get("routings", []):
            for a, b in pairwise(map(self.facility, routing["steps"])):
                self.F[a, b] += routing["volume"]
        weights = {"A": 64, "E": 16, "I": 4, "O": 1, "U": 0, "X": -64} | request.get(
            "relationship_weights", {}
        )
        for pair in request.get("relationships", []):
            self.F[self.facility(pair["a"]), self.facility(pair["b"])] += weights[pair["rating"]]
        self.current = [self.location(k) for k in request.get("current_permutation", [])]
        self.sizes = request.get("facility_sizes", [1] * self.n)
        self.capacities = request.get("location_capacities")
        self.fixed, self.forbidden = (
            [
                (self.facility(each["facility"]), self.location(each["location"]))
                for each in request.get(rule, [])
            ]
            for rule in ("fixed", "forbidden")
        )
        if "depot" in request and "current_permutation" in request:
            depot = self.facility(request["depot"])
            if not request.get("move_depot") and depot not in dict(self.fixed):
                self.fixed.append((depot, self.location(request["current_permutation"][depot])))

    def facility(self, name):
        return self.request["facilities"].index(name) if isinstance(name, str) else name

    def location(self, name):
        return self.request["locations"].index(name) if isinstance(name, str) else name

    def moved(self, p):
        return [i for i, k in enumerate(self.current) if p[i] != k]

    def energy(self, p):
        costs = self.request.get("move_costs", 0)
        moves = sum(costs[i] if isinstance(costs, list) else costs for i in self.moved(p))
        return energy(self.F, self.D, self.request.get("C"), p) + moves + self.walk(p)

    def walk(self, p):
        if self.request.get("order_cost") != "tour":
            return 0
        sequence, total = self.request.get("pick_sequence", [0] * self.m), 0
        depot = p[self.facility(self.request["depot"])]
        for order in self.request["orders"]:
            places = [p[i] for i in set(map(self.facility, order["items"]))]
            stops = [depot, *sorted(places, key=lambda k: (sequence[k], k)), depot]
            legs = pairwise(stops) if places else ()
            total += order.get("count", 1) * sum(self.D[k][q] for k, q in legs)
        return total

    def is_valid(self, p):
        request = self.request
        if any(p[i] != k for i, k in self.fixed) or any(p[i] == k for i, k in self.forbidden):
            return False
        if "location_sizes" in request and any(
            size > request["location_sizes"][k] for size, k in zip(self.sizes, p, strict=True)
        ):
            return False
        for rule in request.get("separations", []):
            k, q = p[self.facility(rule["a"])], p[self.facility(rule["b"])]
            low, high = rule.get("min_distance", -np.inf), rule.get("max_distance", np.inf)
            if not (low <= self.D[k][q] <= high and low <= self.D[q][k] <= high):
                return False
        limits = map(Fraction, map(str, self.capacities or ()))
        fits = all(map(le, self.loads(p), limits)) if self.capacities else len(set(p)) == self.n
        return fits and len(self.moved(p)) <= request.get("max_moves", self.n)

    def loads(self, p):
        loads = [0] * self.m
        for size, k in zip(self.sizes, p, strict=True):
            loads[k] += Fraction(str(size))
        return loads

    def neighbours(self, p):
        """After one swap or one single move."""
        if not self.capacities:
            return swap_neighbours(p, self.m)
        moves = [[*p[:i], k, *p[i + 1 :]] for i in range(self.n) for k in range(self.m)]
        return moves + [swapped(p, a, b) for a, b in combinations(range(self.n), 2)]

    def optimum(self):
        """None if no layout keeps the rules."""
        places = range(self.m)
        layouts = (
            product(places, repeat=self.n) if self.capacities else permutations(places, self.n)
        )
        return min(map(self.energy, filter(self.is_valid, layouts)), default=None)


def planned_flow(request, names):
    """F, from flows, routings, orders and unit costs, by name."""
    F = {(a, b): 0 for a in names for b in names}
    for flow in request.get("flows", []):
        F[flow["from"], flow["to"]] += flow["amount"] * flow.get("unit_cost", 1)
    for routing in request.get("routings", []):
        for a, b in pairwise(routing["steps"]):
            F[a, b] += (a != b) * routing["volume"] * routing.get("unit_cost", 1)
    for order in request.get("orders", []):
        items = sorted(set(order["items"]), key=order["items"].index)
        pairs = list(combinations(items, 2))
        if depot := request.get("depot"):
            pairs += [(depot, item) for item in items if item != depot]
        for pair in pairs:
            F[pair] += order.get("count", 1)
    matrix = np.array([[F[a, b] for b in names] for a in names], object)
    matrix *= np.array(request.get("unit_costs", 1), object)
    for pair in request.get("relationships", []):
        matrix[names.index(pair["a"]), names.index(pair["b"])] += {"A": 64, "X": -64}[
            pair["rating"]
        ]
    return matrix.tolist()


def aisle_distances(points, aisles):
    """For aisles along the axes, between whole [x, y, z]: walked a unit at a time."""
    way, stops = {}, []
    for aisle in aisles:
        start, end = np.array(aisle["from"]), np.array(aisle["to"])
        units = np.abs(end - start).sum()
        line = [tuple(start + step * np.sign(end - start)) for step in range(units + 1)]
        stops += line if start[2] == end[2] else []
        for a, b in pairwise(line):
            for edge in [(a, b)] if aisle.get("one_way") else [(a, b), (b, a)]:
                way[edge] = min(way.get(edge, np.inf), aisle.get("length", units) / units)
    nodes = sorted({node for edge in way for node in edge})
    D = np.array([[0 if a == b else way.get((a, b), np.inf) for b in nodes] for a in nodes], float)
    for via in range(len(nodes)):
        D = np.minimum(D, D[:, [via]] + D[via])
    doors = [min((s for s in stops if s[2] == p[2]), key=lambda s: dist(s, p)) for p in points]
    spurs = np.array(list(map(dist, doors, points)))
    rows = list(map(nodes.index, doors))
    D = spurs[:, None] + D[np.ix_(rows, rows)] + spurs
    np.fill_diagonal(D, 0)
    return D
