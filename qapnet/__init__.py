"""Facility layout as a Quadratic Assignment Problem. Start with `solve` and `evaluate`.

These names are all that is public. `qapnet.solver` and `qapnet.service` may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Alternative",
    "BlockEvaluation",
    "BlockMove",
    "BlockProgress",
    "BlockResult",
    "Breakdown",
    "Evaluation",
    "FlowCost",
    "LaidAisle",
    "Links",
    "Move",
    "MoveGroup",
    "Notice",
    "Placement",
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
    "build_problem",
    "evaluate",
    "evaluate_blocks",
    "load_kernels",
    "solve",
    "solve_blocks",
]

if TYPE_CHECKING:
    from qapnet.solver import (
        Alternative,
        BlockEvaluation,
        BlockMove,
        BlockProgress,
        BlockResult,
        Breakdown,
        Evaluation,
        FlowCost,
        LaidAisle,
        Links,
        Move,
        MoveGroup,
        Notice,
        Placement,
        Problem,
        ProblemError,
        Progress,
        Rectangle,
        Result,
        Share,
        StopReason,
        Traffic,
        TrajectoryPoint,
        Violation,
        Walk,
        build_problem,
        evaluate,
        evaluate_blocks,
        load_kernels,
        solve,
        solve_blocks,
    )
else:
    # On first use, since `--help` and the health check should not wait for numba, and a replica
    # has to choose its kernels before numba is imported.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'qapnet' has no attribute {name!r}")
        return getattr(import_module("qapnet.solver"), name)

    def __dir__() -> list[str]:
        return __all__
