"""Which row heads a list, and which column is which: as the caller says, or by its heading."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from qapnet.service.readers.formats.grid import column_number
from qapnet.service.readers.tables.charts.labels import counts_up
from qapnet.service.readers.tables.charts.matrix import body_rows
from qapnet.service.readers.tables.table import Table, is_words, key, unpadded, words_of
from qapnet.solver.wording import shortened, suggestion

HEADER_SEARCH_ROWS, WIDEST_HEADER, SAMPLED_ROWS = 20, 2500, 1000
# How well a heading fits a field's words: it is one, starts with one, has one in it, or has one but
# is about something else, as "Order date" is.
EXACTLY, AT_THE_START, INSIDE, ASIDE = 4, 3, 2, 1
OTHER_THINGS = (
    "date|time|min(ute)?s?|sec(ond)?s?|hours?|duration|desc(ription)?|text|status|type|group|price"
    "|cost|value|weight|qty|quantity|line|category|class|family|building|plant"
)
NUMBERED = "( ?(id|no|nr|number|code))?"
# Enough of every role's words to tell where a new table starts.
COMMON_HEADINGS = (
    "from|to|amount|name|x|y|size|part|volume|step|order|item|sku|facility|location|rating"
    "|fixed|current|machine|m(in|ax) distance"
)


class Header(NamedTuple):
    rows: list[int]  # none, one or two
    spellings: dict[int, list[str]]  # of each heading. One in two rows may go by both or by either

    def titles(self, headings: Mapping[str, str]) -> dict[int, str]:
        def best_fit(title: str) -> int:
            return max((fit(title, words) for words in headings.values()), default=0)

        is_plain = len(self.rows) < 2
        return {
            k: own[0] if is_plain else max(own, key=best_fit) for k, own in self.spellings.items()
        }

    def columns_headed(self, text: str) -> list[int]:
        return [k for k, own in self.spellings.items() if key(text) in map(key, own)]


def fit(heading: str, words: str) -> int:
    """A unit may follow, as in "x (m)" or "trips per day"."""
    heading = words_of(heading)
    if not re.search(rf"\b({words})(\b|\d)", heading):
        return 0
    if re.fullmatch(rf"({words})( ?[(\[].*|:)?", heading):
        return EXACTLY
    subject = re.split(r" ?[(\[/:]| per ", heading)[0]
    if re.search(rf" ({OTHER_THINGS})$", subject) and not re.search(rf"\b({words})$", subject):
        return ASIDE
    return AT_THE_START if re.fullmatch(rf"({words})[ (\[/:].*", heading) else INSIDE


def headers(table: Table) -> Iterator[Header]:
    rows = table.filled_rows[:HEADER_SEARCH_ROWS]
    widest = 0  # of the rows of words so far, under which a row with numbers is a record
    # A title may start with a heading's word.
    for row in [row for row in rows if len(table.filled(row)) > 1] or rows:
        cells = table.filled(row)
        if all(table.is_text(row, k) for k in cells[:WIDEST_HEADER]):
            widest = max(widest, len(cells))
        elif len(cells) <= widest:
            continue
        yield header_at(table, row)


def header_at(table: Table, row: int) -> Header:
    upper = {k: table.label(row, k) for k in table.filled(row)[:WIDEST_HEADER]}
    if not has_second_row(table, row):
        return Header([row], {k: [label] for k, label in upper.items()})
    spellings, group = {}, ""
    for k in table.filled_columns([row, row + 1])[:WIDEST_HEADER]:
        group, lower = upper.get(k, group), table.label(row + 1, k)
        is_single = table.is_blank(row + 1, k)
        spellings[k] = [group] if is_single else [f"{group} {lower}".strip(), lower, group]
    return Header([row, row + 1], spellings)


def has_second_row(table: Table, row: int) -> bool:
    """Of units, or of the columns in a group, such as "Step 1" and "Step 2" under "Process"."""
    body, first = range(row + 2, min(row + 22, len(table.cells))), table.filled(row)[0]
    if not body or table.is_blank(body[0], first):
        return False
    lower = [k for k in table.filled(row + 1)[:WIDEST_HEADER] if not table.is_blank(row + 1, k)]
    is_wider = any(table.at(row, k) == "" for k in lower)
    is_under_first = table.is_blank(row + 1, first)
    if not all(table.is_text(row + 1, k) for k in lower):
        return is_wider and is_under_first and counts_up(table, [(row + 1, k) for k in lower])
    numeric = [k for k in lower if table.is_number(body[0], k)]
    numeric = [k for k in numeric if not any(table.is_text(each, k) for each in body)]
    has_repeats = len({table.label(row + 1, k) for k in numeric}) < len(numeric)
    is_grouped = is_wider and has_repeats and len(table.filled(row)) > 1
    return is_grouped or (is_under_first and (is_wider or bool(numeric)))


def likely_header(table: Table) -> tuple[Header, int]:
    """By content alone, for headings in words that are not known. Then the first row under it."""
    end = table.filled_rows[:SAMPLED_ROWS][-1] + 1
    top, *rest = body_rows(
        Table(table.source, table.sheet, table.style, table.cells[:end], table.left)
    )
    cells = table.filled(top)
    # Not the same headings again, nor those of a table further down.
    rest = [
        row
        for k, row in enumerate(rest)
        if row == rest[0] + k and table.cells[row] != table.cells[top]
    ]
    is_heading = bool(rest) and all(
        table.is_text(top, k)
        and unpadded(key(label := table.label(top, k))) not in table.hints.names
        and label not in table.column(rest, k)
        for k in cells
    )
    header = header_at(table, top) if is_heading else Header([], {})
    return header, top + len(header.rows)


def stated_header(table: Table) -> tuple[Header, int]:
    texts = [text for each in table.hints.columns.values() for text in each]
    texts = [text for text in texts if text and not lettered(table, text)]
    best = max(headers(table), key=lambda each: sum(bool(each.columns_headed(t)) for t in texts))
    return (
        (best, best.rows[-1] + 1) if any(map(best.columns_headed, texts)) else likely_header(table)
    )


def lettered(table: Table, text: str) -> list[int]:
    """The column that has these letters, if the table has it."""
    if not re.fullmatch("[a-z]{1,3}", letters := text.lower()):
        return []
    columns = table.filled_columns(table.filled_rows[:SAMPLED_ROWS])
    return [each for each in columns if each == column_number(letters) - 1]


def stated_columns(table: Table, header: Header) -> dict[str, list[int]]:
    """One field may have several headings, for tables that differ or for a route's steps."""
    stated: dict[str, list[int]] = {}
    for field, texts in table.hints.columns.items():
        found = [header.columns_headed(text) or lettered(table, text) for text in texts]
        stated[field] = list(dict.fromkeys(k for each in found for k in each))
        if any(texts) and not stated[field]:
            known = [each[0] for each in header.spellings.values()]
            text = next(filter(None, texts))
            raise table.wrong_kind(
                f"no column is headed {shortened(text)!r}{suggestion(text, known)}"
            )
    return stated


def headed_columns(
    titles: Mapping[int, str], headings: Mapping[str, str], least: int
) -> dict[str, int]:
    """Best fits first. Of equals, as in tables side by side, those beside the first field's."""
    run_of = {column: column - rank for rank, column in enumerate(titles)}
    cells, columns = [k for k, title in titles.items() if is_words(title)], dict[str, int]()
    for level in range(EXACTLY, least - 1, -1):
        for field, words in headings.items():
            found = [each for each in cells if fit(titles[each], words) == level]
            if found and field not in columns:
                home = run_of[next(iter(columns.values()), found[0])]
                columns[field] = min(found, key=lambda each: run_of[each] != home)
                cells.remove(columns[field])
    return columns


def runs_across(table: Table, headings: Mapping[str, str]) -> bool:
    """Are the headings in its first column, with a record in each of the others?"""
    rows = [
        row for row in table.filled_rows[: 5 * HEADER_SEARCH_ROWS] if len(table.filled(row)) > 1
    ]
    if len(rows) < 2 or len(table.filled_rows) > 5 * HEADER_SEARCH_ROWS:
        return False
    stated = {key(text) for each in table.hints.columns.values() for text in each}

    def known(labels: list[str]) -> int:
        return sum(
            key(label) in stated or any(fit(label, words) == EXACTLY for words in headings.values())
            for label in set(labels) - {""}
        )

    down = known([table.label(row, table.area.columns.start) for row in rows])
    across = (known([table.label(row, k) for k in table.filled(row)[:50]]) for row in rows)
    return down >= max(2, len(rows) / 3) and all(each < 2 for each in across)


def is_heading_row(table: Table, row: int) -> bool:
    cells = table.filled(row)
    if len(cells) > 50 or not all(table.is_text(row, each) for each in cells):
        return False
    labels = [words_of(table.label(row, each)) for each in cells]
    known = sum(bool(re.fullmatch(rf"({COMMON_HEADINGS})( \D.*)?", each)) for each in labels)
    return known + (labels[:2] == ["a", "b"]) > 1


def starts_a_table(table: Table, row: int, top: int, above: int) -> bool:
    """Of a row that is set apart from the table that runs from `top` to `above`."""
    cells = table.filled(row)
    if not (len(cells) > 1 and all(table.is_text(row, k) for k in cells)):
        return False
    own, below = range(top + 1, above + 1)[-SAMPLED_ROWS:], range(row, len(table.cells))[:3]
    turns_numeric = len(own) > 1 and any(
        all(table.is_number(b, k) for _, b in pairwise(below))
        and table.is_text(above, k)
        and not any(table.is_number(each, k) for each in own)
        for k in cells
        if len(below) > 2
    )
    has_same_corner = key(table.label(row, cells[0])) == key(table.label(top, cells[0]))
    is_headed = all(table.is_text(top, k) for k in table.filled(top)) and is_heading_row(table, top)
    return turns_numeric or (has_same_corner and is_headed) or is_heading_row(table, row)
