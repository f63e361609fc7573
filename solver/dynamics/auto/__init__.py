"""The default dynamic: it reads the matrices and the budget, and picks a plan. See docs/auto.md."""

from solver.dynamics.auto import proof
from solver.dynamics.auto.evolution import Evolution
from solver.dynamics.auto.plan import make_plan
from solver.model.reduction import reduced
from solver.result import StopReason
from solver.search.driver import fast_searches
from solver.search.network_run import NetworkRun


def solve(run: NetworkRun) -> StopReason:
    reduction = reduced(run.problem.model)
    if reduction.has_no_choice or proof.solve_outright(run, reduction):
        return "optimal"
    searches = fast_searches(run, reduction, iterations_are_work=True)
    plan = make_plan(searches[0])
    if proof.solve_after_search(searches[0], reduction, plan.thermometer):
        return "optimal"
    return run.in_parallel(Evolution(plan).work, searches)
