"""Orders: as flows between what is ordered together, or as pick tours."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

import numpy as np

from solver.arrays import Array, Energy, Links
from solver.errors import ProblemError, refusal
from solver.model.tours import Tours
from solver.problem.inputs.fields import LayoutFields, entries
from solver.problem.inputs.numbers import read_factor, read_vector
from solver.problem.names import Names

ORDER_COSTS = ("pairs", "tour")
MOST_PAIRS = 50_000_000
PAIRS_AT_A_TIME = 1_000_000


def each_order(fields: LayoutFields, facilities: Names) -> Iterator[tuple[str, list[int], Energy]]:
    """Its pointer, its different items and its count."""
    total = 0.0
    for pointer, entry in entries(fields, "orders", ("items",), ("count",)):
        items = list(dict.fromkeys(facilities.indices(entry["items"], f"{pointer}/items")))
        count = read_factor(entry, "count", pointer)
        if (total := total + abs(count)) >= 2**61:
            raise refusal(f"{pointer}/count", "is too large; use a larger unit", "out_of_range")
        yield pointer, items, count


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
    if not (orders := [each[1:] for each in each_order(fields, facilities) if each[1]]):
        return None
    baskets, counts = zip(*orders, strict=True)
    items, sizes = (
        np.fromiter(chain.from_iterable(baskets), int),
        np.fromiter(map(len, baskets), int),
    )
    return Tours(depot, items, sizes, read_vector(counts, "/orders"), rank)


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
    # Orders of one length make a rectangle, whose pairs NumPy can add up.
    baskets: dict[int, list[list[int]]] = defaultdict(list)
    counts: dict[int, list[Energy]] = defaultdict(list)
    pairs = 0
    for pointer, items, count in each_order(fields, facilities):
        baskets[len(items)].append(items)
        counts[len(items)].append(count)
        if (pairs := pairs + len(items) * (len(items) - 1) // 2) > MOST_PAIRS:
            cause = f"brings the orders past {MOST_PAIRS:,} pairs of items; leave out the largest"
            raise refusal(pointer, f"{cause}, or use the order_cost `tour`", "too_large")
    for length in baskets.keys() - {0}:
        yield from pairs_in(np.array(baskets[length]), np.array(counts[length]), depot)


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
