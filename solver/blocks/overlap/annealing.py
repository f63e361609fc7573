"""Population annealing of blocks that may stand anywhere, in any shape that they are allowed.

Overlaps are allowed at a penalty, as in the macro-cell placement of Sechen (1988), so every packing
can be reached, and an obstacle is only one more box. Here each pair has its own weight, which grows
while the two overlap, as in the guided local search of Umetani and others (2009).
"""

from dataclasses import dataclass, replace

import numpy as np

from solver.arrays import Array
from solver.blocks.overlap.moves import OWN_TRIALS, PAIR_TRIALS, visit
from solver.blocks.overlap.plan import (
    GAP,
    HALF,
    LEAST,
    QUARTER,
    SIZE,
    Frame,
    Plan,
    new_plan,
    reweigh,
)
from solver.blocks.problem import Rectangles
from solver.blocks.run import BlockRun, legalise, offer_if_valid, programme_work
from solver.jit.compile import inlined, kernel
from solver.jit.simd import lanes, load, padded_zeros, store
from solver.kernels.random import NOISE, seed
from solver.running.cooling import Cooling, resampled
from solver.running.driver import Driver

METHOD = "overlap_annealing"
ENERGY, OVERLAP = range(2)  # a member's scores: their means over its last sweeps
SWEEPS_A_WEIGHING = 4


@dataclass(frozen=True)
class Parameters:
    """Lengths are in sides of a typical block, and flows in all those of one."""

    hot: float = 0.22
    cold: float = 0.02
    stiffness: tuple[float, float] = 0.4, 2.5  # the weight of an overlap's area: first and last
    growth: float = 1  # of a pair's weight at a weighing, for each unit of overlap, when cold
    decay: float = 0.02
    patient: int = 3000  # weighings. With fewer, weights grow faster
    margin: float = 0.005  # or less, on a floor with little to spare
    heaviest: float = 200  # times the stiffness
    few: int = 30  # free blocks. More are kept stiffer
    boost: float = 0.1  # at the very end
    corner: float = 0.07
    stride: float = 3  # times the root of the temperature over the stiffness
    ending: float = 0.28  # of an anneal, in which the overlaps are pressed out
    pressure: tuple[float, float, float] = 0.05, 10, 200  # on the temperature, stiffness and growth
    selection: float = 0.2  # of the Boltzmann exponent
    sweeps_a_member: int = 150  # for each free block; this sets the population's size
    most_members: int = 200
    most_weights: int = 2**22
    steps: int = 150
    reheating: float = 0.7  # how far along an anneal starts from a given layout


PARAMETERS = Parameters()
# A margin rules out rows that fill the floor from wall to wall. Without one, only the linear
# programme makes a layout valid, so this is for when there already is one.
EXACT_FITS = replace(PARAMETERS, margin=0, growth=0.1, reheating=0.3)


@inlined
def copy_member(from_boxes: Array, from_weights: Array, boxes: Array, weights: Array) -> None:
    for block in range(len(weights)):
        for row in range(GAP):
            boxes[row, block] = from_boxes[row, block]
        for k in range(0, len(weights[block]), lanes(weights)):
            store(weights[block], k, load(from_weights[block], k))


@inlined
def keep(plan: Plan, energy: float) -> None:
    plan.state.best_energy, plan.state.has_new_best = energy, 1
    for block in range(len(plan.flow)):
        for row in range(GAP):
            plan.best[row, block] = plan.boxes[row, block]


@kernel
def sweep_population(
    plan: Plan, boxes: Array, weights: Array, scores: Array, weighings: int, noise: Array
) -> bool:
    """True once each member has had its sweeps."""
    state, free = plan.state, len(plan.flow)
    visits = SWEEPS_A_WEIGHING * free
    while state.next_member < len(boxes) and state.work < state.work_limit:
        member = state.next_member
        if state.visits == 0:
            copy_member(boxes[member], weights[member], plan.boxes, plan.weights)
            scores[member, ENERGY] = scores[member, OVERLAP] = 0
        visit(plan, state.visits % free, noise)
        state.visits, state.work = state.visits + 1, state.work + state.visit_work
        if state.visits % visits == 0:
            energy, overlap, is_valid = reweigh(plan)
            if is_valid and energy < state.best_energy:
                keep(plan, energy)
            scores[member, ENERGY] += energy / weighings
            scores[member, OVERLAP] += overlap / weighings
        if state.visits == visits * weighings:
            copy_member(plan.boxes, plan.weights, boxes[member], weights[member])
            state.visits, state.next_member = 0, member + 1
    return bool(state.next_member == len(boxes))


class OverlapAnnealer:
    """One thread's."""

    def __init__(self, run: BlockRun, rng: np.random.Generator) -> None:
        self._run, self._rng, self._frame = run, rng, Frame.of(run.problem)
        self._plan = plan = new_plan(self._frame)
        self._state, plan.state.best_energy = plan.state, np.inf
        self._driver = Driver(
            run.budget, plan.state, self._offer_best, 10_000_000 + 200 * plan.weights.size
        )
        self._size = float(np.sqrt(np.square(plan.traits[:, SIZE]).mean()))
        seed(plan.state, rng)
        columns = plan.weights.shape[1] + plan.flow.shape[1] * (2 if plan.limits.size else 1) // 2
        plan.state.visit_work = (
            150 + (1 + OWN_TRIALS + 4 * PAIR_TRIALS) * (6 + columns // 8) + len(plan.flow)
        )
        plan.state.corner, plan.state.decay = PARAMETERS.corner * self._size, PARAMETERS.decay
        self._haste, self._widest_margin = 1.0, max(1 - run.problem.fill, 0) / 20
        self.sweep_work = plan.state.visit_work * len(plan.flow)

    def members_for(self, share: float) -> float:
        """How many anneals of full length this share of the budget pays for."""
        sweeps = share * self._run.budget.nominal_work() / self.sweep_work
        return float(sweeps / (PARAMETERS.sweeps_a_member * (self._frame.free + 4)))

    def anneal(
        self, until: float, start: Rectangles | None = None, chosen: Parameters = PARAMETERS
    ) -> None:
        """Until this share of the budget is used. From a start, it keeps to that layout's lines."""
        run, state, free = self._run, self._state, self._frame.free
        whole = run.budget.nominal_work() or 1
        span = max(until - run.budget.used(), 0)
        has_programme = (reserve := 2 * programme_work(run.problem) / whole) < span / 2
        until -= reserve * has_programme
        sweeps = span * whole / self.sweep_work
        most = min(chosen.most_members, chosen.most_weights // self._plan.weights.size)
        count = int(np.clip(self.members_for(span), 1, max(most, 1)))
        weighings = max(int(sweeps / (count * chosen.steps * SWEEPS_A_WEIGHING)), 1)
        self._haste = max(chosen.patient * count * SWEEPS_A_WEIGHING / max(sweeps, 1), 1)
        boxes, scores = self._scattered(count), np.zeros((count, 2))
        weights, first = padded_zeros((count, *self._plan.weights.shape), np.float32), 0.0
        if start is not None:
            boxes[:], first = self._frame.boxes(start)[:, :free], chosen.reheating
        cooling, progress = Cooling(run.budget, 1, 1, until), 0.0
        self._cool(first, chosen)
        weights[:] = state.stiffness * (1 - np.eye(*weights.shape[1:]))
        state.next_member, state.visits, state.best_energy = 0, 0, np.inf

        def cool_on() -> bool:
            nonlocal progress
            if sweep_population(self._plan, boxes, weights, scores, weighings, NOISE):
                progress, state.next_member, before = cooling.progress(), 0, self._costs(scores)
                if progress < 1:
                    self._cool(first + (1 - first) * progress, chosen)
                    drawn = resampled((self._costs(scores) - before) * chosen.selection, self._rng)
                    if len(losers := np.setdiff1d(np.arange(count), drawn)):
                        copies = drawn[1:][np.diff(drawn) == 0]
                        boxes[losers], weights[losers] = boxes[copies], weights[copies]
            return progress >= 1

        self._driver.run(cool_on)
        if has_programme:
            is_settled = state.best_energy < np.inf and state.margin > 0
            self._legalise(boxes[np.argsort(self._costs(scores))], is_settled)

    def _scattered(self, count: int) -> Array:
        plan = self._plan
        least, quarters = plan.traits[:, LEAST : LEAST + 2].T, plan.traits[:, QUARTER]
        widths = np.minimum(np.maximum(np.sqrt(quarters), least[0]), quarters / least[1])
        widths = np.where(quarters > 0, widths, least[0])
        halves = np.array([widths, np.where(quarters > 0, quarters / widths, least[1])])
        is_turned = (2 * halves > plan.floor[:, None] * 1.000001).any(axis=0) & (quarters == 0)
        halves = np.where(is_turned, halves[::-1], halves)
        boxes = np.empty((count, GAP, len(widths)), np.float32)
        boxes[:, HALF:] = halves
        boxes[:, :HALF] = halves + self._rng.random((count, *halves.shape)) * (
            plan.floor[:, None] - 2 * halves
        )
        return boxes

    def _cool(self, progress: float, chosen: Parameters) -> None:
        state, (soft, stiff) = self._state, chosen.stiffness
        along = min(progress / (1 - chosen.ending), 1)
        pressed = max(1 - (1 - progress) / chosen.ending, 0)
        colder, stiffer, quicker = np.power(chosen.pressure, pressed)
        temperature = chosen.hot * (chosen.cold / chosen.hot) ** along * colder
        # Many soft blocks collapse into a heap, which a short anneal has no time to spread again.
        firmness = max(self._frame.free / chosen.few, 1) ** 0.4 * self._haste**0.3
        stiffness = soft * (stiff / soft) ** along * stiffer * firmness
        state.temperature, state.stiffness = temperature * self._size, stiffness / self._size
        state.growth = chosen.growth * self._haste * along * quicker / self._size**3
        state.margin = min(chosen.margin, self._widest_margin) * self._size * along
        state.heaviest = chosen.heaviest * state.stiffness
        state.boost = min(chosen.boost * self._haste, 0.5) * pressed**2
        state.stride = min(chosen.stride * np.sqrt(temperature / stiffness) + 0.01, 0.9)

    def _costs(self, scores: Array) -> Array:
        state = self._state
        return np.asarray(
            (scores[:, ENERGY] + state.stiffness * scores[:, OVERLAP]) / state.temperature
        )

    def _offer_best(self) -> None:
        offer_if_valid(self._run, self._frame.rectangles(self._plan.best), METHOD)

    def _legalise(self, members: Array, is_settled: bool) -> None:
        """A linear programme takes out the margins, and may mend the last overlaps."""
        sketches = [self._plan.best] if is_settled else members[:: max(len(members) // 3, 1)]
        any(legalise(self._run, self._frame.rectangles(each), METHOD) for each in sketches)
