"""The entry points."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from qapnet.solver.blocks.checking import DRAWN, violations
from qapnet.solver.blocks.inputs import BlockFields, build_blocks, read_rectangles
from qapnet.solver.blocks.problem import BlockProblem, Rectangles
from qapnet.solver.blocks.search import search
from qapnet.solver.errors import ProblemError
from qapnet.solver.options import Options
from qapnet.solver.problem.evaluation import costliest_flows
from qapnet.solver.problem.inputs.fields import Entries
from qapnet.solver.result import BlockEvaluation, BlockProgress, BlockResult, Notice
from qapnet.solver.running.budget import Cancellation
from qapnet.solver.search.run import Run


def solve_blocks(
    F: ArrayLike | None = None,
    *,
    time_budget_s: float = 1.0,
    max_iterations: int | None = None,
    target_energy: float | None = None,
    seed: int | None = None,
    initial_rectangles: Entries | None = None,
    threads: int = 1,
    trajectory_points: int = 200,
    cancel: Cancellation | None = None,
    on_progress: Callable[[BlockProgress], None] | None = None,
    **fields: Unpack[BlockFields],
) -> BlockResult:
    """Shape and place blocks on a floor. The arguments are the fields of `POST /blocks/solve`.

    `cancel` and `on_progress` are as in `solve`. Raises `ProblemError` on bad input.
    """
    options = Options(
        time_budget_s=time_budget_s,
        max_iterations=max_iterations,
        target_energy=target_energy,
        seed=seed,
        threads=threads,
        trajectory_points=trajectory_points,
        initial_rectangles=initial_rectangles,
    )
    return solve_block_problem(build_blocks(F, **fields), options, cancel, on_progress)


def solve_block_problem(
    problem: BlockProblem,
    options: Options,
    cancel: Cancellation | None = None,
    on_progress: Callable[[BlockProgress], None] | None = None,
) -> BlockResult:
    """`solve_blocks`, for a problem that is already built."""
    start = None
    if options.initial_rectangles is not None:
        start = read_rectangles(problem, options.initial_rectangles, "initial_rectangles")
    # The searches take the floor's corner to be at 0.
    shift = np.append(problem.origin, (0, 0))
    local = replace(problem, stated=problem.stated - shift, origin=np.zeros(2))

    def on_floor(layout: Rectangles) -> dict[str, Any]:
        placed = np.where(problem.is_fixed[:, None], problem.stated, layout + shift)
        return {"rectangles": problem.labelled(placed)}

    run = Run(local, options, on_floor, cancel, on_progress)
    stop_reason = run.until_stopped(
        lambda run: search(run, None if start is None else start - shift)
    )
    if not run.has_layout:
        detail = (
            "No layout that keeps every rule was found in the budget, and none is proved "
            "impossible. Allow more time, or loosen the shapes, the gap or the separations."
        )
        raise ProblemError("/blocks", detail, "no_feasible_layout")
    run.warnings += [] if start is None else start_warnings(problem, start, run.energy)
    return BlockResult(**run.result_fields(stop_reason))


def start_warnings(problem: BlockProblem, start: Rectangles, energy: float) -> list[Notice]:
    if broken := next(violations(problem, start, DRAWN), None):
        cause = f"break a rule, so the result may cost more: {broken['detail']}"
    elif energy > problem.energy(problem.rounded(start)):
        cause = "keep the rules only to a drawing's rounding, and the exact result costs more"
    else:
        return []
    return [{"code": "start_breaks_rules", "detail": f"The initial rectangles {cause}."}]


def evaluate_blocks(
    F: ArrayLike | None = None, *, rectangles: Entries, **fields: Unpack[BlockFields]
) -> BlockEvaluation:
    """Cost rectangles, which may break the rules. Raises `ProblemError` on bad input."""
    problem = build_blocks(F, **fields)
    return evaluate_block_problem(problem, read_rectangles(problem, rectangles, "rectangles"))


def evaluate_block_problem(problem: BlockProblem, rectangles: Rectangles) -> BlockEvaluation:
    links = problem.links
    lengths = problem.distances(rectangles, *links[:2])
    return BlockEvaluation(
        energy=problem.energy(rectangles),
        costliest_flows=costliest_flows(problem.blocks, links, lengths),
        violations=list(violations(problem, rectangles, DRAWN)),
    )
