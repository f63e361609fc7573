"""Networks of aisles as a planner would draw them: straight runs, with blocks on each side.

A new one is a ladder in each part of the floor. A changed one has a run shifted, lengthened,
shortened, added or removed. Either is then joined up, and led to every dock and fixed machine.
"""

from itertools import pairwise

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.contact.corridors import Corridors
from qapnet.solver.blocks.contact.lines import (
    Line,
    aisles_of,
    crossings_of,
    cut,
    is_crowded,
    lines_of,
    marks_on,
    merged,
    networks_of,
)
from qapnet.solver.blocks.plan import Plan, WideAisles, centres_of
from qapnet.solver.blocks.problem import BlockProblem

MOST_RUNS = 40
AMPLE = 2.5  # times the blocks' area. Of a larger floor, a ladder takes only a part


class Ladders:
    def __init__(self, problem: BlockProblem, rng: np.random.Generator) -> None:
        assert problem.aisle_width
        self._problem, self._rng, self._width = problem, rng, problem.aisle_width
        self._bare = Corridors(problem, problem.bare, self._width)
        own = ~problem.is_fixed if not problem.is_fixed.all() else problem.is_fixed
        self._depth = (
            float(np.sqrt(problem.areas[own].mean()) * 1.35 + problem.min_gap) or self._width
        )
        self._need = problem.areas[own].sum() + own.sum() * self._depth * self._width / 2

    def new(self, among: Plan | None) -> WideAisles | None:
        """Among these blocks as they stand; or often among today's."""
        problem = self._problem
        if among is None and problem.today and (problem.max_moves == 0 or self._rng.random() < 0.5):
            among = problem.today
        if among is None:
            return self._completed(self._ladder(), self._bare)
        standing = among.with_rows(Plan(problem.stated, among.doors), problem.is_fixed)
        return self._completed([], Corridors(problem, standing, self._width))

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

    def _completed(self, wanted: list[Line], floor: Corridors) -> WideAisles | None:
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
        while (parts := networks_of(lines)).any():
            main = parts[
                max(range(len(lines)), key=lambda k: (len(stops[k]), lines[k].high - lines[k].low))
            ]
            bridged = merged([*lines, *self._bridge(lines, parts == main, floor)])
            if networks_of(bridged).max() < parts.max():
                lines = bridged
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

    def _bridge(self, lines: list[Line], is_main: Array, floor: Corridors) -> list[Line]:
        """The fewest runs that lead from the main part to another. Of several, any."""
        rng, extents = self._rng, self._problem.floor
        marks = [
            (k, floor.clearest(k, rng.random() * extents[1 - k], self._width)) for k in (0, 1) * 3
        ]
        few = [run for axis, at in marks for run in floor.runs(axis, at)]
        few += filter(None, map(floor.run_of, lines))
        for is_thorough in (False, True):
            every = [*lines, *few, *(floor.longest_runs if is_thorough else ())]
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
