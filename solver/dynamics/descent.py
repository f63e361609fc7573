"""What the descents share: running to a local minimum, restarting, and recording each step."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from qapnet.solver.jit.compile import inlined
from qapnet.solver.kernels.moves import is_minimum
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.random import random_below
from qapnet.solver.result import StopReason
from qapnet.solver.running.driver import in_parallel
from qapnet.solver.running.trajectory import Points
from qapnet.solver.search.run import NetworkRun
from qapnet.solver.search.search import Search, exact_searches

# Reached only when all that is left to gain is too small to show in the energy's 64 bits.
MOST_ROUNDS = 20


@dataclass(frozen=True)
class Descent:
    iterate: Callable[..., bool]  # the kernel: true once it has converged
    arguments: Callable[[Search], list[Any]] = lambda _: []  # that it takes after the network

    def __call__(self, run: NetworkRun) -> StopReason:
        if run.problem.model.m == 1:
            return "converged"
        if not run.options.restarts:
            return self.converge(exact_searches(run, 1)[0])
        searches = exact_searches(run, run.options.threads)

        def restart_for_ever(search: Search) -> None:
            layout = search.best_layout() if search is searches[0] else search.random_layout()
            while True:
                search.load(layout)
                before = search.state.iterations
                self.descend(search)
                # A start that is a minimum already still counts, or no limit would be reached.
                search.state.iterations = max(search.state.iterations, before + 1)
                search.driver.book()
                layout = search.random_layout()

        return in_parallel(run.budget, restart_for_ever, searches)

    def converge(self, search: Search) -> StopReason:
        search.load(search.best_layout(), search.run.energy)
        for _ in range(MOST_ROUNDS):
            self.descend(search)
            if search.model.is_whole:
                break
            # Rounding drift could hide an improving swap, so fractions are judged on fresh sums.
            search.load(search.best_layout(), search.run.energy)
            if is_minimum(search.net):
                break
        return "converged"

    def descend(self, search: Search) -> None:
        state, budget, arguments = search.state, search.run.budget, self.arguments(search)

        def logged_slice() -> bool:
            """Every improvement goes into the trajectory, timed by its place within the slice."""
            state.logged, first, began = 0, state.iterations, budget.elapsed()
            is_done = self.iterate(search.net, *arguments)
            steps, changes = search.net.log[: state.logged].T
            steps = np.minimum(steps.astype(np.int64) - first, budget.iterations_left())
            pace = (budget.elapsed() - began) / max(state.iterations - first, 1)
            times_s = began + steps * pace
            points = Points(budget.iterations + steps, times_s, search.loaded_energy + changes)
            search.run.trajectory.extend(points)
            return is_done

        search.driver.run(logged_slice)
        search.offer(search.net.location_of, is_minimum=True)


@inlined
def random_pair(net: Network) -> tuple[Any, Any]:
    """A facility, and any other neuron."""
    a = random_below(net.state, len(net.potential))
    b = random_below(net.state, len(net.location_of) - 1)
    return a, b + (b >= a)


@inlined
def pair_count(net: Network) -> int:
    n, m = len(net.potential), len(net.location_of)
    return n * (2 * m - n - 1) // 2
