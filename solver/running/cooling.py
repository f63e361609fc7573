"""A cooling schedule that is fitted to the budget, for every kind of annealing."""

import numpy as np

from solver.arrays import Array
from solver.running.budget import Budget


class Cooling:
    """From `hot` now to `cold` times `quench` when the share `until` of the budget is used."""

    def __init__(
        self, budget: Budget, hot: float, cold: float, until: float, quench: float = 0.02
    ) -> None:
        self._budget, self._hot, self._cold, self._start = budget, hot, cold, budget.used()
        self._quench, self.span = quench, max(until - self._start, 1e-9)

    def progress(self) -> float:
        return min((self._budget.used() - self._start) / self.span, 1)

    def temperature(self, progress: float) -> float:
        """Geometric, except for a steep fall within the last tenth, towards a descent."""
        fall = min(10 + self._quench - 10 * progress, 1)
        return float(self._hot * (self._cold / self._hot) ** progress * fall)


def resampled(rises: Array, rng: np.random.Generator) -> Array:
    """The members of a population that go on, by how much a step of cooling raised each one's E/T.

    This is the population annealing of Hukushima and Iba (2003).
    """
    odds = np.exp(rises.min() - rises).cumsum()
    marks = (np.arange(len(odds)) + rng.random()) * odds[-1] / len(odds)
    return np.asarray(np.searchsorted(odds[:-1], marks))
