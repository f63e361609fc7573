"""Rounds of smoothing and legalising, on one level, for each of several candidates."""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.methods.global_placement.coarsening import Level
from qapnet.solver.methods.global_placement.legalisation import Sorter, Supply, legalise
from qapnet.solver.running.driver import KernelState


class RoundsState(KernelState):
    candidate: int
    round: int
    round_work: int
    sweeps: int
    # The share of a node's displacement by legalising that it keeps for the next round. As the
    # multiplier of a constraint would, that builds up pressure where the floor is crowded.
    memory: float


@dataclass(frozen=True)
class Rounds(Bundle):
    """Arrays of points have the level's nodes, and then the pinned facilities."""

    level: Level
    supply: Supply
    sorter: Sorter
    schedule: Array  # for each round: how firm the anchors are, and how soft short links are
    candidates: Array  # the best legal points of each
    costs: Array
    legal: Array
    smooth: Array
    displacement: Array  # by legalising
    stiffness: Array  # of each link
    state: RoundsState


def new_rounds(
    level: Level,
    supply: Supply,
    sorter: Sorter,
    schedule: Array,
    points: Array,
    pins: Array,
    state: RoundsState,
) -> Rounds:
    points = np.concatenate([points, np.tile(pins, (len(points), 1, 1))], axis=1)
    candidates, costs = np.ascontiguousarray(points, np.float32), np.full(len(points), np.inf)
    legal, smooth, displacement = np.zeros((3, *points.shape[1:]), np.float32)
    scratch = legal, smooth, displacement, np.empty_like(level.weight)
    return Rounds(level, supply, sorter, schedule, candidates, costs, *scratch, state)


def round_work(level: Level, sweeps: int) -> int:
    nodes = len(level.masses)
    smoothing = 1.2 * (sweeps + 2) * (len(level.partner) + 5 * nodes)
    return int(smoothing + 20 * nodes * np.log2(nodes + 1))


@inlined
def reweight(work: Rounds, softness: float) -> tuple[float, float]:
    """A spring of weight ÷ length costs what its link does. Returns their sum, and the cost."""
    level, legal, total, cost = work.level, work.legal, 0.0, 0.0
    for node in range(len(level.masses)):
        here = legal[node]
        for link in range(level.first[node], level.first[node + 1]):
            there = legal[level.partner[link]]
            length = abs(here[0] - there[0]) + abs(here[1] - there[1]) + abs(here[2] - there[2])
            work.stiffness[link] = level.weight[link] / (length + np.float32(softness))
            total += work.stiffness[link]
            # A link between two nodes is listed twice.
            cost += level.weight[link] * length * (1 + (level.partner[link] >= len(level.masses)))
    return total, cost


@inlined
def smooth(work: Rounds, anchoring: float, is_forward: bool) -> None:
    """One Gauss-Seidel sweep: each node goes to where its springs and its anchor balance."""
    level, points, nodes = work.level, work.smooth, len(work.level.masses)
    for step in range(nodes):
        node = step if is_forward else nodes - 1 - step
        anchor, offset = work.legal[node], work.displacement[node]
        total = np.float32(anchoring * level.masses[node] + 1e-30)
        x = total * (anchor[0] - offset[0])
        y = total * (anchor[1] - offset[1])
        z = total * (anchor[2] - offset[2])
        for link in range(level.first[node], level.first[node + 1]):
            spring, there = work.stiffness[link], points[level.partner[link]]
            x, y, z = x + spring * there[0], y + spring * there[1], z + spring * there[2]
            total += spring
        scale = np.float32(1) / total
        points[node, 0], points[node, 1], points[node, 2] = x * scale, y * scale, z * scale


@inlined
def copy(source: Array, target: Array) -> None:
    for node in range(len(source)):
        for axis in range(3):
            target[node, axis] = source[node, axis]


@inlined
def spread(work: Rounds) -> None:
    nodes, memory = len(work.level.masses), work.state.memory
    for node in range(nodes):
        for axis in range(3):
            work.smooth[node, axis] += work.displacement[node, axis]
    legalise(work.supply, work.smooth, work.level.masses, work.sorter, True)
    for node in range(nodes):
        for axis in range(3):
            work.legal[node, axis] = work.supply.centre[work.sorter.region_of[node], axis]
            moved = work.smooth[node, axis] - work.legal[node, axis]
            work.displacement[node, axis] = memory * moved


@kernel
def run_rounds(work: Rounds) -> bool:
    """True once each candidate has had its rounds."""
    state, last = work.state, len(work.schedule)
    while state.candidate < len(work.costs) and state.work < state.work_limit:
        if state.round == 0:
            copy(work.candidates[state.candidate], work.legal)
            for node in range(len(work.displacement)):
                for axis in range(3):
                    work.displacement[node, axis] = 0
        settings = work.schedule[min(state.round, last - 1)]
        springs, cost = reweight(work, settings[1])
        if state.round and cost < work.costs[state.candidate]:
            work.costs[state.candidate] = cost
            copy(work.legal, work.candidates[state.candidate])
        if state.round == last:
            state.candidate, state.round = state.candidate + 1, 0
            continue
        copy(work.legal, work.smooth)
        for sweep in range(state.sweeps):
            smooth(work, settings[0] * springs, sweep % 2 == 0)
        spread(work)
        state.round, state.work = state.round + 1, state.work + state.round_work
    return bool(state.candidate == len(work.costs))
