"""Warnings for names that are kept apart, though they may be one name with a slip in it."""

import re
from collections.abc import Callable, Collection, Iterator
from itertools import filterfalse, islice
from operator import indexOf

from service.readers.table import Name
from solver.wording import shortened

WORD = r"[^\W_]+"
MOST_WARNINGS = 3  # for one column


def warn_of_twin(name: Name, twin: Name) -> None:
    cause = f"{shortened(name.text)!r} is read as another name than {shortened(twin.text)!r}"
    name.table.warn("similar_names", cause, name.position)


def warn_of_split_groups(keys: Collection[str], name_at: Callable[[int], Name]) -> None:
    """Rows are grouped by their part or order, so a slip there cuts a route or a basket in two."""
    for pair in islice(with_same_words(keys), MOST_WARNINGS):
        warn_of_twin(*(name_at(indexOf(keys, each)) for each in pair))


def with_same_words(keys: Collection[str]) -> Iterator[tuple[str, str]]:
    """`Shaft.` and `Shaft`, or `SO 1` and `SO-1`; but not `1-23` and `12-3`."""
    marked = list(filterfalse(str.isalnum, keys))
    # A million ids mostly share one mark, so only the others need to be spelt again with it.
    mark = re.sub(WORD, "", "".join(marked[:1]))[:1] or " "
    first: dict[str, str] = {}
    for text in filterfalse(re.compile(f"{WORD}(?:{re.escape(mark)}{WORD})*").fullmatch, marked):
        usual = mark.join(re.findall(WORD, text))
        if (twin := usual if usual in keys else first.setdefault(usual, text)) != text:
            yield text, twin
