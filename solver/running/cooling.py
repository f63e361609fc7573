"""A cooling schedule that is fitted to the budget, for every kind of annealing."""

from collections.abc import Callable

from qapnet.solver.running.budget import Budget
from qapnet.solver.running.driver import Driver

# An anneal has at least this many steps of temperature, unless they would get less work than this.
FEWEST_STEPS, SHORTEST_STEP = 50, 100_000
QUENCH = 0.02  # times the cold temperature, at the very end


class Cooling:
    """One anneal. Its progress goes from 0 now to 1 at the share `until` of the budget."""

    def __init__(self, budget: Budget, until: float) -> None:
        self._budget, self._start = budget, budget.used()
        self._span = max(until - self._start, 1e-9)
        self.work = self._span * budget.nominal_work()

    def progress(self) -> float:
        return min((self._budget.used() - self._start) / self._span, 1)

    def run(self, driver: Driver, sweep: Callable[[float], object], until: float = 1) -> None:
        """Call `sweep` with the progress, for one slice at a time, until that reaches `until`."""

        def step() -> bool:
            sweep(progress := self.progress())
            return progress >= until

        driver.run(step, slice_work=max(int(self.work / FEWEST_STEPS), SHORTEST_STEP))


def geometric(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)


def temperature(hot: float, cold: float, progress: float) -> float:
    """Geometric, except for a steep fall within the last tenth, towards a descent."""
    return geometric(hot, cold, progress) * min(10 + QUENCH - 10 * progress, 1)
