"""Order lines."""

from array import array
from collections.abc import Sequence
from itertools import accumulate, chain, compress, count, islice, pairwise
from operator import ne
from typing import Any, NamedTuple

from service.readers.forms.matrix import body_rows
from service.readers.forms.records import Records, find_records, headless, parts_of, warn_of_assumed
from service.readers.plant import Plant, Reading
from service.readers.table import Name, Table, key

NUMBER = "( ?(id|no|nr|number|code))?"
HEADINGS = {
    "order": f"(order|invoice|transaction|basket|pick ?list|auftrag|pedido|commande){NUMBER}",
    "item": f"(item|sku|product|article|part|material|stock|artikel|producto){NUMBER}",
    "items": "items|skus|products|articles",
    "count": "count|frequency|times",
}


class Baskets(NamedTuple):
    items: list[list[Any]]
    records: Sequence[int]  # in which each begins
    mentions: dict[str, Name]  # the first of each item


def read_orders(table: Table, plant: Plant) -> Reading:
    lines = find_records(table, HEADINGS, ("order", "item"))
    records = lines or find_records(table, HEADINGS, ("items",)) or bare_lines(table)
    field, counts = "item" if "item" in records.columns else "items", None
    baskets = by_line(records) if field == "item" else by_order(records)
    if field == "items" and "count" in records.columns:
        counts = records.complete_numbers("count")
    if not baskets.mentions:
        raise table.misfit("it names no item")

    def add() -> None:
        label = {text: plant.in_flow(name) for text, name in baskets.mentions.items()}.__getitem__
        orders: list[dict[str, Any]] = []
        for items in baskets.items:
            items[:] = map(label, items)
            orders.append({"items": items})
        for order, (times,) in zip(orders, counts or (), strict=False):
            order["count"] = times
        plant.put(
            "orders", orders, table, lambda k=0, *_: records.position(baskets.records[k], field)
        )
        if plant.depot:
            depot = Name(plant.depot, table, records.position(0, field))
            plant.put("depot", plant.in_flow(depot), table)

    return Reading(f"{len(baskets.items)} orders", add)


def bare_lines(table: Table) -> Records:
    """Two columns, of which the first repeats."""
    rows = body_rows(table)
    columns = table.filled_columns(rows)
    if len(columns) != 2 or len({table.label(row, columns[0]) for row in rows}) == len(rows):
        raise table.misfit("head one column 'order' and one 'item'")
    top = [table.label(rows[0], each) for each in columns]
    is_heading = not any(
        table.label(row, k) == label
        for row in rows[1:]
        for k, label in zip(columns, top, strict=True)
    )
    has_header = is_heading and all(table.is_text(rows[0], each) for each in columns)
    records = headless(table, rows[0] if has_header else None, rows[has_header:], ("order", "item"))
    warn_of_assumed(records)
    return records


def by_order(records: Records) -> Baskets:
    baskets = parts_of(records.names("items"), [">", ";", r"\|", ",", r"\s"])
    records.optional_names("order")
    mentions: dict[str, Name] = {}
    items = [[mentions.setdefault(name.text, name).text for name in each] for each in baskets]
    return Baskets(items, range(len(items)), mentions)


def by_line(records: Records) -> Baskets:
    """A line with no order belongs to the one above."""
    table, orders, items = records.table, records.labels("order"), records.labels("item")
    if "" in items:
        raise table.error("a name is missing", records.position(items.index(""), "item"))
    if not orders[0]:
        raise table.error("this item has no order", records.position(0, "item"))
    if "" in orders:
        table.warn("order_assumed", "a line with no order belongs to the one above")
        orders = list(accumulate(orders, lambda above, own: str(own or above)))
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
    first_line = dict(zip(reversed(items), reversed(range(len(items))), strict=True))
    mentions = {
        item: Name(item, table, records.position(first_line[item], "item"))
        for item in dict.fromkeys(chain.from_iterable(baskets.values()))
    }
    return Baskets(list(baskets.values()), firsts, mentions)
