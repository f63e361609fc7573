"""Laid-out aisles as straight lines: where they cross, and how they are cut and joined."""

from typing import NamedTuple

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.doors import entrances_of
from qapnet.solver.blocks.plan import NO_DOOR, Plan, WideAisles
from qapnet.solver.blocks.problem import BlockProblem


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
