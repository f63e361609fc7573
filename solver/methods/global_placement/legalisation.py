"""From points anywhere to places on the floor, by cutting the floor and the points together.

The floor is halved again and again, once. At each cut, the points are divided in their order along
its axis, so that each side gets what it has room for.
"""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel, outlined
from qapnet.solver.kernels.random import NOISE, NOISE_LENGTH

# A region's locations are LOW to HIGH in `order`. Its halves are the regions FIRST and FIRST + 1.
LOW, HIGH, FIRST, AXIS = range(4)
TIE_BREAK = 1e-10


@dataclass(frozen=True)
class Regions(Bundle):
    """A k-d tree. Region 0 is the whole floor, and one location has no halves."""

    tree: Array
    cuts: Array  # where along its axis each is divided
    order: Array


@dataclass(frozen=True)
class Supply(Bundle):
    """What each region can take."""

    regions: Regions
    capacity: Array
    centre: Array


@dataclass(frozen=True)
class Sorter(Bundle):
    """One thread's scratch."""

    items: Array
    keys: Array
    stack: Array  # of a region, and its range of items
    noise: Array
    region_of: Array  # for each item: where it ended


def new_sorter(count: int) -> Sorter:
    items, region_of = np.zeros((2, count), np.int64)
    return Sorter(items, np.zeros(count), np.zeros((count + 2, 3), np.int64), NOISE, region_of)


def regions_of(points: Array) -> Regions:
    m, sorter = len(points), new_sorter(len(points))
    regions = Regions(np.zeros((2 * m - 1, 4), np.int64), np.zeros(2 * m - 1), sorter.items)
    sorter.items[:], regions.tree[0, HIGH] = np.arange(m), m
    halve(regions, np.ascontiguousarray(points), np.ones(m), sorter)
    return regions


def supply_of(regions: Regions, points: Array, capacities: Array) -> Supply:
    moments = np.column_stack([capacities, capacities[:, None] * points])[regions.order]
    sums = np.vstack([np.zeros(4), moments.cumsum(axis=0)])
    totals = sums[regions.tree[:, HIGH]] - sums[regions.tree[:, LOW]]
    return Supply(regions, totals[:, 0].copy(), totals[:, 1:] / (totals[:, :1] + 1e-300))


def gaps_in(supply: Supply) -> Array:
    """Between the two halves of each region, from the largest regions down."""
    first = supply.regions.tree[:, FIRST]
    first = first[(first > 0) & (supply.capacity[first] > 0) & (supply.capacity[first + 1] > 0)]
    gaps: Array = np.abs(supply.centre[first] - supply.centre[first + 1]).sum(axis=1)
    return gaps[gaps > 1e-9] if (gaps > 1e-9).any() else np.ones(1)


def locations_for(supply: Supply, points: Array, masses: Array) -> Array:
    legalise(supply, points, masses, sorter := new_sorter(len(masses)), False)
    return np.asarray(supply.regions.order[supply.regions.tree[sorter.region_of, LOW]])


@inlined
def load_keys(sorter: Sorter, low: int, high: int, points: Array, axis: int) -> None:
    """Equal keys would make `divide` quadratic."""
    for rank in range(low, high):
        noise = sorter.noise[rank % NOISE_LENGTH] + 1e-5 * rank
        sorter.keys[rank] = points[sorter.items[rank], axis] + TIE_BREAK * noise


@outlined
def divide(sorter: Sorter, low: int, high: int, masses: Array, wanted: float) -> int:
    """Bring the items with the lowest keys to the front, up to this mass; return where they end.

    It is Hoare's quickselect, with a partition that has no branch to mispredict.
    """
    items, keys = sorter.items, sorter.keys
    while low < high:
        middle, last, end, mass = (low + high) >> 1, high - 1, low, 0.0
        pivot, pivot_key = items[middle], keys[middle]
        items[middle], keys[middle] = items[last], keys[last]
        for rank in range(low, last):
            item, key = items[rank], keys[rank]
            items[rank], keys[rank], items[end], keys[end] = items[end], keys[end], item, key
            mass += masses[item] * (key < pivot_key)
            end += key < pivot_key
        items[last], keys[last], items[end], keys[end] = items[end], keys[end], pivot, pivot_key
        if mass + masses[pivot] / 2 <= wanted:
            low, wanted = end + 1, wanted - mass - masses[pivot]
        else:
            high = end
    return low


@inlined
def span_of(sorter: Sorter, low: int, high: int, points: Array, axis: int) -> tuple[float, float]:
    least, most = np.inf, -np.inf
    for rank in range(low, high):
        value = points[sorter.items[rank], axis]
        least, most = min(least, value), max(most, value)
    return least, most


@kernel
def halve(regions: Regions, points: Array, ones: Array, sorter: Sorter) -> None:
    """Across the longest side, near the middle, and between two rows if there are rows."""
    tree, count = regions.tree, 1
    for region in range(len(tree)):
        low, high, axis, longest = tree[region, LOW], tree[region, HIGH], 0, 0.0
        if high - low == 1:
            continue
        for each in range(3):
            least, most = span_of(sorter, low, high, points, each)
            axis, longest = (each, most - least) if most - least > longest else (axis, longest)
        load_keys(sorter, low, high, points, axis)
        middle = divide(sorter, low, high, ones, (high - low) // 2 + 0.0)
        row, before, after = span_of(sorter, middle, high, points, axis)[0], 0, 0
        for rank in range(low, high):
            before += points[sorter.items[rank], axis] < row
            after += points[sorter.items[rank], axis] > row
        if before or after:
            wanted = before if before >= after else high - low - after
            middle = divide(sorter, low, high, ones, wanted + 0.0)
        regions.cuts[region] = span_of(sorter, low, middle, points, axis)[1] / 2
        regions.cuts[region] += span_of(sorter, middle, high, points, axis)[0] / 2
        tree[region, FIRST], tree[region, AXIS] = count, axis
        tree[count, LOW], tree[count, HIGH] = low, middle
        tree[count + 1, LOW], tree[count + 1, HIGH] = middle, high
        count += 2


@kernel
def legalise(supply: Supply, points: Array, masses: Array, sorter: Sorter, is_spread: bool) -> None:
    """Fill `sorter.region_of`.

    With `is_spread`, all regions get equally full, and a point stays in the first that it has to
    itself. Without, points cross a cut only where there is no room, and each gets a location.
    """
    tree, stack, top = supply.regions.tree, sorter.stack, 1
    for item in range(len(masses)):
        sorter.items[item] = item
    stack[0, 0], stack[0, 1], stack[0, 2] = 0, 0, len(masses)
    while top:
        top -= 1
        region, low, high = stack[top, 0], stack[top, 1], stack[top, 2]
        first = tree[region, FIRST]
        if first == 0 or (is_spread and high - low == 1):
            for rank in range(low, high):
                sorter.region_of[sorter.items[rank]] = region
            continue
        load_keys(sorter, low, high, points, tree[region, AXIS])
        mass = wanted = 0.0
        for rank in range(low, high):
            mass += masses[sorter.items[rank]]
            wanted += masses[sorter.items[rank]] * (sorter.keys[rank] < supply.regions.cuts[region])
        if is_spread or mass > supply.capacity[region]:
            wanted = mass * supply.capacity[first] / supply.capacity[region]
        else:
            wanted = min(max(wanted, mass - supply.capacity[first + 1]), supply.capacity[first])
        middle = divide(sorter, low, high, masses, wanted)
        for half, start, end in ((first + 1, middle, high), (first, low, middle)):
            stack[top, 0], stack[top, 1], stack[top, 2] = half, start, end
            top += start < end
