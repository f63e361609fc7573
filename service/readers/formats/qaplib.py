"""QAPLIB's instance (.dat) and solution (.sln) files."""

import re
from itertools import islice
from typing import Any

from qapnet.service.readers.formats.numbers import Number, parse_number
from qapnet.service.readers.source import Source
from qapnet.service.replica.settings import Limit, Settings
from qapnet.solver.wording import shortened

MOST_EXTRAS = 2


def without_comments(text: str) -> str:
    return re.sub(r"(?m)(#|%|//).*$", "", text)


def read_numbers(source: Source, text: str, token: str, most: int) -> list[Number]:
    numbers = []
    known: dict[str, Number | None] = {}
    for match in islice(re.finditer(token, text), most):
        word = match[0]
        if word not in known:
            known[word] = None if "," in word else parse_number(word, ".")
        if (number := known[word]) is None:
            line = text.count("\n", 0, match.start()) + 1
            raise source.error(f"{shortened(word)!r} is not a number", f"line {line}")
        numbers.append(number)
    return numbers


def read_size(source: Source, text: str, token: str, limit: Limit) -> int:
    first = read_numbers(source, text, token, 1)
    if not first or not isinstance(n := first[0], int) or n < 1:
        raise source.error("a QAPLIB file starts with the number of facilities")
    if n > limit.most:
        cause = f"n is {shortened(str(n))}, and at most {limit.most} locations are allowed"
        raise source.error(f"{cause} ({limit.setting})", code="too_large")
    return n


def read_instance(source: Source, text: str, settings: Settings) -> dict[str, Any]:
    """n, then two matrices. A number or two beside n, or after the matrices, is skipped."""
    n = read_size(source, text, r"\S+", settings.dense_limit)
    size = 2 * n * n
    numbers = read_numbers(source, text, r"\S+", size + MOST_EXTRAS + 4)
    text = text.strip().replace("\r", "\n")
    first, last = text.partition("\n")[0], text.rpartition("\n")[2].strip()
    beside, after = len(first.split(maxsplit=9)) - 1, len(last.split(maxsplit=9))
    header = 1 + beside if beside == 1 or beside == MOST_EXTRAS < n else 1
    extras = len(numbers) - header - size
    # On a line of their own, or they may as well be a slip within a matrix.
    if extras == after <= min(MOST_EXTRAS, n - 1):
        source.warn(
            "row_ignored",
            f"the last line, {shortened(last)!r}, follows the matrices and is left out",
        )
        del numbers[-extras:]
    elif extras:
        found = "more" if extras > 0 else len(numbers) - header
        raise source.error(f"two matrices of {n}×{n} need {size} numbers, and there are {found}")
    rows = [numbers[start : start + n] for start in range(header, len(numbers), n)]
    return {"F": rows[:n], "D": rows[n:]}


def read_solution(source: Source, text: str, settings: Settings) -> tuple[list[int], Number]:
    """n, the cost, then the permutation, counted from 1 unless it holds a 0."""
    token = r"[^\s,]+"
    n = read_size(source, text, token, settings.widest_limit)
    numbers = read_numbers(source, text, token, n + 3)
    places = [place for place in numbers[2:] if isinstance(place, int)]
    if len(numbers) != n + 2 or len(places) != n:
        raise source.error(f"after n and the cost there must be {n} whole numbers")
    first = 0 if 0 in places else 1
    return [place - first for place in places], numbers[1]
