"""Cells that hold several names, or a point."""

import re
from collections.abc import Container, Iterable, Sequence

from qapnet.service.readers.formats.numbers import Number, parse_number
from qapnet.service.readers.tables.table import Name
from qapnet.solver.wording import shortened

MOST_WORDS = 5  # in a name that is known to hold the mark


def split(text: str, mark: str, known: Container[str] = ()) -> list[str]:
    """But never inside a name that another table knows."""
    pieces, parts, start = re.split(f"({mark})", text.strip("[]")), [], 0
    while start < len(pieces):
        ends = range(min(start + 2 * MOST_WORDS - 1, len(pieces)), start + 1, -2) if known else ()
        end = next((k for k in ends if "".join(pieces[start:k]) in known), start + 1)
        parts.append("".join(pieces[start:end]).strip(" '\""))
        start = end + 1
    return list(filter(None, parts))


def marks_in(texts: Iterable[str], marks: Sequence[str]) -> list[str]:
    joined = "\0".join(texts)
    return [each for each in marks if re.search(each, joined)]


def parts_of(
    names: Sequence[Name | None], marks: Sequence[str], known: Container[str] = ()
) -> list[list[Name]]:
    """Split at the first of these marks that any of the cells has."""
    texts = {name.text for name in names if name}
    mark = next(iter(marks_in(texts, marks)), r"\Z")
    parts = {text: split(text, mark, known) for text in texts}
    for name in filter(None, names[:20]):
        if len(own := parts[name.text]) > 1:
            name.table.understood[name.position] = ", ".join(map(repr, own[:20]))
    return [
        [Name(part, name.table, name.position) for part in parts[name.text]] if name else []
        for name in names
    ]


def point_in(text: str) -> list[Number] | None:
    """Such as `0 12.5`, `(0; 12,5)` or `[0, 12.5]`."""
    text = re.sub(r"^(point ?z? ?)?[(\[{]|[)\]}]$", "", text, flags=re.IGNORECASE).strip()
    mark = next(iter(marks_in([text], [">", ";", r"\|", r",\s", r"\s", ","])), r"\Z")
    numbers = [parse_number(part.replace(",", "."), ".") for part in split(text, mark)]
    return None if None in numbers or len(numbers) not in (2, 3) else [k or 0 for k in numbers]


def points_of(names: Sequence[Name]) -> list[list[Number]]:
    points = []
    for name in names:
        if (point := point_in(name.text)) is None:
            raise name.error(f"{shortened(name.text)!r} is not a point, such as '0; 12.5'")
        name.table.understood[name.position] = str(tuple(point))
        points.append(point)
    return points
