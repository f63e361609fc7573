"""The layouts that come with a request."""

from qapnet.solver.errors import ProblemError
from qapnet.solver.problem.violations import violations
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
    if problem.current is not None:
        if broken := next(violations(problem, problem.current), None):
            cause = f"breaks a rule, so the result may cost more: {broken['detail']}"
            detail = f"The current layout {cause}."
            run.warnings.append({"code": "current_breaks_rules", "detail": detail})
        else:
            run.offer(problem.current)
