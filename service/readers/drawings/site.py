"""A block problem on a drawn floor: its rooms, what is in the way, and what stands there today."""

from typing import Any

import numpy as np
import shapely

from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.parts import METRES
from qapnet.service.contract.schemas import Layer, Origin, Plan, Region
from qapnet.service.readers.drawings import blocks as drawn_blocks
from qapnet.service.readers.drawings.cover import sides_of
from qapnet.service.readers.drawings.drawing import Drawing, Shape, drawing_of
from qapnet.service.readers.drawings.floor import (
    STEPS,
    corners_of,
    in_the_way,
    lines_of,
    obstacles_of,
    standing,
)
from qapnet.service.readers.drawings.rooms import Room, Survey
from qapnet.service.readers.source import Option, Source, Style
from qapnet.solver import BlockProblem

# Times the blocks' area. A drawing in inches that is taken for metres is 1,550 times too large.
ABSURDLY_SMALL, ABSURDLY_LARGE = 0.25, 1500
LONGEST_PLAUSIBLE = 300  # metres, of a floor that is nearly empty
MOST_SHOWN = 60  # rooms
OWN_BUILDING = ("FLOOR", "WALL", "OBSTACLE", "FIXED")


def survey_of(drawing: Drawing, blocks: list[Shape]) -> Survey:
    """Without the blocks, and all that is drawn on them."""
    shapes = drawing.shapes
    if drawing.is_own and not drawing.source.pick:
        shapes = [each for each in shapes if each.layer in OWN_BUILDING]
    geometries = [each.geometry for each in shapes]
    covers = [k.geometry.buffer(1e-4 * k.geometry.length) for k in blocks if k.geometry.area]
    details = set(shapely.STRtree(geometries).query(covers, "contains")[1]) if covers else ()
    kept = [each for k, each in enumerate(shapes) if k not in details]
    survey = Survey(drawing, kept, [shapely.Point(each) for each in drawing.style.points_inside])
    drawing.source.parsed["survey"] = survey
    return survey


def on_site(
    fields: dict[str, Any], drawing: Drawing, problem: BlockProblem, unit: str | None
) -> dict[str, Any]:
    """`problem` has the blocks of `fields`, on a floor that is large enough for any."""
    drawing.refuse_references()
    source, scale = drawing.source, drawing.scale_to(unit)
    unit = unit or (drawing.default_unit if drawing.metres else None)
    need = problem.areas[~problem.is_fixed].sum() / scale**2
    drawn = [each.geometry for each in drawing.shapes if each.kind not in ("text", "point")]
    if drawn:
        refuse_absurd(drawing, shapely.total_bounds(drawn), need, scale, unit)
    shown = drawn_blocks.blocks_shown(drawing, problem, scale)
    shown = {k: each for k, each in shown.items() if is_like(each, problem.areas[k] / scale**2)}
    survey = survey_of(drawing, [*shown.values()])
    rooms = survey.floor(need, scale, unit or "units")
    source.parsed["floor"] = rooms, scale, unit
    floor = around(rooms, fields["blocks"], scale, 2 * survey.sizes.wall)
    refuse_absurd(drawing, floor.bounds, need, scale, unit)
    obstacles = obstacles_of(source, in_the_way(survey, rooms, floor), fields["blocks"], scale)
    window = floor.buffer(floor.length / 100, join_style="mitre")
    lines = lines_of([*survey.walls, *survey.things], scale, window)
    today = [
        {"name": problem.blocks.label(k)} | drawn_blocks.footprint(shape, scale)
        for k, shape in sorted(shown.items())
        if not problem.is_fixed[k]
    ]
    fields = fields | {
        "floor": sides_of(floor.bounds, scale),
        "blocks": [*fields["blocks"], *obstacles],
        "drawing": {"scale": scale, "unit_code": drawing.unit_code, "lines": lines},
    }
    return fields | {name: value for name, value in (("unit", unit), ("today", today)) if value}


def is_like(shape: Shape, area: float) -> bool:
    return bool(
        1 / drawn_blocks.LIKE_SIZED
        < shape.geometry.area / (area or 1e-99)
        < drawn_blocks.LIKE_SIZED
    )


def around(rooms: list[Room], blocks: list[dict[str, Any]], scale: float, reach: float) -> Any:
    """The rectangle around the rooms, and around any dock that stands in their outer wall."""
    floor = shapely.box(*shapely.total_bounds([each.outline for each in rooms]))
    fixed = [np.divide(corners_of(each), scale) for each in blocks if each.get("x") is not None]
    low, high = np.subtract(floor.bounds[:2], reach), np.add(floor.bounds[2:], reach)
    near = [each for each in fixed if (each[:2] >= low).all() and (each[2:] <= high).all()]
    corners = np.reshape([floor.bounds, *near], (-1, 2))
    return shapely.box(*corners.min(axis=0), *corners.max(axis=0))


def refuse_absurd(
    drawing: Drawing, bounds: Any, need: float, scale: float, unit: str | None
) -> None:
    sides = np.ptp(np.reshape(bounds, (2, 2)), axis=0)
    is_vast = sides.max() * scale * METRES[unit or "m"] > LONGEST_PLAUSIBLE
    is_large = is_vast and sides.prod() > ABSURDLY_LARGE * need > 0
    if not (
        0 < sides.prod() < ABSURDLY_SMALL * need or (is_large and not drawing.style.drawing_unit)
    ):
        return
    size = "{:.4g} × {:.4g}".format(*(sides * scale))
    cause = f"read {f'in {drawing.unit}' if drawing.unit else 'as it is'}, it is {size} "
    cause += f"{unit or 'units'}, for blocks with an area of {need * scale**2:.4g}"
    sized = {k: sides * metres / METRES[unit or "m"] for k, metres in METRES.items()}
    fitting = [k for k in sized if 1 <= sized[k].prod() / (need * scale**2) < ABSURDLY_LARGE]
    options = [
        Option("drawing_unit", k, "it is {:.4g} × {:.4g}".format(*sized[k]))
        for k in fitting or METRES
    ]
    raise drawing.source.doubt(cause, "", *options)


def with_idle_standing(
    fields: dict[str, Any], drawing: Drawing, problem: BlockProblem
) -> dict[str, Any]:
    """For blocks that were drawn on no floor: the shapes that are none stay where they are."""
    scale = drawing.scale_to(drawing.style.unit)
    floor = shapely.box(*(np.append(problem.origin, problem.origin + problem.floor) / scale))
    named, names = drawn_blocks.named_shapes(drawing), {each["name"] for each in fields["blocks"]}
    own = {shape for name, shape in named.items() if name in names}
    taken = shapely.union_all([each.geometry for each in own])
    others = [
        k for k in drawn_blocks.candidates(drawing) if not (k in own or taken.covers(k.geometry))
    ]
    pieces = standing(others, floor, floor.length / 4 / STEPS, 1e-9 * floor.length)
    obstacles = obstacles_of(drawing.source, pieces, fields["blocks"], scale)
    return fields | {"blocks": [*fields["blocks"], *obstacles]}


def described(source: Source, style: Style, has_picture: bool) -> Origin | None:
    """How the floor was read, as far as it was."""
    try:
        survey = source.parsed.get("survey") or survey_of(drawing_of(source, style), [])
    except Refusal:
        survey = None
    if not (drawing := survey.drawing if survey else source.parsed.get("drawing  []")):
        return None
    rooms, scale, unit = source.parsed.get("floor", ([], drawing.metres or 1, "m"))
    unit, layers = unit or "units", sorted(drawing.shown_layers)
    summary = f"drawn in {drawing.unit}; " if drawing.unit else "with no unit; "
    if rooms:
        sides = sides_of(shapely.total_bounds([each.outline for each in rooms]), scale)
        summary += f"{sum(each.area for each in rooms) * scale**2:,.6g} {unit}² free, within "
        summary += "{width:.6g} × {height:.6g} from ({x:.8g}, {y:.8g})".format(**sides)
    else:
        summary += f"{len(survey.rooms) if survey else 0} regions, of which none is chosen"
    origin = Origin(
        part="floor",
        file=source.name,
        range=",".join(layers),
        summary=summary,
        is_read=bool(rooms),
        choices=sorted(drawing.counts),
    )
    if has_picture:
        regions = [
            Region(
                area=each.area * scale**2,
                names=survey.names_in(each),
                inside=survey.point_in(each),
                is_floor=any(each is k for k in rooms),
                rings=lines_of([Shape("outline", each.outline, "")], 1),
            )
            for each in (survey.rooms[:MOST_SHOWN] if survey else ())
            if survey
        ]
        origin.plan = Plan(
            unit=unit,
            lines=lines_of(drawing.shapes, 1) if survey else [],
            regions=regions,
            layers=[
                Layer(name=k, count=n, is_shown=k in layers) for k, n in drawing.counts.items()
            ],
        )
    return origin
