"""The Quadratic Assignment Problem, solved by a multivalued recurrent neural network.

These are the names that the service may use. `qapnet` has the public ones.
"""

from qapnet.solver import wording
from qapnet.solver.api import evaluate, lower_bound, solve, solve_problem
from qapnet.solver.arrays import Array, Links, Permutation
from qapnet.solver.blocks.api import (
    evaluate_block_problem,
    evaluate_blocks,
    read_layout,
    solve_block_problem,
    solve_blocks,
)
from qapnet.solver.blocks.checking import is_whole
from qapnet.solver.blocks.doors import block_traffic, entrances_of
from qapnet.solver.blocks.inputs import (
    BLOCK_METRICS,
    MOST_BLOCKS,
    MOST_OBSTACLES,
    build_blocks,
    read_plan,
)
from qapnet.solver.blocks.plan import Plan
from qapnet.solver.blocks.problem import BlockProblem
from qapnet.solver.blocks.relayout import with_doors
from qapnet.solver.dynamics import DYNAMICS, useful_threads
from qapnet.solver.errors import ProblemError
from qapnet.solver.options import COUNT_LIMITS, Options
from qapnet.solver.problem.evaluation import aisle_traffic, evaluate_problem
from qapnet.solver.problem.inputs.build import build_problem
from qapnet.solver.problem.inputs.distances import METRICS
from qapnet.solver.problem.inputs.flows import RELATIONSHIP_WEIGHTS
from qapnet.solver.problem.inputs.orders import ORDER_COSTS
from qapnet.solver.problem.names import Locations, Names
from qapnet.solver.problem.problem import Problem
from qapnet.solver.problem.relocation import relocation
from qapnet.solver.result import (
    Alternative,
    BlockEvaluation,
    BlockMove,
    BlockProgress,
    BlockResult,
    Breakdown,
    Evaluation,
    FlowCost,
    LaidAisle,
    Move,
    MoveGroup,
    Notice,
    Placement,
    Progress,
    Rectangle,
    Result,
    Share,
    StopReason,
    Traffic,
    TrajectoryPoint,
    Violation,
    Walk,
)
from qapnet.solver.running.budget import Cancellation
from qapnet.solver.warmup import load_kernels

__all__ = [
    "BLOCK_METRICS",
    "COUNT_LIMITS",
    "DYNAMICS",
    "METRICS",
    "MOST_BLOCKS",
    "MOST_OBSTACLES",
    "ORDER_COSTS",
    "RELATIONSHIP_WEIGHTS",
    "Alternative",
    "Array",
    "BlockEvaluation",
    "BlockMove",
    "BlockProblem",
    "BlockProgress",
    "BlockResult",
    "Breakdown",
    "Cancellation",
    "Evaluation",
    "FlowCost",
    "LaidAisle",
    "Links",
    "Locations",
    "Move",
    "MoveGroup",
    "Names",
    "Notice",
    "Options",
    "Permutation",
    "Placement",
    "Plan",
    "Problem",
    "ProblemError",
    "Progress",
    "Rectangle",
    "Result",
    "Share",
    "StopReason",
    "Traffic",
    "TrajectoryPoint",
    "Violation",
    "Walk",
    "aisle_traffic",
    "block_traffic",
    "build_blocks",
    "build_problem",
    "entrances_of",
    "evaluate",
    "evaluate_block_problem",
    "evaluate_blocks",
    "evaluate_problem",
    "is_whole",
    "load_kernels",
    "lower_bound",
    "read_layout",
    "read_plan",
    "relocation",
    "solve",
    "solve_block_problem",
    "solve_blocks",
    "solve_problem",
    "useful_threads",
    "with_doors",
    "wording",
]
