"""Laid-out aisles as straight lines: where they cross, and how they are cut and joined."""

from typing import NamedTuple

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.doors import block_traffic, entrances_of
from qapnet.solver.blocks.plan import NO_DOOR, Plan, WideAisles
from qapnet.solver.blocks.problem import BlockProblem
from qapnet.solver.problem.work_list import parts_of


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


def networks_of(lines: list[Line]) -> Array:
    """A number from 0 for each line, which those that are joined share."""
    return parts_of(len(lines), np.argwhere(crossings_of(lines)))


def is_connected(lines: list[Line]) -> bool:
    return bool(lines) and not networks_of(lines).any()


def needed_on(lines: list[Line], problem: BlockProblem, plan: Plan) -> list[list[float]]:
    """For each line, where its doors begin and end, and its traffic."""
    assert plan.aisles
    entrances, stops = entrances_of(problem, plan), [list[float]() for _ in lines]
    for block in np.flatnonzero(problem.travels | (plan.stated_doors != NO_DOOR)):
        k = entrances.aisles[block]
        stop, axis = entrances.stops[block, lines[k].axis], lines[k].axis
        half = min(plan.rectangles[block, 2 + axis], plan.aisles.widths[k]) / 2
        stops[k] += [stop - half, stop + half]
    ways = np.reshape([[k["from"], k["to"]] for k in block_traffic(problem, plan)], (-1, 2, 2))
    for line, own in zip(lines, stops, strict=True):
        along, across = ways[..., line.axis], ways[..., 1 - line.axis]
        apart = np.abs(across - line.at) + np.abs(along - along.clip(line.low, line.high))
        own += along[(apart <= problem.drawn_slack).all(axis=1)].ravel().tolist()
    return stops


def trimmed(problem: BlockProblem, plan: Plan) -> Plan:
    """Without the runs, and the ends of runs, that have no door or traffic and join nothing on."""
    assert plan.aisles
    lines, width = lines_of(plan.aisles), plan.aisles.widths[0]
    stops = needed_on(lines, problem, plan)
    while idle := [
        k for k, own in enumerate(stops) if not own and is_connected(lines[:k] + lines[k + 1 :])
    ]:
        del lines[idle[0]], stops[idle[0]]
    for k, own in enumerate(stops):
        marks = sorted(marks_on(lines, k, stops))
        for end, rest in ((0, slice(1, None)), (-1, slice(-1))):
            while len(marks) > 1 and not np.isclose(own, marks[end], 0, problem.drawn_slack).any():
                shorter = cut(lines[k], min(marks[rest]), max(marks[rest]), width)
                if not is_connected([*lines[:k], shorter, *lines[k + 1 :]]):
                    break
                lines[k], marks = shorter, marks[rest]
    ends = [marks_on(lines, k, stops) or [line.low] for k, line in enumerate(lines)]
    lines = [cut(line, min(own), max(own), width) for line, own in zip(lines, ends, strict=True)]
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
