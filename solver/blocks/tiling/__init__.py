"""Layouts that fill the floor exactly, with every side on a grid of modules.

With no floor to spare, machines and obstacles leave a few layouts among very many near misses,
which an anneal does not find. On a grid a block has few shapes, so layouts can be enumerated: some
block has to fill the corner of the skyline's narrowest valley (Bitner and Reingold, 1975).
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from qapnet.solver.blocks.checking import is_valid
from qapnet.solver.blocks.plan import Plan
from qapnet.solver.blocks.run import BlockRun, offer_if_valid
from qapnet.solver.blocks.tiling.grids import best_layout, tilings
from qapnet.solver.blocks.tiling.skyline import Tiling, enumerate_tilings
from qapnet.solver.running.driver import SHORTEST_SLICE, Driver

METHOD = "enumeration"


class TilingSearch:
    """One thread's. It goes through ever finer grids, until one has had a layout."""

    def __init__(self, run: BlockRun, rng: np.random.Generator) -> None:
        self._run, self._slices = run, self._each_slice(rng)

    def search(self, until: float) -> None:
        """Go on until this share of the budget is used, or nothing is left to enumerate."""
        for _ in self._slices:
            if self._run.budget.used() >= until:
                return

    def search_if_best(self, until: float) -> None:
        """Only if no other search has done better."""
        if self._run.method == METHOD:
            self.search(until)

    def _each_slice(self, rng: np.random.Generator) -> Iterator[None]:
        for tiling, module in tilings(self._run.problem, rng):
            driver = Driver(self._run.budget, tiling.state, partial(self._offer, tiling, module))
            while not driver.run(partial(enumerate_tilings, tiling), 4 * SHORTEST_SLICE):
                yield
            if self._run.has_layout:
                return
            yield

    def _offer(self, tiling: Tiling, module: float) -> None:
        layout = Plan(best_layout(self._run.problem, tiling, module))
        offer_if_valid(self._run, layout, METHOD)
        if not is_valid(self._run.problem, layout):  # it breaks a rule, so it is no best
            tiling.state.best_energy = self._run.energy / module
