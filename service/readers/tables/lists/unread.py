"""Columns that no field took. Their content says whether one of them might be a missing field."""

import re
from collections.abc import Callable, Container, Sequence

from qapnet.service.readers.formats.grid import Dated
from qapnet.service.readers.formats.numbers import BLANKS
from qapnet.service.readers.tables.charts.labels import counts_up
from qapnet.service.readers.tables.lists.headings import AT_THE_START, SAMPLED_ROWS, fit
from qapnet.service.readers.tables.lists.records import NO, YES, Records
from qapnet.service.readers.tables.table import is_words, key, label_of
from qapnet.solver.wording import listing

Test = Callable[[Records, int], bool]

WITH_UNIT = re.compile(r"\d[\d.,' ]* [^\W\d][\w/²]{0,9}")
PROSE = "notes?|comments?|remarks?|description"
STAYS = re.compile("fix(ed)?|pin(ned)?|lock(ed)?|immovable|stays?")


def refuse_unread(records: Records, fields: Sequence[str], is_like: Test, content: str) -> None:
    """Unless each of these fields has its column, or the caller has said that one has none."""
    table = records.table
    taken = table.listing.fields if table.listing else {}
    missing = [each for each in fields if each not in taken.values()]
    if not missing or any(records.stated.get(each) == [] for each in fields):
        return
    unread = (k for k in records.others if k not in table.used_columns and k not in taken)
    if not (found := [k for k in unread if is_like(records, k)]):
        return
    words = [each.replace("_", " ") for each in missing]
    headings = listing([repr(records.heading(k)) for k in found])
    raise table.doubt(
        f"no column is headed {' or '.join(map(repr, words))}, but there are {content} "
        f"under {headings}",
        (records.header or 0, found[0]),
        *(
            records.option(field, k, f"{records.heading(k)!r} means {word!r}")
            for k in found[:3]
            for field, word in zip(missing, words, strict=True)
        ),
        records.option(missing[0], None, "there is no such column"),
    )


def values(records: Records, column: int) -> list[str]:
    return [each for each in records.sample(column) if each not in BLANKS]


def has_numbers(records: Records, column: int) -> bool:
    """But for those that only count the rows, or are codes."""
    table, rows = records.table, records.rows[:SAMPLED_ROWS]
    cells = [each for each in table.column(rows, column) if each not in BLANKS]
    count = sum(
        not isinstance(each, Dated)
        and (not is_words(each) or bool(WITH_UNIT.fullmatch(label_of(each))))
        for each in cells
    )
    is_index = [label_of(each) for each in cells[:2]] in (["0", "1"], ["1", "2"]) and len(cells) > 3
    is_index = is_index and counts_up(table, [(row, column) for row in rows])
    is_code = re.search(r"(\b|_)(id|code|no|nr|pos|line)\.?$|^#$", key(records.heading(column)))
    return 2 * count > len(cells) and not (is_index or is_code)


def has_marks(records: Records, column: int) -> bool:
    """Yes and no, or one short mark beside blanks."""
    marks = set(cells := values(records, column))
    if any(map(STAYS.fullmatch, marks)):
        return True
    if not marks or fit(records.heading(column), PROSE) >= AT_THE_START:
        return False
    is_partial = len(cells) < len(records.sample(column))
    if all(YES.fullmatch(each) or NO.fullmatch(each) for each in marks):
        return is_partial or marks not in ({"0"}, {"1"})
    return is_partial and len(marks) == 1 and bool(re.fullmatch(r"[^\d\s]{1,12}", cells[0]))


def naming(known: Container[str]) -> Test:
    """A test for a column that mostly holds such names."""

    def has_names(records: Records, column: int) -> bool:
        cells = [each.partition(";")[0] for each in values(records, column)]
        return 2 * sum(each in known for each in cells) > len(cells)

    return has_names


def numbers_headed(words: str) -> Test:
    return lambda records, k: bool(fit(records.heading(k), words)) and has_numbers(records, k)
