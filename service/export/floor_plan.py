"""A layout as an SVG floor plan."""

import re
import textwrap
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from service.export.positions import plan_positions
from solver import Array, Locations, Problem

INK, MUTED, FLOW, REPULSION = "#17222d", "#5b6875", "#2f7fc1", "#c23b3b"
FILLS = {"kept": "#ffffff", "moved": "#ffe9c2", "pinned": "#d8efe0"}
FONT_SIZE, LETTER_WIDTH, MARGIN = 14, 7.8, 12
LONGEST_LINE = 12
LINES_A_FACILITY = 3
NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def add(parent: Element, tag: str, text: str | None = None, **attributes: Any) -> Element:
    """Styles are attributes, since the page's security policy allows no inline CSS."""
    written = {
        name.replace("_", "-"): f"{value:.1f}" if isinstance(value, float) else str(value)
        for name, value in attributes.items()
    }
    element = SubElement(parent, tag, written)
    element.text = text and NOT_XML.sub("\ufffd", text)
    return element


def wrapped(name: str) -> list[str]:
    lines = textwrap.wrap(name, LONGEST_LINE) or [""]
    return lines if len(lines) <= 2 else [lines[0], lines[1][: LONGEST_LINE - 1] + "…"]


def floor_plan_svg(problem: Problem, places: Locations, coordinates: Any) -> str:
    permutation = problem.read_permutation(places)
    labels = [wrapped(str(problem.facilities.label(i))) for i in range(len(permutation))]
    captions = [
        name if len(name) <= LONGEST_LINE + 2 else name[: LONGEST_LINE + 1] + "…"
        for name in problem.locations.names or ()
    ]
    letters = max(
        [len(line) for lines in labels for line in lines] + [0.75 * len(each) for each in captions]
    )
    width = max(letters * LETTER_WIDTH + 10, 34.0)
    height = max(map(len, labels)) * (FONT_SIZE + 1) + (22.0 if captions else 12.0)
    gap = 34 if len(problem.distance) <= 30 else 12  # room for the flows to show
    centres = plan_positions(problem.distance, coordinates, (width + gap, height + gap))
    centres += (MARGIN + width / 2, MARGIN + height / 2)
    page_width, page_height = centres.max(axis=0) + np.array(
        [MARGIN + width / 2, MARGIN + height / 2]
    )
    svg = Element(
        "svg",
        {
            "xmlns": "http://www.w3.org/2000/svg",
            "viewBox": f"0 0 {page_width:.0f} {page_height:.0f}",
            "width": f"{page_width:.0f}",
            "height": f"{page_height:.0f}",
            "font-family": "system-ui, sans-serif",
            "text-anchor": "middle",
        },
    )
    add(svg, "title", f"Layout with energy {problem.energy(permutation)}")
    add(svg, "rect", width="100%", height="100%", fill="#f4f6f8")

    def box(parent: Element, location: int, **style: Any) -> None:
        x, y = centres[location]
        add(
            parent,
            "rect",
            x=x - width / 2,
            y=y - height / 2,
            width=width,
            height=height,
            rx=5,
            **style,
        )
        if captions:
            add(
                parent,
                "text",
                captions[location],
                x=x,
                y=y + height / 2 - 5,
                font_size=10,
                fill=MUTED,
            )

    for location in np.setdiff1d(np.arange(len(centres)), permutation):
        box(svg, location, fill="none", stroke="#b4bec8", stroke_dasharray="4 3")
    draw_flows(svg, problem, centres[permutation])
    for facility, location in enumerate(permutation.tolist()):
        state = state_of(problem, facility, location)
        group = add(svg, "g", data_facility=facility, data_state=state)
        add(
            group,
            "title",
            f"{problem.facilities.describe(facility)} at {problem.locations.describe(location)}",
        )
        box(group, location, fill=FILLS[state], fill_opacity="0.88", stroke=MUTED)
        x, y = centres[location]
        top = y - (len(labels[facility]) - 1) * (FONT_SIZE + 1) / 2 + (0 if captions else 5)
        for number, line in enumerate(labels[facility]):
            add(
                group,
                "text",
                line,
                x=x,
                y=top + number * (FONT_SIZE + 1),
                font_size=FONT_SIZE,
                fill=INK,
            )
    return tostring(svg, encoding="unicode")


def state_of(problem: Problem, facility: int, location: int) -> str:
    if (facility, location) in problem.rules.fixed:
        return "pinned"
    return "kept" if problem.current is None or problem.current[facility] == location else "moved"


def draw_flows(svg: Element, problem: Problem, centres: Array) -> None:
    """The heaviest pairs only, as arcs, so that flows along one aisle do not hide each other."""
    amounts = np.triu(problem.flow / 2 + problem.flow.T / 2, 1) * 2
    linked = np.flatnonzero(amounts)
    heaviest = linked[
        np.argsort(-np.abs(amounts.flat[linked]))[: min(LINES_A_FACILITY * len(centres), 160)]
    ]
    lines = add(svg, "g", fill="none", stroke_linecap="round")
    for a, b in zip(*np.unravel_index(heaviest[::-1], amounts.shape), strict=True):
        weight = abs(amounts[a, b] / amounts.flat[heaviest[0]])
        start, end = centres[a], centres[b]
        bend = (start + end) / 2 + (end - start)[::-1] * (0.1, -0.1)
        path = add(
            lines,
            "path",
            d="M{:.0f} {:.0f}Q{:.0f} {:.0f} {:.0f} {:.0f}".format(*start, *bend, *end),
            stroke=FLOW if amounts[a, b] > 0 else REPULSION,
            stroke_width=1 + (9 if len(heaviest) < 80 else 3) * weight,
            stroke_opacity=f"{0.3 + 0.35 * weight:.2f}",
        )
        add(path, "title", f"{problem.facilities.describe(a, b)}: {amounts[a, b]:g}")
