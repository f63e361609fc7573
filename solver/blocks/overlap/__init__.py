"""Population annealing of blocks that may stand anywhere, in any shape that they are allowed.

Overlaps are allowed at a penalty, as in the macro-cell placement of Sechen (1988), so every packing
can be reached, and an obstacle is only one more box. Here each pair has its own weight, which grows
while the two overlap, as in the guided local search of Umetani and others (2009).
"""

import math
from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.overlap.floorplan import GAP, HALF, boxes_of, new_floorplan
from qapnet.solver.blocks.overlap.sweeps import (
    ENERGY,
    OVERLAP,
    SWEEPS_AN_UPDATE,
    scatter,
    sweep_population,
    visit_work,
)
from qapnet.solver.blocks.plan import Rectangles
from qapnet.solver.blocks.population import PopulationAnnealer
from qapnet.solver.blocks.run import BlockRun, legalise, offer_if_valid, programme_work
from qapnet.solver.blocks.scaled import ScaledProblem
from qapnet.solver.jit.simd import padded_zeros
from qapnet.solver.kernels.random import NOISE, seed
from qapnet.solver.running.cooling import Cooling, geometric
from qapnet.solver.running.driver import Driver

METHOD = "overlap_annealing"


@dataclass(frozen=True)
class Parameters:
    """Lengths are in sides of a typical block, and flows in all those of one.

    An anneal first cools, and then quenches to remove the overlaps. A field of three numbers has
    its values at the start, between the two phases, and at the end. `FloorplanState` says what
    those of the same name do.
    """

    quench: float = 0.28  # the share of an anneal
    temperature: tuple[float, float, float] = 0.22, 0.02, 0.001
    base_weight: tuple[float, float, float] = 0.4, 2.5, 25
    weight_growth: tuple[float, float, float] = 1, 1, 200  # and it is phased in while cooling
    weight_rate: tuple[float, float, float] = 0.0001, 0.001, 0.3
    weight_decay: float = 0.02
    most_weight: float = 200  # times the base weight
    margin: float = 0.005  # or less, on a floor with little to spare
    least_width: float = 0.07
    range_limit: float = 3  # times the root of the temperature over the base weight
    selection: float = 0.2  # of the Boltzmann exponent
    length: int = 150  # a member's sweeps, for each free block; this sets the population's size
    most_members: int = 200
    most_weights: int = 2**22  # of all members together
    steps: int = 150  # of cooling and selection
    # A budget too short for one member leaves no time to spread a heap of blocks. The temperature,
    # the base weight and the weights' growth then rise, by these powers of the shortfall.
    powers: tuple[float, float, float] = 0.37, 0.75, 1.9
    least_speed_up: float = 1  # of the weights' growth, whatever the budget
    reheating: float = 0  # above 0, it starts from the best layout, this far along the schedule


FROM_RANDOM = Parameters()
FIRST_LAYOUT = Parameters(least_speed_up=40)  # any valid layout will do
REHEATED = Parameters(reheating=0.7)
# A margin rules out rows that fill the floor from wall to wall. Without one, only the linear
# programme makes a layout valid, so this is for when there already is one.
EXACT_FITS = Parameters(margin=0, weight_growth=(0.1, 0.1, 20), reheating=0.3)


class OverlapAnnealer(PopulationAnnealer):
    def __init__(self, run: BlockRun, scaled: ScaledProblem, rng: np.random.Generator) -> None:
        self._run, self._scaled, self.rng = run, scaled, rng
        self._plan = new_floorplan(scaled)
        self._state = self._plan.state
        self._state.visit_work = visit_work(self._plan)
        self.sweep_work = self._state.visit_work * scaled.free
        seed(self._state, rng)
        offer_work = 10_000_000 + 200 * self._plan.weights.size  # an offer is checked in NumPy
        self.driver = Driver(run.budget, self._state, self._offer, offer_work)
        self._side = math.sqrt(scaled.areas[: scaled.free].mean())

    def anneal(self, until: float, chosen: Parameters) -> None:
        """Until this share of the budget is used."""
        run, plan, free = self._run, self._plan, self._scaled.free
        reserve = 2 * programme_work(run.problem) / (run.budget.nominal_work() or 1)
        has_programme = reserve < (until - run.budget.used()) / 2
        cooling = Cooling(run.budget, until - reserve if has_programme else until)
        sweeps = max(cooling.work / self.sweep_work, 1)
        most = min(chosen.most_members, chosen.most_weights // plan.weights.size)
        members = sweeps / (chosen.length * (free + 4))
        count = max(min(int(members), most), 1)
        self._chosen, self._shortness = chosen, max(1 / members, 1)
        self._updates = max(int(sweeps / (count * chosen.steps * SWEEPS_AN_UPDATE)), 1)
        self.set_schedule(0)
        self._populate(count)
        self.cool(cooling, [self._boxes, self._weights], chosen.selection)
        if has_programme:
            self._legalise()

    def _populate(self, count: int) -> None:
        plan, free = self._plan, self._scaled.free
        self._boxes, self._scores = np.zeros((count, GAP, free), np.float32), np.zeros((count, 2))
        self._weights = padded_zeros((count, *plan.weights.shape), np.float32)
        self._weights[:] = self._state.base_weight * (1 - np.eye(*plan.weights.shape))
        self._state.best_energy = math.inf
        if self._chosen.reheating and self._run.has_layout:
            best = self._scaled.scaled(self._run.best.rectangles)
            self._boxes[:] = boxes_of(self._scaled, best)[:, :free]
        else:
            scatter(plan, self._boxes)

    def sweep(self) -> bool:
        members = self._boxes, self._weights, self._scores
        return sweep_population(self._plan, *members, self._updates, NOISE)

    def set_schedule(self, progress: float) -> None:
        state, side, chosen = self._state, self._side, self._chosen
        progress = chosen.reheating + (1 - chosen.reheating) * progress
        cooled = min(progress / (1 - chosen.quench), 1)
        quenched = max(1 - (1 - progress) / chosen.quench, 0)

        def now(first: float, between: float, last: float) -> float:
            return geometric(geometric(first, between, cooled), last, quenched)

        hotter, heavier, quicker = (self._shortness**power for power in chosen.powers)
        quicker = max(quicker, chosen.least_speed_up)
        temperature, weight = hotter * now(*chosen.temperature), heavier * now(*chosen.base_weight)
        state.temperature, state.base_weight = temperature * side, weight / side
        state.most_weight = chosen.most_weight * state.base_weight
        state.weight_growth = quicker * now(*chosen.weight_growth) * cooled / side**3
        state.weight_rate = min(quicker * now(*chosen.weight_rate), 1)
        state.weight_decay, state.least_width = chosen.weight_decay, chosen.least_width * side
        spare = max(1 - self._run.problem.fill, 0)
        state.margin = min(chosen.margin, spare / 20) * side * cooled
        state.range_limit = min(chosen.range_limit * math.sqrt(temperature / weight) + 0.01, 0.9)

    def exponents(self) -> Array:
        costs = self._scores[:, ENERGY] + self._state.base_weight * self._scores[:, OVERLAP]
        return np.asarray(costs / self._state.temperature)

    def _legalise(self) -> None:
        """A linear programme takes out the margins, and may mend the last overlaps."""
        members = self._boxes[self.exponents().argsort()]
        has_best = self._state.best_energy < math.inf and self._chosen.margin > 0
        for boxes in [self._plan.best] if has_best else members[:: max(len(members) // 3, 1)]:
            if legalise(self._run, self._rectangles(boxes), METHOD):
                return

    def _rectangles(self, boxes: Array) -> Rectangles:
        return self._scaled.rectangles(boxes[:HALF].T, 2 * boxes[HALF:].T)

    def _offer(self) -> None:
        offer_if_valid(self._run, self._rectangles(self._plan.best), METHOD)
