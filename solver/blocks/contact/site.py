"""A network of aisles as the anneal sees it: stretches to travel on, and rows to stand in."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.plan import WideAisles
from qapnet.solver.blocks.problem import BlockProblem
from qapnet.solver.blocks.scaled import corners_of
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.problem.inputs.aisles import network, stops_on
from qapnet.solver.problem.inputs.shortest_paths import junctions_of, path_lengths

# The columns of `stretches`: its two ends along its aisle, and the price of a unit up and down it.
START, END, UP, DOWN = range(4)
WRONG_WAY = 1e7
# The columns of `rows`: the aisle's edge; the limits for a block's sides, and for its door; the
# most depth; and half the aisle's width.
EDGE, LOW, HIGH, FIRST_STOP, LAST_STOP, ROOM, HALF_WIDTH = range(7)
# Those of `row_marks`: the axis along it; 1 if its blocks lie up the other axis from the aisle,
# else -1; its aisle's stretches; and its part of `posts`.
AXIS, SENSE, FIRST_STRETCH, LAST_STRETCH, FIRST_POST, END_POST = range(6)
POST = 0.4  # of a typical block's side. A block steps back behind what is no larger than this
ROW_SLOTS = 16


@dataclass(frozen=True)
class Site(Bundle):
    """Of arrays with a leading axis of two, the second is for trips that end at a block."""

    stretches: Array
    ends: Array  # the junctions of each stretch
    table: Array  # the way to each junction from each
    rows: Array
    row_marks: Array
    posts: Array  # columns by the aisle: both ends along the row, and the depth behind them
    rows_beside: Array  # each stretch. The nearer fill more slots


class Stretches(NamedTuple):
    rows: Array
    ends: Array
    firsts: Array  # of each aisle, and one more
    table: Array

    def under(self, aisles: Array, stops: Array) -> Array:
        numbers = np.arange(len(self.rows))
        is_own = (self.firsts[aisles, None] <= numbers) & (
            numbers < self.firsts[aisles + 1, None] - 1
        )
        return np.asarray(
            self.firsts[aisles] + (is_own & (self.rows[:, END] < stops[:, None])).sum(1)
        )


def joined(aisles: WideAisles) -> WideAisles:
    """Aisles that continue one another become one, so that their rows do."""
    signs = np.sign(aisles.ends - aisles.starts).sum(axis=1) * aisles.is_one_way
    columns = aisles.across, aisles.widths, signs, aisles.lows, aisles.highs
    found: list[tuple[tuple[float, ...], Array, Array]] = []
    entries = [
        ((k, low[k], *kind), low, high) for k, *kind, low, high in zip(*columns, strict=True)
    ]
    for kind, low, high in sorted(entries, key=lambda each: (each[0], *each[1])):
        if found and found[-1][0] == kind and (low <= found[-1][2]).all():
            found[-1] = kind, found[-1][1], np.maximum(high, found[-1][2])
        else:
            found.append((kind, low, high))
    kinds, lows, highs = map(np.array, zip(*found, strict=True))
    starts, ends = np.where(kinds[:, 3:] < 0, [highs, lows], [lows, highs])
    return WideAisles(starts, ends, kinds[:, 2], kinds[:, 3] != 0)


def stretches_of(aisles: WideAisles) -> Stretches:
    lines, rows, ends, firsts = aisles.centre_lines(), [], list[tuple[int, int]](), [0]
    nodes, slack = junctions_of(lines)
    for start, span, _, is_one_way in zip(*lines, strict=True):
        axis, stops = np.abs(span).argmax(), stops_on(start, span, nodes, slack)[0].tolist()
        prices = (1, WRONG_WAY if is_one_way else 1)[:: int(np.sign(span[axis]))]
        stops = stops[:: int(np.sign(span[axis]))]
        ends += pairwise(stops)
        rows += [(nodes[a, axis], nodes[b, axis], *prices) for a, b in ends[firsts[-1] :]]
        firsts.append(len(rows))
    table = path_lengths(np.arange(len(nodes)), nodes, network(lines, nodes, slack))
    return Stretches(np.array(rows), np.array(ends), np.array(firsts), table)


class Surveyor:
    """It finds the rows along any aisles on one floor."""

    def __init__(self, problem: BlockProblem, unit: float) -> None:
        self._problem, self._unit = problem, unit
        fixed, is_free = problem.is_fixed & problem.is_solid, ~problem.is_fixed
        least_gap = problem.gaps[is_free].min(initial=problem.gaps.max())
        gaps = np.maximum(problem.gaps, least_gap) * ~problem.is_wall
        self._solids = (corners_of(problem.stated) + np.outer(gaps, [-1, -1, 1, 1]))[fixed]
        self._side = np.sqrt(problem.areas[is_free].sum() / max(is_free.sum(), 1)) or unit
        self._is_small = problem.stated[fixed, 2:].max(axis=1) <= POST * self._side
        self._thinnest = problem.least_sides[is_free].min(initial=unit) - problem.drawn_slack

    def site(self, aisles: WideAisles, stretches: Stretches) -> Site:
        covers = corners_of(aisles.covers(with_ends=not self._problem.aisles))
        things = np.vstack([self._solids, covers])
        rows, marks, posts, lines = [], [], [np.zeros((0, 3))], []
        sides = zip(
            aisles.across.tolist(), aisles.lows, aisles.highs, aisles.widths / 2, strict=True
        )
        for k, (across, low, high, half) in enumerate(sides):
            for sense in (-1, 1):
                edge, stops = low[across] + sense * half, (low[1 - across], high[1 - across])
                first = sum(map(len, posts))
                own, spans = self._along(things, 1 - across, sense, edge, stops)
                posts.append(own)
                for start, end, room in spans:
                    rows.append(
                        (edge, start, end, max(stops[0], start), min(stops[1], end), room, half)
                    )
                    ranges = (
                        stretches.firsts[k],
                        stretches.firsts[k + 1] - 1,
                        first,
                        first + len(own),
                    )
                    marks.append((1 - across, sense, *ranges))
                    lines.append(k)
        scale = np.array([self._unit, self._unit, 1, 1])
        table, forth = stretches.table / self._unit, stretches.rows / scale
        sized = np.array(rows, float).reshape(-1, 7)
        return Site(
            stretches=np.array([forth, forth[:, [START, END, DOWN, UP]]]),
            ends=stretches.ends,
            table=np.array([table.T, table], order="C"),
            rows=sized / self._unit,
            row_marks=np.array(marks, int).reshape(-1, 6),
            posts=np.vstack(posts) / self._unit,
            rows_beside=self._rows_beside(aisles, stretches, sized, np.array(lines, int)),
        )

    def _along(
        self, things: Array, axis: int, sense: int, edge: float, stops: tuple[float, float]
    ) -> tuple[Array, list[tuple[float, float, float]]]:
        """The posts on one side of an aisle; and each free span, with its depth."""
        floor, slack = self._problem.floor, self._problem.drawn_slack
        near, far = np.sort(sense * (things[:, 1 - axis :: 2] - edge), axis=1).T
        is_small = np.append(self._is_small, np.zeros(len(things) - len(self._is_small), bool))
        is_post = is_small & (far > slack) & (far <= POST * self._side + self._problem.min_gap)
        posts = np.column_stack([things[is_post][:, axis::2], far[is_post]])
        is_large = ~is_small & (far > slack)
        spans, near, found = things[is_large][:, axis::2], near[is_large], []
        depth = floor[1 - axis] - edge if sense > 0 else edge
        for start, end in free_spans(spans[near < self._thinnest], floor[axis]):
            first, last = (
                max(stops[0], start + self._thinnest / 2),
                min(stops[1], end - self._thinnest / 2),
            )
            if first <= last and depth >= self._thinnest:
                samples = first + (last - first) * np.arange(5)[:, None] / 4
                is_behind = (spans[:, 0] < samples) & (samples < spans[:, 1])
                found.append(
                    (start, end, np.where(is_behind, near, depth).min(1, initial=depth).max())
                )
        return posts, found

    def _rows_beside(
        self, aisles: WideAisles, stretches: Stretches, rows: Array, lines: Array
    ) -> Array:
        if not len(rows):
            return np.zeros((len(stretches.rows), ROW_SLOTS), int)

        def boxes(owners: Array, spans: Array) -> Array:
            is_across = (aisles.across[owners, None] == np.arange(2))[..., None]
            return np.where(is_across, aisles.lows[owners][..., None], spans[:, None])

        owners = np.arange(len(aisles.widths)).repeat(np.diff(stretches.firsts))
        here = boxes(owners, stretches.rows[:, :UP])[:, None]
        there = boxes(lines, rows[:, FIRST_STOP:ROOM])
        apart = np.maximum(here[..., 0] - there[..., 1], there[..., 0] - here[..., 1])
        odds = np.exp(-apart.clip(0).sum(axis=2) / self._side) + 1e-9
        odds *= 1 + 3 * ((owners[:, None] == lines) & (apart.min(axis=2) < 0))
        totals = (odds / odds.sum(axis=1, keepdims=True)).cumsum(axis=1)
        marks = (np.arange(ROW_SLOTS) + 0.5) / ROW_SLOTS
        return np.asarray((totals[:, None] < marks[:, None]).sum(axis=2))


def free_spans(taken: Array, length: float) -> Iterator[tuple[float, float]]:
    """Of the way from 0 to this length."""
    reached = 0.0
    for start, end in [*sorted(taken.tolist()), (length, length)]:
        if min(start, length) > reached:
            yield reached, min(start, length)
        reached = max(reached, end)


def no_site() -> Site:
    """For a floor without aisles."""
    whole = np.zeros((0, ROW_SLOTS), int)
    return Site(
        np.zeros((2, 0, 4)),
        whole,
        np.zeros((2, 0, 0)),
        np.zeros((0, 7)),
        whole,
        np.zeros((0, 3)),
        whole,
    )
