"""Why a problem was refused, and where."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Literal

ErrorCode = Literal["invalid_request", "out_of_range", "infeasible", "no_feasible_layout"]

LONGEST_ECHO = 60
LONGEST_LISTING = 12


class ProblemError(ValueError):
    """`pointer` is the JSON pointer of the input at fault, such as `/F/3`."""

    def __init__(self, pointer: str, detail: str, code: ErrorCode = "invalid_request") -> None:
        super().__init__(pointer, detail, code)
        self.pointer = pointer
        self.detail = detail
        self.code = code

    def __str__(self) -> str:
        return self.detail


def place(pointer: str) -> str:
    """A JSON pointer as a programmer would write it: `/fixed/2/facility` is `fixed[2].facility`."""
    head, *steps = pointer.removeprefix("/").split("/")
    return head + "".join(f"[{step}]" if step.isdigit() else f".{step}" for step in steps)


def refusal(pointer: str, predicate: str, code: ErrorCode = "invalid_request") -> ProblemError:
    return ProblemError(pointer, f"{place(pointer)} {predicate}.", code)


def shortened(text: str) -> str:
    return text if len(text) <= LONGEST_ECHO else text[:LONGEST_ECHO] + "…"


def pointer_step(key: str) -> str:
    return shortened(key).replace("~", "~0").replace("/", "~1")


def suggestion(unknown: str, known: Iterable[str]) -> str:
    """`; the nearest is 'x'`, or nothing where nothing is known."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(shortened(unknown).casefold(), by_folded, n=1, cutoff=0)
    return f"; the nearest is {by_folded[nearest[0]]!r}" if nearest else ""


def listing(words: Sequence[str]) -> str:
    """`Press, Lathe and Mill`."""
    if len(words) > LONGEST_LISTING:
        words = [*words[: LONGEST_LISTING - 1], f"{len(words) - LONGEST_LISTING + 1} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)
