"""Annealing of slicing trees, for floors on which a block has no room to move by itself.

Tam (1992) anneals one slicing tree. Here a population of them cools, and cells that are too small
for their blocks are penalised, with a weight that adapts.
"""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.population import PopulationAnnealer
from qapnet.solver.blocks.run import BlockRun, offer_if_valid
from qapnet.solver.blocks.scaled import ScaledProblem
from qapnet.solver.blocks.slicing.floor import Part
from qapnet.solver.blocks.slicing.initial_tree import InitialTree
from qapnet.solver.blocks.slicing.model import in_cells, parts_of, slicing_model
from qapnet.solver.blocks.slicing.sweeps import ENERGY, SHORTFALL, VIOLATIONS, sweep_population
from qapnet.solver.blocks.slicing.tree import new_tree
from qapnet.solver.errors import ProblemError
from qapnet.solver.kernels.random import NOISE, seed
from qapnet.solver.running.cooling import Cooling, geometric
from qapnet.solver.running.driver import Driver

METHOD = "slicing_tree"


@dataclass(frozen=True)
class Parameters:
    hot: float = 0.5  # times what it costs to move a typical block by its own width
    cold: float = 0.02  # likewise
    early_violations: float = 0.1  # for each block: what the penalty weight aims at, at first
    late_violations: float = 0.3  # in all, at the end
    # The weight starts at this power of the population's size. A low one lets blocks pass
    # obstacles, but only a long anneal has the time to raise it.
    first_weight_power: float = -0.7
    weight_pace: float = 20  # the most that the weight's logarithm changes over one anneal
    selection: float = 0.4  # of the Boltzmann exponent
    work_a_member: int = 30_000  # for each pair of leaves; this sets the population's size
    most_members: int = 400
    steps: int = 150  # of cooling, if a member's trials in each stay within the next two limits
    trials: tuple[int, int] = 20, 3000
    most_work: int = 20_000_000  # for one member's trials, which cannot be interrupted
    most_fixed: int = 40  # blocks. A tree needs several leaves for each


PARAMETERS = Parameters()


def tree_annealer(
    run: BlockRun, scaled: ScaledProblem, rng: np.random.Generator
) -> "TreeAnnealer | None":
    """None where a tree cannot hold the fixed blocks."""
    if scaled.is_solid[scaled.free :].sum() > PARAMETERS.most_fixed:
        return None
    if (run.problem.is_wall & (run.problem.areas == 0)).any():
        return None
    parts = parts_of(scaled)
    if not all(part.is_solid for part in parts.leaves()):
        return TreeAnnealer(run, scaled, parts, rng)
    if run.problem.clearances.any() or run.problem.is_wall.any():
        return None  # the tree keeps the largest gap to all
    detail = "The fixed blocks, with min_gap around them, leave no floor for the others."
    raise ProblemError("/min_gap", detail, "infeasible")


class TreeAnnealer(PopulationAnnealer):
    def __init__(
        self, run: BlockRun, scaled: ScaledProblem, parts: Part, rng: np.random.Generator
    ) -> None:
        self._run, self._scaled, self.rng = run, scaled, rng
        self._model = slicing_model(scaled, parts)
        self._tree = new_tree(self._model)
        self._state = self._tree.state
        self._state.best_energy = np.inf
        seed(self._state, rng)
        offer_work = 5_000_000 + 2000 * len(scaled.areas) ** 2  # an offer is checked in NumPy
        self.driver = Driver(run.budget, self._state, self._offer, offer_work)
        self._trees = InitialTree(self._model, parts, rng).nodes[None]
        self._scores, self._trials, self._state.work_limit = np.zeros((1, 3)), 0, 1
        self.sweep()
        if self._state.has_new_best:
            self._offer()  # so that even an empty budget may have an answer

    def anneal(self, until: float) -> None:
        """Until this share of the budget is used."""
        cooling, model, chosen = Cooling(self._run.budget, until), self._model, PARAMETERS
        work, leaves = cooling.work, len(model.leaves)
        count = int(np.clip(work / (chosen.work_a_member * leaves**2), 1, chosen.most_members))
        trial_work = 200 + 10 * leaves + 5 * len(model.pairs)
        trials = int(np.clip(work / (count * chosen.steps * trial_work), *chosen.trials))
        self._trials = min(trials, chosen.most_work // trial_work + 1)
        self._trees = self._trees[self.rng.integers(len(self._trees), size=count)]
        self._scores, self._progress = np.zeros((count, 3)), 0.0
        self._state.penalty_weight = count**chosen.first_weight_power
        self.set_schedule(0)
        self.cool(cooling, [self._trees], chosen.selection)

    def sweep(self) -> bool:
        return sweep_population(self._tree, self._trees, self._scores, self._trials, NOISE)

    def set_schedule(self, progress: float) -> None:
        state, chosen, side = self._state, PARAMETERS, np.sqrt(self._model.areas.mean())
        state.temperature = geometric(chosen.hot, chosen.cold, progress) * side
        early = max(chosen.early_violations * self._model.free, chosen.late_violations)
        target = geometric(early, chosen.late_violations, progress)
        if state.best_energy == np.inf:
            target *= max(1 - 1.5 * progress, 0)
        pace = min(chosen.weight_pace * (progress - self._progress), 0.5)
        is_too_low = self._scores[:, VIOLATIONS].mean() > target
        state.penalty_weight *= np.exp(pace if is_too_low else -pace)
        self._progress = progress

    def exponents(self) -> Array:
        costs = self._scores[:, ENERGY] + self._state.penalty_weight * self._scores[:, SHORTFALL]
        return np.asarray(costs / self._state.temperature)

    def _offer(self) -> None:
        offer_if_valid(self._run, in_cells(self._scaled, self._tree.best), METHOD)
