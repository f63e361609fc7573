"""Where aisles can run on a floor, and what they have to reach."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.contact.lines import (
    Line,
    aisles_of,
)
from qapnet.solver.blocks.contact.site import free_spans
from qapnet.solver.blocks.doors import AXES, SENSES, entrances_of, front_sides
from qapnet.solver.blocks.plan import NO_DOOR, Plan, centres_of
from qapnet.solver.blocks.problem import EXACT, BlockProblem
from qapnet.solver.blocks.scaled import corners_of

MOST_MARKS = 150  # lines along each axis, that are tried for a way round obstacles


class Corridors:
    """Past these blocks, of which those with flows are the targets."""

    def __init__(self, problem: BlockProblem, standing: Plan, width: float) -> None:
        self.problem, self.standing, self.width = problem, standing, width
        is_placed = np.isfinite(standing.rectangles[:, 0])
        self.solids = corners_of(standing.rectangles[is_placed & problem.has_body])
        self.targets = np.flatnonzero(is_placed & problem.travels)
        self.slack = float(problem.slack(EXACT / 4))

    def _blocking(self, axis: int, at: Array) -> Array:
        low, high = self.solids[:, 1 - axis :: 2].T
        return np.asarray(np.maximum(low - at, at - high) < self.width / 2 - self.slack)

    def runs(self, axis: int, at: float) -> list[Line]:
        """The longest aisles that can lie on this line."""
        floor, half = self.problem.floor, self.width / 2
        if not half - self.slack <= at <= floor[1 - axis] - half + self.slack:
            return []
        spans = free_spans(self.solids[self._blocking(axis, np.array(at))][:, axis::2], floor[axis])
        return [Line(axis, at, low, high) for low, high in spans if high - low >= self.width]

    def run_of(self, line: Line) -> Line | None:
        """The one that shares the most with it."""
        shared = {k: min(k.high, line.high) - max(k.low, line.low) for k in self.runs(*line[:2])}
        return max((k for k in shared if shared[k] >= 0), key=shared.__getitem__, default=None)

    def flush(self, axis: int) -> Array:
        """The lines on which an aisle touches a solid or a wall."""
        low, high = self.solids[:, 1 - axis :: 2].T
        half, extent = self.width / 2, self.problem.floor[1 - axis]
        marks = np.concatenate([low - half, high + half, [half, extent - half]])
        return np.unique(marks.clip(half, extent - half))

    def clearest(self, axis: int, at: float, reach: float) -> float:
        """The nearest line that the fewest solids stand on: a round figure, or flush with one."""
        marks, at = self.flush(axis), round(at, 1 - math.floor(math.log10(self.width)))
        marks = np.append(np.clip(at, marks[0], marks[-1]), marks[np.abs(marks - at) < reach])
        marks = marks[np.abs(marks - at).argsort(kind="stable")[:20]]
        return float(marks[self._blocking(axis, marks[:, None]).sum(axis=1).argmin()])

    @cached_property
    def longest_runs(self) -> list[Line]:
        """Runs by which any two places can be joined, if any can."""
        found: list[Line] = []
        for axis in range(2):
            marks = self.flush(axis)
            marks = marks[:: len(marks) // MOST_MARKS + 1].tolist()
            found += [run for at in marks for run in self.runs(axis, at)]
        return sorted(found, key=lambda each: each.low - each.high)[: 8 * MOST_MARKS]

    def served(self, lines: list[Line], reach: float) -> tuple[list[list[float]], list[int]]:
        """The targets' stops on each line, and the targets that have none within reach."""
        stops: list[list[float]] = [[] for _ in lines]
        if not (lines and len(self.targets)):
            return stops, self.targets.tolist()
        plan, problem = (
            Plan(self.standing.rectangles, self.standing.doors, aisles_of(lines, self.width)),
            self.problem,
        )
        entrances = entrances_of(problem, plan)
        is_served = entrances.approaches.are_open(problem.drawn_slack) & (
            entrances.lengths <= reach
        )
        is_served |= (problem.areas == 0) & (entrances.lengths == 0)
        for block in self.targets[is_served[self.targets]]:
            k = entrances.aisles[block]
            stops[k].append(entrances.stops[block, lines[k].axis])
        return stops, self.targets[~is_served[self.targets]].tolist()

    def ways_to(self, block: int, rng: np.random.Generator) -> Iterator[Line]:
        """Runs that reach it. To a dock, mostly one that leaves its wall."""
        rectangles, floor, half = self.standing.rectangles, self.problem.floor, self.width / 2
        centre, sides = centres_of(rectangles)[block], rectangles[block, 2:]
        if sides.any():
            doors = rng.permutation(np.flatnonzero(front_sides(self.problem, rectangles)[block]))
            doors = (
                doors
                if (door := self.standing.stated_doors[block]) == NO_DOOR
                else np.array([door])
            )
            edges = centre[AXES] + SENSES * (sides[AXES] / 2 + half)
            wanted = [
                (1 - AXES[k], edges[k] + SENSES[k] * back) for back in (0, half) for k in doors
            ]
        else:
            first = np.minimum(centre, floor - centre).argmin() ^ (rng.random() < 0.15)
            offsets = (0, *rng.permutation([-half, half]))
            wanted = [(k, centre[1 - k] + offset) for k in (first, 1 - first) for offset in offsets]
        for axis, at in wanted:
            runs = self.runs(int(axis), float(at))
            yield from (k for k in runs if k.low <= centre[axis] <= k.high)
