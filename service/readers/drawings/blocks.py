"""A drawing's outlines and inserts, with their names: as blocks, or as a layout of known ones."""

from collections import Counter
from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import scipy
import shapely

from qapnet.service.contract.parts import METRES
from qapnet.service.readers.drawings.cover import sides_of
from qapnet.service.readers.drawings.drawing import Drawing, Shape, drawing_of
from qapnet.service.readers.formats.grid import Cell, Grid
from qapnet.service.readers.source import Source, Style
from qapnet.service.readers.tables.table import key
from qapnet.solver import MOST_BLOCKS, MOST_OBSTACLES, BlockProblem
from qapnet.solver.wording import listing, shortened

HEADINGS = ["name", "area", "max_aspect", "min_side", "width", "height", "x", "y"]
HEADINGS += ["rotate", "clearance", "front", "zone", "on_wall"]
OWN_BLOCKS = ("DEPARTMENT", "MACHINE", "FIXED", "OBSTACLE", "POINT")
MOST_OUTLINES, MOST_TEXTS = MOST_BLOCKS + MOST_OBSTACLES + 2, 10_000
LIKE_SIZED = 5  # times a block's area, or a fifth: a name in a larger outline only labels a spot


def candidates(drawing: Drawing) -> list[Shape]:
    """Without the building's outline, which has most others in it, and fills within outlines."""
    if drawing.is_own:
        return [k for k in drawing.of("outline", "point") if k.layer in OWN_BLOCKS]
    shapes = [each for each in drawing.of("outline", "insert") if each.geometry.area]
    drawn = {each.geometry.bounds for each in shapes}
    shapes += [each for each in drawing.of("solid") if each.geometry.bounds not in drawn]
    by_size = sorted(shapes, key=lambda each: -each.geometry.area)
    middles = shapely.point_on_surface([each.geometry for each in by_size])
    for k, shape in enumerate(by_size):
        if (
            2 * shapely.contains(shape.geometry.envelope, middles[k + 1 :]).sum()
            <= len(by_size) - k - 1
        ):
            break
        shapes.remove(shape)
    return shapes


def names_of(
    drawing: Drawing, shapes: list[Shape], known: Container[str] | None, is_own_layer: bool = False
) -> list[str]:
    """Each gets one of the texts in it, even where two overlap: the central one, or a known one."""
    texts = [k for k in drawing.of("text") if known is None or key(k.text) in known]
    texts = [each for each in texts if each.layer == "NAME" or not drawing.is_own]
    if is_own_layer:
        texts = [each for each in texts if each.layer in drawing.shown_layers] or texts
    names = []
    for each in shapes:
        own = [each.text, *(each.inner_texts if known is not None else ()), each.block]
        names.append(next((k for k in own if k and (known is None or key(k) in known)), ""))
    if not (texts and shapes):
        return names
    size = np.ptp(shapely.total_bounds([k.geometry for k in shapes]).reshape(2, 2), axis=0).max()
    areas = np.array(
        [k.geometry if k.geometry.area else k.geometry.buffer(size / 100) for k in shapes]
    )
    anchors = np.array([each.geometry for each in texts])
    text, shape = shapely.STRtree(areas).query(anchors, "intersects")
    is_free = np.array([not (k.text or (known and n)) for k, n in zip(shapes, names, strict=True)])
    text, shape = text[is_free[shape]], shape[is_free[shape]]
    (rows, row), (columns, column) = (np.unique(k, return_inverse=True) for k in (shape, text))
    if len(rows) > MOST_OUTLINES or len(columns) > MOST_TEXTS:
        cause = f"it has over {MOST_OUTLINES} named outlines or {MOST_TEXTS} names"
        raise drawing.source.error(f"{cause}; choose layers", code="too_large")
    worth = np.zeros((len(rows), len(columns)))
    offsets = shapely.distance(shapely.centroid(shapely.envelope(areas[shape])), anchors[text])
    worth[row, column] = 1 / (1 + 100 * (offsets + np.sqrt(shapely.area(areas[shape])) / 50) / size)
    for a, b in zip(*scipy.optimize.linear_sum_assignment(worth, maximize=True), strict=True):
        names[rows[a]] = texts[columns[b]].text if worth[a, b] else names[rows[a]]
    return names


def numbered(names: list[str]) -> list[str]:
    """Several of one name are told apart as copies are."""
    counts, seen = Counter(map(key, names)), Counter[str]()
    for k, name in enumerate(names):
        seen[key(name)] += 1
        names[k] = f"{name} {seen[key(name)]}" if name and counts[key(name)] > 1 else name
    return names


def footprint(shape: Shape, scale: float) -> dict[str, float]:
    """One that stands at an angle keeps its true sides, and is set upright about its centre."""
    geometry, turned = shape.geometry, shapely.oriented_envelope(shape.geometry)
    if turned.area >= 0.97 * geometry.envelope.area or geometry.area < 0.8 * turned.area:
        return sides_of(geometry.bounds, scale)
    edges = np.diff(shapely.get_coordinates(turned)[:3], axis=0)
    edges = edges[np.argsort(-np.abs(edges[:, 0]) / np.linalg.norm(edges, axis=1), kind="stable")]
    half, centre = np.linalg.norm(edges, axis=1) / 2, np.array(turned.centroid.coords[0])
    sides = sides_of([*(centre - half), *(centre + half)], scale)
    return sides | {name: float(f"{sides[name]:.9g}") for name in ("width", "height")}


def warn_of_covered(source: Source, named: Mapping[str, Shape]) -> None:
    odd = [
        repr(shortened(name))
        for name, shape in named.items()
        if shape.geometry.area < 0.999 * shapely.oriented_envelope(shape.geometry).area
    ]
    if odd:
        cause = f"these are no rectangles, and are read as ones that cover them: {listing(odd)}"
        source.warn("shapes_assumed", cause)


def named_shapes(drawing: Drawing) -> dict[str, Shape]:
    shapes = candidates(drawing)
    names = numbered(names_of(drawing, shapes, None))
    return {name: shape for name, shape in zip(names, shapes, strict=True) if name}


def blocks_grid(source: Source, style: Style) -> Grid:
    """As the table that lists them."""
    drawing = drawing_of(source, style)
    drawing.refuse_references()
    if not (named := named_shapes(drawing)):
        raise drawing.error("no outline has a name in it")
    rows: list[list[Cell]] = [[*HEADINGS]]
    scale = drawing.scale_to(style.unit)
    for name, shape in named.items():
        fields = {"name": name} | fields_of(shape.layer if drawing.is_own else "", shape, scale)
        cells = (fields.get(each, "") for each in HEADINGS)
        rows.append([str(each) if isinstance(each, bool) else each for each in cells])
    return Grid(rows)


def fields_of(kind: str, shape: Shape, scale: float) -> dict[str, Any]:
    sides = footprint(shape, scale)
    traits: dict[str, Any] = {
        name: each for name, each in shape.traits.items() if isinstance(each, int | float)
    }
    traits |= {k: str(shape.traits[k]) for k in shape.traits.keys() & {"front", "zone"}}
    traits |= {
        k: float(f"{traits[k] * scale:.12g}") for k in traits.keys() & {"min_side", "clearance"}
    }
    short, long = sorted([sides["width"], sides["height"]])
    if kind == "DEPARTMENT" and short:
        # Where another program has dropped the limits, the drawn shape is at least allowed.
        has_limits = traits.keys() & {"max_aspect", "min_side"}
        limits = {} if has_limits else {"max_aspect": max(4, long / short)}
        return limits | traits | {"area": float(f"{short * long:.10g}")}
    wanted = ("x", "y") if not short else sides if kind in ("FIXED", "OBSTACLE") else HEADINGS[4:6]
    return {name: sides[name] for name in wanted} | traits


def blocks_shown(drawing: Drawing, problem: BlockProblem, scale: float) -> dict[int, Shape]:
    """The shape of each block whose name the drawing has. Copies may all have their kind's."""
    index = {key(name): k for k, name in enumerate(problem.blocks.names or ())}
    kinds = {name.rpartition(" ")[0] for name in index if name.endswith(" 1")}
    largest = LIKE_SIZED * problem.areas[~problem.is_obstacle].max(initial=0)
    shapes = drawing.of("outline", "insert") + candidates(drawing)
    shapes = [k for k in dict.fromkeys(shapes) if k.geometry.area * scale**2 <= largest]
    shapes = candidates(drawing) if drawing.is_own else shapes
    names = numbered(names_of(drawing, shapes, index.keys() | kinds))
    pairs = zip(map(key, names), shapes, strict=True)
    return {index[name]: shape for name, shape in pairs if name in index}


def drawn_layout(source: Source, style: Style, problem: BlockProblem) -> list[dict[str, Any]]:
    drawing = drawing_of(source, style)
    drawing.refuse_references()
    # The problem may be in any unit. The size of the blocks tells.
    largest = max((each.geometry.area for each in candidates(drawing)), default=0) or 1
    needed = problem.areas[~problem.is_obstacle].max(initial=0) or 1
    scales = [1.0, *(drawing.metres / k for k in METRES.values() if drawing.metres)]
    named = blocks_shown(drawing, problem, 0)
    if sizes := [(k.geometry.area, problem.areas[i]) for i, k in named.items() if problem.areas[i]]:
        largest, needed = max(sizes, key=lambda each: each[1])
    scale = min(scales, key=lambda each: abs(np.log((largest or 1) * each**2 / needed)))
    found = blocks_shown(drawing, problem, scale)
    rest = [each for each in candidates(drawing) if each not in found.values()]
    for block in (k for k in np.flatnonzero(~problem.is_fixed).tolist() if k not in found):
        # Its outline has been moved without its name.
        share = scale**2 / problem.areas[block]
        if len(alike := [k for k in rest if abs(k.geometry.area * share - 1) < 1e-4]) == 1:
            found[block] = rest.pop(rest.index(alike[0]))
            cause = "is taken to be the outline of its area that has no name"
            source.warn("shapes_assumed", f"{problem.blocks.describe(block)} {cause}")
    warn_of_covered(source, {problem.blocks.describe(k): each for k, each in found.items()})
    return [
        {"name": k, "door": each.traits.get("door")} | footprint(each, scale)
        for k, each in found.items()
    ]
