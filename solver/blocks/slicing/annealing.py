"""Population annealing of slicing trees.

Tam (1992) anneals one slicing tree. Here many cool together, and after each step the population is
resampled in favour of the better ones, as in the method of Hukushima and Iba (2003). Cells that
are too small for their blocks are penalised, with a weight that adapts.
"""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.blocks.run import BlockRun, offer_if_valid
from solver.blocks.slicing.initial_tree import InitialTree
from solver.blocks.slicing.moves import propose
from solver.blocks.slicing.scaling import Scaling
from solver.blocks.slicing.tree import (
    CUTS,
    EDITED,
    MOVED,
    Tree,
    distances_from,
    end_trial,
    energy_change,
    lay_out,
    mark_edited,
    measure_blocks,
    new_tree,
    refresh_sums,
    separation_shortfall,
)
from solver.jit.compile import inlined, kernel
from solver.jit.simd import lanes, load, total
from solver.kernels.random import NOISE, NOISE_LENGTH, random_below, seed
from solver.running.cooling import Cooling, resampled
from solver.running.driver import Driver

# A member's scores: after its trials, and the mean number of violations during them.
ENERGY, SHORTFALL, VIOLATIONS = range(3)
LARGEST_GAIN = 8  # temperatures. A trial whose penalty is more is not evaluated further


@dataclass(frozen=True)
class Parameters:
    hot: float = 0.5  # times what it costs to move a typical block by its own width
    cold: float = 0.02
    quench: float = 0.5  # times `cold`, at the very end
    early_violations: float = 0.1  # for each block: what the penalty weight aims at, at first
    late_violations: float = 0.3  # in all, at the end
    weight_pace: float = 20  # the most that the weight's logarithm changes over one anneal
    selection: float = 0.4  # of the Boltzmann exponent. The whole would soon leave one family
    work_a_member: int = 30_000  # for each pair of leaves; this sets the population's size
    most_members: int = 400
    steps: int = 150  # of cooling, if a member's trials in each stay within the next two limits
    trials: tuple[int, int] = 20, 3000
    most_work: int = 20_000_000  # for one member's trials, which cannot be interrupted


PARAMETERS = Parameters()


@inlined
def load_tree(tree: Tree, nodes: Array) -> tuple[float, float, int]:
    """Its energy, its blocks' shortfall and how many of them have one."""
    for node in range(len(nodes)):
        tree.is_stale[node] = node < len(nodes) - 1
        for field in range(4):
            tree.nodes[node, field] = nodes[node, field]
    for block in range(tree.site.movable):
        tree.shortfall[0, block] = 0
    refresh_sums(tree)
    lay_out(tree)
    shortfall, violations = measure_blocks(tree)
    end_trial(tree, True)
    energy = 0.0
    for block in range(len(tree.site.flow)):
        for k in range(0, len(tree.halves), lanes(tree.halves)):
            energy += total(load(tree.site.flow[block], k) * distances_from(tree, 0, block, k)) / 2
    return energy, shortfall, violations


@inlined
def keep_if_best(tree: Tree, energy: float) -> None:
    if energy < tree.state.best_energy:
        tree.state.best_energy, tree.state.has_new_best = energy, 1
        for block in range(len(tree.best)):
            for column in range(4):
                tree.best[block, column] = tree.cells[0, block, column]


@inlined
def sweep_member(tree: Tree, nodes: Array, scores: Array, trials: int, noise: Array) -> None:
    """Metropolis trials on one tree, with a penalty on what its cells and separations lack."""
    state, weight = tree.state, tree.state.penalty_weight
    energy, shortfall, violations = load_tree(tree, nodes)
    apart, violation_sum = separation_shortfall(tree), 0
    for trial in range(trials + 1):
        violation_sum += violations + (apart > 0)
        if violations == 0 and apart == 0:
            keep_if_best(tree, energy)
        if trial < trials:
            propose(tree)
        if not tree.counts[EDITED]:
            continue
        mark_edited(tree)
        is_kept = False
        if refresh_sums(tree):
            lay_out(tree)
            (change, more_violations), new_apart = measure_blocks(tree), separation_shortfall(tree)
            allowance = state.temperature * noise[random_below(state, NOISE_LENGTH)]
            allowance -= weight * (change + new_apart - apart)
            if allowance > -LARGEST_GAIN * state.temperature:
                delta = energy_change(tree)
                is_kept = delta <= allowance
                if is_kept:
                    energy, shortfall = energy + delta, shortfall + change
                    violations, apart = violations + more_violations, new_apart
        state.work += (
            150 + 10 * tree.counts[CUTS] + tree.counts[MOVED] * (4 + len(tree.halves) // 4)
        )
        state.work += 5 * len(tree.site.pairs)
        end_trial(tree, is_kept)
    for node in range(len(nodes)):
        for field in range(4):
            nodes[node, field] = tree.nodes[node, field]
    scores[ENERGY], scores[SHORTFALL] = energy, shortfall + apart
    scores[VIOLATIONS] = violation_sum / (trials + 1)
    state.work += 50 * len(nodes)


@kernel
def sweep_population(tree: Tree, pool: Array, scores: Array, trials: int, noise: Array) -> bool:
    """True once each member has had its trials."""
    state = tree.state
    while state.next_member < len(pool) and state.work < state.work_limit:
        sweep_member(tree, pool[state.next_member], scores[state.next_member], trials, noise)
        state.next_member += 1
    return bool(state.next_member == len(pool))


class TreeAnnealer:
    """One thread's."""

    def __init__(self, run: BlockRun, scaling: Scaling, rng: np.random.Generator) -> None:
        self._run, self._scaling, self._rng, site = run, scaling, rng, scaling.site
        self._tree = new_tree(site)
        self._state = self._tree.state
        self._state.best_energy = np.inf
        seed(self._state, rng)
        offer_work = 5_000_000 + 2000 * len(scaling.order) ** 2  # an offer is checked in NumPy
        self._driver = Driver(run.budget, self._state, self._offer, offer_work)
        weights = np.abs(site.flow[: site.movable]).sum(axis=1)
        self._weight = float(np.sqrt(np.square(weights).mean())) or 1.0
        self._pool, self._scores = InitialTree(scaling, rng).nodes[None], np.zeros((1, 3))
        self._state.work_limit = 1
        sweep_population(self._tree, self._pool, self._scores, 0, NOISE)
        self._offer()  # so that even an empty budget may have an answer

    def anneal(self, until: float) -> None:
        """Until this share of the budget is used."""
        budget, state, site, chosen = self._run.budget, self._state, self._scaling.site, PARAMETERS
        work, leaves = budget.nominal_work() * max(until - budget.used(), 0), len(site.traits)
        count = int(np.clip(work / (chosen.work_a_member * leaves**2), 1, chosen.most_members))
        trial_work = 200 + 10 * leaves + 5 * len(site.pairs)
        trials = int(np.clip(work / (count * chosen.steps * trial_work), *chosen.trials))
        trials = min(trials, chosen.most_work // trial_work + 1)
        self._pool = self._pool[self._rng.integers(len(self._pool), size=count)]
        self._scores, progress = np.zeros((count, 3)), 0.0
        unit = self._weight * float(np.sqrt(site.areas.mean()))
        cooling = Cooling(budget, chosen.hot * unit, chosen.cold * unit, until, chosen.quench)
        state.temperature, state.penalty_weight = cooling.temperature(0), self._weight
        state.next_member = 0

        def cool_on() -> bool:
            nonlocal progress
            if sweep_population(self._tree, self._pool, self._scores, trials, NOISE):
                before, progress, state.next_member = progress, cooling.progress(), 0
                self._resample(cooling.temperature(progress), progress, progress - before)
            return progress >= 1

        self._driver.run(cool_on)

    def _resample(self, temperature: float, progress: float, step: float) -> None:
        """Set the temperature and the weight, and draw the members by what that does to each."""
        state, before, late = self._state, self._costs(), PARAMETERS.late_violations
        early = max(PARAMETERS.early_violations * self._scaling.site.movable, late)
        target = early * (late / early) ** progress
        if not self._run.has_layout:
            target *= max(1 - 1.5 * progress, 0)
        pace = min(PARAMETERS.weight_pace * step, 0.5)
        state.penalty_weight *= np.exp(
            pace if self._scores[:, VIOLATIONS].mean() > target else -pace
        )
        state.temperature = temperature
        rises = (self._costs() - before) * PARAMETERS.selection
        self._pool = self._pool[resampled(rises, self._rng)]

    def _costs(self) -> Array:
        costs = self._scores[:, ENERGY] + self._state.penalty_weight * self._scores[:, SHORTFALL]
        return np.asarray(costs / self._state.temperature)

    def _offer(self) -> None:
        if self._state.best_energy < np.inf:
            offer_if_valid(self._run, self._scaling.rectangles(self._tree.best), "slicing_tree")
