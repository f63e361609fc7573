"""Why a problem was refused, and where."""

from typing import Literal

from qapnet.solver.wording import place

ErrorCode = Literal[
    "invalid_request", "out_of_range", "too_large", "infeasible", "no_feasible_layout"
]


class ProblemError(ValueError):
    """`pointer` is the JSON pointer of the input at fault, such as `/F/3`."""

    def __init__(self, pointer: str, detail: str, code: ErrorCode = "invalid_request") -> None:
        super().__init__(pointer, detail, code)
        self.pointer = pointer
        self.detail = detail
        self.code = code

    def __str__(self) -> str:
        return self.detail


def refusal(pointer: str, predicate: str, code: ErrorCode = "invalid_request") -> ProblemError:
    return ProblemError(pointer, f"{place(pointer)} {predicate}.", code)
