"""What the entry points return. Nested values have the shape that they have in JSON."""

from dataclasses import dataclass
from typing import Literal, NotRequired, TypeAlias

# Before Python 3.12, only this TypedDict can be described by schema generators.
from typing_extensions import TypedDict

from qapnet.solver.arrays import Energy

# A facility or a location: its name where names were given, else its index.
Label: TypeAlias = int | str

Door = Literal["left", "right", "bottom", "top"]
StopReason = Literal[
    "converged", "time_budget", "max_iterations", "target_energy", "optimal", "shutdown"
]


class TrajectoryPoint(TypedDict):
    iteration: int
    time_s: float
    energy: Energy


class Progress(TrajectoryPoint):
    permutation: list[int]


class Footprint(TypedDict):
    """x and y are its lower left corner."""

    x: float
    y: float
    width: float
    height: float
    door: NotRequired[Door]


class Rectangle(Footprint):
    """x and y are its lower left corner."""

    name: str


LaidAisle = TypedDict(
    "LaidAisle", {"from": list[float], "to": list[float], "width": float, "one_way": bool}
)


class BlockProgress(TrajectoryPoint):
    rectangles: list[Rectangle]
    aisles: NotRequired[list[LaidAisle]]


class Notice(TypedDict):
    code: str
    detail: str


class Placement(TypedDict):
    facility: Label
    location: Label


class Breakdown(TypedDict):
    flow: Energy
    placement: Energy
    moves: Energy


class Alternative(TypedDict):
    permutation: list[int]
    energy: Energy


class Share(Placement):
    cost: Energy


class Violation(TypedDict):
    rule: str
    pointer: str
    facilities: list[Label]
    detail: str


class MoveGroup(TypedDict):
    """The energy once this group of moves, and all before it, are done."""

    energy: Energy


class Walk(TypedDict):
    """The mean length of a pick tour, in the unit of the distances."""

    orders: Energy
    per_order: float
    current_per_order: NotRequired[float]
    expected_saving: NotRequired[float]
    expected_saving_noise: NotRequired[float]


class Forecast(TypedDict):
    """Shares of today's walk: to be saved on orders to come, and what chance could make of that."""

    expected_saving: float
    expected_saving_noise: float


Traffic = TypedDict(
    "Traffic", {"from": list[float], "to": list[float], "amount": Energy, "length": float}
)
Move = TypedDict(
    "Move", {"facility": Label, "from": Label, "to": Label, "group": int, "parked": bool}
)
BlockMove = TypedDict(
    "BlockMove", {"facility": str, "from": Footprint, "to": Footprint, "group": int, "parked": bool}
)
FlowCost = TypedDict(
    "FlowCost", {"from": Label, "to": Label, "amount": Energy, "distance": Energy, "cost": Energy}
)


@dataclass(frozen=True)
class Result:
    permutation: list[int]
    energy: Energy
    initial_energy: Energy
    trajectory: list[TrajectoryPoint]
    dynamic: str
    iterations: int
    elapsed_s: float
    stop_reason: StopReason
    seed: int
    warnings: list[Notice]
    assignment: list[Placement] | None = None
    breakdown: Breakdown | None = None
    current_energy: Energy | None = None
    moves: list[Move] | None = None
    alternatives: list[Alternative] | None = None
    lower_bound: Energy | None = None
    loads: list[Energy] | None = None
    method: str | None = None
    walk: Walk | None = None
    move_groups: list[MoveGroup] | None = None


@dataclass(frozen=True)
class Evaluation:
    energy: Energy
    breakdown: Breakdown
    assignment: list[Placement]
    shares: list[Share]
    costliest_flows: list[FlowCost]
    violations: list[Violation]
    current_energy: Energy | None = None
    moves: list[Move] | None = None
    loads: list[Energy] | None = None
    walk: Walk | None = None
    traffic: list[Traffic] | None = None
    move_groups: list[MoveGroup] | None = None
    tolerated: list[Violation] | None = None


@dataclass(frozen=True)
class BlockResult:
    rectangles: list[Rectangle]
    energy: float
    initial_energy: float
    trajectory: list[TrajectoryPoint]
    dynamic: str
    iterations: int
    elapsed_s: float
    stop_reason: StopReason
    seed: int
    warnings: list[Notice]
    method: str | None = None
    aisles: list[LaidAisle] | None = None
    breakdown: Breakdown | None = None
    current_energy: float | None = None
    moves: list[BlockMove] | None = None
    move_groups: list[MoveGroup] | None = None


@dataclass(frozen=True)
class BlockEvaluation:
    energy: float
    costliest_flows: list[FlowCost]
    violations: list[Violation]
    rectangles: list[Rectangle]
    breakdown: Breakdown
    current_energy: float | None = None
    moves: list[BlockMove] | None = None
    move_groups: list[MoveGroup] | None = None
    traffic: list[Traffic] | None = None
