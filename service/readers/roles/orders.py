"""Order lines."""

from array import array
from collections.abc import Sequence
from itertools import chain, compress, count, islice, pairwise
from operator import ne
from typing import Any, NamedTuple

from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.roles.slots import add_slots_of_lines
from qapnet.service.readers.tables.charts.totals import is_total_label
from qapnet.service.readers.tables.lists.cells import marks_in, parts_of
from qapnet.service.readers.tables.lists.headings import (
    EXACTLY,
    NUMBERED,
    SAMPLED_ROWS,
    fit,
    likely_header,
)
from qapnet.service.readers.tables.lists.records import Records, cross_table, find_records
from qapnet.service.readers.tables.lists.unread import has_numbers, refuse_unread
from qapnet.service.readers.tables.similar_names import refuse_split_groups, skeleton
from qapnet.service.readers.tables.table import Name, Table, is_words, key, readings
from qapnet.solver.wording import shortened

HEADINGS = {
    "order": f"(order|invoice|transaction|basket|pick ?list|auftrag|pedido|commande){NUMBERED}",
    "item": f"(item|sku|product|article|part|material|stock|artikel|producto){NUMBERED}",
    "items": "items|skus|products|articles",
    "count": "count|frequency|times",
    "slot": f"((pick|current) )?(slot|location|bin){NUMBERED}",
}
FIELDS = {"order": HEADINGS["order"], "item": HEADINGS["item"], "count": HEADINGS["count"]}
FIELDS["slot"] = HEADINGS["slot"]
PICKS = "picks|hits|(pick|order) ?lines|(pick|order) ?(count|frequency)|number of picks"
ITEM_K = HEADINGS["item"] + r" ?\d+"  # as in "Item 1" and "Item 2"
MARKS = [">", ";", r"\|", ",", r"\s"]


class Baskets(NamedTuple):
    items: list[list[Any]]
    records: Sequence[int]  # in which each begins
    mentions: dict[str, Name]  # the first of each item


def read_orders(table: Table, plant: Plant) -> Reading:
    records, baskets = baskets_in(table)
    counts, is_by_line = None, "item" in records.columns and "order" in records.columns
    # On a line, a count is more likely that of the item.
    if (
        "count" in (records.stated if is_by_line else records.columns)
        and "count" in records.columns
    ):
        numbers = records.complete_numbers("count")
        counts = [numbers[record] for record in baskets.records]
    if not baskets.mentions:
        raise table.wrong_kind("it names no item")

    def add() -> None:
        if "order" not in records.columns:  # its rows may then be kinds of order
            refuse_unread(records, ["count"], has_numbers, "numbers")
        label = {text: plant.in_flow(name) for text, name in baskets.mentions.items()}.__getitem__
        orders: list[dict[str, Any]] = []
        for items in baskets.items:
            items[:] = map(label, items)
            orders.append({"items": items})
        for order, (times,) in zip(orders, counts or (), strict=False):
            order["count"] = times
        plant.extend(
            "orders", orders, table, lambda k=0, *_: (records.rows[baskets.records[k]], column)
        )
        if (
            "item" in records.columns
            and len(records.stated.get("item", [])) < 2
            and "blocks" not in plant.roles
        ):
            plant.checks.insert(0, lambda: add_slots_of_lines(records, plant))
        if plant.depot:
            plant.put(
                "depot", plant.in_flow(Name(plant.depot, table, (records.rows[0], column))), table
            )

    column = next(iter(baskets.mentions.values())).position[1]
    return Reading(f"{len(baskets.items)} orders", add, baskets.mentions)


def baskets_in(table: Table) -> tuple[Records, Baskets]:
    """From a line for each item, or a row for each order with its items in one or more cells."""
    across = [
        k for k in likely_header(table)[0].spellings.items() if fit(k[1][0], ITEM_K) == EXACTLY
    ]
    is_stated = bool(table.hints.columns)
    if len(across) > 1 and not is_stated:
        table.hints = table.hints._replace(columns={"item": [each[0] for _, each in across]})
    if not is_stated and (picks := picks_in(table)):
        return picks, by_order(picks, [[each] for each in picks.names("item")])
    records = find_records(table, HEADINGS, ("order", "item")) or find_records(
        table, HEADINGS, ("items",)
    )
    records = records or (find_records(table, HEADINGS, ("item",)) if table.hints.columns else None)
    if records is None and (pivot := pivot_records(table)):
        return pivot, by_columns(pivot, pivot.others)
    if records is None:
        raise table.wrong_kind("head one column 'order' and one 'item'")
    if len(columns := records.stated.get("item", [])) > 1:
        return records, by_columns(records, columns)
    if "item" not in records.columns:
        return records, by_order(records, parts_of(records.names("items"), MARKS))
    if "order" in records.columns and not (is_stated and has_lists(records)):
        return records, by_line(records)
    if "count" in records.columns and "order" not in records.columns and not has_lists(records):
        return records, by_order(records, [[each] for each in records.names("item")])
    if not has_lists(records):
        raise table.wrong_kind("it is not clear which column has the orders")
    return records, by_order(records, parts_of(records.names("item"), MARKS))


def picks_in(table: Table) -> Records | None:
    """A row for each product, with how often it was picked. Each pick is then a trip of its own."""
    headings = {"count": PICKS} | {k: words for k, words in HEADINGS.items() if k != "count"}
    records = find_records(table, headings, ("item", "count"))
    is_plural = (
        records and fit(records.heading(records.columns["item"]), HEADINGS["items"]) == EXACTLY
    )
    if records and "order" not in records.columns and not is_plural:
        return records
    table.forget()
    return None


def has_lists(records: Records) -> bool:
    orders = records.sample(records.columns["order"]) if "order" in records.columns else []
    return len(set(orders)) == len(orders) and bool(
        marks_in(records.sample(records.columns["item"]), MARKS[:4])
    )


def pivot_records(table: Table) -> Records | None:
    """A row for each order and a column for each item, where most orders lack most items."""
    header, start = likely_header(table)
    rows = [row for row in table.filled_rows if row >= start] if len(header.spellings) > 2 else []
    rows = [row for row in rows if not is_total_label(table.label(row, table.filled(row)[0]))]
    left, *columns = table.filled_columns([*header.rows, *rows[:SAMPLED_ROWS]]) or [0]
    cells = [key(table.label(row, k)) for row in rows[:100] for k in columns]
    is_pivot = len({table.label(row, left) for row in rows}) == len(rows) > 1
    if not (is_pivot and are_quantities(cells)) or table.hints.names_a_column:
        return None
    table.warn("headings_assumed", "each row is read as an order, and each column as an item")
    return cross_table(table, header.rows[-1], rows, "order")


def are_quantities(cells: list[str]) -> bool:
    kinds = {bool(readings(cell)[0] or cell == "x") for cell in cells}
    return len(kinds) == 2 and not any(is_words(cell) and cell != "x" for cell in cells)


def by_columns(records: Records, columns: list[int]) -> Baskets:
    """Each cell names an item, or says how many there are of its column's."""
    table, header = records.table, records.header or 0
    columns = [k for k in columns if not is_total_label(records.heading(k))]
    records.spread("item", columns)
    cells = [[(row, k) for k in columns if not table.is_blank(row, k)] for row in records.rows]
    sample = [cell for k in columns for cell in records.sample(k)]
    if not are_quantities(sample) or fit(records.heading(columns[0]), ITEM_K) == EXACTLY:
        return by_order(records, [[table.name(*cell) for cell in own] for own in cells])
    for cell in (cell for own in cells for cell in own if table.is_text(*cell)):
        if key(table.label(*cell)) != "x":
            raise table.error(f"{shortened(table.label(*cell))!r} is not a quantity", cell)
    items = {k: table.name(header, k) for k in columns}
    return by_order(
        records,
        [[items[k] for row, k in own if 0 not in readings(table.label(row, k))] for own in cells],
    )


def by_order(records: Records, baskets: list[list[Name]]) -> Baskets:
    records.optional_names("order")
    mentions: dict[str, Name] = {}
    items = [[mentions.setdefault(name.text, name).text for name in each] for each in baskets]
    return Baskets(items, range(len(items)), mentions)


def by_line(records: Records) -> Baskets:
    records.carry_down("order")
    table, orders, items = records.table, records.labels("order"), records.labels("item")
    if "" in items:
        raise table.error("a name is missing", records.position(items.index(""), "item"))
    if "" in orders:
        raise table.error("this item has no order", records.position(orders.index(""), "item"))
    orders = list(map(skeleton, orders)) if table.assumes("same-names") else orders
    ends = compress(count(1), map(ne, orders, chain(islice(orders, 1, None), [None])))
    baskets: dict[str, list[str]] = {}
    firsts = array("i")
    for start, end in pairwise(chain([0], ends)):
        lines, order = items[start:end], orders[start]
        basket = baskets.setdefault(order.lower() if order.isascii() else key(order), lines)
        if basket is lines:
            firsts.append(start)
        else:
            basket += lines
    refuse_split_groups(baskets, lambda k: table.name(*records.position(firsts[k], "order")))
    first_line = dict(zip(reversed(items), reversed(range(len(items))), strict=True))
    mentions = {
        item: Name(item, table, records.position(first_line[item], "item"))
        for item in dict.fromkeys(chain.from_iterable(baskets.values()))
    }
    return Baskets(list(baskets.values()), firsts, mentions)
