"""Sparse flows with a shape of their own. Each is drawn from a good layout that is then hidden."""

from itertools import pairwise
from typing import Any

import numpy as np

from qapnet.solver import Array

Cell = tuple[int, int] | Array
Flows = list[tuple[Cell, Cell, Any]]
STEPS = (1, 0), (0, 1)


def mesh(side: int, rng: np.random.Generator) -> Flows:
    cells = [(x, y) for y in range(side) for x in range(side)]
    return [
        ((x, y), (x + dx, y + dy), 1)
        for x, y in cells
        for dx, dy in STEPS
        if max(x + dx, y + dy) < side
    ]


def lines(side: int, rng: np.random.Generator) -> Flows:
    """Parts wander from machine to nearby machine."""
    flows: Flows = []
    for _ in range(side * side // 2):
        route, volume = [rng.integers(side, size=2)], min(int(rng.pareto(1.5) * 20 + 5), 500)
        for _ in range(rng.integers(4, 12)):
            route.append(np.clip(route[-1] + rng.integers(-2, 3, 2), 0, side - 1))
        flows += [(a, b, volume) for a, b in pairwise(route)]
    return flows


def cells(side: int, rng: np.random.Generator) -> Flows:
    """Work cells of 4 × 4 machines, each feeding its neighbours."""

    def inside(x: int, y: int) -> Cell:
        return 4 * x + int(rng.integers(4)), 4 * y + int(rng.integers(4))

    flows: Flows = []
    for x, y in np.ndindex(side // 4, side // 4):
        flows += [(inside(x, y), inside(x, y), rng.integers(20, 100)) for _ in range(40)]
        for dx, dy in STEPS:
            if max(x + dx, y + dy) < side // 4:
                flows += [
                    (inside(x, y), inside(x + dx, y + dy), rng.integers(5, 40)) for _ in range(4)
                ]
    return flows


def assembly(side: int, rng: np.random.Generator) -> Flows:
    """Each quarter of a square delivers to one of the four."""
    flows: Flows = []

    def hub(x: int, y: int, size: int) -> Cell:
        if size == 1:
            return x, y
        half = size // 2
        hubs = [hub(x + dx, y + dy, half) for dx in (0, half) for dy in (0, half)]
        top = hubs[rng.integers(4)]
        flows.extend((each, top, rng.integers(10, 30)) for each in hubs)
        return top

    hub(0, 0, side)
    return flows


def request(kind: str, side: int, seed: int = 1) -> dict[str, Any]:
    """On a floor of side × side. Seed 1 gives the instances that have reference values."""
    rng = np.random.default_rng([seed, side, sum(kind.encode())])
    drawn = {"mesh": mesh, "lines": lines, "cells": cells, "assembly": assembly}[kind](side, rng)
    label = rng.permutation(side * side).reshape(side, side).T.tolist()
    flows = sorted((label[a[0]][a[1]], label[b[0]][b[1]], int(amount)) for a, b, amount in drawn)
    return {
        "facilities": [f"F{i}" for i in range(side * side)],
        "flows": [{"from": a, "to": b, "amount": amount} for a, b, amount in flows if a != b],
        "coordinates": [[x, y] for y in range(side) for x in range(side)],
    }


def with_aisles_and_sizes(plain: dict[str, Any]) -> dict[str, Any]:
    """In rows that face aisles, with 12% spare places and three classes of size."""
    rng, n = np.random.default_rng(0), len(plain["facilities"])
    m = int(1.12 * n) + 1
    rows, columns = np.divmod(np.arange(m), 2 * int(np.ceil(np.sqrt(m) / 2)))
    points = np.column_stack([columns // 2 * 3 + columns % 2 * 2, rows])
    right, top = points.max(axis=0).tolist()
    aisles = [{"from": [x, -1], "to": [x, top + 1]} for x in range(1, right, 3)]
    aisles += [{"from": [1, y - 0.5], "to": [right - 1, y - 0.5]} for y in range(0, top + 2, 8)]
    return plain | {
        "coordinates": points.tolist(),
        "aisles": aisles,
        "facility_sizes": rng.choice([1, 2, 3], n, p=[0.6, 0.3, 0.1]).tolist(),
        "location_sizes": rng.choice([1, 2, 3], m, p=[0.45, 0.35, 0.2]).tolist(),
    }
