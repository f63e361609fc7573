"""The layouts that come with a request."""

from qapnet.solver.errors import ProblemError
from qapnet.solver.problem.violations import violations
from qapnet.solver.search.feasibility import valid_start
from qapnet.solver.search.run import NetworkRun
from qapnet.solver.wording import place


def offer_given(run: NetworkRun) -> None:
    """The caller's start, and today's layout if it keeps the rules."""
    problem, given, pointer = run.problem, run.options.initial_permutation, "/initial_permutation"
    if given is not None:
        start = problem.read_permutation(given, pointer)
        if broken := next(violations(problem, start), None):
            detail = f"initial_permutation breaks {place(broken['pointer'])}: {broken['detail']}."
            raise ProblemError(pointer, detail)
        run.offer(start)
    if problem.current is None:
        return
    if problem.is_new.any():
        run.offer(valid_start(problem, run.budget, run.rng))
    today = problem.today_beside(run.best if problem.is_new.any() else problem.current)
    if broken := next(violations(problem, today), None):
        detail = (
            f"The current layout breaks a rule, so the result may cost more: {broken['detail']}."
        )
        run.warnings.append({"code": "current_breaks_rules", "detail": detail})
    elif not problem.is_new.any():
        run.offer(today)
