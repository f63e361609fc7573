"""Orders: as flows between what is ordered together, or as pick tours."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import numpy as np

from qapnet.solver.arrays import Array, Energy, Links
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.model.tours import Picks, Tours
from qapnet.solver.problem.inputs.fields import LayoutFields, entries, read_flag
from qapnet.solver.problem.inputs.numbers import read_factor, read_plain, read_vector
from qapnet.solver.problem.names import Names, as_list

ORDER_COSTS = ("pairs", "tour")
MOST_PAIRS = 50_000_000
PAIRS_AT_A_TIME = 1_000_000
# All items, each order's number of them, and its count.
Columns = tuple[list[int], list[int], list[Energy]]


def read_orders(fields: LayoutFields, facilities: Names) -> tuple[Array, Array, Array]:
    """The different items of one order after another, how many each has, and its count."""
    indices, sizes, counts = plain_orders(fields, facilities) or checked_orders(fields, facilities)
    items, order_of = np.array(indices, int), np.arange(len(sizes)).repeat(np.array(sizes, int))
    kept = np.sort(np.unique(order_of * facilities.count + items, return_index=True)[1])
    amounts = read_vector(counts, "/orders")
    for number in np.flatnonzero(np.abs(amounts, dtype=float).clip(0, 2**62).cumsum() >= 2**61):
        raise refusal(f"/orders/{number}/count", "is too large; use a larger unit", "out_of_range")
    return items[kept], np.bincount(order_of[kept], minlength=len(sizes)), amounts


def plain_orders(fields: LayoutFields, facilities: Names) -> Columns | None:
    """The quick way, by columns, for a long list that holds nothing to complain of."""
    given = as_list(fields["orders"], "/orders")
    if set(map(type, given)) == {dict} and set(chain.from_iterable(given)) <= {"items", "count"}:
        baskets = [each.get("items") for each in given]
        counts = [each.get("count", 1) for each in given]
        if set(map(type, baskets)) == {list} and read_plain([counts]) is not None:
            with suppress(ProblemError):
                items = facilities.indices(list(chain.from_iterable(baskets)), "")
                return items, list(map(len, baskets)), counts
    return None


def checked_orders(fields: LayoutFields, facilities: Names) -> Columns:
    items, sizes, counts = [], [], []
    for pointer, entry in entries(fields, "orders", ("items",), ("count",)):
        items += (own := facilities.indices(entry["items"], f"{pointer}/items"))
        sizes.append(len(own))
        counts.append(read_factor(entry, "count", pointer))
    return items, sizes, counts


def read_tours(fields: LayoutFields, facilities: Names, locations: Names) -> Tours | None:
    """None where orders are priced as pairs, or have no items."""
    order_cost, rank = fields.get("order_cost", "pairs"), read_pick_sequence(fields, locations)
    if not isinstance(order_cost, str) or order_cost not in ORDER_COSTS:
        raise refusal("/order_cost", f"must be {' or '.join(ORDER_COSTS)}")
    if order_cost == "pairs":
        return None
    if "orders" not in fields:
        raise ProblemError("/order_cost", "Give orders together with the order_cost `tour`.")
    if "depot" not in fields:
        detail = "Pick tours need a depot: name the facility at which each tour starts and ends."
        raise ProblemError("/depot", detail)
    depot = facilities.index(fields["depot"], "/depot")
    items, sizes, counts = read_orders(fields, facilities)
    return Tours(depot, items, sizes[sizes > 0], counts[sizes > 0], rank) if len(items) else None


def read_picks(fields: LayoutFields, facilities: Names, locations: Names) -> Picks | None:
    if "pick_costs" not in fields:
        return None
    if "orders" not in fields:
        raise ProblemError("/pick_costs", "Give orders together with pick_costs.")
    if len(costs := read_vector(fields["pick_costs"], "/pick_costs")) != locations.count:
        cause = f"has {len(costs)} entries; give one for each of {locations.count} locations"
        raise refusal("/pick_costs", cause)
    items, sizes, counts = read_orders(fields, facilities)
    np.add.at(picks := np.zeros(facilities.count, counts.dtype), items, counts.repeat(sizes))
    return Picks(picks, costs)


def read_staying_depot(fields: LayoutFields, facilities: Names) -> int | None:
    if read_flag(fields, "move_depot") or "depot" not in fields:
        return None
    return facilities.index(fields["depot"], "/depot")


def read_pick_sequence(fields: LayoutFields, locations: Names) -> Array:
    """Each location's place in it, from 0."""
    if "pick_sequence" not in fields:
        return np.arange(locations.count)
    numbers = read_vector(fields["pick_sequence"], "/pick_sequence")
    if len(numbers) != locations.count:
        cause = f"has {len(numbers)} entries; give one for each of {locations.count} locations"
        raise refusal("/pick_sequence", cause)
    return numbers.argsort(kind="stable").argsort()


def order_flows(fields: LayoutFields, facilities: Names) -> Iterator[Links]:
    """From each item to each later item of its order, and from the depot to each."""
    if fields.get("order_cost") == "tour":
        return
    depot = facilities.index(fields["depot"], "/depot") if "depot" in fields else None
    items, sizes, counts = read_orders(fields, facilities)
    for number in np.flatnonzero((sizes * (sizes - 1) // 2).cumsum() > MOST_PAIRS):
        cause = f"brings the orders past {MOST_PAIRS:,} pairs of items; leave out the largest"
        raise refusal(f"/orders/{number}", f"{cause}, or use the order_cost `tour`", "too_large")
    # Orders of one length make a rectangle, whose pairs NumPy can add up.
    starts = sizes.cumsum() - sizes
    for size in np.unique(sizes[sizes > 0]):
        baskets = items[starts[sizes == size, None] + np.arange(size)]
        yield from pairs_in(baskets, counts[sizes == size], depot)


def pairs_in(baskets: Array, counts: Array, depot: int | None) -> Iterator[Links]:
    earlier, later = np.triu_indices(baskets.shape[1], 1)
    step = max(PAIRS_AT_A_TIME // max(len(earlier), 1), 1)
    for start in range(0, len(baskets), step):
        items, amounts = baskets[start : start + step], counts[start : start + step]
        yield Links(
            items[:, earlier].ravel(), items[:, later].ravel(), amounts.repeat(len(earlier))
        )
    if depot is not None:
        amounts = counts[:, None] * (baskets != depot)
        yield Links(np.full(baskets.size, depot), baskets.ravel(), amounts.ravel())
