"""The bodies of the API. openapi.yaml is generated from them.

Matrices and layout fields are described here and checked by the solver, which is the one place
that knows their rules and can check four million numbers quickly.
"""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, SkipValidation

from qapnet.service.contract.errors import MOST_ERRORS, STATUS_AND_TITLE
from qapnet.solver import (
    COUNT_LIMITS,
    DYNAMICS,
    METRICS,
    ORDER_COSTS,
    RELATIONSHIP_WEIGHTS,
    Alternative,
    Breakdown,
    FlowCost,
    Move,
    MoveGroup,
    Notice,
    Options,
    Placement,
    Share,
    StopReason,
    Traffic,
    TrajectoryPoint,
    Violation,
    Walk,
)

NDJSON = "application/x-ndjson"
CSV, XLSX = "text/csv", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# Some generated clients know no image types.
DRAWING_TYPES = ("image/svg+xml", "application/octet-stream")
MOST_NOTICES = 100
METHOD = "What `auto` used, such as `memetic` or `branch_and_bound`. Later releases may add others."
MOVES = (
    "With today's layout. In an order that can be carried out; a parked one is lifted out first."
)
MOVE_GROUPS = "The work may stop after any. Those that save most for each move come first."
TRAFFIC = "On request: what passes each stretch of aisle in each direction."
WALK = "With pick tours."
LOADS = "With `location_capacities`: the size used at each location."


def whole_as_int(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole = BeforeValidator(whole_as_int)
Energy = int | float
Name = Annotated[str, Field(min_length=1, max_length=200)]
Names = Annotated[list[Name], Field(fail_fast=True)]
Reference = Annotated[int, Field(ge=0)] | Name
Amount = Annotated[float, Field(ge=0)]
Matrix = Annotated[list[Annotated[list[float], Field(min_length=1)]], Field(min_length=1)]
Point = Annotated[list[float], Field(min_length=2, max_length=3)]
if TYPE_CHECKING:
    Rating = str
    Metric = str
    OrderCost = str
    Dynamic = str
    Code = str
else:
    # From the solver's own tables, which a type checker cannot read.
    Rating, Metric, OrderCost, Dynamic, Code = (
        Literal[tuple(names)]
        for names in (RELATIONSHIP_WEIGHTS, METRICS, ORDER_COSTS, DYNAMICS, STATUS_AND_TITLE)
    )


def optional(description: str, **constraints: Any) -> Any:
    return Field(default=None, description=description, **constraints)


def count(name: str, description: str) -> Any:
    least, most = COUNT_LIMITS[name]
    # Client generators read limits as signed 64-bit numbers.
    limits = {"minimum": least} | ({"maximum": most} if most < 2**63 else {})
    return optional(description + default_of(name), json_schema_extra=limits)


def default_of(name: str) -> str:
    default = getattr(Options, name)
    return "" if default is None else f" Default: {str(default).lower()}."


class Body(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False)


class Flow(Body):
    origin: Reference = Field(alias="from")
    to: Reference
    amount: float
    unit_cost: float | None = optional("Multiplies the amount.")


class Routing(Body):
    steps: list[Reference]
    volume: float | None = optional("Default: 1.")
    unit_cost: float | None = optional("Multiplies the volume.")
    name: str | None = None


class Order(Body):
    items: list[Reference]
    count: float | None = optional("How often it is placed. Default: 1.")


class Aisle(Body):
    origin: Point = Field(alias="from")
    to: Point
    one_way: bool | None = None
    length: Amount | None = optional("Replaces its own, in proportion along it.")


class Relationship(Body):
    a: Reference
    b: Reference
    rating: Rating


class Place(Body):
    facility: Reference
    location: Reference


class Separation(Body):
    a: Reference
    b: Reference
    min_distance: float | None = None
    max_distance: float | None = None


class Region(Body):
    area: float
    names: list[str] = Field(description="Of the texts in it.")
    inside: str = Field(description="What chooses it, as that part of /import.")
    is_floor: bool
    rings: list[list[float]]


class Layer(Body):
    name: str
    count: int
    is_shown: bool


class Plan(Body):
    """Lines are x and y in turn, in the drawing's own coordinates. Areas are in `unit`."""

    unit: str
    lines: list[list[float]]
    regions: list[Region]
    layers: list[Layer]


class Origin(Body):
    part: str
    file: str
    range: str = Field(description="What was read, as `Sheet!B3:H9`.")
    summary: str
    is_read: bool | None = optional("False for the table that was refused.")
    choices: list[str] = Field(description="The file's sheets, and the tables on this one.")
    plan: Plan | None = optional("Of a drawing that is the floor.")
    row_count: int | None = optional("The rows that were read.")
    name_count: int | None = optional("The different names in them.")
    letters: list[str] | None = optional("Of its first 60 columns.")
    headings: list[str] | None = optional("Of those columns. Empty where there is none.")
    fields: list[str] | None = optional(
        "What each was taken for. Empty if nothing, or in a matrix."
    )
    known_fields: list[str] | None = optional("What `column` can say that one is.")
    rows: list[list[str]] | None = optional("The first few, with numbers and lists as understood.")


class FlowFields(Body):
    """What assignments and block layouts have in common."""

    F: SkipValidation[Matrix | None] = optional("Flow from each facility to each, n×n.")
    flows: SkipValidation[list[Flow] | None] = optional(
        "In place of F. Directed; repeated pairs add up."
    )
    routings: SkipValidation[list[Routing] | None] = optional(
        "Each step adds volume × unit_cost to the flow from it to the next."
    )
    orders: SkipValidation[list[Order] | None] = optional(
        "Each pair of different items adds `count` to the flow once; or see `order_cost`."
    )
    depot: SkipValidation[Reference | None] = optional(
        "With `orders`: each item also gets a flow of `count` from here, or tours start here."
    )
    unit_costs: SkipValidation[Matrix | None] = optional(
        "Of a unit of flow over a unit of distance, n×n. Multiplies all flow but `relationships`."
    )
    relationships: SkipValidation[list[Relationship] | None] = optional(
        "A REL chart. Each pair adds its rating's weight to the flow once."
    )
    relationship_weights: SkipValidation[dict[Rating, float | None] | None] = optional(
        f"Replaces any of the default weights, {RELATIONSHIP_WEIGHTS}."
    )
    separations: SkipValidation[list[Separation] | None] = optional(
        "Hard: limits on the distance between two facilities, in both directions."
    )
    warnings: Annotated[list[Notice], Field(max_length=MOST_NOTICES)] | None = optional(
        "As written by /import. They are repeated in the answer, and change nothing."
    )
    sources: Annotated[list[Origin], Field(max_length=MOST_NOTICES)] | None = optional(
        "As written by /import with `describe`. They change nothing."
    )


class SearchFields(Body):
    time_budget_s: float | None = optional(
        "Wall time for the solver, its set-up included." + default_of("time_budget_s"), gt=0
    )
    max_iterations: Annotated[int | None, Whole] = count(
        "max_iterations", "A limit on work that does not depend on the machine."
    )
    target_energy: SkipValidation[float | None] = optional("Stop on reaching this or lower.")
    seed: Annotated[int | None, Whole] = count(
        "seed", "Below 2^64. Always echoed; below 2^31 if it was left to chance."
    )
    threads: Annotated[int | None, Whole] = count(
        "threads", "Cores for this request, lowered with a warning to what the replica has."
    )
    trajectory_points: Annotated[int | None, Whole] = count(
        "trajectory_points", "The most points returned."
    )


class ProblemFields(FlowFields):
    """n facilities go to m locations. Either is given by its index from 0, or by its name."""

    D: SkipValidation[Matrix | None] = optional("Distance from each location to each, m×m.")
    C: SkipValidation[Matrix | None] = optional("Cost of each facility at each location, n×m.")
    facilities: Names | None = optional(
        "Unique names. Without F, the default is all that are mentioned."
    )
    locations: Names | None = optional("Unique names of the locations.")
    coordinates: SkipValidation[list[Point] | None] = optional(
        "In place of D: [x, y] or [x, y, z] of each location."
    )
    metric: Metric | None = optional("For `coordinates`. Default: manhattan.")
    aisles: SkipValidation[list[Aisle] | None] = optional(
        "With `coordinates`, in place of `metric`: distances are the shortest paths along these."
    )
    order_cost: OrderCost | None = optional(
        "`pairs` (default), or `tour`: each order is walked from `depot` to its items and back."
    )
    move_depot: bool | None = optional(
        "Let the search place `depot`. Otherwise it stays where `fixed` or today's layout has it."
    )
    pick_sequence: SkipValidation[list[float] | None] = optional(
        "For tours: a number for each location. Lower ones are passed first. Default: as listed."
    )
    fixed: SkipValidation[list[Place] | None] = optional("Hard: these stay where they are put.")
    forbidden: SkipValidation[list[Place] | None] = optional("Hard: these places are ruled out.")
    facility_sizes: SkipValidation[list[Amount] | None] = optional(
        "For `location_sizes` or `location_capacities`. With the latter, the default is 1 each."
    )
    location_sizes: SkipValidation[list[Amount] | None] = optional(
        "Hard: a facility goes only to a location of at least its size."
    )
    location_capacities: SkipValidation[list[Amount] | None] = optional(
        "Hard: facilities share locations, and their sizes at each sum to at most this."
    )
    location_zones: SkipValidation[list[Name | None] | None] = optional("The zone of each, if any.")
    facility_zones: SkipValidation[list[list[Name] | None] | None] = optional(
        "Hard: for each facility, the zones that it may be in, or null for any."
    )
    pick_costs: SkipValidation[list[float] | None] = optional(
        "With `orders`: for each location, what a pick there costs, as from a high or a low shelf."
    )
    current_permutation: SkipValidation[list[Reference | None] | None] = optional(
        "Today's layout; null for what is new. If it keeps the rules, the result is never worse."
    )
    may_stay: bool | None = optional("Each may stay where it is today, against its size or zone.")
    move_costs: SkipValidation[Amount | list[Amount] | None] = optional(
        "Paid by each facility that leaves its current location: a number, or a list with one "
        "for each facility."
    )
    max_moves: SkipValidation[Annotated[int, Field(ge=0)] | None] = optional(
        "Hard: at most this many facilities leave their current location."
    )


class SolveRequest(SearchFields, ProblemFields):
    """Give flows (F, `flows`, `routings`, `orders`, `relationships`) and D or `coordinates`."""

    dynamic: Dynamic | None = optional("How to search." + default_of("dynamic"))
    initial_permutation: SkipValidation[list[Reference] | None] = optional(
        "The start. The result is never worse."
    )
    restarts: bool | None = optional(
        "For the descents: on convergence, start again at random." + default_of("restarts")
    )
    alternatives: Annotated[int | None, Whole] = count(
        "alternatives", "Also return up to this many other good layouts that really differ."
    )
    bound: bool | None = optional("Also return `lower_bound`." + default_of("bound"))


class LayoutRequest(ProblemFields):
    permutation: SkipValidation[list[Reference]] = Field(
        description="The location of each facility. It may break the hard rules."
    )
    traffic: bool | None = optional("With `aisles`: /evaluate also returns `traffic`.")
    walk: Walk | None = optional("As a solve gave it. The workbook repeats its expected saving.")


class SolveResponse(BaseModel):
    permutation: list[int] = Field(description="The location of each facility, counted from 0.")
    energy: Energy = Field(description="Recomputed from the request. Exact for whole numbers.")
    initial_energy: Energy
    trajectory: list[TrajectoryPoint] = Field(description="The best energy so far.")
    dynamic: Dynamic
    method: str | None = optional(METHOD)
    iterations: int
    elapsed_s: float
    stop_reason: StopReason
    seed: int
    warnings: list[Notice]
    assignment: list[Placement] | None = optional("With any layout field.")
    breakdown: Breakdown | None = optional("With any layout field. Sums to `energy`.")
    current_energy: Energy | None = optional("With `current_permutation`.")
    moves: list[Move] | None = optional(MOVES)
    move_groups: list[MoveGroup] | None = optional(MOVE_GROUPS)
    alternatives: list[Alternative] | None = optional("On request, best first.")
    lower_bound: Energy | None = optional("On request. No valid layout costs less.")
    loads: list[Energy] | None = optional(LOADS)
    walk: Walk | None = optional(WALK)


class ProgressEvent(BaseModel):
    event: Literal["progress"]
    iteration: int
    time_s: float
    energy: Energy
    permutation: list[int]


class ResultEvent(SolveResponse):
    event: Literal["result"]


class EvaluateResponse(BaseModel):
    energy: Energy
    breakdown: Breakdown
    assignment: list[Placement]
    shares: list[Share] = Field(
        description="Each facility's own costs, plus half of each flow to or from it."
    )
    costliest_flows: list[FlowCost]
    violations: list[Violation] = Field(description="Every hard rule that the layout breaks.")
    warnings: list[Notice]
    current_energy: Energy | None = optional("With `current_permutation`.")
    moves: list[Move] | None = optional(MOVES)
    move_groups: list[MoveGroup] | None = optional(MOVE_GROUPS)

    tolerated: list[Violation] | None = optional("With `may_stay`: the rules that it excuses.")
    loads: list[Energy] | None = optional(LOADS)
    walk: Walk | None = optional(WALK)
    traffic: list[Traffic] | None = optional(TRAFFIC)


class Fault(BaseModel):
    pointer: str = Field(description="A JSON pointer into the request, or a part of the upload.")
    detail: str


class Choice(BaseModel):
    part: str
    range: str


class Reading(BaseModel):
    part: str = Field(description="Of /import, such as `column` or `assume`.")
    value: str
    meaning: str = Field(description="What is so if this is the right one.")


class ProblemDetails(BaseModel):
    """RFC 9457."""

    type: str = Field(description="`urn:qapnet:problem:` and the code.")
    title: str
    status: int
    code: Code
    detail: str
    errors: list[Fault] = Field(max_length=MOST_ERRORS)
    cause: str | None = optional("Where `detail` ends with options of the command: without them.")
    choices: list[Choice] | None = optional("From /import, where several tables would do.")
    readings: list[Reading] | None = optional(
        "From /import, where a table can be read in several ways: the part to add for each."
    )
    sources: list[Origin] | None = optional("From /import with `describe`: the tables so far.")


class ErrorEvent(ProblemDetails):
    """In place of the result, if the solve fails after its stream has begun."""

    event: Literal["error"]


class FileKind(BaseModel):
    file: str
    parts: list[str] = Field(
        description="The parts of /import that it may be, the likeliest first. Empty if unknown."
    )
    fixed: list[str] = Field(description="Of a saved layout: those that were fixed in it.")


class FileKinds(BaseModel):
    files: list[FileKind] = Field(description="In the order in which they were sent.")


class Status(BaseModel):
    status: Literal["ok", "ready"]
