"""The entry points."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from qapnet.solver.blocks.checking import violations
from qapnet.solver.blocks.doors import block_traffic
from qapnet.solver.blocks.inputs import BlockFields, build_blocks, read_plan
from qapnet.solver.blocks.plan import Plan
from qapnet.solver.blocks.problem import DRAWN, BlockProblem
from qapnet.solver.blocks.relayout import Relayout, with_doors, without_idle_moves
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
        start = read_plan(problem, options.initial_rectangles, "initial_rectangles")

    def on_floor(plan: Plan) -> Plan:
        placed = plan.shifted(problem.origin).with_rows(
            Plan(problem.stated, plan.doors), problem.is_fixed
        )
        placed = replace(placed, aisles=problem.aisles or placed.aisles)
        return with_doors(problem, problem.rounded(placed))

    def described(plan: Plan) -> dict[str, Any]:
        plan = on_floor(plan)
        aisles = {"aisles": plan.aisles.listed()} if plan.aisles and problem.aisle_width else {}
        return {"rectangles": problem.labelled(plan)} | aisles

    run = Run(problem.at_zero(), options, described, cancel, on_progress)
    stop_reason = run.until_stopped(
        lambda run: search(run, start and start.shifted(-problem.origin))
    )
    if not run.has_layout:
        raise none_found(problem)
    change: dict[str, Any] = {}
    if problem.today:
        run.best = without_idle_moves(run.problem, run.best)
        run.offer(run.best)
        best = on_floor(run.best)
        change = Relayout(problem, best).fields() | {"breakdown": problem.breakdown(best)}
    run.warnings += start_warnings(problem, start, run.energy) if start else []
    return BlockResult(**run.result_fields(stop_reason), **change)


def none_found(problem: BlockProblem) -> ProblemError:
    detail = (
        "No layout that keeps every rule was found in the budget, and none is proved impossible. "
    )
    if problem.today and problem.max_moves is not None:
        today = replace(problem.today, aisles=problem.aisles)
        new = {*problem.blocks.labels(np.flatnonzero(np.isnan(today.rectangles[:, 0])))}
        faults = (k for k in violations(problem, today, DRAWN) if new.isdisjoint(k["facilities"]))
        if broken := next(faults, None):
            detail += (
                f"Today, {broken['detail']}; such faults may take more than max_moves to mend."
            )
            return ProblemError("/max_moves", detail, "no_feasible_layout")
    aisles = "; give more aisles, or narrower ones" if problem.has_aisles else ""
    detail += f"Allow more time, or loosen the shapes, the gap or the separations{aisles}."
    return ProblemError("/blocks", detail, "no_feasible_layout")


def start_warnings(problem: BlockProblem, start: Plan, energy: float) -> list[Notice]:
    if broken := next(violations(problem, start, DRAWN), None):
        cause = f"break a rule, so the result may cost more: {broken['detail']}"
    elif problem.aisle_width:
        cause = "have no aisles, so the result may cost more than they would with their own"
    elif energy > problem.energy(problem.rounded(start)):
        cause = "keep the rules only to a drawing's rounding, and the exact result costs more"
    else:
        return []
    return [{"code": "start_breaks_rules", "detail": f"The initial rectangles {cause}."}]


def evaluate_blocks(
    F: ArrayLike | None = None,
    *,
    rectangles: Entries,
    traffic: bool = False,
    **fields: Unpack[BlockFields],
) -> BlockEvaluation:
    """Cost rectangles, which may break the rules. Raises `ProblemError` on bad input."""
    problem = build_blocks(F, **fields)
    return evaluate_block_problem(problem, read_layout(problem, rectangles), traffic)


def read_layout(problem: BlockProblem, rectangles: Entries) -> Plan:
    if problem.aisle_width:
        detail = "To price a layout, give its aisles as `aisles`, in place of aisle_width."
        raise ProblemError("/aisle_width", detail)
    return read_plan(problem, rectangles, "rectangles")


def evaluate_block_problem(
    problem: BlockProblem, plan: Plan, traffic: bool = False
) -> BlockEvaluation:
    if traffic and not plan.aisles:
        raise ProblemError("/traffic", "Give aisles together with traffic.")
    plan = problem.rounded(plan)  # the figures are those of the rectangles that come with them
    return BlockEvaluation(
        energy=problem.energy(plan),
        costliest_flows=costliest_flows(problem.blocks, problem.links, problem.link_lengths(plan)),
        violations=list(violations(problem, plan, DRAWN)),
        rectangles=problem.labelled(with_doors(problem, plan)),
        breakdown=problem.breakdown(plan),
        traffic=block_traffic(problem, plan) if traffic else None,
        **(Relayout(problem, plan).fields() if problem.today else {}),
    )
