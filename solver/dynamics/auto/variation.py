"""Making new layouts from old ones."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, Layout
from solver.dynamics.auto.genetics import Genetics, closest_image
from solver.jit.bundle import Bundle
from solver.jit.compile import inlined, kernel
from solver.kernels.tally import Tally, random_below

# A child has one region from its mother; or each neuron from either parent; or two groups traded.
COHESIVE, SCATTERED, REGROUPED = METHODS = range(3)


@dataclass(frozen=True)
class Workspace(Bundle):
    father: Layout  # turned to match the mother
    neuron_at: Array  # in the mother
    ranks: Array  # two rankings of neurons
    is_marked: Array


def new_workspace(m: int) -> Workspace:
    rows = np.zeros((4, m), np.uint32)
    return Workspace(rows[0], rows[1], rows[2:], np.zeros(m, bool))


@inlined
def rank_neurons(genetics: Genetics, space: Workspace, tally: Tally) -> int:
    """Rank the neurons twice by likeness to a random one, in flows or in place; return how many."""
    by_location = random_below(tally, 2)
    alike = genetics.alike_locations if by_location else genetics.alike_facilities
    for turn in range(2):
        order = alike[random_below(tally, len(alike))]
        for rank in range(len(order)):
            space.ranks[turn, rank] = space.neuron_at[order[rank]] if by_location else order[rank]
    return len(alike[0])


@inlined
def complete(child: Layout, mother: Layout, space: Workspace, tally: Tally) -> None:
    """Whoever has no location yet takes the father's, else the mother's, else a random one."""
    m, is_taken = len(child), space.is_marked
    for i in range(m):
        if child[i] == m and not is_taken[space.father[i]]:
            child[i], is_taken[space.father[i]] = space.father[i], True
    for i in range(m):
        if child[i] == m and not is_taken[mother[i]]:
            child[i], is_taken[mother[i]] = mother[i], True
    for i in range(m):
        while child[i] == m:
            k = random_below(tally, m)
            if not is_taken[k]:
                child[i], is_taken[k] = k, True


@inlined
def regroup(child: Layout, space: Workspace, count: int, size: int) -> None:
    """Two whole groups trade places, which no run of single swaps would survive."""
    one, other = space.ranks[0], space.ranks[1]
    for rank in range(size):
        space.is_marked[one[rank]] = True
    traded = 0
    for rank in range(count):
        a, b = one[traded], other[rank]
        if traded < size and not space.is_marked[b]:
            child[a], child[b] = child[b], child[a]
            traded += 1


@kernel
def breed(
    genetics: Genetics, parents: Array, method: int, space: Workspace, tally: Tally, child: Layout
) -> None:
    """Write a child of two random parents."""
    m, n = len(child), genetics.alike_facilities.shape[1]
    first = random_below(tally, len(parents))
    second = (first + 1 + random_below(tally, len(parents) - 1)) % len(parents)
    mother, father = parents[first], parents[second]
    image = closest_image(genetics, father, mother)[0]
    for i in range(m):
        space.father[i] = genetics.turns[image, father[genetics.renamings[image, i]]]
        space.neuron_at[mother[i]], space.is_marked[i] = i, False
        child[i] = mother[i] if method == REGROUPED else m
    count = rank_neurons(genetics, space, tally)
    draw = random_below(tally, 1000) / 1000
    tally.work += 30 * m
    if method == REGROUPED:
        regroup(child, space, count, min(int(2 * max(n / 5, 1.0) ** draw), count))
        return
    if method == COHESIVE:
        for rank in range(int(count * (0.2 + draw / 2))):
            neuron = space.ranks[0, rank]
            child[neuron], space.is_marked[mother[neuron]] = mother[neuron], True
    else:
        for i in range(m):
            if random_below(tally, 2):
                child[i], space.is_marked[mother[i]] = mother[i], True
    complete(child, mother, space, tally)
