"""What holds for pairs of facilities, and for the whole request."""

import re
from difflib import get_close_matches
from typing import Any

from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.tables.lists.records import NO, PAIR, YES, find_records
from qapnet.service.readers.tables.lists.unread import has_numbers, refuse_unread
from qapnet.service.readers.tables.table import Name, Table, words_of
from qapnet.solver import RELATIONSHIP_WEIGHTS
from qapnet.solver.wording import listing, shortened

SEPARATIONS = {"min_distance": "min(imum)?|at least", "max_distance": "max(imum)?|at most"} | PAIR
WORD_SETTINGS, NUMBER_SETTINGS = (
    ("metric", "depot", "depot_at", "order_cost", "floor", "may_stay"),
    ("max_moves", "move_costs", "min_gap", "aisle_width"),
)
TELLING = {"moves": "max_moves", "gap": "min_gap", "depot": "depot", "metric": "metric"}
BLOCK_SETTINGS = ("floor", "min_gap", "aisle_width")


def read_separations(table: Table, plant: Plant) -> Reading:
    records = find_records(table, SEPARATIONS, ("a", "b"))
    if not records or len(records.columns) < 3:
        raise table.wrong_kind(
            "head the columns 'a', 'b', and 'min distance', 'max distance' or both"
        )
    limits = ("min_distance", "max_distance")
    rows = list(zip(records.names("a"), records.names("b"), records.numbers(*limits), strict=True))

    def add() -> None:
        refuse_unread(records, limits, has_numbers, "numbers")
        found = plant.facilities.found
        entries = [
            {"a": found(a), "b": found(b)}
            | {
                name: limit
                for name, limit in zip(limits, numbers, strict=True)
                if limit is not None
            }
            for a, b, numbers in rows
        ]
        plant.put_list("separations", entries, table, [a.position for a, _, _ in rows])

    return Reading(f"{len(rows)} separations", add)


def setting_like(field: str) -> str | None:
    """That it may be a slip or another word for, as opposed to an author or a date."""
    settings = [*WORD_SETTINGS, *NUMBER_SETTINGS]
    alike = get_close_matches(field, settings, n=1, cutoff=0.75)
    alike += [each for word, each in TELLING.items() if re.search(rf"(\b|_){word}(\b|_)", field)]
    return alike[0].replace("_", " ") if alike else None


def read_settings(table: Table, plant: Plant) -> Reading:
    """Rows of a field's name, or of a rating, and its value."""
    found, statements = dict[str, Name](), list[Name]()
    for row in table.filled_rows:
        first = table.filled(row)[0]
        field = words_of(table.label(row, first)).rstrip(":").replace(" ", "_")
        if field in ("column", "columns"):
            table.use([row], [first, first + 1])
            statements.append(table.name(row, first + 1))
        elif (
            field in (*WORD_SETTINGS, *NUMBER_SETTINGS, "setting")
            or field.upper() in RELATIONSHIP_WEIGHTS
        ):
            table.use([row], range(first, len(table.cells[row])))  # a note may follow the value
            if field != "setting" and not table.is_blank(row, first + 1):
                found[field] = table.name(row, first + 1)
        elif not table.is_blank(row, first + 1) and (meant := setting_like(field)):
            cause = f"{shortened(table.label(row, first))!r} is no setting; write {meant!r}"
            raise table.error(f"{cause}, or delete the row", (row, first))
    if not table.is_row_used.any():
        raise table.wrong_kind(f"no row starts with {listing([*WORD_SETTINGS, *NUMBER_SETTINGS])}")

    def add() -> None:
        for field, cell in found.items():
            value: Any = cell.text.lower()
            if field in BLOCK_SETTINGS and "blocks" not in plant.roles:
                table.warn("setting_ignored", "this is for blocks only", cell.position)
                continue
            if field == "depot":
                if plant.depot:
                    continue
                value = plant.in_flow(cell)
            elif field == "may_stay":
                if not (YES.fullmatch(value) or NO.fullmatch(value)):
                    raise cell.error("write yes or no")
                value = bool(YES.fullmatch(value))
            elif field == "depot_at":
                value = cell.text
            elif field not in WORD_SETTINGS:
                ((value,),) = table.numbers([cell.position[0]], [cell.position[1]])
            if field.upper() in RELATIONSHIP_WEIGHTS:
                field, value = (
                    "relationship_weights",
                    plant.fields.get("relationship_weights", {}) | {field.upper(): value},
                )
            plant.put(field, value, table, lambda *_, cell=cell: cell.position)

    return Reading(f"{len(found) + len(statements)} values", add, statements=statements)
