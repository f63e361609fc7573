"""Complete search of a small model: for proofs of optimality and of infeasibility."""

import numpy as np

from solver.arrays import Array, Energy, Layout, off_diagonal, with_vacancies
from solver.kernels.enumeration import EXHAUSTED, FOUND, Tree, next_layout
from solver.kernels.tally import new_tally
from solver.model.model import Model
from solver.model.rule_tables import rule_tables


class Enumeration:
    def __init__(self, model: Model, order: Array, rng: np.random.Generator) -> None:
        """Facilities are placed in `order`."""
        self._order = order
        self._model = model = model.of_facilities(order)
        self._rules = rule_tables(model)
        self._tally = new_tally(rng)
        self._tree = Tree(
            model.flow,
            model.distance,
            model.placement,
            remainders(model),
            location_of=np.full(model.n, -1),
            taken=np.zeros(model.m, bool),
            cost=np.zeros(model.n + 1, model.flow.dtype),
        )
        self.is_exhausted = False

    @property
    def work(self) -> int:
        return int(self._tally["work"])

    @property
    def energy(self) -> Energy:
        """Of the layout last found."""
        energy: Energy = self._tree.cost[-1].item()
        return energy

    def advance(self, work: int, ceiling: Energy) -> Layout | None:
        """The next valid layout with an energy under the ceiling, if this much work finds one."""
        self._tally["work_limit"] = self.work + work
        ceiling = self._model.flow.dtype.type(ceiling)
        outcome = next_layout(self._tree, self._rules, self._tally, ceiling)
        self.is_exhausted = outcome == EXHAUSTED
        if outcome != FOUND:
            return None
        return with_vacancies(self._tree.location_of[self._order.argsort()], self._model.m)


def remainders(model: Model) -> Array:
    """For each facility, the least that those after it can add, wherever they go."""

    def cheapest(flow: Array, distances: Array) -> Array:
        ends = (distances.min(), distances.max()) if distances.size else (0, 0)
        least: Array = flow * np.where(flow > 0, *ends)
        return least

    pairs = cheapest(model.flow, off_diagonal(model.distance))
    least = np.tril(pairs, -1).sum(axis=1) + np.triu(pairs, 1).sum(axis=0)
    least += cheapest(model.flow.diagonal(), model.distance.diagonal()) + model.placement.min(
        axis=1
    )
    remainder: Array = least.sum() - least.cumsum()
    remainder[-1] = 0
    return remainder
