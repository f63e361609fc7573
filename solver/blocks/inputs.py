"""The one way to make a `BlockProblem`, and to read rectangles for it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from qapnet.solver.blocks.contradictions import refuse_contradictions
from qapnet.solver.blocks.problem import SIDES, BlockProblem, Rectangles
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
from qapnet.solver.problem.inputs.numbers import read_number
from qapnet.solver.problem.inputs.stated_rules import read_separations
from qapnet.solver.problem.names import Names, as_list, refuse_long_name
from qapnet.solver.wording import listing, shortened

MOST_BLOCKS, MOST_OBSTACLES = 300, 2000  # the latter are fixed, and have no flows
BLOCK_METRICS = ("manhattan", "euclidean")
SHAPE_KEYS = ("area", "max_aspect", "min_side", "width", "height", "x", "y")
DEFAULT_ASPECT = 4
FARTHEST_ORIGIN = 1e8  # floors. Beyond, coordinates would lose the digits that place a block
# Areas and energies then stay far inside the range of floats.
SMALLEST_LENGTH, LARGEST_LENGTH, LARGEST_FLOW = 1e-30, 1e30, 1e200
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
    listed = list(
        entries(fields, "blocks", ("name",), (*SHAPE_KEYS, "rotate", "clearance", "wall"))
    )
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
    shapes = stated, areas, max_aspects, min_sides, may_turn.astype(bool)
    flow, separations = read_block_flow(F, fields, names), read_separations(fields, names, False)
    problem = BlockProblem(
        floor,
        names,
        *shapes,
        flow,
        metric,
        min_gap,
        separations,
        np.array(clearances),
        is_wall.astype(bool),
        origin,
    )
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


def read_length(value: Any, pointer: str) -> float:
    if abs(length := float(read_number(value, pointer))) > LARGEST_LENGTH:
        raise refusal(pointer, "is too large; use a larger unit", "out_of_range")
    return length


def read_floor(floor: Any) -> Any:
    if not isinstance(floor, Mapping):
        raise refusal("/floor", 'must be an object such as {"width": 40, "height": 25}')
    refuse_unknown(floor, SIDES, "/floor")
    for side in SIDES[2:]:
        if floor.get(side) is None or read_length(floor[side], f"/floor/{side}") < SMALLEST_LENGTH:
            raise refusal(f"/floor/{side}", "must be more than 0")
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
    for key in ("rotate", "wall"):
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


def read_rectangles(problem: BlockProblem, given: Sequence[Any], field: str) -> Rectangles:
    """By name, or without names in the blocks' order. Fixed blocks may be left out."""
    blocks, rectangles = problem.blocks, problem.stated.copy()
    seen: set[int] = set()
    listed = entries(cast(LayoutFields, {field: given}), field, SIDES, ("name",))
    for position, (pointer, entry) in enumerate(listed):
        name = position if entry.get("name") is None else entry["name"]
        if (index := blocks.index(name, f"{pointer}/name")) in seen:
            raise refusal(pointer, f"places {blocks.describe(index)} again; give each block once")
        seen.add(index)
        rectangles[index] = [read_length(entry[side], f"{pointer}/{side}") for side in SIDES]
        if rectangles[index, 2:].min() < 0:
            raise refusal(pointer, f"gives {blocks.describe(index)} a negative width or height")
    if missing := [i for i in np.flatnonzero(~problem.is_fixed) if i not in seen]:
        raise refusal(f"/{field}", f"has no rectangle for {blocks.describe(*missing)}")
    return rectangles
