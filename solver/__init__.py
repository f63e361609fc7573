"""The Quadratic Assignment Problem, solved by a multivalued recurrent neural network."""

from solver import wording
from solver.api import evaluate, solve, solve_problem
from solver.arrays import Array, Permutation
from solver.dynamics import DYNAMICS, useful_threads
from solver.errors import ProblemError
from solver.options import COUNT_LIMITS, Options
from solver.problem.evaluation import evaluate_problem
from solver.problem.inputs.build import build_problem
from solver.problem.inputs.distances import METRICS
from solver.problem.inputs.flows import RELATIONSHIP_WEIGHTS
from solver.problem.names import Locations, Names
from solver.problem.problem import Problem
from solver.result import (
    Alternative,
    Breakdown,
    Evaluation,
    FlowCost,
    Move,
    Notice,
    Placement,
    Progress,
    Result,
    Share,
    StopReason,
    TrajectoryPoint,
    Violation,
)
from solver.running.budget import Cancellation
from solver.warmup import load_kernels

__all__ = [
    "COUNT_LIMITS",
    "DYNAMICS",
    "METRICS",
    "RELATIONSHIP_WEIGHTS",
    "Alternative",
    "Array",
    "Breakdown",
    "Cancellation",
    "Evaluation",
    "FlowCost",
    "Locations",
    "Move",
    "Names",
    "Notice",
    "Options",
    "Permutation",
    "Placement",
    "Problem",
    "ProblemError",
    "Progress",
    "Result",
    "Share",
    "StopReason",
    "TrajectoryPoint",
    "Violation",
    "build_problem",
    "evaluate",
    "evaluate_problem",
    "load_kernels",
    "solve",
    "solve_problem",
    "useful_threads",
    "wording",
]
