"""What a file holds, for a caller who has not said: by its content, and then by its name."""

import re
from contextlib import suppress
from typing import Any

from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.schemas import FileKind
from qapnet.service.readers.assembly.choice import File
from qapnet.service.readers.assembly.columns import hints_for
from qapnet.service.readers.assembly.saved_plans import fixed_in
from qapnet.service.readers.formats.json_text import read_json_file
from qapnet.service.readers.formats.qaplib import without_comments
from qapnet.service.readers.formats.sheets import is_drawing, is_workbook
from qapnet.service.readers.formats.text import decoded
from qapnet.service.readers.roles import FIELDS, FLOW_ROLES, PLACE_ROLES, role_called
from qapnet.service.readers.source import Source, Style
from qapnet.service.readers.tables.lists.headings import AT_THE_START, fit
from qapnet.service.readers.tables.lists.records import find_records
from qapnet.service.readers.tables.table import Table, key
from qapnet.service.replica.settings import Settings

SAMPLED_ROWS = 40
# The fields that make a list one of its kind. Among equally good fits, the earlier wins.
TELLING = {
    "solution": ["from to", "name x y width height"],
    "aisles": ["from_x from_y to_x to_y"],
    "routings": ["part route", "part machine step"],
    "orders": ["order item"],
    "relationships": ["a b rating"],
    "separations": ["a b min_distance", "a b max_distance"],
    "flow": ["from to amount"],
    "distance": ["from to amount"],
    "unit_costs": ["from to amount"],
    "cost": ["from to amount"],
    "facilities": ["name current", "name fixed", "name forbidden", "name move_cost"],
    "coordinates": ["x y", "name aisle", "name distance", "name product zone", "name pick_cost"],
    "blocks": ["name area max_aspect", "name area min_side", "name width height"],
    "zones": ["name x y width height"],
}
NAMED = {
    "routings": r"rout",
    "volumes": r"^(volumes|demand)\b",
    "orders": r"order|pick",
    "relationships": r"^rel|relation",
    "unit_costs": r"(unit|handling).?cost",
    "distance": r"dist|^d\b",
    "flow": r"flow|from.?to|^f\b|\.mtx$",
    "cost": r"cost|^c\b",
    "blocks": r"block|department",
    "aisles": r"aisle",
    "zones": r"^zones?\b",
    "separations": r"separat",
    "facilities": r"facilit|product",
    "settings": r"settings",
    "coordinates": r"coord|position|location|bays|slots?\b|xy",
    "solution": r"current|today|layout|result|solution",
}


def kind_of(source: Source, settings: Settings) -> FileKind:
    named = [part for part, words in NAMED.items() if re.search(words, source.name.lower())]
    parts, fixed = named[:1], list[str]()
    with suppress(Refusal):  # /import will say what is wrong with it
        parts = whole_file(source, settings) or tables_in(File(source, Style(), settings), named)
        fixed = fixed_in(source, settings) if parts[:1] == ["solution"] else []
    return FileKind(file=source.name, parts=parts, fixed=fixed)


def whole_file(source: Source, settings: Settings) -> list[str]:
    """Empty for a file of tables."""
    if is_drawing(source):
        is_of_blocks = re.search("block|machine", source.name.lower())
        is_own = all(
            re.search(rb"\n *8\s+%b\s" % each, source.data) for each in (b"FLOOR", b"NAME")
        )
        return ["solution" if is_own else "blocks" if is_of_blocks else "floor"]
    text = "" if is_workbook(source) else decoded(source, Style())
    if text.lstrip().startswith("{"):
        document: Any = read_json_file(source, text, settings)
        if document.keys() & {"D", "coordinates", "blocks"}:
            return ["problem"]
        return ["solution"] if document.keys() & {"permutation", "assignment", "rectangles"} else []
    if re.match(r"\s*\d{1,6}\s", text := without_comments(text)):
        n, count = int(text.split(maxsplit=1)[0]), len(text.replace(",", " ").split())
        if count == n + 2 and "\n" in text.strip():
            return ["solution"]
        if 0 < count - 2 * n * n <= 5 and len(text.strip().partition("\n")[0].split()) < max(n, 2):
            return ["problem"]
    return ["problem"] if source.name.lower().endswith(".dat") else []


def tables_in(file: File, named: list[str]) -> list[str]:
    sheets = [each for each in file.sheets if not each.is_hidden]
    if {"layout", "costs"} <= {key(each.name) for each in sheets}:
        return ["solution"]
    called = [role for each in sheets if (role := role_called(each.name))]
    is_whole = set(called) & set(FLOW_ROLES) and set(called) & set(PLACE_ROLES)
    if is_whole or not (filled := [k for k in map(file.whole, sheets) if k.filled_rows]):
        return ["problem"] if is_whole else named[:1]
    top = Table(file.source, filled[0].sheet, file.style, filled[0].cells[:SAMPLED_ROWS])
    if is_workbook(file.source) and not named and (filled[1:] or len(file.regions(top.sheet)) > 1):
        return ["problem"]
    fits = {role: count for role in TELLING if (count := headed(top, role))}
    best = [role for role in fits if fits[role] == max(fits.values()) and role != "zones"]
    hinted = [*named[:1], *called[:1]]
    # A name settles what the headings leave open. A chart may hold flows as well as distances.
    return [each for each in hinted if each in fits or not fits][:1] or best or charted(top)


def headed(table: Table, role: str) -> int:
    """How many of its columns have this role's headings, if the telling ones are among them."""
    for fields in TELLING[role] if table.filled_rows else ():
        with suppress(Refusal):
            found = find_records(table.afresh(hints_for(role, {})), FIELDS[role], fields.split())
            levels = {
                field: fit(found.heading(k), FIELDS[role][field])
                for field, k in (found.columns.items() if found else ())
                if found
            }
            if levels and all(levels[each] >= AT_THE_START for each in fields.split()):
                return len(levels)
    return 0


def charted(table: Table) -> list[str]:
    rows = table.filled_rows[1:]
    has_numbers = rows and all(table.is_number(row, table.filled(row)[-1]) for row in rows)
    return ["flow", "distance"] if has_numbers else []
