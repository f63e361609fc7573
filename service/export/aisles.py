"""The aisles, and the traffic along them."""

from collections.abc import Callable
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from qapnet.service.export.floor import Floor
from qapnet.service.export.svg import FLOW, MUTED, REPULSION, add
from qapnet.solver import Array, Permutation, Problem, Traffic, aisle_traffic

ARROW_SPACING, WIDTH_STEP = 90, 0.25
# Lines keep their width when the page zooms, so that they uncover what lies under them.
UNSCALED = {"vector_effect": "non-scaling-stroke"}


class Stretches(NamedTuple):
    ends: Array  # on the page
    amounts: Array  # of both directions together

    @property
    def busiest(self) -> float:
        return float(np.abs(self.amounts).max(initial=0))


def both_ways(traffic: list[Traffic]) -> dict[tuple[tuple[float, ...], ...], float]:
    totals: dict[tuple[tuple[float, ...], ...], float] = {}
    for each in traffic:
        way = tuple(sorted([tuple(each["from"]), tuple(each["to"])]))
        totals[way] = totals.get(way, 0) + each["amount"]
    return totals


def traffic_of(problem: Problem, permutation: Permutation, floor: Floor) -> Stretches:
    totals = both_ways(aisle_traffic(problem, permutation) if len(floor.aisles) else [])
    ends = floor.to_page(np.array([end for way in totals for end in way] or np.zeros((0, 3))))
    return Stretches(ends.reshape(-1, 2, 2), np.array([*totals.values()], float))


def traffic_beside_today(
    problem: Problem, permutation: Permutation, floor: Floor
) -> tuple[Stretches, float]:
    """With the amount to draw widest, which today's plan shares unless the traffic has grown."""
    layouts = (
        [permutation]
        if problem.current is None
        else [permutation, problem.today_beside(permutation)]
    )
    traffics = [traffic_of(problem, layout, floor) for layout in layouts]
    return traffics[0], max(each.busiest for each in traffics)


def draw_aisles(
    svg: Element,
    floor: Floor,
    traffic: Stretches,
    to_pixels: Callable[[Array], Array],
    width: float,
    amount_a_pixel: float,
) -> None:
    if not len(floor.aisles):
        return
    aisles, segments = to_pixels(floor.aisles), to_pixels(traffic.ends)
    group = add(svg, "g", fill="none", stroke_linecap="round", data_aisles=len(aisles))
    add(group, "path", d=lines(aisles), stroke="#dbe1e7", stroke_width=width)
    steps = np.sign(traffic.amounts) * np.ceil(
        np.abs(traffic.amounts) / (amount_a_pixel or 1) / WIDTH_STEP
    )
    for step in np.unique(steps[steps != 0]):
        low, high = (f(traffic.amounts[steps == step]) for f in (np.min, np.max))
        path = add(
            group,
            "path",
            d=lines(segments[steps == step]),
            stroke=FLOW if step > 0 else REPULSION,
            stroke_width=f"{(1 + abs(step)) * WIDTH_STEP:g}",
            data_traffic=f"{high:.10g}",
            **UNSCALED,
        )
        add(path, "title", f"Traffic: {low:.10g}" + f" to {high:.10g}" * bool(high > low))
    if marks := arrows(aisles[list(floor.is_one_way)]):
        add(group, "path", d=marks, stroke=MUTED, stroke_width=1.5, **UNSCALED)


def lines(segments: Array) -> str:
    return "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*way) for way in segments.reshape(-1, 4))


def arrows(aisles: Array) -> str:
    marks = []
    for start, end in (aisles @ (1, 1j)).tolist():
        count = int(abs(end - start) // ARROW_SPACING) + 1
        heading = (end - start) / (abs(end - start) or 1)
        for step in range(count):
            tip = start + (end - start) * (step + 0.5) / count
            barbs = [tip + heading * offset for offset in (-5 + 4j, 0, -5 - 4j)]
            marks.append("M" + "L".join(f"{each.real:.0f} {each.imag:.0f}" for each in barbs))
    return "".join(marks)
