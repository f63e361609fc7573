"""What a plan of blocks shows beside them: aisles with their traffic, doors and zones."""

from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from qapnet.service.export.aisles import arrows, both_ways, lines
from qapnet.service.export.svg import FLOW, MUTED, add
from qapnet.solver import Array, BlockProblem, Plan, block_traffic, entrances_of

MARGIN = 44
AISLE, DOOR, ZONE = "#fbf3b9", "#c23b3b", "#8b5fc7"


class Frame(NamedTuple):
    """From the floor's coordinates to pixels."""

    problem: BlockProblem
    scale: float

    @property
    def size(self) -> Array:
        return self.problem.floor * self.scale

    def at(self, points: Array) -> Array:
        offsets = (points - self.problem.origin) * (self.scale, -self.scale)
        return np.asarray(np.add(offsets, (MARGIN, MARGIN + self.size[1])))

    def box(self, parent: Element, rectangle: Array, **style: Any) -> Element:
        (x, y), (width, height) = self.at(rectangle[:2]), rectangle[2:] * self.scale
        return add(parent, "rect", x=x, y=y - height, width=width, height=height, **style)


def busiest(problem: BlockProblem, plan: Plan) -> float:
    return max(both_ways(block_traffic(problem, plan)).values(), default=0)


def paved(problem: BlockProblem, plan: Plan) -> Array:
    """Each aisle's rectangle on the floor, and the square that fills each corner."""
    if not (aisles := plan.aisles):
        return np.zeros((0, 4))
    tips, widths = np.vstack([aisles.starts, aisles.ends]), np.tile(aisles.widths, 2)[:, None]
    is_corner = (tips[:, None] == tips).all(axis=2).sum(axis=1) > 1
    squares = np.hstack([tips - widths / 2, widths, widths])[is_corner]
    covers, bounds = (
        np.vstack([aisles.covers(), squares]),
        (problem.origin, problem.origin + problem.floor),
    )
    low, high = covers[:, :2].clip(*bounds), (covers[:, :2] + covers[:, 2:]).clip(*bounds)
    return np.hstack([low, high - low])


def draw_aisles(svg: Element, frame: Frame, plan: Plan, heaviest: float | None) -> None:
    if not (aisles := plan.aisles):
        return
    group = add(svg, "g", data_aisles=len(aisles.widths), fill="none", stroke_linecap="round")
    for cover in paved(frame.problem, plan):
        frame.box(group, cover, fill=AISLE)
    centre_lines = frame.at(np.stack([aisles.starts, aisles.ends], axis=1))
    add(
        group, "path", d=lines(centre_lines), stroke=MUTED, stroke_width=0.6, stroke_dasharray="4 4"
    )
    widest = min(0.6 * aisles.widths.min() * frame.scale, 16)
    for way, amount in both_ways(block_traffic(frame.problem, plan) if heaviest else []).items():
        style: Any = {"stroke": FLOW, "stroke_width": 0.8 + widest * amount / (heaviest or 1)}
        path = add(
            group, "path", d=lines(frame.at(np.array(way))), data_traffic=f"{amount:.10g}", **style
        )
        add(path, "title", f"Traffic: {amount:.10g}")
    if marks := arrows(centre_lines[aisles.is_one_way]):
        add(group, "path", d=marks, stroke="#17222d", stroke_width=1.5)


def doors_of(problem: BlockProblem, plan: Plan) -> Array:
    """Each door's place, and that of its stop on a centre line."""
    if not plan.aisles:
        return np.zeros((0, 2, 2))
    entrances = entrances_of(problem, plan)
    is_faced = np.isfinite(entrances.approaches.lengths)[:, None]
    points = entrances.approaches.points
    ways = np.stack([points, np.where(is_faced, entrances.stops, points)], axis=1)
    return ways[(entrances.doors >= 0) & np.isfinite(points[:, 0])]


def draw_doors(overlay: Element, frame: Frame, plan: Plan) -> None:
    for way in frame.at(doors_of(frame.problem, plan)):
        add(overlay, "path", d=lines(way), stroke=DOOR)
        add(overlay, "circle", cx=way[0, 0], cy=way[0, 1], r=3, fill=DOOR, data_door="")


def draw_zones(overlay: Element, labels: Element, frame: Frame) -> None:
    zones, style = (
        frame.problem.zones,
        {"stroke": ZONE, "stroke_width": 2, "stroke_dasharray": "8 4"},
    )
    for name, zone in zip(zones.names, zones.rectangles, strict=True):
        frame.box(overlay, zone, fill=ZONE, fill_opacity="0.06", data_zone="", **style)
        x, y = np.add(frame.at(np.add(zone[:2], (0, zone[3]))).clip(MARGIN), (5, 13))
        add(labels, "text", name, x=x, y=y, font_size=11, fill=ZONE, text_anchor="start")
