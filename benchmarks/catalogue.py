"""Every benchmark problem as a request, by its name.

Besides the names of the instances there are generated problems, as `zones:500:10`; published block
problems with five blocks fixed or rigid, as `Ba12:3` for the fourth such choice; and pick tours on
real baskets, as `tours:1500`.
"""

import json
from functools import cache
from typing import Any

from benchmarks import blocks, generated, instances, sparse, warehouse

TABLES = {
    "plants": ("best_found.csv", "best_found"),
    "capacities": ("best_known.csv", "best_known"),
    "blocks": ("best_known.csv", "best_slicing"),
    "floors": ("best_found.csv", "best_found"),
}
# Their values are seldom beaten, so a run may end when it reaches one.
PUBLISHED = "capacities", "blocks"


@cache
def listed() -> dict[str, tuple[str, float]]:
    """The folder and the reference value of each problem that is kept as a request."""
    return {
        row["name"]: (folder, float(row[column]))
        for folder, (file_name, column) in TABLES.items()
        for row in instances.table(f"{folder}/{file_name}")
    }


def names_in(suites: str) -> list[str]:
    return [
        name
        for suite in suites.split(",")
        for name in [each for each in listed() if listed()[each][0] == suite]
        or (sparse.best_values(suite) if suite in ("arrangement", "shaped") else ())
        or instances.suite(suite)
    ]


@cache
def problem(name: str) -> tuple[dict[str, Any], float | None]:
    """Its request, and its reference value if it has one."""
    if ":" in name:
        family, *numbers = name.split(":")
        return made(family, *map(int, numbers))
    if name in listed():
        folder, best = listed()[name]
        request = json.loads((instances.FOLDER / folder / f"{name}.json").read_text())
        return request | ({"target_energy": best + 0.005} if folder in PUBLISHED else {}), best
    if "-" in name or name in sparse.best_values("arrangement"):
        return sparse.problem(name)
    instance = instances.load(name)
    best = instance.best_known
    return {"F": instance.flow, "D": instance.distance, "target_energy": best}, best


def made(family: str, *numbers: int) -> tuple[dict[str, Any], float | None]:
    if family in listed():
        return blocks.partly_fixed(family, *numbers)
    if family == "tours":
        racks, orders = warehouse.SIZES[numbers[0]], warehouse.retail(*numbers)[0]
        by_demand = racks.walk(orders, racks.by_demand(orders, *numbers))
        return racks.request(orders, *numbers), by_demand
    fields = getattr(generated, family)(*numbers, seed=0)
    return fields if isinstance(fields, dict) else dict(zip("FD", fields, strict=True)), None
