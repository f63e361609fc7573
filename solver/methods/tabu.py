"""Tabu search: always make the best swap, except one that sends both neurons back.

After Taillard, "Robust taboo search for the quadratic assignment problem" (1991). Here tenures are
shorter and drawn anew for each swap. In place of his long-term memory, a search that has run its
length starts again from its best layout, perturbed.
"""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Layout
from qapnet.solver.jit.compile import kernel
from qapnet.solver.kernels.moves import begin_iteration, note_change
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.random import random_below
from qapnet.solver.kernels.swap_table import SwapTable, best_swap, swap_in_table
from qapnet.solver.search.search import Search


@dataclass(frozen=True)
class Parameters:
    least_tenure: int = 4  # iterations, added to the next
    tenure: tuple[float, float] = 0.15, 0.35  # times n: the range of each search's longest tenure
    length: int = 100  # times n: the iterations between perturbations
    perturbation: float = 0.3  # the share of the facilities that one moves


PARAMETERS = Parameters()


@kernel
def iterate(net: Network, table: SwapTable, longest_tenure: int, last_iteration: int) -> bool:
    while net.state.iterations < last_iteration and begin_iteration(net, 0):
        a, b, delta = best_swap(net, table)
        if a >= 0:
            swap_in_table(net, table, a, b, 1 + random_below(net.state, longest_tenure))
            note_change(net, delta)
        elif net.state.idle > longest_tenure:
            return True  # the rules may leave no swap at all
    return net.state.iterations >= last_iteration


def tabu_search(search: Search, iterations: int) -> Layout:
    """From the layout that is loaded, to the best one met."""
    table, last = search.filled_table(), search.state.iterations + iterations
    tenure = PARAMETERS.least_tenure + int(search.rng.uniform(*PARAMETERS.tenure) * search.model.n)
    search.driver.run(lambda: iterate(search.net, table, tenure, last))
    return search.net.best.copy()


def iterated_tabu_search(search: Search) -> None:
    layout = search.best_layout()
    while True:
        search.load(layout)
        best = tabu_search(search, PARAMETERS.length * search.model.n)
        search.offer(best, is_minimum=True)
        layout = perturbed(search, best)


def perturbed(search: Search, layout: Layout) -> Layout:
    """A valid layout in which some of the facilities are rotated at random."""
    n, m, rng = search.model.n, search.model.neurons, search.rng
    movers = rng.permutation(n)[: max(3, round(PARAMETERS.perturbation * n))]
    vacancies = n + rng.permutation(m - n)[: 1 + len(movers) * (m - n) // m]
    movers = rng.permutation(np.concatenate([movers, vacancies]))
    changed = layout.copy()
    changed[movers] = layout[np.roll(movers, 1)]
    if search.model.packing:
        changed[n:] = layout[n:]
    return changed if search.repaired(changed) else layout
