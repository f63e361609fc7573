"""The population annealing of Hukushima and Iba (2003), which both anneals of blocks use.

Many layouts cool together. After each step the better ones are copied over the worse ones. Here
that selection is weakened, since in full it would soon leave only one layout's descendants.
"""

from abc import ABC, abstractmethod

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.running.cooling import Cooling
from qapnet.solver.running.driver import Driver


class PopulationAnnealer(ABC):
    """One thread's."""

    driver: Driver
    rng: np.random.Generator

    @abstractmethod
    def sweep(self) -> bool:
        """One slice of trials. True once each member has had those of this step."""

    @abstractmethod
    def set_schedule(self, progress: float) -> None: ...

    @abstractmethod
    def exponents(self) -> Array:
        """Each member's energy and penalties, over the temperature."""

    def cool(self, cooling: Cooling, members: list[Array], selection: float) -> None:
        """Each array of `members` has a row for each."""

        def step() -> bool:
            if not self.sweep():
                return False
            if (progress := cooling.progress()) >= 1:
                return True
            before = self.exponents()
            self.set_schedule(progress)
            resample(members, selection * (self.exponents() - before), self.rng)
            return False

        self.driver.run(step)


def resample(members: list[Array], rises: Array, rng: np.random.Generator) -> None:
    """Systematic resampling, in place, with odds of exp(−rise)."""
    odds = np.exp(rises.min() - rises).cumsum()
    marks = (np.arange(len(odds)) + rng.random()) * odds[-1] / len(odds)
    drawn = np.searchsorted(odds[:-1], marks)
    dropped, copied = np.bincount(drawn, minlength=len(odds)) == 0, drawn[1:][np.diff(drawn) == 0]
    for each in members:
        each[dropped] = each[copied]
