"""Blocks on their floor, to scale, as SVG."""

import textwrap
from xml.etree.ElementTree import Element, tostring

import numpy as np

from qapnet.service.contract.block_schemas import BlockFields
from qapnet.service.export.labels import fitted
from qapnet.service.export.sheet import FILLS, draw_flows, draw_lines, new_sheet
from qapnet.service.export.svg import INK, MUTED, add, add_with_halo
from qapnet.solver import Array, BlockProblem

LARGEST_FLOOR, MARGIN = np.array([820, 620]), 44
FILLS_BY_KIND = {
    "department": "#ffffff",
    "machine": "#dde6f7",
    "fixed": FILLS["pinned"],
    "obstacle": "#c3cbd3",
    "wall": "#c3cbd3",
}
SPARE = "#e7ebef"
FONT_SIZES, LETTER_SHARE = (14, 12, 10, 8), 0.6
LONGEST_POINT_NAME = 14
SMALLEST_LABELLED = 20  # pixels of an obstacle. A column's name would only hide it


def kinds_of(problem: BlockProblem) -> list[str]:
    tests = [
        problem.is_wall,
        problem.areas == 0,
        problem.is_obstacle,
        problem.is_fixed,
        problem.is_soft,
    ]
    return list(
        np.select(tests, ["wall", "point", "obstacle", "fixed", "department"], "machine").tolist()
    )


def block_plan_svg(request: BlockFields, problem: BlockProblem, rectangles: Array) -> str:
    """A block whose rectangle is NaN is left out."""
    is_placed = np.isfinite(rectangles).all(axis=1)
    scale = (LARGEST_FLOOR / problem.floor).min() * max(
        np.sqrt((~problem.is_obstacle).sum() / 50), 1
    )
    floor = problem.floor * scale
    title = f"Layout with energy {problem.energy(rectangles):.12g}" if is_placed.all() else "Floor"
    svg = new_sheet(floor[0] + 2 * MARGIN, floor[1] + 2 * MARGIN, title)
    svg.set("data-scale", str(scale))
    draw_floor(svg, problem.floor, floor, request.unit or "")
    sizes = rectangles[:, 2:] * scale
    corners = (rectangles[:, :2] - problem.origin) * scale
    centres = (corners + sizes / 2) * (1, -1) + (MARGIN, MARGIN + floor[1])
    names, kinds = problem.blocks.names or (), kinds_of(problem)
    # The smallest come last, so that no block hides another.
    order = sorted(np.flatnonzero(is_placed).tolist(), key=lambda block: -problem.areas[block])
    for block in order:
        state = "pinned" if problem.is_fixed[block] else "kept"
        group = add(svg, "g", data_facility=block, data_state=state, data_kind=kinds[block])
        place = "{:.4g} × {:.4g} at ({:.7g}, {:.7g})".format(*np.roll(rectangles[block], 2))
        add(group, "title", f"{names[block]}: {place}")
        draw_block(group, kinds[block], centres[block], sizes[block])
    overlay = add(svg, "g", pointer_events="none")
    if request.drawing:
        paths = (np.reshape(k[: len(k) // 2 * 2], (-1, 2)) for k in request.drawing.lines)
        pixels = (
            (k - problem.origin) * (scale, -scale) + (MARGIN, MARGIN + floor[1]) for k in paths
        )
        d = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in k) for k in pixels if len(k))
        add(overlay, "path", d=d, fill="none", stroke=INK, stroke_width="0.8", data_building="")
    for block in (each for each in order if problem.clearances[each]):
        draw_clearance(
            overlay, centres[block], sizes[block] + 2 * scale * problem.clearances[block]
        )
    if is_placed.all():
        draw_flows(overlay, problem.links, centres, names)
    labels = Element("g")
    for block in order:
        if kinds[block] == "point":
            label_point(labels, names[block], centres[block], floor)
        elif kinds[block] not in ("obstacle", "wall") or (
            sizes[block].min() > SMALLEST_LABELLED and kinds[block] != "wall"
        ):
            label_block(labels, names[block], centres[block], sizes[block])
    add_with_halo(overlay, labels)
    return tostring(svg, encoding="unicode")


def draw_floor(svg: Element, sides: Array, size: Array, unit: str) -> None:
    (width, height), style = size, {"font_size": 12, "fill": MUTED}
    add(
        svg,
        "rect",
        x=MARGIN,
        y=MARGIN,
        width=width,
        height=height,
        fill=SPARE,
        stroke=INK,
        stroke_width=2,
    )
    left, below = MARGIN - 26, MARGIN + height + 26
    across = f"M{MARGIN} {below - 4:.0f}v8m0 -4h{width:.0f}m0 -4v8"
    down = f"M{left - 4} {MARGIN}h8m-4 0v{height:.0f}m-4 0h8"
    add(svg, "path", d=across + down, stroke=MUTED, fill="none")
    add(svg, "text", f"{sides[0]:g} {unit}", x=MARGIN + width / 2, y=below + 14, **style)
    turn = f"translate({left - 5} {MARGIN + height / 2:.0f}) rotate(-90)"
    add(svg, "text", f"{sides[1]:g} {unit}", transform=turn, **style)


def draw_block(group: Element, kind: str, centre: Array, size: Array) -> None:
    if kind == "point":
        add(
            group,
            "circle",
            cx=centre[0],
            cy=centre[1],
            r=7,
            fill="#17753e",
            stroke="#fff",
            stroke_width=2,
        )
        return
    (x, y), (width, height) = centre - size / 2, size
    add(
        group,
        "rect",
        x=x,
        y=y,
        width=width,
        height=height,
        fill=FILLS_BY_KIND[kind],
        stroke=FILLS_BY_KIND[kind] if kind == "wall" else MUTED,
    )


def draw_clearance(overlay: Element, centre: Array, size: Array) -> None:
    (x, y), (width, height) = centre - size / 2, size
    style = {"fill": "none", "stroke": MUTED, "stroke_dasharray": "3 3"}
    add(overlay, "rect", x=x, y=y, width=width, height=height, **style)


def label_block(labels: Element, name: str, centre: Array, size: Array) -> None:
    """In the largest type that holds whole words, and upright if only that fits."""
    for font in FONT_SIZES:
        for is_turned, (width, height) in enumerate((size, size[::-1])):
            letters, rows = int((width - 4) / (LETTER_SHARE * font)), int(height / (1.1 * font))
            lines = textwrap.wrap(name, max(letters, 1), break_long_words=False)
            if len(lines) <= rows and all(len(line) <= letters for line in lines):
                return write(labels, lines, centre, font, bool(is_turned))
    letters = max(int(size.max() / (LETTER_SHARE * font)), 3)
    return write(labels, fitted(name, letters, 1), centre, font, size[1] > size[0])


def write(labels: Element, lines: list[str], centre: Array, font: int, is_turned: bool) -> None:
    if is_turned:
        labels = add(labels, "g", transform="rotate(-90 {:.1f} {:.1f})".format(*centre))
    draw_lines(labels, lines, centre, font)


def label_point(labels: Element, name: str, centre: Array, floor: Array) -> None:
    """On the side of the nearest wall, so that a door's name stands outside."""
    wall = int(np.concatenate([centre - MARGIN, MARGIN + floor - centre]).argmin())
    outward = np.array([(-1, 0), (0, -1), (1, 0), (0, 1)])[wall]
    write(labels, fitted(name, LONGEST_POINT_NAME, 1), centre + 16 * outward, 12, wall % 2 == 0)
