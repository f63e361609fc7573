"""The cohesive crossover: a child takes one region from its mother, and the rest from its father.

After Drezner, "A new genetic algorithm for the quadratic assignment problem" (2003). Here a region
is a set of similar rows of either matrix, since either may be the one with the geometry.
"""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array, Layout
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, outlined
from qapnet.solver.kernels.random import random_below
from qapnet.solver.running.driver import KernelState

MOST_PIVOTS = 256


@dataclass(frozen=True)
class Crossover(Bundle):
    """One thread's."""

    facilities: Array  # for some pivots, all facilities from the most similar to the least
    locations: Array  # likewise
    neuron_at: Array  # in the mother
    is_taken: Array
    smallest: int  # region, in percent
    largest: int


def by_similarity(matrix: Array, rng: np.random.Generator) -> Array:
    """Ranked by the distance between their rows."""
    rows = matrix / (np.abs(matrix).max() or 1)
    pivots = rows[rng.permutation(len(rows))[:MOST_PIVOTS]]
    distances = np.einsum("ij,ij->i", rows, rows) - 2 * pivots @ rows.T
    # Sorting whole numbers that end in their index is several times as quick as a stable argsort.
    keys = np.rint(distances * 1e6).astype(np.int64) << 16 | np.arange(len(rows))
    ranks: Array = (np.sort(keys, axis=1) & 0xFFFF).astype(np.uint32)
    return ranks


@inlined
def inherit(child: Layout, parent: Layout, is_taken: Array) -> None:
    """Whoever has no location yet takes this parent's, if that is free."""
    for i in range(len(child)):
        if child[i] == len(child) and not is_taken[parent[i]]:
            child[i], is_taken[parent[i]] = parent[i], True


@outlined
def recombine(cross: Crossover, parents: Array, state: KernelState, child: Layout) -> int:
    """Write a child of two random parents, and return the one that it is nearer to."""
    m, is_taken, first = len(child), cross.is_taken, random_below(state, len(parents))
    second = (first + 1 + random_below(state, len(parents) - 1)) % len(parents)
    mother = parents[first]
    for i in range(m):
        child[i], cross.neuron_at[mother[i]], is_taken[i] = m, i, False
    is_by_location = random_below(state, 2)
    rankings = cross.locations if is_by_location else cross.facilities
    region = rankings[random_below(state, len(rankings))]
    percent = cross.smallest + random_below(state, cross.largest - cross.smallest)
    for rank in range(len(region) * percent // 100):
        neuron = cross.neuron_at[region[rank]] if is_by_location else region[rank]
        child[neuron], is_taken[mother[neuron]] = mother[neuron], True
    inherit(child, parents[second], is_taken)
    inherit(child, mother, is_taken)
    for i in range(m):
        while child[i] == m:
            k = random_below(state, m)
            if not is_taken[k]:
                child[i], is_taken[k] = k, True
    lead = 0
    for i in range(m):
        lead += (child[i] == mother[i]) - (child[i] == parents[second, i])
    state.work += 15 * m
    return int(first if lead >= 0 else second)
