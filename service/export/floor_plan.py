"""A layout as an SVG floor plan."""

from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, tostring

import numpy as np

from service.export.floor import Floor, floor_of
from service.export.labels import short_labels
from service.export.positions import plan_positions
from service.export.svg import add
from solver import Array, Locations, Problem

INK, MUTED, FLOW, REPULSION = "#17222d", "#5b6875", "#2f7fc1", "#c23b3b"
FILLS = {"kept": "#ffffff", "moved": "#ffe9c2", "pinned": "#d8efe0"}
BACKGROUND = "#f4f6f8"
FONT_SIZE, LINE_HEIGHT, LETTER_WIDTH, MARGIN, ARROW_SPACING = 14, 15, 7.8, 16, 90
LONGEST_LINE = 12
LINES_A_FACILITY = 3


def floor_plan_svg(problem: Problem, places: Locations, coordinates: Any, aisles: Any) -> str:
    permutation = problem.read_permutation(places)
    floor = floor_of(problem, coordinates, aisles)
    # Who is drawn for each facility, at which of the floor's points, and with what flows.
    occupants, sites, spots, flow = problem.facilities, problem.locations, permutation, problem.flow
    names = occupants.labels(range(len(spots)))
    if floor.is_transposed:
        names, sites, spots = (
            sites.labels(permutation),
            occupants,
            np.arange(len(spots), dtype=np.uint32),
        )
        flow = problem.distance[np.ix_(permutation, permutation)]
    labels = short_labels(list(map(str, names)), LONGEST_LINE, 2)
    captions = [line for (line,) in short_labels(sites.names or (), LONGEST_LINE + 2, 1)]
    page = Page(floor, labels, captions)
    add(page.svg, "title", f"Layout with energy {problem.energy(permutation)}")
    add(page.svg, "rect", width="100%", height="100%", fill=BACKGROUND)
    draw_aisles(page.svg, page.aisles, [bool(each.get("one_way")) for each in aisles or ()])
    for spot in np.setdiff1d(np.arange(len(floor.points)), spots):
        vacancy = add(page.svg, "g", data_location=spot)
        page.box(vacancy, spot, fill=BACKGROUND, stroke="#b4bec8", stroke_dasharray="4 3")
    draw_flows(page.svg, flow, page.centres[spots], names)
    for facility, (location, spot) in enumerate(zip(permutation.tolist(), spots, strict=True)):
        state = state_of(problem, facility, location)
        group = add(page.svg, "g", data_facility=facility, data_location=location, data_state=state)
        who, where = problem.facilities.describe(facility), problem.locations.describe(location)
        add(group, "title", f"{who} at {where}")
        page.box(
            group, spot, labels[facility], fill=FILLS[state], fill_opacity="0.88", stroke=MUTED
        )
    if floor.note:
        add(page.svg, "text", floor.note, x="50%", y=page.height - 9, font_size=12, fill=MUTED)
    return tostring(page.svg, encoding="unicode")


class Page:
    """Sized for its boxes, which are sized for their text."""

    def __init__(self, floor: Floor, labels: list[list[str]], captions: list[str]) -> None:
        lengths = [len(line) for lines in labels for line in lines]
        letters = max([*lengths, *(0.75 * len(each) for each in captions)])
        tallest = max(map(len, labels)) * LINE_HEIGHT + (22.0 if captions else 12.0)
        self._box, self._captions = (
            np.array([max(letters * LETTER_WIDTH + 10, 34), tallest]),
            captions,
        )
        gap = 34 if len(floor.points) <= 30 or len(floor.aisles) else 12  # room for flows to show
        centres, aisles = plan_positions(floor, tuple(self._box + gap))
        corners = np.concatenate([centres - self._box / 2, centres + self._box / 2, *aisles])
        width, height = np.ptp(corners, axis=0) + 2 * MARGIN
        spare = max(6.5 * len(floor.note) - width, 0)
        shift = MARGIN - corners.min(axis=0) + (spare / 2, 0)
        self.centres, self.aisles = centres + shift, aisles + shift
        self.height: float = height + (18 if floor.note else 0)
        size = {"width": f"{width + spare:.0f}", "height": f"{self.height:.0f}"}
        self.svg = Element(
            "svg",
            {
                "xmlns": "http://www.w3.org/2000/svg",
                "viewBox": "0 0 {width} {height}".format(**size),
                **size,
                "font-family": "system-ui, sans-serif",
                "text-anchor": "middle",
            },
        )

    def box(self, parent: Element, spot: int, lines: Sequence[str] = (), **style: Any) -> None:
        (x, y), (width, height) = self.centres[spot], self._box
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
        if self._captions:
            add(
                parent,
                "text",
                self._captions[spot],
                x=x,
                y=y + height / 2 - 5,
                font_size=10,
                fill=MUTED,
            )
        top = y - (len(lines) - 1) * LINE_HEIGHT / 2 + (0 if self._captions else 5)
        for number, line in enumerate(lines):
            add(
                parent,
                "text",
                line,
                x=x,
                y=top + number * LINE_HEIGHT,
                font_size=FONT_SIZE,
                fill=INK,
            )


def draw_aisles(svg: Element, aisles: Array, is_one_way: list[bool]) -> None:
    if not len(aisles):
        return
    group = add(svg, "g", fill="none", stroke_linecap="round", data_aisles=len(aisles))
    ways = "".join("M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*aisle.ravel()) for aisle in aisles)
    add(group, "path", d=ways, stroke="#dbe1e7", stroke_width=16)
    arrows = []
    for start, end in (aisles[is_one_way] @ (1, 1j)).tolist():
        count = int(abs(end - start) // ARROW_SPACING) + 1
        heading = (end - start) / (abs(end - start) or 1)
        for step in range(count):
            tip = start + (end - start) * (step + 0.5) / count
            barbs = [tip + heading * offset for offset in (-5 + 4j, 0, -5 - 4j)]
            arrows.append("M" + "L".join(f"{each.real:.0f} {each.imag:.0f}" for each in barbs))
    if arrows:
        add(group, "path", d="".join(arrows), stroke=MUTED, stroke_width=1.5)


def state_of(problem: Problem, facility: int, location: int) -> str:
    if (facility, location) in problem.rules.fixed:
        return "pinned"
    return "kept" if problem.current is None or problem.current[facility] == location else "moved"


def draw_flows(svg: Element, flow: Array, centres: Array, names: Sequence[object]) -> None:
    """The heaviest pairs only, as arcs, so that flows along one aisle do not hide each other."""
    amounts = np.triu(flow / 2 + flow.T / 2, 1) * 2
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
            stroke_width=1 + (9 if len(heaviest) < 80 else 1.5) * weight,
            stroke_opacity=f"{0.3 + 0.35 * weight:.2f}",
        )
        add(path, "title", f"{names[a]} and {names[b]}: {amounts[a, b]:g}")
