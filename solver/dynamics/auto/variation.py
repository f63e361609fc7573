"""Making new layouts from old ones."""

import math
from random import Random

import numpy as np

from solver.arrays import Array, Layout
from solver.kernels.crossover import cross
from solver.kernels.tally import Tally
from solver.model import Model
from solver.symmetry import symmetries

# Beyond this, looking for symmetries would hold up the start for too long.
LARGEST_MIRRORED = 400


class Variation:
    """Either matrix may be the one with the geometry, so groups are drawn from both."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._alike: tuple[dict[int, Array], dict[int, Array]] = {}, {}
        self._turns = self._renamings = np.arange(model.m, dtype=np.uint32)[None]
        if model.rules is None and model.m <= LARGEST_MIRRORED and not model.placement.any():
            self._turns = symmetries(model.distance)
            if model.n == model.m and len(self._turns) == 1:
                self._renamings = symmetries(model.flow)

    def images(self, layout: Layout) -> Array:
        """The layout, then its mirror images."""
        if len(self._renamings) > 1:
            return layout.take(self._renamings)
        return self._turns.take(layout, axis=1)

    def _ranked(self, layout: Layout, by_location: bool, random: Random) -> Array:
        """Neurons, from a random one to the least like it, by their flows or their locations."""
        matrix, known = (
            (self._model.flow, self._model.distance)[by_location],
            self._alike[by_location],
        )
        pivot = random.randrange(len(matrix))
        if pivot not in known:
            gaps = np.subtract(matrix, matrix[pivot], dtype=np.float64)
            known[pivot] = np.abs(gaps, out=gaps).sum(axis=1).argsort(kind="stable")
        return layout.argsort()[known[pivot]] if by_location else known[pivot]

    def _aligned(self, mother: Layout, father: Layout) -> Layout:
        images, n = self.images(father), self._model.n
        if len(images) == 1:
            return father
        closest: Layout = images[(images[:, :n] != mother[:n]).sum(axis=1).argmin()]
        return closest

    def _cross(self, mother: Layout, father: Layout, chosen: Array, tally: Tally) -> Layout:
        child = np.empty_like(mother)
        cross(
            mother, self._aligned(mother, father), chosen, tally, child, np.empty(len(child), bool)
        )
        return child

    def cohesive(self, mother: Layout, father: Layout, random: Random, tally: Tally) -> Layout:
        """One region from the mother, and the rest from the father."""
        ranked = self._ranked(mother, random.random() < 0.5, random)
        return self._cross(
            mother, father, ranked[: int(len(ranked) * random.uniform(0.2, 0.7))], tally
        )

    def scattered(self, mother: Layout, father: Layout, random: Random, tally: Tally) -> Layout:
        """Each neuron from either parent."""
        coins = np.frombuffer(random.randbytes(len(mother)), np.int8)
        return self._cross(mother, father, np.flatnonzero(coins < 0), tally)

    def regrouped(self, mother: Layout, _father: Layout, random: Random, _tally: Tally) -> Layout:
        """Two whole groups trade places, which no run of single swaps would survive."""
        by_location = random.random() < 0.5
        size = int(math.exp(random.uniform(math.log(2), math.log(max(self._model.n / 2.5, 2)))))
        one, other = (self._ranked(mother, by_location, random) for _ in range(2))
        is_free = np.ones(len(mother), bool)
        is_free[one[:size]] = False
        other = other[is_free[other]][:size]
        one = one[: len(other)]
        child = mother.copy()
        child[one], child[other] = mother[other], mother[one]
        return child
