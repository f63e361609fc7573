"""Ranges of dates in `where`, as 2031-03-01..2031-05-31. An end may be a month, or absent."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime

from qapnet.service.readers.formats.grid import Dated, Position
from qapnet.service.readers.tables.table import Table
from qapnet.solver.wording import shortened

END = r"(\d{4}(?:-\d\d){1,2})?"
PERIOD = re.compile(rf"(?=.*\d){END} ?\.\. ?{END}")
TIME_OF_DAY = re.compile(r"[ T]\d\d?:\d\d.*")
FORMS: tuple[str, ...] = (
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y%m%d",
    "%d.%m.%Y",
    "%d %b %Y",
    "%d-%b-%Y",
    "%b %d, %Y",
)
FORMS += tuple(
    k.join(order) + k + year
    for k in "/-"
    for order in (("%d", "%m"), ("%m", "%d"))
    for year in ("%Y", "%y")
)


def in_periods(table: Table, cells: Sequence[Position], values: Iterable[str]) -> list[bool]:
    """Both ends count. A blank is in none."""
    if not (periods := [each.groups("") for each in map(PERIOD.fullmatch, values) if each]):
        return [False] * len(cells)
    texts = [
        each.day[:10]
        if isinstance(each := table.at(*cell), Dated)
        else TIME_OF_DAY.sub("", table.label(*cell))
        for cell in cells
    ]
    where = {text: cell for text, cell in zip(texts[::-1], cells[::-1], strict=True) if text}
    days = days_of(table, where)
    inside = {
        k for k, day in days.items() if any(low <= day <= high + "~" for low, high in periods)
    }
    return [each in inside for each in texts]


def day_in(text: str, form: str) -> str | None:
    try:
        return datetime.strptime(text, form).date().isoformat()
    except ValueError:
        return None


def days_of(table: Table, where: dict[str, Position]) -> dict[str, str]:
    """The whole column has to settle which of 03/04 is the month."""
    days = {text: day for text in where if (day := day_in(text, FORMS[0]))}
    rest, forms = [each for each in where if each not in days], list(FORMS)
    for text in rest:
        if not (forms := [form for form in forms if day_in(text, form)]):
            cause = (
                f"`where` has a range of dates, and {shortened(text)!r} is no date like the others"
            )
            raise table.error(f"{cause}; write them as 2031-01-31", where[text])
    for text in rest:
        if len(readings := {day_in(text, form) or "" for form in forms}) > 1:
            cause = f"{text!r} may be {' or '.join(sorted(readings))}; write the dates in that way"
            raise table.error(cause, where[text])
        days[text] = readings.pop()
    return days
