"""Pieces of messages, so that every refusal reads alike."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

LONGEST_ECHO = 60
LONGEST_LISTING = 12


def place(pointer: str) -> str:
    """A JSON pointer as a programmer would write it: `/fixed/2/facility` is `fixed[2].facility`."""
    head, *steps = pointer.removeprefix("/").split("/")
    return head + "".join(f"[{step}]" if step.isdigit() else f".{step}" for step in steps)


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
