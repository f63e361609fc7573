"""Networks of aisles as a planner would draw them: straight runs, with blocks on each side.

A new one is a ladder in each part of the floor. A changed one has a run shifted, lengthened,
shortened, added or removed. Either is then joined up, and led to every dock and fixed machine.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.contact.site import free_spans
from qapnet.solver.blocks.doors import AXES, SENSES, entrances_of, front_sides
from qapnet.solver.blocks.plan import NO_DOOR, Plan, WideAisles, centres_of
from qapnet.solver.blocks.problem import EXACT, BlockProblem
from qapnet.solver.blocks.scaled import corners_of
from qapnet.solver.problem.work_list import parts_of

MOST_RUNS, MOST_MARKS = 40, 150
AMPLE = 2.5  # times the blocks' area. Of a larger floor, a ladder takes only a part


class Line(NamedTuple):
    axis: int  # along it
    at: float
    low: float
    high: float


def lines_of(aisles: WideAisles) -> list[Line]:
    ends = zip(aisles.across.tolist(), aisles.lows.tolist(), aisles.highs.tolist(), strict=True)
    return [Line(1 - k, low[k], low[1 - k], high[1 - k]) for k, low, high in ends]


def aisles_of(lines: list[Line], width: float) -> WideAisles:
    ends = np.array([[(end, k.at)[:: 1 - 2 * k.axis] for end in k[2:]] for k in lines])
    count = len(lines)
    return WideAisles(
        ends[:, 0].copy(), ends[:, 1].copy(), np.full(count, width), np.zeros(count, bool)
    )


def crossings_of(lines: list[Line]) -> Array:
    axes, at, low, high = np.array(lines).T
    is_within = (low[:, None] <= at) & (at <= high[:, None])
    return np.asarray((axes[:, None] != axes) & is_within & is_within.T)


def marks_on(lines: list[Line], k: int, stops: list[list[float]]) -> list[float]:
    """Where it is crossed, and its stops."""
    return [lines[other].at for other in np.flatnonzero(crossings_of(lines)[k])] + stops[k]


def cut(line: Line, low: float, high: float, width: float) -> Line:
    """To this part of it, but no shorter than wide."""
    low, high = max(low, line.low), min(high, line.high)
    high = min(max(high, low + width), line.high)
    return line._replace(low=max(min(low, high - width), line.low), high=high)


def trimmed(problem: BlockProblem, plan: Plan) -> Plan:
    """Without the dead ends that lead to no door."""
    assert plan.aisles
    lines, width = lines_of(plan.aisles), plan.aisles.widths[0]
    entrances, stops = entrances_of(problem, plan), [list[float]() for _ in lines]
    for block in np.flatnonzero(problem.travels | (plan.stated_doors != NO_DOOR)):
        k = entrances.aisles[block]
        stop, half = (
            entrances.stops[block, lines[k].axis],
            plan.rectangles[block, 2 + lines[k].axis] / 2,
        )
        stops[k] += [stop - min(half, width / 2), stop + min(half, width / 2)]
    while len(lines) > 1 and (
        idle := [
            k for k in range(len(lines)) if not stops[k] and len(marks_on(lines, k, stops)) < 2
        ]
    ):
        del lines[idle[0]], stops[idle[0]]
    marks = [marks_on(lines, k, stops) or [line.low] for k, line in enumerate(lines)]
    lines = [cut(line, min(own), max(own), width) for line, own in zip(lines, marks, strict=True)]
    return Plan(plan.rectangles, plan.doors, aisles_of(lines, width))


class Floor:
    """Where aisles can run, past these blocks, and which of those they have to reach."""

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
        """The nearest line that the fewest solids stand on."""
        marks = self.flush(axis)
        marks = np.append(np.clip(at, marks[0], marks[-1]), marks[np.abs(marks - at) < reach])
        marks = marks[np.abs(marks - at).argsort(kind="stable")[:20]]
        return float(marks[self._blocking(axis, marks[:, None]).sum(axis=1).argmin()])

    @cached_property
    def corridors(self) -> list[Line]:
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
            Plan(self.standing.rectangles, None, aisles_of(lines, self.width)),
            self.problem,
        )
        entrances = entrances_of(problem, plan)
        is_served = (entrances.doors != NO_DOOR) & (entrances.lengths <= reach)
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


class Ladders:
    def __init__(self, problem: BlockProblem, rng: np.random.Generator) -> None:
        assert problem.aisle_width
        self._problem, self._rng, self._width = problem, rng, problem.aisle_width
        self._bare = Floor(problem, problem.bare, self._width)
        own = ~problem.is_fixed if not problem.is_fixed.all() else problem.is_fixed
        self._depth = (
            float(np.sqrt(problem.areas[own].mean()) * 1.35 + problem.min_gap) or self._width
        )
        self._need = problem.areas[own].sum() + own.sum() * self._depth * self._width / 2

    def new(self, among: Plan | None) -> WideAisles | None:
        """Among these blocks as they stand; or often among today's."""
        problem = self._problem
        if among is None and problem.today and self._rng.random() < 0.5:
            among = problem.today
        if among is None:
            return self._completed(self._ladder(), self._bare)
        standing = among.with_rows(self._bare.standing, problem.is_fixed)
        return self._completed([], Floor(problem, standing, self._width))

    def _window(self) -> Array:
        """The least and the most of each coordinate."""
        floor, rng, docks = (
            self._problem.floor,
            self._rng,
            self._bare.standing.rectangles[self._bare.targets],
        )
        area = AMPLE * self._need + self._problem.areas[self._problem.is_fixed].sum()
        sides = np.sqrt(area * rng.uniform(0.5, 2) ** np.array([1, -1])).clip(max=floor)
        sides = np.maximum(sides, area / sides[::-1]).clip(max=floor)
        centre = centres_of(docks).mean(axis=0) if len(docks) else rng.random(2) * floor
        low = (centre - sides / 2).clip(0, floor - sides)
        return np.column_stack([low, low + sides])

    def _ladder(self) -> list[Line]:
        rng, solids, window = self._rng, self._bare.solids, self._window()
        extents = np.diff(window)[:, 0]
        main = int(rng.random() * (extents**3).sum() < extents[1] ** 3)
        pitch = 2 * self._depth * rng.uniform(0.8, 1.25) + self._width
        lines: list[Line] = []
        for axis in (main, 1 - main):
            # Long walls divide the floor into bands, each with its own spacing.
            lengths = solids[:, 2 + axis] - solids[:, axis]
            edges = solids[lengths > rng.uniform(0.2, 0.5) * extents[axis]][:, 1 - axis :: 2]
            cuts = np.unique(np.append(edges, window[1 - axis]).clip(*window[1 - axis]))
            for low, high in pairwise(cuts):
                full = (high - low) / pitch
                count = (
                    round(full)
                    if axis == main or (len(cuts) > 2 and rng.random() < 0.5)
                    else rng.integers(round(full) + 1)
                )
                count = max(count, int(len(cuts) == 2 and (axis == main or len(lines) > 1)))
                offsets = rng.normal(0, 0.04 if axis == main else 0.15, count)
                for share in (np.arange(count) + 0.5 + offsets) / max(count, 1):
                    at = self._bare.clearest(axis, low + share * (high - low), self._depth / 2)
                    runs = self._bare.runs(axis, at)
                    lines += [k for k in runs if k.high - k.low > self._depth]
        lines = self._drawn_to_docks(lines)
        stops = self._bare.served(lines, self._depth)[0]
        return [self._with_ends(lines, k, stops, main) for k in range(len(lines))]

    def _with_ends(self, lines: list[Line], k: int, stops: list[list[float]], main: int) -> Line:
        """A rung mostly ends at the outer runs. A run may end at a rung that is near the wall."""
        line, marks, rng = lines[k], marks_on(lines, k, stops), self._rng
        if len(marks) < 2:
            return line
        ends = []
        for end, mark in ((line.low, min(marks)), (line.high, max(marks))):
            is_near = abs(end - mark) < 1.5 * self._depth
            odds = (0.5 if is_near else 0.03) if line.axis == main else (0.9 if is_near else 0.4)
            ends.append(mark if rng.random() < odds else end)
        return cut(line, ends[0], ends[1], self._width)

    def _drawn_to_docks(self, lines: list[Line]) -> list[Line]:
        """A run that passes near a dock is shifted to reach it."""
        rectangles, half = self._bare.standing.rectangles, self._width / 2
        for point in (rectangles[k, :2] for k in self._bare.targets if not rectangles[k, 2:].any()):
            offsets = {
                k: point[1 - line.axis] - line.at
                for k, line in enumerate(lines)
                if line.low <= point[line.axis] <= line.high
            }
            k = min(offsets, key=lambda k: abs(offsets[k]), default=None)
            if k is not None and half < abs(offsets[k]) < 0.6 * self._depth:
                at = lines[k].at + offsets[k] - np.sign(offsets[k]) * half * self._rng.random()
                at = self._bare.clearest(lines[k].axis, at, half)
                lines[k] = self._bare.run_of(lines[k]._replace(at=at)) or lines[k]
        return lines

    def changed(self, aisles: WideAisles) -> WideAisles | None:
        lines, rng, floor = lines_of(aisles), self._rng, self._bare
        line, choice = lines[k := int(rng.integers(len(lines)))], rng.random()
        if choice < 0.6:
            step = self._depth * rng.normal(0, rng.choice([0.08, 0.2, 0.6]))
            at = floor.clearest(line.axis, line.at + step, self._width)
            for j, other in enumerate(lines):  # those that end at it go along
                ends = [
                    at if other.axis != line.axis and end == line.at else end for end in other[2:]
                ]
                lines[j] = other._replace(low=min(ends), high=max(ends))
            lines[k] = line._replace(at=at)
        elif choice < 0.75:
            run = floor.run_of(line) or line
            marks = [*marks_on([run, *lines], 0, [[]]), run.low, run.high]
            ends = [line.low, line.high]
            ends[rng.integers(2)] = rng.choice(marks)
            lines[k] = line._replace(low=min(ends), high=max(ends))
        elif choice < 0.9:
            at = floor.clearest(1 - line.axis, rng.uniform(line.low, line.high), self._width)
            if rung := floor.run_of(Line(1 - line.axis, at, line.at, line.at)):
                marks = [*marks_on([rung, *lines], 0, [[]]), rung.low, rung.high]
                end = rng.choice([each for each in marks if each != line.at] or marks)
                lines.append(rung._replace(low=min(end, line.at), high=max(end, line.at)))
        elif len(lines) > 1:
            del lines[k]
        return self._completed(lines, floor)

    def _completed(self, wanted: list[Line], floor: Floor) -> WideAisles | None:
        """Cut to where they can run, led to the targets, and joined."""
        width, rng = self._width, self._rng
        runs = [(line, floor.run_of(line)) for line in wanted if line.high - line.low >= width]
        lines = merged([cut(run, line.low, line.high, width) for line, run in runs if run])
        kept = set(lines)
        stops, unserved = floor.served(lines, self._depth)
        for block in rng.permutation(unserved).astype(int).tolist():
            if block in unserved and (way := next(floor.ways_to(block, rng), None)):
                lines = merged([*lines, way])
                stops, unserved = floor.served(lines, self._depth)
        if not lines or len(lines) > MOST_RUNS or self._problem.is_fixed[unserved].any():
            return None
        while (parts := parts_of(len(lines), np.argwhere(crossings_of(lines)))).any():
            main = parts[
                max(range(len(lines)), key=lambda k: (len(stops[k]), lines[k].high - lines[k].low))
            ]
            if bridge := self._bridge(lines, parts == main, floor):
                lines = merged([*lines, *bridge])
            else:
                lines = [line for line, part in zip(lines, parts, strict=True) if part == main]
            stops, unserved = floor.served(lines, self._depth)
            if len(lines) > MOST_RUNS or self._problem.is_fixed[unserved].any():
                return None
        for k, line in enumerate(lines):
            if marks := marks_on(lines, k, stops):
                ends = ((line.low, min(marks)), (line.high, max(marks)))
                is_needed = line in kept or (rng.random() < 0.3 or not wanted)
                low, high = (a if is_needed and abs(a - b) > width else b for a, b in ends)
                lines[k] = cut(line, low, high, width)
        return (
            None
            if wanted and is_crowded(lines, width) and rng.random() < 0.9
            else aisles_of(lines, width)
        )

    def _bridge(self, lines: list[Line], is_main: Array, floor: Floor) -> list[Line]:
        """The fewest runs that lead from the main part to another. Of several, any."""
        rng, extents = self._rng, self._problem.floor
        marks = [
            (k, floor.clearest(k, rng.random() * extents[1 - k], self._width)) for k in (0, 1) * 3
        ]
        few = [run for axis, at in marks for run in floor.runs(axis, at)]
        few += filter(None, map(floor.run_of, lines))
        for is_thorough in (False, True):
            every = [*lines, *few, *(floor.corridors if is_thorough else ())]
            is_joined = crossings_of(every)
            for k, line in enumerate(lines):  # a longer run on the same line joins it too
                is_joined[k] |= [o[:2] == line[:2] and o.low <= line.low <= o.high for o in every]
            is_joined |= is_joined.T
            before = np.full(len(every), -1)
            front = np.flatnonzero(is_main)
            before[front] = front
            while len(front) and (before[: len(lines)][~is_main] < 0).all():
                odds = is_joined[front] * (1 + rng.random((len(front), len(every))))
                reached = np.flatnonzero(odds.any(axis=0) & (before < 0))
                before[reached], front = front[odds[:, reached].argmax(axis=0)], reached
            for node in np.flatnonzero((before[: len(lines)] >= 0) & ~is_main):
                path = []
                while (node := before[node]) >= len(lines):
                    path.append(every[node])
                return path
        return []


def merged(lines: list[Line]) -> list[Line]:
    """Those that meet on one line become one."""
    found: list[Line] = []
    for line in sorted(lines):
        if found and found[-1][:2] == line[:2] and line.low <= found[-1].high:
            found[-1] = found[-1]._replace(high=max(line.high, found[-1].high))
        else:
            found.append(line)
    return found


def is_crowded(lines: list[Line], width: float) -> bool:
    """Do two run side by side, with no room for a block between?"""
    return any(
        a.axis == b.axis
        and abs(a.at - b.at) < 2 * width
        and min(a.high, b.high) > max(a.low, b.low)
        for k, a in enumerate(lines)
        for b in lines[:k]
    )
