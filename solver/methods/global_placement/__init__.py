"""Global placement: a start that has the flows' overall shape, which annealing cannot find.

Flows are springs. Smoothing lets them pull the facilities together, legalising spreads those over
the floor again, and an anchor ties each to its legal place, more firmly in each round. That is
SimPL, by Kim, Lee and Markov (2012). Here it runs on each level of a coarsening, from the coarsest
down, so that a few sweeps do in place of a linear solver. The coarse levels try many candidates.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.methods.global_placement.coarsening import Level, coarser, level_of
from qapnet.solver.methods.global_placement.free_floor import FreeFloor
from qapnet.solver.methods.global_placement.legalisation import Supply, gaps_in, new_sorter
from qapnet.solver.methods.global_placement.rounds import (
    RoundsState,
    new_rounds,
    round_work,
    run_rounds,
)
from qapnet.solver.methods.global_placement.site import Site
from qapnet.solver.methods.global_placement.springs import Springs, springs_of
from qapnet.solver.running.budget import Budget
from qapnet.solver.running.driver import Driver, in_parallel


@dataclass(frozen=True)
class Parameters:
    coarsest: int = 40  # nodes
    anchors: tuple[float, float] = 0.008, 1.5  # times the links' stiffness: at first, and at last
    softness: tuple[float, float] = 5, 0.7  # times the distance between neighbouring nodes
    sweeps: int = 6  # of smoothing, in each round
    memory: float = 0.85  # see `RoundsState`
    rounds: tuple[int, int] = 2, 400  # on a level, for each candidate: the least and the most
    rounds_a_candidate: int = 50  # a level with more work adds rounds and candidates in this ratio
    most_candidates: int = 64  # random starts, on the coarsest level


PARAMETERS = Parameters()


def place(
    site: Site,
    budget: Budget,
    share: float,
    rng: np.random.Generator,
) -> Array | None:
    """A location for each facility, in about this share of the budget. Threads work apart."""
    springs, floor = (
        springs_of(site.model, site.points),
        FreeFloor(site.model, site.points, site.regions),
    )
    if len(springs.nodes) < 2:
        return None
    supply, masses = floor.compact_supply(springs.nodes, site.order), floor.sizes[springs.nodes]
    found: list[tuple[float, Array]] = []

    def work(rng: np.random.Generator) -> None:
        levels = [level_of(springs.links, masses / masses.sum(), len(springs.pins))]
        while len(levels[-1].masses) > PARAMETERS.coarsest:
            budget.check()
            if not (level := coarser(levels[-1], len(springs.pins), rng)):
                break
            levels.append(level)
        found.append(refined(levels, springs, supply, budget, share, rng))

    in_parallel(budget, work, rng.spawn(budget.threads))
    if not found:
        return None
    return floor.places(springs.nodes, min(found, key=lambda each: each[0])[1], site.centre)


def refined(
    levels: list[Level],
    springs: Springs,
    supply: Supply,
    budget: Budget,
    share: float,
    rng: np.random.Generator,
) -> tuple[float, Array]:
    """The cost and the points of the best candidate, from random points on the coarsest level.

    Each level gets an equal part of the time that is left, and hands on its best candidates.
    """
    state, sorter, gaps = RoundsState(), new_sorter(len(springs.nodes)), gaps_in(supply)
    state.sweeps, state.memory = PARAMETERS.sweeps, PARAMETERS.memory
    driver, began, pace = Driver(budget, state), budget.used(), budget.nominal_work()
    points = np.zeros((PARAMETERS.most_candidates, 0, 3))
    for depth, level in reversed(list(enumerate(levels))):
        nodes, spent = len(level.masses), budget.used() - began
        state.candidate, state.round_work = 0, round_work(level, state.sweeps)
        if spent > share / 4:  # by now it shows if the machine is slower than nominal
            pace = min(state.work / spent, pace)
        rounds = max(share - spent, 0) * pace / (depth + 1) / state.round_work
        count = int(np.clip(math.sqrt(rounds / PARAMETERS.rounds_a_candidate), 1, len(points)))
        if level is levels[-1]:
            points = rng.choice(supply.centre[supply.capacity > 0], (count, nodes))
        else:
            points = points[:count, level.cluster_of]
        spacing = np.median(gaps[min(nodes, len(gaps)) // 2 : nodes])
        schedule = schedule_of(rounds / count, spacing)
        work = new_rounds(level, supply, sorter, schedule, points, springs.pins, state)
        driver.run(partial(run_rounds, work))
        points = work.candidates[work.costs.argsort(), :nodes]
    return work.costs.min(), points[0]


def schedule_of(rounds: float, spacing: float) -> Array:
    count = int(np.clip(rounds, *PARAMETERS.rounds))
    softness = spacing * np.geomspace(*PARAMETERS.softness, count)
    return np.column_stack([np.geomspace(*PARAMETERS.anchors, count), softness])
