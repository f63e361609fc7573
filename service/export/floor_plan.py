"""A layout as an SVG floor plan."""

from typing import Any
from xml.etree.ElementTree import Element, tostring

import numpy as np

from qapnet.service.export.floor import Floor, floor_of, is_mapped
from qapnet.service.export.halls import hall_plan
from qapnet.service.export.heat_map import heat_map
from qapnet.service.export.labels import short_labels
from qapnet.service.export.sheet import (
    LETTER_WIDTH,
    LINE_HEIGHT,
    draw_box,
    draw_flows,
    draw_lines,
    facility_group,
    facility_style,
    floor_sheet,
)
from qapnet.service.export.svg import BACKGROUND, MUTED, OUTLINE, add
from qapnet.solver import Links, Locations, Permutation, Problem

LONGEST_LINE = 12


def floor_plan_svg(problem: Problem, places: Locations, coordinates: Any, aisles: Any) -> str:
    permutation = problem.read_permutation(places)
    floor = floor_of(problem, coordinates, aisles)
    boxes = hall_plan if problem.capacities else bay_plan
    draw = heat_map if is_mapped(floor.points) else boxes
    title = f"Layout with energy {problem.energy(permutation)}"
    return tostring(draw(problem, permutation, floor, title), encoding="unicode")


def bay_plan(problem: Problem, permutation: Permutation, floor: Floor, title: str) -> Element:
    """One box a location, sized for its text."""
    # Who is drawn for each facility, at which of the floor's points, and with what flows.
    sites, spots, flow = problem.locations, permutation.tolist(), problem.trips(permutation)
    names = problem.facilities.labels(range(len(spots)))
    if floor.is_transposed:
        names, sites, spots = sites.labels(permutation), problem.facilities, [*range(len(spots))]
        flow = Links.of(problem.distance[np.ix_(permutation, permutation)])
    labels = short_labels(list(map(str, names)), LONGEST_LINE, 2)
    site_names = list(map(str, sites.labels(range(sites.count))))
    captions = [line for (line,) in short_labels(site_names, LONGEST_LINE + 2, 1)]
    lengths = [len(line) for lines in labels for line in lines]
    letters = max([*lengths, *(0.88 * len(each) for each in captions)])
    tallest = max(map(len, labels)) * LINE_HEIGHT + 24.0
    box = np.array([max(letters * LETTER_WIDTH + 10, 34), tallest])
    gap = 34 if len(floor.points) <= 30 or len(floor.aisles) else 12  # room for flows to show
    svg, centres = floor_sheet(problem, permutation, floor, box + gap, box, title)

    def draw_bay(group: Element, spot: int, **style: str) -> None:
        draw_box(group, centres[spot], box, **style)
        x, y = centres[spot] + (0, tallest / 2 - 5)
        add(group, "text", captions[spot], x=x, y=y, font_size=12, fill=MUTED)

    for spot in np.setdiff1d(np.arange(len(centres)), spots):
        vacancy = add(svg, "g", data_location=spot)
        draw_bay(vacancy, spot, fill=BACKGROUND, stroke=OUTLINE, stroke_dasharray="4 3")
    if not len(floor.aisles):
        draw_flows(svg, flow, centres[spots], names)
    for facility, (location, spot) in enumerate(zip(permutation.tolist(), spots, strict=True)):
        group = facility_group(svg, problem, facility, location)
        draw_bay(group, spot, **facility_style(group))
        draw_lines(group, labels[facility], centres[spot] - (0, 7))
    return svg
