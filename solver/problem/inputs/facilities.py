"""Who the facilities are: as listed, or as the flows mention them."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.problem.inputs.fields import LayoutFields
from qapnet.solver.problem.inputs.numbers import read_square
from qapnet.solver.problem.names import LONGEST_NAME, Names, as_list, refuse_long_name

# The fields that give flows, and where their entries name facilities.
MENTIONS = {
    "flows": ("from", "to"),
    "routings": ("steps",),
    "orders": ("items",),
    "relationships": ("a", "b"),
}
LISTS = list, tuple, np.ndarray


def read_facilities(F: Any, fields: LayoutFields) -> tuple[Array | None, Names]:
    """F, if it is given, and who the facilities are. Nothing of size n×n is made here."""
    given = fields.get("facilities")
    names = None if given is None else as_list(given, "/facilities")
    if F is not None and "flows" in fields:
        raise ProblemError("/flows", "Give either F or flows, not both.")
    if F is not None:
        matrix = read_square(F, "/F")
        return matrix, Names("facility", "facilities", len(matrix), names)
    if not MENTIONS.keys() & fields.keys():
        raise refusal(
            "/F", "is required, unless you give `flows`, `routings`, `orders` or `relationships`"
        )
    if names is None:
        references = distinct_mentions(fields)
        names = [each for each in references if isinstance(each, str) and each.strip()]
        if long_name := next((each for each in names if len(each) > LONGEST_NAME), None):
            refuse_long_name(long_name, first_mention(fields, long_name))
        indices = [each for each in references if isinstance(each, int | np.integer) and each >= 0]
        if indices and not names:
            return None, Names("facility", "facilities", int(max(indices)) + 1, None)
    if not names:
        raise refusal("/facilities", "must list the facilities when no flow names any")
    return None, Names("facility", "facilities", len(names), names)


def mentions(fields: LayoutFields) -> Iterator[tuple[tuple[str | int, ...], Any]]:
    """Each reference or list of them, with its path. What is malformed is refused when read."""
    for field, keys in MENTIONS.items():
        for position, entry in enumerate(as_list(fields.get(field, ()), f"/{field}")):
            for key in keys if isinstance(entry, dict | Mapping) else ():
                yield (field, position, key), entry.get(key)
    yield ("depot",), fields.get("depot")


def distinct_mentions(fields: LayoutFields) -> list[Any]:
    lists = [value if isinstance(value, LISTS) else (value,) for _, value in mentions(fields)]
    references: Iterator[Any] = chain.from_iterable(lists)
    if not set(map(type, chain.from_iterable(lists))) <= {int, str, type(None)}:
        references = (each for each in references if isinstance(each, str | int | np.integer))
    return list(dict.fromkeys(references))


def first_mention(fields: LayoutFields, name: str) -> str:
    paths = (
        (*path, list(value).index(name)) if isinstance(value, LISTS) else path
        for path, value in mentions(fields)
        if name in (list(value) if isinstance(value, LISTS) else [value])
    )
    return "".join(f"/{step}" for step in next(paths))
