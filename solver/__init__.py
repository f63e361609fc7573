"""The Quadratic Assignment Problem, solved by a multivalued recurrent neural network."""

from solver.api import evaluate, solve, solve_problem
from solver.dynamics import DYNAMICS, useful_threads
from solver.errors import ProblemError
from solver.options import Options
from solver.problem.evaluation import evaluate_problem
from solver.problem.inputs.build import build_problem
from solver.problem.problem import Problem
from solver.result import Evaluation, Progress, Result
from solver.warmup import load_kernels

__all__ = [
    "DYNAMICS",
    "Evaluation",
    "Options",
    "Problem",
    "ProblemError",
    "Progress",
    "Result",
    "build_problem",
    "evaluate",
    "evaluate_problem",
    "load_kernels",
    "solve",
    "solve_problem",
    "useful_threads",
]
