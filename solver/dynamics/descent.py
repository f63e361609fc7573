"""What the descents share: running to a minimum, and restarting."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from solver.jit.compile import inlined
from solver.kernels.moves import is_minimum
from solver.kernels.network import Network
from solver.kernels.tally import random_below
from solver.result import StopReason
from solver.search.driver import Search, exact_searches
from solver.search.network_run import NetworkRun

# Reached only when all that is left to gain is too small to show in the energy's 64 bits.
MOST_ROUNDS = 20


@dataclass(frozen=True)
class Descent:
    descend: Callable[[Search], None]

    def __call__(self, run: NetworkRun) -> StopReason:
        if run.problem.model.m == 1:
            return "converged"
        if not run.options.restarts:
            return self.converge(exact_searches(run, 1)[0])
        searches = exact_searches(run, run.options.threads)

        def restart_for_ever(search: Search) -> StopReason:
            layout = search.best_layout() if search is searches[0] else search.random_layout()
            while True:
                search.load(layout)
                before = search.tally["iterations"]
                self.descend(search)
                # A start that is a minimum already still counts, or no limit would be reached.
                run.spend(int(search.tally["iterations"] == before), 0)
                search.offer(search.net.location_of, is_settled=True)
                layout = search.random_layout()

        return run.in_parallel(restart_for_ever, searches)

    def converge(self, search: Search) -> StopReason:
        search.load(search.best_layout(), search.run.energy)
        for _ in range(MOST_ROUNDS):
            self.descend(search)
            search.offer(search.net.location_of, is_settled=True)
            if search.model.is_whole:
                break
            # Rounding drift could hide an improving swap, so fractions are judged on fresh sums.
            search.load(search.best_layout(), search.run.energy)
            if is_minimum(search.net):
                break
        return "converged"


@inlined
def random_pair(net: Network) -> tuple[Any, Any]:
    """A facility, and any other neuron."""
    a = random_below(net.tally, len(net.potential))
    b = random_below(net.tally, len(net.location_of) - 1)
    return a, b + (b >= a)


@inlined
def pair_count(net: Network) -> int:
    n, m = len(net.potential), len(net.location_of)
    return n * (2 * m - n - 1) // 2
