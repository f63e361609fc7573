"""The caller's word on which column is which, and the advice that asks for it."""

import shlex
from collections.abc import Callable, Iterable, Mapping, Set

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.formats.grid import column_name
from qapnet.service.readers.roles import FIELDS, SAME_AS
from qapnet.service.readers.tables.lists.headings import likely_header
from qapnet.service.readers.tables.table import Hints, Listing, Table, WrongKind
from qapnet.solver.wording import listing, shortened, suggestion

# By table, and then by field. An empty heading says that the table has no such column.
Statements = dict[str, dict[str, list[str]]]


def at_option(cause: str) -> Refusal:
    return Refusal.at("/column", f"{cause[0].upper()}{cause[1:]}.")


def parsed(texts: Iterable[str], error: Callable[[str], Refusal] = at_option) -> Statements:
    statements: Statements = {}
    for text in texts:
        name, sign, heading = text.partition("=")
        role, dot, field = "_".join(name.lower().replace("-", " ").split()).partition(".")
        role = "solution" if role == "current" else role
        if not (sign and dot):
            raise error("a column is given as TABLE.FIELD=HEADING, such as routings.part=Material")
        if role not in FIELDS:
            raise error(
                f"no table with columns is called {shortened(role)!r}{suggestion(role, FIELDS)}"
            )
        if (own := SAME_AS.get(role, {}).get(field, field)) not in FIELDS[role]:
            known = ", ".join(field_names(role))
            raise error(f"the table {role!r} has no field {shortened(field)!r}; it has {known}")
        statements.setdefault(role, {}).setdefault(own, []).append(heading.strip())
    for role, fields in statements.items():
        headings = [text for each in fields.values() for text in set(each) if text]
        if twice := next((each for each in headings if headings.count(each) > 1), None):
            raise error(f"the column {shortened(twice)!r} of {role!r} is given for two fields")
    return statements


def hints_for(role: str, statements: Statements, names: Set[str] = frozenset()) -> Hints:
    own_words = {field: word for word, field in SAME_AS.get(role, {}).items()}
    return Hints(role, FIELDS.get(role, {}), own_words, statements.get(role, {}), names)


def field_names(role: str) -> list[str]:
    hints = hints_for(role, {})
    return [hints.own_words.get(field, field) for field in hints.headings]


def listing_of(table: Table) -> Listing:
    """Also of a matrix, or of a table that could not be read."""
    if table.listing:
        return table.listing
    header, start = likely_header(table)
    rows = [row for row in table.filled_rows[:100] if row >= start]
    titles = dict.fromkeys(table.filled_columns(rows), "") | header.titles({})
    return Listing(dict(sorted(titles.items())), rows, {})


def with_advice(refusal: Refusal, table: Table) -> Refusal:
    """Where its cause may be a column that was not found, or was taken wrongly."""
    is_guessed = any(code == "headings_assumed" for code, *_ in table.notices)
    role = table.hints.role
    if (
        role not in FIELDS
        or refusal.readings
        or "choose a range" in refusal.detail
        or refusal.code == "too_large"
    ):
        return refusal
    if not (is_guessed or isinstance(refusal, WrongKind)):
        return refusal
    titles, rows, _ = listing_of(table)
    found = [repr(shortened(title)) if title else column_name(k) for k, title in titles.items()]
    # The first field is one of names, and the first column of words most likely has them.
    words = [
        title or column_name(k) for k, title in titles.items() if rows and table.is_text(rows[0], k)
    ]
    example = shlex.quote(f"{role}.{field_names(role)[0]}={shortened(words[0])}") if words else ""
    shown = ", ".join(found[:30]) + " and more" * (len(found) > 30)
    form = f"--column {role}.FIELD={'HEADING' if any(titles.values()) else 'LETTER'}"
    form += example and f", such as --column {example}"
    advice = f"Its columns are {shown}. Say which is which with {form}."
    return refusal.advising(f"{advice} The fields are {', '.join(field_names(role))}")


def refuse_unused(stated: Mapping[str, list[str]], tables: list[Table]) -> None:
    """So that a slip in a heading cannot leave the choice to a guess."""
    lists = [table.listing for table in tables if table.listing and table.hints.columns]
    for field, texts in stated.items():
        count = sum(each == field for own in lists for each in own.fields.values())
        if count < len(set(texts) - {""}):
            word, given = (
                tables[0].hints.own_words.get(field, field),
                listing(list(map(repr, texts))),
            )
            raise tables[0].error(
                f"{given} cannot{' all' * (len(texts) > 1)} be read as its {word}"
            )
