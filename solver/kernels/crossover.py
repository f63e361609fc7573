"""Comparing and combining layouts."""

from solver.arrays import Array, Layout
from solver.kernels.compile import kernel
from solver.kernels.tally import Tally, random_below


@kernel
def cross(
    mother: Layout, father: Layout, chosen: Array, tally: Tally, child: Layout, taken: Array
) -> None:
    """The chosen neurons keep the mother's locations; the rest keep the father's where they can.

    Whoever is left takes the mother's location, and failing that a random one.
    """
    m = len(child)
    for i in range(m):
        taken[i], child[i] = False, m
    for i in chosen:
        child[i], taken[mother[i]] = mother[i], True
    for parent in (father, mother):
        for i in range(m):
            if child[i] == m and not taken[parent[i]]:
                child[i], taken[parent[i]] = parent[i], True
    for i in range(m):
        while child[i] == m:
            k = random_below(tally, m)
            if not taken[k]:
                child[i], taken[k] = k, True


@kernel
def count_differences(layouts: Array, others: Array, twins: Array, n: int, counts: Array) -> None:
    """For each layout, the facilities that are placed otherwise than in the closest of `others`."""
    for index, layout in enumerate(layouts):
        counts[index] = n
        for other in others:
            count = 0
            for i in range(n):
                count += twins[layout[i]] != twins[other[i]]
            counts[index] = min(counts[index], count)
