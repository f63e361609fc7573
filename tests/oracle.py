"""The definitions, written as plainly as possible. Nothing here imports the solver."""

from itertools import combinations, permutations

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
        else:
            order = {"manhattan": 1, "euclidean": 2, "chebyshev": np.inf}[
                request.get("metric", "manhattan")
            ]
            self.D = np.linalg.norm(points[:, None] - points, order, axis=2).tolist()
        self.n, self.m = len(request.get("F") or request["facilities"]), len(self.D)
        self.F = np.array(request.get("F", np.zeros((self.n, self.n), int).tolist()), object)
        for flow in request.get("flows", []):
            self.F[self.facility(flow["from"]), self.facility(flow["to"])] += flow["amount"]
        weights = {"A": 64, "E": 16, "I": 4, "O": 1, "U": 0, "X": -64} | request.get(
            "relationship_weights", {}
        )
        for pair in request.get("relationships", []):
            self.F[self.facility(pair["a"]), self.facility(pair["b"])] += weights[pair["rating"]]
        self.current = [self.location(k) for k in request.get("current_permutation", [])]
        self.fixed, self.forbidden = (
            [
                (self.facility(each["facility"]), self.location(each["location"]))
                for each in request.get(rule, [])
            ]
            for rule in ("fixed", "forbidden")
        )

    def facility(self, name):
        return self.request["facilities"].index(name) if isinstance(name, str) else name

    def location(self, name):
        return self.request["locations"].index(name) if isinstance(name, str) else name

    def moved(self, p):
        return [i for i, k in enumerate(self.current) if p[i] != k]

    def energy(self, p):
        costs = self.request.get("move_costs", 0)
        moves = sum(costs[i] if isinstance(costs, list) else costs for i in self.moved(p))
        return energy(self.F, self.D, self.request.get("C"), p) + moves

    def is_valid(self, p):
        request = self.request
        if any(p[i] != k for i, k in self.fixed) or any(p[i] == k for i, k in self.forbidden):
            return False
        for i, size in enumerate(request.get("facility_sizes", [])):
            if size > request["location_sizes"][p[i]]:
                return False
        for rule in request.get("separations", []):
            k, q = p[self.facility(rule["a"])], p[self.facility(rule["b"])]
            low, high = rule.get("min_distance", -np.inf), rule.get("max_distance", np.inf)
            if not (low <= self.D[k][q] <= high and low <= self.D[q][k] <= high):
                return False
        return len(set(p)) == self.n and len(self.moved(p)) <= request.get("max_moves", self.n)

    def optimum(self):
        """None if no layout keeps the rules."""
        valid = filter(self.is_valid, permutations(range(self.m), self.n))
        return min(map(self.energy, valid), default=None)
