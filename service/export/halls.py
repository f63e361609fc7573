"""The floor plan of shared locations: each a card, with its occupants and how full it is."""

import math
from xml.etree.ElementTree import Element

import numpy as np

from qapnet.service.export.floor import Floor
from qapnet.service.export.labels import short_labels
from qapnet.service.export.sheet import (
    draw_box,
    draw_flows,
    draw_lines,
    facility_group,
    facility_style,
    floor_sheet,
)
from qapnet.service.export.svg import FLOW, INK, MUTED, OUTLINE, REPULSION, add
from qapnet.solver import Array, Links, Permutation, Problem

LONGEST_NAME, CHIP_FONT, CHIP_LETTER, CHIP_HEIGHT = 16, 12, 6.9, 22
PADDING, HEADING, NARROWEST, GAP = 8, 46, 170, 56


def hall_plan(problem: Problem, permutation: Permutation, floor: Floor, title: str) -> Element:
    n, m = problem.facilities.count, problem.locations.count
    names, halls = problem.facilities.labels(range(n)), problem.locations.labels(range(m))
    labels = short_labels(list(map(str, names)), LONGEST_NAME, 1)
    captions = short_labels(list(map(str, halls)), LONGEST_NAME, 1)
    crowd = int(np.bincount(permutation).max())
    chip = np.array([max(len(line) for (line,) in labels) * CHIP_LETTER + 14, CHIP_HEIGHT])
    columns = max(round(math.sqrt(1.5 * crowd * chip[1] / chip[0])), 1)
    grid = np.array([columns, math.ceil(crowd / columns)])
    chip[0] = max(chip[0], NARROWEST / columns)
    card = grid * (chip + 4) + (2 * PADDING - 4, HEADING + PADDING - 4)
    svg, centres = floor_sheet(problem, permutation, floor, card + GAP, card, title)
    if not len(floor.aisles):
        trips = problem.trips(permutation)
        origins, targets = (permutation[ends].astype(int) for ends in trips[:2])
        draw_flows(svg, Links(origins, targets, trips.amounts), centres, halls)
    assert problem.capacities
    is_over = problem.capacities.overloaded(permutation)
    for k, (_, load, capacity) in enumerate(problem.occupancy(permutation)):
        group = add(svg, "g", data_location=k)
        draw_box(group, centres[k], card, fill="#e9eef3", stroke=OUTLINE)
        corner = centres[k] - card / 2 + PADDING
        draw_heading(
            group, corner, card[0] - 2 * PADDING, captions[k][0], (load, capacity), is_over[k]
        )
    seated = np.zeros(m, int)
    for facility, k in enumerate(permutation.tolist()):
        row, column = divmod(seated[k], columns)
        seated[k] += 1
        centre = centres[k] - card / 2 + (PADDING, HEADING) + (column, row) * (chip + 4) + chip / 2
        group = facility_group(svg, problem, facility, k)
        draw_box(group, centre, chip, **facility_style(group))
        draw_lines(group, labels[facility], centre, CHIP_FONT)
    return svg


def draw_heading(
    group: Element, corner: Array, width: float, name: str, use: tuple[float, float], is_over: bool
) -> None:
    (x, y), (load, capacity) = corner, use
    add(
        group,
        "text",
        name,
        x=x,
        y=y + 11,
        font_size=13,
        font_weight=600,
        text_anchor="start",
        fill=INK,
    )
    figures = f"{load:.6g} of {capacity:.6g}"
    colour = REPULSION if is_over else MUTED
    add(group, "text", figures, x=x + width, y=y + 23, font_size=11, text_anchor="end", fill=colour)
    share = 1.0 if is_over else load / (capacity or 1)
    for length, stroke in ((width, "#cfd7df"), (width * share, REPULSION if is_over else FLOW)):
        add(group, "path", d=f"M{x:.1f} {y + 30:.1f}h{length:.1f}", stroke=stroke, stroke_width=5)
