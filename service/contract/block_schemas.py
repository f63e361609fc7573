"""The bodies of the /blocks routes."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import BaseModel, Field, SkipValidation

from qapnet.service.contract.parts import METRES
from qapnet.service.contract.schemas import (
    METHOD,
    MOVE_GROUPS,
    MOVES,
    TRAFFIC,
    Amount,
    Body,
    Dynamic,
    FlowFields,
    Name,
    SearchFields,
    optional,
)
from qapnet.solver import (
    BLOCK_METRICS,
    MOST_BLOCKS,
    MOST_OBSTACLES,
    BlockMove,
    Breakdown,
    FlowCost,
    LaidAisle,
    MoveGroup,
    Notice,
    Rectangle,
    StopReason,
    Traffic,
    TrajectoryPoint,
    Violation,
)

DXF = "image/vnd.dxf"
Length = Annotated[float, Field(gt=0)]
if TYPE_CHECKING:
    BlockMetric = str
    Unit = str
else:
    BlockMetric, Unit = Literal[BLOCK_METRICS], Literal[tuple(METRES)]


class Floor(Body):
    width: Length
    height: Length
    x: float | None = optional("Of its lower left corner. Default: 0.")
    y: float | None = None


class Block(Body):
    """Give `area`; or `width` and `height`, perhaps with `x` and `y`; or `x` and `y` alone."""

    name: Name
    area: Length | None = None
    max_aspect: float | None = optional("Long side ÷ short side. Default: 4, without `min_side`.")
    min_side: Amount | None = None
    width: Amount | None = None
    height: Amount | None = None
    rotate: bool | None = optional("May a machine be turned by 90°? Default: true.")
    x: float | None = optional("Of its lower left corner.")
    y: float | None = None
    clearance: Amount | None = optional("Clear space around it. Two keep the larger of theirs.")
    wall: bool | None = optional("Of a fixed block: no gap is kept to it. One side may be 0.")
    front: Literal["width", "height"] | None = optional("With aisles: the side that has the door.")
    zone: Name | None = optional("Hard: the one of `zones` that it lies in.")
    on_wall: bool | None = optional("Hard: it touches the floor's outline, or a `wall`.")


class WideAisle(Body):
    """A level or upright centre line."""

    origin: Annotated[list[float], Field(min_length=2, max_length=2)] = Field(alias="from")
    to: Annotated[list[float], Field(min_length=2, max_length=2)]
    width: Length
    one_way: bool | None = None


class Zone(Body):
    name: Name
    x: float
    y: float
    width: Length
    height: Length


class Drawing(Body):
    """As /import writes it for a floor from CAD. It changes no layout."""

    scale: float = Field(gt=1e-9, lt=1e9, description="The length of its unit, in the request's.")
    unit_code: int = Field(ge=0, le=24, description="Its $INSUNITS.")
    lines: list[
        Annotated[list[Annotated[float, Field(gt=-1e30, lt=1e30)]], Field(fail_fast=True)]
    ] = Field(fail_fast=True, description="Each as x and y in turn. Plans are drawn over them.")


class BlockFields(FlowFields):
    floor: SkipValidation[Floor]
    blocks: SkipValidation[list[Block]] = Field(
        description=f"At most {MOST_BLOCKS}, and {MOST_OBSTACLES} more fixed ones without flows."
    )
    unit: Unit | None = optional("Of all lengths. Pictures and files name it.")
    drawing: Drawing | None = None
    metric: BlockMetric | None = optional("Between centres. Default: manhattan.")
    min_gap: SkipValidation[Amount | None] = optional(
        "Hard: clear space, along x or y, between two rectangles that are not both fixed."
    )
    aisles: SkipValidation[list[WideAisle] | None] = optional(
        "No free block stands on one. Each block gets a door to one, and travel follows them."
    )
    aisle_width: SkipValidation[Length | None] = optional(
        "In place of `aisles`: a solve lays out aisles of this width."
    )
    zones: SkipValidation[list[Zone] | None] = None
    current_rectangles: SkipValidation[list[Rectangle] | None] = optional(
        "Today's layout, which may break the rules. A block that it lacks is new."
    )
    move_costs: SkipValidation[Amount | list[Amount] | None] = optional(
        "Paid by each block that leaves today's rectangle: a number, or one for each block."
    )
    max_moves: SkipValidation[Annotated[int, Field(ge=0)] | None] = optional(
        "Hard: at most this many blocks leave today's rectangles."
    )


class BlockSolveRequest(SearchFields, BlockFields):
    """Give the floor, the blocks, and flows over the blocks in their order."""

    initial_rectangles: SkipValidation[list[Rectangle] | None] = optional(
        "A start. If it is valid, the result is never worse."
    )


class BlockLayoutRequest(BlockFields):
    rectangles: SkipValidation[list[Rectangle]] = Field(
        description="One for each block that is not fixed. They may break the rules."
    )
    traffic: bool | None = optional("With `aisles`: /blocks/evaluate also returns `traffic`.")


class Relayout(BaseModel):
    """With `current_rectangles`."""

    current_energy: float | None = optional("Of today's layout, on the same aisles.")
    moves: list[BlockMove] | None = optional(MOVES)
    move_groups: list[MoveGroup] | None = optional(MOVE_GROUPS)


class BlockSolveResponse(Relayout):
    rectangles: list[Rectangle] = Field(description="In the blocks' order.")
    energy: float = Field(description="Recomputed from the request.")
    initial_energy: float = Field(description="Of the first valid layout.")
    trajectory: list[TrajectoryPoint]
    dynamic: Dynamic
    method: str | None = optional(METHOD)
    iterations: int
    elapsed_s: float
    stop_reason: StopReason
    seed: int
    warnings: list[Notice]
    aisles: list[LaidAisle] | None = optional("With `aisle_width`.")
    breakdown: Breakdown | None = optional("With `current_rectangles`. Sums to `energy`.")


class BlockProgressEvent(BaseModel):
    event: Literal["progress"]
    iteration: int
    time_s: float
    energy: float
    rectangles: list[Rectangle]
    aisles: list[LaidAisle] | None = optional("With `aisle_width`.")


class BlockResultEvent(BlockSolveResponse):
    event: Literal["result"]


class BlockEvaluateResponse(Relayout):
    energy: float
    costliest_flows: list[FlowCost]
    violations: list[Violation] = Field(description="Each overlap and broken rule.")
    warnings: list[Notice]
    rectangles: list[Rectangle] = Field(description="With the doors that were chosen for them.")
    breakdown: Breakdown
    traffic: list[Traffic] | None = optional(TRAFFIC)
