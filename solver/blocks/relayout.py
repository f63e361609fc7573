"""From today's plan to another: which blocks move, in what order, and for what gain."""

from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.checking import is_valid
from qapnet.solver.blocks.doors import entrances_of
from qapnet.solver.blocks.parking import Parking
from qapnet.solver.blocks.plan import DOORS, NO_DOOR, SIDES, Plan, Rectangles, gaps_between
from qapnet.solver.blocks.problem import BlockProblem
from qapnet.solver.problem.work_list import best_first, groups_of
from qapnet.solver.result import BlockMove, MoveGroup

PRICINGS = 100  # of groups, in all rounds of ranking them
NO_GAIN = 1e-9  # of the energy


def with_doors(problem: BlockProblem, plan: Plan) -> Plan:
    doors = entrances_of(problem, plan).doors if plan.aisles else None
    return Plan(plan.rectangles, doors, plan.aisles)


class Relayout:
    """Its moves are numbered as `movers` lists them."""

    def __init__(self, problem: BlockProblem, plan: Plan) -> None:
        self._problem, self.plan = problem, with_doors(problem, plan)
        self.today = self._reached = with_doors(problem, problem.today_beside(plan))
        self.movers = np.flatnonzero(problem.is_moved(plan.rectangles))
        self.current_energy = self._energy = problem.energy(self.today)
        self.rounds = 1

    def _clashes(self, targets: Rectangles, places: Rectangles, gaps: Array | int = 0) -> Array:
        is_clash = gaps_between(targets, places) < gaps - self._problem.drawn_slack
        return np.argwhere(is_clash & ~np.eye(len(targets), dtype=bool))

    def waits(self) -> Array:
        problem, own = self._problem, self.movers
        targets, places = self.plan.rectangles[own], self.today.rectangles[own]
        pairs = self._clashes(targets, places, problem.gaps_from(own, own))
        return np.asarray(pairs[problem.is_solid[own[pairs]].all(axis=1)])

    def ties(self) -> Array:
        """Where one move without the other would block an approach, or break a separation."""
        problem, own, ends = self._problem, self.movers, (self.plan, self.today)
        pairs = np.array([each[:2] for each in problem.separations], int).reshape(-1, 2)
        found = [np.searchsorted(own, pairs[np.isin(pairs, own).all(axis=1)])]
        for one, other in (ends, ends[::-1]) if self.plan.aisles else ():
            strips = entrances_of(problem, one).approaches.strips
            found.append(self._clashes(strips[own], other.rectangles[own]))
        return np.vstack(found)

    def has(self, moves: Array) -> Array:
        return np.isin(np.arange(len(self.plan.rectangles)), self.movers[moves])

    def savings(self, groups: list[Array]) -> Array:
        return np.array([self._energy - self._problem.energy(self._after(each)) for each in groups])

    def _after(self, moves: Array) -> Plan:
        """Blocks that stay get their new doors with the last group."""
        after = self._reached.with_rows(self.plan, self.has(moves))
        is_last = self._problem.is_moved(after.rectangles).sum() == len(self.movers)
        return self.plan if is_last else after

    def carry_out(self, groups: list[Array]) -> list[float]:
        energies = []
        for moves in groups:
            self._reached = self._after(moves)
            energies.append(self._problem.energy(self._reached))
        self._energy = energies[-1]
        return energies

    def fields(self) -> dict[str, Any]:
        moves, groups, waits = list[BlockMove](), list[MoveGroup](), self.waits()
        found = groups_of(len(self.movers), np.vstack([waits, self.ties()]))
        self.rounds = PRICINGS // (len(found) or 1)
        for number, (own, energy) in enumerate(best_first(found, self)):
            graph = {move: set(waits[waits[:, 0] == move, 1].tolist()) for move in own.tolist()}
            parked = Parking().fewest({move: set(others) for move, others in graph.items()})
            order = TopologicalSorter({move: others - parked for move, others in graph.items()})
            groups.append({"energy": energy})
            moves += [
                {
                    "facility": str(self._problem.blocks.label(self.movers[move])),
                    "from": footprint(self.today, self.movers[move]),
                    "to": footprint(self.plan, self.movers[move]),
                    "group": number,
                    "parked": move in parked,
                }
                for move in order.static_order()
            ]
        return {"current_energy": self.current_energy, "moves": moves, "move_groups": groups}


def footprint(plan: Plan, block: int) -> Any:
    door, sides = plan.stated_doors[block], plan.rectangles[block].tolist()
    return dict(zip(SIDES, sides, strict=True)) | ({} if door == NO_DOOR else {"door": DOORS[door]})


def without_idle_moves(problem: BlockProblem, plan: Plan) -> Plan:
    """Each move, and each group of them, that can be left out at no cost is."""
    energy = problem.energy(plan)
    while True:
        change, before = Relayout(problem, plan), plan
        waits, count = change.waits(), len(change.movers)
        groups = [each for each in groups_of(count, waits) if len(each) > 1]
        for moves in [*groups, *np.setdiff1d(np.arange(count), waits[:, 1])[:, None]]:
            trial = plan.with_rows(change.today, change.has(moves))
            cost = problem.energy(trial)
            if cost <= energy + NO_GAIN * abs(energy) and is_valid(problem, trial):
                plan, energy = trial, cost
        if plan is before:
            return plan
