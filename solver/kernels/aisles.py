"""The geometry of aisles, and the shortest paths along them.

Ways are found from many neighbouring sources in one pass of Dijkstra's algorithm, after Yanagisawa,
"A multi-source label-correcting algorithm for the all-pairs shortest paths problem" (2010). Their
paths mostly coincide, so a node is scanned a few times for all of them, and not once for each.
"""

from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.jit.simd import first_lane, lanes, lanes_below, load, splat

# Equally long paths differ in their last bits, which is no reason to scan a node again.
ROUNDING = 1e-14


@inlined
def projection(starts: Array, spans: Array, segment: int, points: Array, k: int) -> Any:
    """How far along the segment its nearest point lies, from 0 to 1, and how far off that is."""
    along = square = gap = 0.0
    for axis in range(3):
        along += (points[k, axis] - starts[segment, axis]) * spans[segment, axis]
        square += spans[segment, axis] ** 2
    share = min(max(along / square, 0.0), 1.0)
    for axis in range(3):
        gap += (points[k, axis] - starts[segment, axis] - share * spans[segment, axis]) ** 2
    return share, np.sqrt(gap)


@kernel
def project(starts: Array, spans: Array, points: Array, shares: Array, gaps: Array) -> None:
    """Of one point onto many segments, or of many onto one, or of each onto its own."""
    for k in range(len(shares)):
        segment, point = min(k, len(starts) - 1), min(k, len(points) - 1)
        shares[k], gaps[k] = projection(starts, spans, segment, points, point)


@kernel
def choose_aisles(
    starts: Array, spans: Array, points: Array, slack: float, gaps: Array, chosen: Array
) -> None:
    """For each point, the nearest aisle of its storey, or -1. Of two as near, the first listed."""
    for k in range(len(points)):
        least, chosen[k] = np.inf, -1
        for aisle in range(len(starts)):
            is_level = abs(starts[aisle, 2] - points[k, 2]) + abs(spans[aisle, 2]) <= slack
            gaps[aisle] = projection(starts, spans, aisle, points, k)[1] if is_level else np.inf
            least = min(least, gaps[aisle])
        for aisle in range(len(starts)):
            if least < np.inf and gaps[aisle] <= least + slack:
                chosen[k] = aisle
                break


@inlined
def set_key(keys: Array, node: int, key: float) -> None:
    """`keys` is a tournament tree: nodes are its leaves, and each parent is its lesser child."""
    slot = len(keys) // 2 + node
    while slot and keys[slot] != key:
        keys[slot] = key
        key, slot = min(key, keys[slot ^ 1]), slot // 2


@inlined
def least_node(keys: Array) -> int:
    slot = 1
    while slot < len(keys) // 2:
        slot = 2 * slot + (keys[2 * slot] != keys[slot])
    return slot - len(keys) // 2


@kernel
def shortest_paths(
    first: Array, targets: Array, lengths: Array, sources: Array, paths: Array, keys: Array
) -> None:
    """Fill `paths[node, s]` from `sources[s]`. It and `keys`, two for each node, come in infinite.

    A node's key is the shortest of its paths that have changed since it was last scanned.
    """
    for s in range(len(sources)):
        paths[sources[s], s] = 0
        set_key(keys, sources[s], 0.0)
    while keys[1] < np.inf:
        node = least_node(keys)
        set_key(keys, node, np.inf)
        for edge in range(first[node], first[node + 1]):
            target, length = targets[edge], lengths[edge]
            key, here, there = keys[len(keys) // 2 + target], paths[node], paths[target]
            for batch in range(0, len(there), lanes(there)):
                through = load(here, batch) + splat(there, length)
                gains = lanes_below(through, load(there, batch) * splat(there, 1 - ROUNDING))
                while gains:
                    s, gains = batch + first_lane(gains), gains & (gains - 1)
                    there[s] = here[s] + length
                    key = min(key, there[s])
            set_key(keys, target, key)
