"""Rows for the same pair or part. They add up, unless they may be versions of one list."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence

from qapnet.service.readers.source import Option, assuming
from qapnet.service.readers.tables.lists.headings import SAMPLED_ROWS, fit
from qapnet.service.readers.tables.lists.records import Records
from qapnet.solver.wording import listing, shortened

VERSION = "scenario|version|variant|revision|alternative|alt|plan"
SHARE = "parts?|products?|items?|sku|material|orders?|dates?|days?|weeks?|months?|quarter|shifts?"
YEAR, DATE = re.compile(r"(fy ?)?(19|20)\d\d"), re.compile(r"\d{1,4}[-./]\w{1,3}([-./]\d+)?\b.*")
MOST_VERSIONS = 12


def check_repeats(records: Records, subjects: Sequence[Hashable], noun: str) -> None:
    """`subjects` has each record's pair or part."""
    table, first = records.table, dict[Hashable, int]()
    rows = zip(subjects, records.rows, strict=True)
    if not (repeats := [(top, k) for each, k in rows if (top := first.setdefault(each, k)) != k]):
        return
    telling, (one, other) = telling_columns(records, repeats), repeats[0]
    cause = f"rows for the same {noun} are added up, as {one + 1} and {other + 1} are"
    table.warn("rows_added", cause + distinction(records, repeats))
    for column in () if table.assumes("add-rows") else telling:
        labels, heading = [table.label(k, column) for k in records.rows], records.heading(column)
        if column not in table.used_columns and are_versions(heading, labels, subjects):
            versions = [shortened(each) for each in dict.fromkeys(labels)][:3]
            doubt = table.doubt(
                f"the same {noun} is listed under more than one {heading!r}",
                (other, column),
                *(Option("where", f"{heading}={k}", f"only {k!r} counts") for k in versions),
                assuming("add-rows", "they add up"),
            )
            table.doubts.append(doubt)


def are_versions(heading: str, labels: list[str], subjects: Sequence[Hashable]) -> bool:
    """Does the column part the list into a few that each have most subjects once?"""
    counts = Counter(labels)
    if len(counts) > MOST_VERSIONS or fit(heading, SHARE) or all(map(DATE.fullmatch, counts)):
        return False
    if fit(heading, VERSION):
        return True
    size = len(set(subjects))
    is_whole = size > 2 and 2 * min(counts.values()) > size
    is_once = len(set(zip(labels, subjects, strict=True))) == len(labels)
    return is_once and (is_whole or all(YEAR.fullmatch(each.lower()) for each in counts))


def telling_columns(records: Records, repeats: list[tuple[int, int]]) -> list[int]:
    label, sample = records.table.label, repeats[:SAMPLED_ROWS]
    taken = records.table.listing.fields if records.table.listing else {}
    others = (k for k in records.others if k not in taken)
    return [k for k in others if any(label(a, k) != label(b, k) for a, b in sample)]


def distinction(records: Records, repeats: list[tuple[int, int]]) -> str:
    """The column, such as a year, that tells these rows apart, and how to choose by it."""
    if not (telling := telling_columns(records, repeats)):
        return ""
    label = records.table.label
    column = min(telling, key=lambda k: len({label(row, k) for row in records.rows}))
    condition = f"{records.heading(column)}={shortened(label(repeats[0][0], column))}"
    headings = listing([repr(records.heading(each)) for each in telling])
    return f"; they differ in {headings}. To keep only some, use `where`, as in {condition}"
