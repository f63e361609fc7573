"""Smaller and smaller versions of the flows, in which tied facilities have become one."""

from dataclasses import dataclass

import numpy as np
import scipy

from qapnet.solver.arrays import Array, Links
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import kernel
from qapnet.solver.jit.indexing import index

LARGEST_CLUSTER = 3  # times the mean mass on the finer level
LEAST_SHRINKING = 0.9


@dataclass(frozen=True)
class Level(Bundle):
    """Node i's links are first[i] to first[i + 1]. Partners past the nodes are pinned."""

    first: Array
    partner: Array
    weight: Array
    masses: Array
    cluster_of: Array  # each node's, on the next coarser level


def level_of(links: Links, masses: Array, pins: int) -> Level:
    """Each link is given from both its ends, unless one is pinned."""
    shape, is_loop = (len(masses), len(masses) + pins), links.origins == links.targets
    origins, targets, amounts = (each[~is_loop] for each in links)
    matrix = scipy.sparse.csr_array((amounts, (origins, targets)), shape)
    first, partner = matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32)
    return Level(first, partner, matrix.data.astype(np.float32), masses, np.full(len(masses), -1))


def coarser(level: Level, pins: int, rng: np.random.Generator) -> Level | None:
    """None if few nodes could be joined."""
    nodes, masses = len(level.masses), np.zeros(len(level.masses))
    order = np.argsort(level.masses.astype(np.float32), kind="stable")
    most = LARGEST_CLUSTER * level.masses.mean()
    count = cluster(level, order, rng.uniform(1, 1.01, nodes), most, masses)
    if count > LEAST_SHRINKING * nodes:
        return None
    # Clusters keep their nodes' order, and so their nearness in memory.
    members = np.bincount(level.cluster_of)
    order = np.argsort(np.bincount(level.cluster_of, np.arange(nodes)) / members)
    level.cluster_of[:] = order.argsort()[level.cluster_of]
    renamed = np.append(level.cluster_of, count + np.arange(pins))
    origins = level.cluster_of.repeat(np.diff(level.first))
    return level_of(Links(origins, renamed[level.partner], level.weight), masses[order], pins)


@kernel
def cluster(level: Level, order: Array, jitter: Array, most: float, masses: Array) -> int:
    """Each node joins the partner, or the partner's cluster, with the most flow for its mass.

    Those with no such partner join each other only if they have no partner at all.
    """
    cluster_of, count, lone = level.cluster_of, 0, -1
    for node in order:
        if cluster_of[node] >= 0:
            continue
        best, strongest, own, is_alone = -1, 0.0, level.masses[node], True
        for link in range(level.first[node], level.first[node + 1]):
            other = index(level.partner[link])
            if other < len(order):
                mass = masses[cluster_of[other]] if cluster_of[other] >= 0 else level.masses[other]
                strength, is_alone = level.weight[link] * jitter[other] / mass, False
                if strength > strongest and own + mass <= most:
                    best, strongest = other, strength
        if is_alone:
            best = lone if lone >= 0 and own + masses[cluster_of[lone]] <= most else -1
            lone = node
        best = node if best < 0 else best
        if cluster_of[best] < 0:
            cluster_of[best], masses[count], count = count, level.masses[best], count + 1
        cluster_of[node] = cluster_of[best]
        masses[cluster_of[node]] += own if best != node else 0
    return count
