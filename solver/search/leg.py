"""A part of a run, which a search takes for the whole."""

from collections.abc import Callable
from contextlib import suppress

from solver.arrays import Energy, Permutation
from solver.result import StopReason
from solver.running.budget import Stop
from solver.running.trajectory import Points
from solver.search.network_run import NetworkRun


class Leg(NetworkRun):
    """It has a share of the budget, and a best of its own. What it finds counts for the run too."""

    def __init__(self, run: NetworkRun, share: float, start: Permutation) -> None:
        super().__init__(run.problem, run.options, run.budget.part(share), run.rng, start)
        self.shortlist, self._run = run.shortlist, run

    def offer(self, permutation: Permutation, *, is_settled: bool = False) -> Energy:
        energy = self._run.offer(permutation, is_settled=is_settled)
        self.keep_if_best(permutation, energy, is_settled=is_settled)
        return energy

    def spend(self, iterations: int, work: int, points: Points | None = None) -> None:
        super().spend(iterations, work)
        self._run.spend(iterations, work)

    def check(self) -> None:
        self._run.check()
        if self._ended or self.budget.used() >= 1 or self.budget.iterations_left() <= 0:
            raise Stop("time_budget")


def run_leg(
    run: NetworkRun, search: Callable[[NetworkRun], StopReason], share: float, start: Permutation
) -> Energy:
    """The energy that this search reached. Raises `Stop` if the whole run is over."""
    leg = Leg(run, share, start)
    with suppress(Stop):
        search(leg)
    run.check()
    return leg.energy
