"""The one way to make a `BlockProblem`, and to read rectangles for it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from qapnet.solver.blocks.contradictions import refuse_contradictions
from qapnet.solver.blocks.plan import DOORS, NO_DOOR, SIDES, Plan
from qapnet.solver.blocks.problem import BlockProblem
from qapnet.solver.blocks.site_inputs import (
    SMALLEST_LENGTH,
    read_aisle_width,
    read_extent,
    read_length,
    read_wide_aisles,
    read_zones,
)
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.problem.inputs.facilities import read_facilities
from qapnet.solver.problem.inputs.fields import (
    Entries,
    FlowFields,
    LayoutFields,
    entries,
    refuse_unknown,
)
from qapnet.solver.problem.inputs.flow_sums import read_flows
from qapnet.solver.problem.inputs.frames import aligned
from qapnet.solver.problem.inputs.stated_rules import (
    read_max_moves,
    read_move_costs,
    read_separations,
)
from qapnet.solver.problem.names import Names, as_list, refuse_long_name
from qapnet.solver.wording import listing, shortened

MOST_BLOCKS, MOST_OBSTACLES = 300, 2000  # the latter are fixed, and have no flows
BLOCK_METRICS = ("manhattan", "euclidean")
SHAPE_KEYS = ("area", "max_aspect", "min_side", "width", "height", "x", "y")
DEFAULT_ASPECT = 4
FARTHEST_ORIGIN = 1e8  # floors. Beyond, coordinates would lose the digits that place a block
FLAGS, FRONTS = ("rotate", "wall", "on_wall"), (None, "width", "height")
LARGEST_FLOW = 1e200  # energies then stay far inside the range of floats
LEAST_VALUES: dict[str, tuple[float, str]] = {
    "max_aspect": (1, "at least 1"),
    "min_side": (0, "0 or more"),
}
LEAST_VALUES |= dict.fromkeys(("area", "width", "height"), (SMALLEST_LENGTH, "more than 0"))


class BlockFields(FlowFields, total=False):
    """Described in docs/blocks.md. None means absent."""

    floor: Mapping[str, float] | None
    blocks: Entries | None
    metric: str | None
    min_gap: float | None
    separations: Entries | None
    aisles: Entries | None
    aisle_width: float | None
    zones: Entries | None
    current_rectangles: Entries | None
    move_costs: ArrayLike | None
    max_moves: int | None


class Block(NamedTuple):
    stated: list[float]
    area: float
    max_aspect: float = np.inf
    min_side: float = 0
    may_turn: bool = False
    is_wall: bool = False


def build_blocks(F: ArrayLike | None = None, **given: Unpack[BlockFields]) -> BlockProblem:
    """Check the floor, the blocks and their flows. Raises `ProblemError`."""
    refuse_unknown(given, list(BlockFields.__annotations__))
    fields: Any = {key: value for key, value in given.items() if value is not None}
    origin, floor = np.split(read_floor(fields.get("floor")), 2)
    count = len(as_list(fields.get("blocks", ()), "/blocks"))
    if not 0 < count <= MOST_BLOCKS + MOST_OBSTACLES:
        raise wrong_count(count)
    known = (*SHAPE_KEYS, *FLAGS, "clearance", "front", "zone")
    listed = list(entries(fields, "blocks", ("name",), known))
    if sum(entry.get("x") is None for _, entry in listed) > MOST_BLOCKS:
        raise wrong_count(count)
    for pointer, entry in listed:
        if isinstance(entry["name"], str):
            refuse_long_name(entry["name"], f"{pointer}/name")
    names = Names("block", "blocks", count, [entry["name"] for _, entry in listed])
    columns = zip(*(read_block(*each) for each in listed), strict=True)
    stated, areas, max_aspects, min_sides, may_turn, is_wall = (
        np.array(each, float) for each in columns
    )
    metric = fields.get("metric", "manhattan")
    if metric not in BLOCK_METRICS:
        raise refusal("/metric", f"must be {' or '.join(BLOCK_METRICS)} for blocks")
    min_gap = read_gap(fields.get("min_gap"), "/min_gap")
    clearances = [read_gap(entry.get("clearance"), f"{at}/clearance") for at, entry in listed]
    problem = BlockProblem(
        floor=floor,
        origin=origin,
        blocks=names,
        stated=stated,
        areas=areas,
        max_aspects=max_aspects,
        min_sides=min_sides,
        may_turn=may_turn.astype(bool),
        is_wall=is_wall.astype(bool),
        clearances=np.array(clearances),
        fronts=np.array([FRONTS.index(entry.get("front")) - 1 for _, entry in listed]),
        on_wall=np.array([bool(entry.get("on_wall")) for _, entry in listed]),
        zones=read_zones(fields, listed),
        flow=read_block_flow(F, fields, names),
        metric=metric,
        min_gap=min_gap,
        separations=read_separations(fields, names, False),
        aisle_width=read_aisle_width(fields, floor),
        aisles=read_wide_aisles(fields, floor),
        move_costs=read_move_costs(fields, names).astype(float),
        max_moves=read_max_moves(fields),
    )
    if problem.move_costs.max() > LARGEST_FLOW:
        raise refusal("/move_costs", "is too large; use a larger unit", "out_of_range")
    if (today := fields.get("current_rectangles")) is not None:
        plan = read_plan(problem, today, "current_rectangles", may_lack=True)
        problem = replace(problem, today=plan)
    for field in sorted(fields.keys() & {"move_costs", "max_moves"}) if today is None else ():
        raise ProblemError(f"/{field}", f"Give current_rectangles together with {field}.")
    obstacles = int(problem.is_obstacle.sum())
    if obstacles > MOST_OBSTACLES or count - obstacles > MOST_BLOCKS:
        raise wrong_count(count)
    refuse_contradictions(problem)
    return problem


def wrong_count(count: int) -> ProblemError:
    cause = f"has {count} entries; give from 1 to {MOST_BLOCKS}"
    cause += f", and up to {MOST_OBSTACLES} more that are fixed and have no flows"
    return refusal("/blocks", cause, "too_large" if count else "invalid_request")


def read_gap(value: Any, pointer: str) -> float:
    if (gap := read_length(0 if value is None else value, pointer)) < 0:
        raise refusal(pointer, "is negative; give 0 or more")
    return gap


def read_floor(floor: Any) -> Any:
    if not isinstance(floor, Mapping):
        raise refusal("/floor", 'must be an object such as {"width": 40, "height": 25}')
    refuse_unknown(floor, SIDES, "/floor")
    for side in SIDES[2:]:
        read_extent(floor.get(side), f"/floor/{side}")
    box = [read_length(0 if floor.get(k) is None else floor[k], f"/floor/{k}") for k in SIDES]
    for side, value in zip(SIDES[:2], box, strict=False):
        if abs(value) > FARTHEST_ORIGIN * max(box[2:]):
            cause = "is too far from 0 for so small a floor"
            raise refusal(f"/floor/{side}", cause, "out_of_range")
    return np.array(box)


def read_block(pointer: str, entry: Mapping[str, Any]) -> Block:
    def fault(key: str, cause: str) -> ProblemError:
        return ProblemError(f"{pointer}/{key}", f"{shortened(entry['name'])} {cause}.")

    given = {key: entry[key] for key in SHAPE_KEYS if entry.get(key) is not None}
    values = {key: read_length(value, f"{pointer}/{key}") for key, value in given.items()}
    for key in FLAGS:
        if not isinstance(entry.get(key), bool | np.bool_ | None):
            raise fault(key, f"must have true or false for {key}")
    if (is_wall := bool(entry.get("wall"))) and not values.keys() >= set(SIDES):
        raise fault("wall", "is a wall, so it needs x, y, width and height")
    for key, (least, wanted) in LEAST_VALUES.items():
        if values.get(key, least) < least and not (is_wall and values[key] == 0):
            raise fault(key, f"has {key} {values[key]:g}; it must be {wanted}")
    for one, other in (("x", "y"), ("y", "x"), ("width", "height"), ("height", "width")):
        if one in values and other not in values:
            raise fault(other, f"has {one} but no {other}; give both or neither")
    if not isinstance(entry.get("front"), str | None) or entry.get("front") not in FRONTS:
        raise fault("front", "must have width or height for front")
    if entry.get("front") and "width" not in values:
        raise fault("front", "has a front, so it needs a width and a height")
    soft_keys = [key for key in SHAPE_KEYS[:3] if key in values]
    if hard_keys := [key for key in SIDES if key in values]:
        if soft_keys:
            cause = f"has {listing(soft_keys)} as well as {listing(hard_keys)}"
            raise fault(soft_keys[0], f"{cause}; give an area, or a width and a height")
        corner = [values.get(key, np.nan) for key in SIDES[:2]]
        width, height = (values.get(key, 0.0) for key in SIDES[2:])
        may_turn = "x" not in values and (entry.get("rotate") is None or bool(entry["rotate"]))
        return Block([*corner, width, height], width * height, may_turn=may_turn, is_wall=is_wall)
    if "area" not in values:
        raise fault("area", "needs an area, or a width and a height, or x and y")
    aspect = values.get("max_aspect", np.inf if "min_side" in values else DEFAULT_ASPECT)
    return Block([np.nan] * 4, values["area"], aspect, values.get("min_side", 0))


def read_block_flow(F: Any, fields: LayoutFields, blocks: Names) -> Any:
    matrices, fields = aligned({"F": F}, cast(LayoutFields, {**fields, "facilities": blocks.names}))
    matrix, _ = read_facilities(matrices["F"], fields if F is None else without_names(fields))
    if matrix is not None and len(matrix) != blocks.count:
        raise refusal("/F", f"has {len(matrix)} rows; give one for each of {blocks.count} blocks")
    flow = np.asarray(read_flows(matrix, fields, blocks), np.float64)
    if np.abs(flow).max() > LARGEST_FLOW:
        raise ProblemError("/F", "The flows are too large; use a larger unit.", "out_of_range")
    return flow


def without_names(fields: LayoutFields) -> LayoutFields:
    return cast(LayoutFields, {key: each for key, each in fields.items() if key != "facilities"})


def read_plan(
    problem: BlockProblem, given: Sequence[Any], field: str, *, may_lack: bool = False
) -> Plan:
    """By name, or without names in the blocks' order. Fixed blocks may be left out."""
    blocks, rectangles = problem.blocks, problem.bare.rectangles
    doors, seen = np.full(blocks.count, NO_DOOR), set[int]()
    listed = entries(cast(LayoutFields, {field: given}), field, SIDES, ("name", "door"))
    for position, (pointer, entry) in enumerate(listed):
        name = position if entry.get("name") is None else entry["name"]
        if (index := blocks.index(name, f"{pointer}/name")) in seen:
            raise refusal(pointer, f"places {blocks.describe(index)} again; give each block once")
        seen.add(index)
        rectangles[index] = [read_length(entry[side], f"{pointer}/{side}") for side in SIDES]
        if rectangles[index, 2:].min() < 0:
            raise refusal(pointer, f"gives {blocks.describe(index)} a negative width or height")
        if (door := entry.get("door")) is not None:
            if not isinstance(door, str) or door not in DOORS:
                raise refusal(f"{pointer}/door", "must be left, right, bottom or top")
            doors[index] = DOORS.index(door) if problem.has_aisles else NO_DOOR
    missing = np.flatnonzero(np.isnan(rectangles[:, 0]))
    if len(missing) and not (may_lack and seen):
        raise refusal(f"/{field}", f"has no rectangle for {blocks.describe(*missing)}")
    return Plan(rectangles, doors, problem.aisles)
