"""Solve pickled requests from standard input, with whichever `qapnet` is on the path."""

import dataclasses
import pickle
import pkgutil
import sys
from contextlib import ExitStack, suppress
from typing import Any
from unittest.mock import patch

import qapnet


def changed(target: str, change: Any) -> Any:
    """A dataclass has some fields replaced, a function its result, and anything else its value.

    A dataclass is changed in place, so that all who have imported it see the change.
    """
    old = pkgutil.resolve_name(target)
    new = pkgutil.resolve_name(change) if str(change).startswith("qapnet.solver.") else change
    if dataclasses.is_dataclass(old) and not isinstance(old, type):
        new = dataclasses.replace(old, **change) if isinstance(change, dict) else new
        return patch.dict(vars(old), vars(new))
    return patch(target, (lambda *_: new) if callable(old) else new)


def outcome(request: dict[str, Any], changes: dict[str, Any]) -> tuple[float, float]:
    """The energy, and the seconds. A problem that gets no layout has an infinite energy."""
    with ExitStack() as stack:
        for each in changes.items():
            stack.enter_context(changed(*each))
        try:
            result = (qapnet.solve_blocks if "blocks" in request else qapnet.solve)(**request)
        except qapnet.ProblemError:
            return float("inf"), request["time_budget_s"]
    return result.energy, result.elapsed_s


if __name__ == "__main__":
    qapnet.load_kernels()
    with suppress(EOFError):
        while True:
            pickle.dump(outcome(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
            sys.stdout.buffer.flush()
