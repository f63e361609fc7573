"""Annealing of blocks in exact contact: in rows along aisles, or among those that stay as they are.

Along an aisle, blocks keep an order and push one another, as in row layout (Chung and Tanchoco,
2010). Elsewhere overlaps cost a penalty. One long anneal sticks in a poor arrangement, so there are
many short ones, and ever fewer of the best are reheated. Where the aisles are to be laid out, each
starts on a network of its own, and some reheats change that.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.contact.draws import HOME
from qapnet.solver.blocks.contact.ground import Ground, Plant
from qapnet.solver.blocks.contact.hall import HallState
from qapnet.solver.blocks.contact.ladders import Ladders
from qapnet.solver.blocks.contact.lines import trimmed
from qapnet.solver.blocks.contact.sweeps import anneal, set_down
from qapnet.solver.blocks.plan import Plan, WideAisles
from qapnet.solver.blocks.run import BlockRun, offer_if_valid
from qapnet.solver.blocks.scaled import ScaledProblem
from qapnet.solver.kernels.random import NOISE, seed
from qapnet.solver.running.cooling import Cooling, geometric
from qapnet.solver.running.driver import Driver

METHOD = "contact_annealing"
NETWORK_WORK, OFFER_WORK = 4_000_000, 60_000_000


@dataclass(frozen=True)
class Parameters:
    """Lengths are in sides of a typical block, and flows in all those of one."""

    hot: float = 0.8
    cold: float = 0.015
    reheated: tuple[float, float] = 0.1, 0.35  # the temperature is drawn from this range
    weights: tuple[float, float] = 1.5, 6  # of an overlap's depth, when hot and when cold
    urgency: float = 20  # by which they have risen at the end of a budget that has no valid plan
    growth: float = 100  # `HallState` says what this and the next two do
    hope: float = 0.4
    passes: int = 4
    odds: tuple[int, ...] = 2, 1, 3, 4, 10, 24, 3, 10, 1  # of the kinds of move, but for going home
    strictness: tuple[float, float] = 0.3, 30  # by which overlaps count in the race, early and late
    first_share: float = 0.3  # of the budget, for anneals from a random start
    length: int = 800_000  # the work of those, for each block, in a budget of a second
    length_power: float = 0.5  # by which it grows with the budget
    last_length: float = 3  # times that, for the last reheats
    mutated: float = 0.6  # the share of reheats that change the network
    renewed: float = 0.4  # and that start on a new one, while there is no valid plan


PARAMETERS = Parameters()
# More and shorter anneals, since they also tell good networks from poor ones.
LAID_OUT = Parameters(length=150_000, last_length=10, reheated=(0.06, 0.22))


class Member(NamedTuple):
    penalty: float
    energy: float
    ground: Ground
    spots: Array

    def score(self, strictness: float) -> float:
        return self.energy + strictness * self.penalty


class ContactAnnealer:
    """One thread's. It lays out aisles if the problem wants some and none are given."""

    def __init__(
        self,
        run: BlockRun,
        scaled: ScaledProblem,
        rng: np.random.Generator,
        aisles: WideAisles | None,
    ) -> None:
        self._run, self._rng, self._plant = run, rng, Plant(problem := run.problem, scaled)
        self._ladders = Ladders(problem, rng) if problem.aisle_width and not aisles else None
        self.state, self._chosen = HallState(), LAID_OUT if self._ladders else PARAMETERS
        self.state.record, self.state.growth = math.inf, self._chosen.growth
        self.state.hope, self.state.passes = self._chosen.hope, self._chosen.passes
        seed(self.state, rng)
        self._driver = Driver(run.budget, self.state, self._offer, OFFER_WORK)
        self._given = None if self._ladders else Ground(self._plant, aisles)
        self._pool: list[Member] = []

    @property
    def is_hopeless(self) -> bool:
        return bool(self._given and self._given.is_hopeless)

    def anneal_for_ever(self, start: Plan | None) -> None:
        """The best plan so far is one of the starts."""
        while True:  # with an iteration limit, the budget can be used up and yet go on
            slices = self._slices(Cooling(self._run.budget, 1), start)
            self._driver.run(partial(next, slices, True))

    def _slices(self, cooling: Cooling, start: Plan | None) -> Iterator[bool]:
        chosen, pool, rng, state = self._chosen, self._pool, self._rng, self.state
        began, blocks = state.work, max(self._plant.scaled.free, 4)
        length = chosen.length * blocks * (cooling.work / 1e9) ** chosen.length_power

        def at_most(work: float, share: float) -> int:
            """Of the time that is left, at the pace so far."""
            progress = cooling.progress()
            pace = (state.work - began) / progress if progress > 0.05 else cooling.work
            return int(max(min(work, share * pace * (1 - progress)), 1000 * blocks))

        for plan in filter(None, [start, self._run.best if self._run.has_layout else None]):
            if ground := self._ground(plan):
                yield from self._anneal(
                    ground, ground.spots_for(plan), chosen.reheated[0], at_most(length, 0.1)
                )
        while not pool or cooling.progress() < chosen.first_share:
            if ground := self._ground(None):
                is_capped = self._plant.stock.most_moves < self._plant.stock.free
                from_today = is_capped or (bool(self._run.problem.today) and rng.random() < 0.7)
                spots = ground.first_spots(from_today=from_today)
                more = int(blocks ** rng.uniform(0.3, 1.1)) if from_today else blocks
                yield from self._anneal(ground, spots, chosen.hot, at_most(length, 0.6), more)
            yield cooling.progress() >= 1
        count, first = len(pool), cooling.progress()
        while (progress := cooling.progress()) < 1:
            later = (progress - first) / (1 - first)
            score = partial(Member.score, strictness=geometric(*chosen.strictness, later))
            pool.sort(key=score)
            del pool[math.ceil(0.5 * count ** (1 - later)) :]
            for k, member in enumerate(pool[:]):
                size, work = len(pool), at_most(length * chosen.last_length**later, 0.9)
                yield from self._anneal(*self._next_start(member), work)
                pool[k] = min([member, *pool[size:]], key=score)
                del pool[size:]
                yield cooling.progress() >= 1

    def _next_start(self, member: Member) -> tuple[Ground, Array, float]:
        """With its temperature."""
        chosen, rng, ground, spots = self._chosen, self._rng, member.ground, member.spots
        if self._ladders and ground.aisles:
            is_renewed = not self._run.has_layout and rng.random() < chosen.renewed
            if is_renewed and (other := self._ground(None)):
                return other, other.first_spots(from_today=False), chosen.hot
            if rng.random() < chosen.mutated:
                self.state.work += NETWORK_WORK
                changed = self._ladders.changed(ground.aisles)
                if changed and not (other := Ground(self._plant, changed)).is_hopeless:
                    ground, spots = other, other.adopted(spots)
        return ground, spots, math.exp(rng.uniform(*np.log(chosen.reheated)))

    def _ground(self, plan: Plan | None) -> Ground | None:
        ground = self._given
        if self._ladders:
            self.state.work += NETWORK_WORK
            aisles = (plan and plan.aisles) or self._ladders.new(plan)
            ground = Ground(self._plant, aisles) if aisles else None
        self.state.work += 100_000
        return None if ground is None or ground.is_hopeless else ground

    def _anneal(
        self, ground: Ground, spots: Array, hot: float, work: int, more: int = 0
    ) -> Iterator[bool]:
        """Its result joins the pool. So many `more` may leave today's places, or half as many.

        Without such a limit all would leave while it is hot, and few could find their way back.
        """
        chosen, state = self._chosen, self.state
        odds = [*chosen.odds, 3 * bool(ground.home_counts[: self._plant.scaled.free].any())]
        hall = ground.new_hall(np.arange(HOME + 1).repeat(odds), state)
        share = math.log(chosen.hot / hot) / math.log(chosen.hot / chosen.cold)
        urgency = 1 if self._run.has_layout else 1 + chosen.urgency * self._run.budget.used() ** 2
        light, heavy = (urgency * each for each in chosen.weights)
        state.hot, state.cold = hot, chosen.cold
        state.weight = state.first_weight = light * (heavy / light) ** share
        state.last_weight, state.best_energy = heavy, math.inf
        state.work += 200_000 + hall.weights.size
        if (
            not set_down(hall, spots, self._plant.largest_first)
            or state.moved > hall.stock.most_moves
        ):
            return
        state.most_moves = min(state.moved + (more or 2 + state.moved // 2), hall.stock.most_moves)
        if not self._run.problem.today:
            state.most_moves = hall.stock.free
        state.start, state.length, is_done = state.work, work, False
        while not is_done:
            record, is_done = state.record, anneal(hall, NOISE)
            if state.record < record:
                self._best = ground, hall.best.copy()
            yield False
        penalty = state.last_penalty / urgency  # so that early and late anneals compare
        self._pool.append(Member(penalty, state.best_energy, ground, hall.best))

    def _offer(self) -> None:
        run, (ground, spots) = self._run, self._best
        plan = ground.plan_of(spots)
        offer_if_valid(run, trimmed(run.problem, plan) if self._ladders else plan, METHOD)
