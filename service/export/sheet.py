"""What every drawing has: a sheet, boxes with names, and flows."""

from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from qapnet.service.export.aisles import draw_aisles, traffic_beside_today
from qapnet.service.export.floor import Floor
from qapnet.service.export.positions import plan_positions
from qapnet.service.export.svg import BACKGROUND, FLOW, INK, MUTED, REPULSION, add
from qapnet.solver import Array, Links, Permutation, Problem

FILLS = {"kept": "#ffffff", "moved": "#ffe9c2", "pinned": "#d8efe0"}
FONT_SIZE, LINE_HEIGHT, LETTER_WIDTH, MARGIN = 14, 15, 7.8, 16
LINES_A_FACILITY, AISLE_WIDTH = 3, 16


def new_sheet(width: float, height: float, title: str) -> Element:
    size = {"width": f"{width:.0f}", "height": f"{height:.0f}"}
    svg = Element(
        "svg",
        {
            "xmlns": "http://www.w3.org/2000/svg",
            "viewBox": "0 0 {width} {height}".format(**size),
            **size,
            "font-family": "system-ui, sans-serif",
            "text-anchor": "middle",
        },
    )
    add(svg, "title", title)
    add(svg, "rect", width="100%", height="100%", fill=BACKGROUND)
    return svg


def floor_sheet(
    problem: Problem, permutation: Permutation, floor: Floor, pitch: Array, box: Array, title: str
) -> tuple[Element, Array]:
    """With the aisles drawn, and room for a box at each of the centres that are returned."""
    centres, origin, scale = plan_positions(floor, tuple(pitch))
    aisles = (floor.aisles - origin) * scale
    corners = np.concatenate([centres - box / 2, centres + box / 2, *aisles])
    width, height = np.ptp(corners, axis=0) + 2 * MARGIN
    spare = max(6.5 * len(floor.note) - width, 0)
    shift = MARGIN - corners.min(axis=0) + (spare / 2, 0)
    svg = new_sheet(width + spare, height + (18 if floor.note else 0), title)
    traffic, busiest = traffic_beside_today(problem, permutation, floor)
    unit = busiest / (AISLE_WIDTH - 2)
    draw_aisles(svg, floor, traffic, lambda at: (at - origin) * scale + shift, AISLE_WIDTH, unit)
    if floor.note:
        add(svg, "text", floor.note, x="50%", y=height + 9, font_size=12, fill=MUTED)
    return svg, centres + shift


def draw_box(parent: Element, centre: Array, size: Array, **style: Any) -> None:
    (x, y), (width, height) = centre - size / 2, size
    add(parent, "rect", x=x, y=y, width=width, height=height, rx=5, **style)


def draw_lines(
    parent: Element, lines: Sequence[str], centre: Array, size: float = FONT_SIZE
) -> None:
    step = size * LINE_HEIGHT / FONT_SIZE
    top = centre[1] - (len(lines) - 1) * step / 2 + step / 3
    for number, line in enumerate(lines):
        add(parent, "text", line, x=centre[0], y=top + number * step, font_size=size, fill=INK)


def facility_group(svg: Element, problem: Problem, facility: int, location: int) -> Element:
    """What the page lets a user click and drag."""
    state = "kept" if problem.current is None or problem.current[facility] == location else "moved"
    if problem.allowed.pins[facility] == location:
        state = "pinned"
    group = add(svg, "g", data_facility=facility, data_location=location, data_state=state)
    who, where = problem.facilities.describe(facility), problem.locations.describe(location)
    add(group, "title", f"{who} at {where}")
    return group


def facility_style(group: Element) -> dict[str, str]:
    return {"fill": FILLS[group.attrib["data-state"]], "fill_opacity": "0.88", "stroke": MUTED}


def draw_flows(svg: Element, links: Links, centres: Array, names: Sequence[object]) -> None:
    """The heaviest pairs only, as arcs, so that flows along one aisle do not hide each other."""
    low, high = np.minimum(*links[:2]), np.maximum(*links[:2])
    pairs, pair_of = np.unique(low * len(centres) + high, return_inverse=True)
    amounts = np.bincount(pair_of, links.amounts * (low != high))
    count = min(LINES_A_FACILITY * len(centres), 160, np.count_nonzero(amounts))
    heaviest = np.argsort(-np.abs(amounts))[:count]
    lines = add(svg, "g", fill="none", stroke_linecap="round")
    for pair in heaviest[::-1]:
        (a, b), weight = (
            divmod(pairs[pair], len(centres)),
            abs(amounts[pair] / amounts[heaviest[0]]),
        )
        start, end = centres[a], centres[b]
        bend = (start + end) / 2 + (end - start)[::-1] * (0.1, -0.1)
        path = add(
            lines,
            "path",
            d="M{:.0f} {:.0f}Q{:.0f} {:.0f} {:.0f} {:.0f}".format(*start, *bend, *end),
            stroke=FLOW if amounts[pair] > 0 else REPULSION,
            stroke_width=1 + (9 if len(heaviest) < 80 else 1.5) * weight,
            stroke_opacity=f"{0.3 + 0.35 * weight:.2f}",
        )
        add(path, "title", f"{names[a]} and {names[b]}: {amounts[pair]:g}")
