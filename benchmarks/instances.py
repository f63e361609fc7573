"""The public benchmark instances and their best-known values."""

import csv
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

FOLDER = Path(os.environ.get("QAPNET_INSTANCES", "../shared/instances")).resolve()


@dataclass(frozen=True)
class Instance:
    name: str
    flow: NDArray[Any]
    distance: NDArray[Any]
    best_known: int
    path: Path

    def gap(self, energy: float) -> float:
        """Percent above the best-known value."""
        return 100 * (energy - self.best_known) / max(self.best_known, 1)


@cache
def table(file_name: str) -> list[dict[str, str]]:
    with (FOLDER / file_name).open(newline="") as file:
        return list(csv.DictReader(file))


def catalogue() -> list[dict[str, str]]:
    hidden = table("structured/best_found.csv")
    return table("best_known.csv") + [
        row | {"set": "structured", "best_known": row["best_found"]} for row in hidden
    ]


@cache
def load(name: str) -> Instance:
    entry = next(row for row in catalogue() if row["name"] == name)
    path = FOLDER / entry["set"] / f"{name}.dat"
    n = int(entry["n"])
    flow, distance = np.array(path.read_text().split()[-2 * n * n :], np.int64).reshape(2, n, n)
    return Instance(name, flow, distance, int(entry["best_known"]), path)


def suite(name: str) -> list[str]:
    """The instances of `peers`, of a set such as `qaplib`, or of a comma-separated list."""
    if name == "peers":
        return list(dict.fromkeys(row["name"] for row in table("peer_gaps.csv")))
    return [row["name"] for row in catalogue() if row["set"] == name] or name.split(",")
