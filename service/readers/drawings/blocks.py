"""A drawing's outlines and inserts, with their names: as blocks, or as a layout of known ones."""

from collections import Counter
from collections.abc import Container
from typing import Any

import numpy as np
import scipy

from qapnet.service.readers.drawings.drawing import Drawing
from qapnet.service.readers.drawings.floor import sides_of
from qapnet.service.readers.drawings.shapes import Box, Shape, area_of, is_within
from qapnet.service.readers.formats.grid import Cell, Grid
from qapnet.service.readers.source import Source
from qapnet.service.readers.tables.table import key
from qapnet.solver import MOST_BLOCKS, MOST_OBSTACLES, BlockProblem
from qapnet.solver.wording import listing, shortened

HEADINGS = ["name", "area", "max_aspect", "min_side", "width", "height", "x", "y"]
HEADINGS += ["rotate", "clearance"]
MOST_OUTLINES, MOST_TEXTS = MOST_BLOCKS + MOST_OBSTACLES + 2, 10_000


def drawn_blocks(drawing: Drawing) -> list[Shape]:
    """Without the building's outline, which has others in it."""
    shapes = drawing.outlines()
    if drawing.is_own:
        shapes = [each for each in shapes if each.layer != "FLOOR"] + drawing.of("point")
    if len(shapes) > MOST_OUTLINES or len(drawing.of("text")) > MOST_TEXTS:
        cause = f"it has over {MOST_OUTLINES} outlines or {MOST_TEXTS} texts"
        raise drawing.source.error(f"{cause}; choose layers", code="too_large")
    while not drawing.is_own and is_around_most(shapes[0], shapes[1:]):
        shapes = shapes[1:]
    drawing.warn_of(drawing.of("open", "other"), "they are no closed outlines")
    order = {each: k for k, each in enumerate(drawing.shapes)}
    return sorted(shapes, key=order.__getitem__)


def is_around_most(shape: Shape, others: list[Shape]) -> bool:
    return 2 * sum(is_within(each.box, shape.box) for each in others) > len(others)


def names_of(drawing: Drawing, shapes: list[Shape], known: Container[str]) -> list[str]:
    """Each gets one of the texts in it, known or else central, even where two overlap."""
    texts = [each for each in drawing.of("text") if each.text]
    names = [
        shape.text or next((k.text for k in shape.parts if key(k.text) in known), shape.block)
        for shape in shapes
    ]
    if not (texts and shapes):
        return names
    boxes = np.array([each.box for each in shapes])[:, None]
    anchors = np.array([each.points[0] for each in texts])
    size = np.ptp(boxes.reshape(-1, 2), axis=0).max() or 1
    offsets = np.abs(anchors - (boxes[..., :2] + boxes[..., 2:]) / 2)
    halves = (boxes[..., 2:] - boxes[..., :2]) / 2
    is_inside = (offsets <= np.where(halves > 0, halves, size / 100)).all(axis=2)
    is_named = np.array(
        [bool(k.text) or key(n) in known for k, n in zip(shapes, names, strict=True)]
    )
    is_known = np.array([key(each.text) in known for each in texts])
    # In qapnet's drawings a name is at its block's centre. In others, a note may be nearer to it.
    worth = (1 + is_known) / (1 + 100 * offsets.sum(axis=2) / size)
    worth = (worth + 2 * is_known * (not drawing.is_own)) * is_inside * ~is_named[:, None]
    pairs = scipy.optimize.linear_sum_assignment(worth, maximize=True)
    for shape, text in zip(*pairs, strict=True):
        names[shape] = texts[text].text if worth[shape, text] else names[shape]
    return names


def numbered(names: list[str]) -> list[str]:
    """Several of one name are told apart as copies are."""
    counts, seen = Counter(map(key, names)), Counter[str]()
    for k, name in enumerate(names):
        seen[key(name)] += 1
        names[k] = f"{name} {seen[key(name)]}" if name and counts[key(name)] > 1 else name
    return names


def warn_of_covered(drawing: Drawing, shapes: list[Shape], names: list[str]) -> None:
    if odd := [
        repr(shortened(name))
        for k, name in zip(shapes, names, strict=True)
        if k.area < 0.999 * area_of(k.box)
    ]:
        cause = (
            f"these are no upright rectangles, and are read as ones that cover them: {listing(odd)}"
        )
        drawing.source.warn("shapes_assumed", cause)


def blocks_grid(source: Source) -> Grid:
    """As the table that lists them. One with no name stays where it is, as an obstacle."""
    drawing = Drawing(source)
    drawing.scale_by(drawing.metres)
    names = names_of(drawing, shapes := drawn_blocks(drawing), ())
    if not any(names):
        raise drawing.error("no outline has a name in it")
    if count := names.count(""):
        source.warn(
            "shapes_assumed", f"outlines with no name, {count} in all, are read as obstacles"
        )
    labels = numbered(
        [name or each.layer.title() for each, name in zip(shapes, names, strict=True)]
    )
    warn_of_covered(drawing, shapes, labels)
    rows: list[list[Cell]] = [[*HEADINGS]]
    for shape, name, label in zip(shapes, names, labels, strict=True):
        kind = shape.layer if drawing.is_own else "MACHINE" if name else "OBSTACLE"
        fields = {"name": label} | fields_of(kind, shape)
        cells = (fields.get(each, "") for each in HEADINGS)
        rows.append([str(each) if isinstance(each, bool) else each for each in cells])
    return Grid(rows)


def boxes_of_blocks(source: Source) -> set[Box]:
    drawing = Drawing(source)
    drawing.scale_by(drawing.metres)
    return {each.box for each in drawn_blocks(drawing)}


def fields_of(kind: str, shape: Shape) -> dict[str, Any]:
    sides = sides_of(shape.box)
    traits = {name: each for name, each in shape.traits.items() if isinstance(each, int | float)}
    short, long = sorted([sides["width"], sides["height"]])
    if kind == "DEPARTMENT" and short:
        # Where another program has dropped the limits, the drawn shape is at least allowed.
        limits = (
            {}
            if traits.keys() & {"max_aspect", "min_side"}
            else {"max_aspect": max(4, long / short)}
        )
        return limits | traits | {"area": float(f"{short * long:.10g}")}
    wanted = (
        ("x", "y") if not short else sides if kind in ("FIXED", "OBSTACLE") else ("width", "height")
    )
    return {name: sides[name] for name in wanted} | traits


def drawn_layout(source: Source, problem: BlockProblem) -> list[dict[str, Any]]:
    drawing = Drawing(source)
    index = {key(name): k for k, name in enumerate(problem.blocks.names or ())}
    # The problem may be in the drawing's own unit. The size of the blocks tells.
    largest = max(each.area for each in drawn_blocks(drawing) or drawing.outlines())
    needed = problem.areas[~problem.is_obstacle].max(initial=0) or 1
    drawing.scale_by(
        min(drawing.metres, 1, key=lambda each: abs(np.log(largest * each**2 / needed)))
    )
    shapes = drawn_blocks(drawing)
    names = numbered(names_of(drawing, shapes, index))
    found = {
        index[key(name)]: shape
        for shape, name in zip(shapes, names, strict=True)
        if key(name) in index
    }
    rest = [each for each in shapes if each not in found.values()]
    for block in (k for k in np.flatnonzero(~problem.is_fixed).tolist() if k not in found):
        # Its outline has been moved without its name.
        alike = [each for each in rest if abs(each.area / problem.areas[block] - 1) < 1e-4]
        if len(alike) == 1:
            found[block] = rest.pop(rest.index(alike[0]))
            cause = "is taken to be the outline of its area that has no name"
            source.warn("shapes_assumed", f"{problem.blocks.describe(block)} {cause}")
    drawing.warn_of(rest, "no block has their names")
    warn_of_covered(drawing, [*found.values()], [problem.blocks.describe(k) for k in found])
    return [{"name": block} | sides_of(shape.box) for block, shape in found.items()]
