"""The facilities and the flow matrix, from every form that the caller has flows in."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from solver.arrays import Array, Energy
from solver.errors import ProblemError, refusal
from solver.problem.inputs.fields import LayoutFields, entries, read_pair, refuse_unknown
from solver.problem.inputs.numbers import read_factor, read_number, read_square, read_vector
from solver.problem.inputs.orders import order_flows
from solver.problem.inputs.overflow import combined
from solver.problem.names import Names, as_list
from solver.wording import listing

RELATIONSHIP_WEIGHTS = {"A": 64, "E": 16, "I": 4, "O": 1, "U": 0, "X": -64}
# The fields that give flows, and where their entries name facilities.
MENTIONS = {
    "flows": ("from", "to"),
    "routings": ("steps",),
    "orders": ("items",),
    "relationships": ("a", "b"),
}

Amounts = dict[tuple[int, int], Energy]


def read_facilities(F: Any, fields: LayoutFields) -> tuple[Array | None, Names]:
    """F, if it is given, and who the facilities are. Nothing of size n×n is made here."""
    given = fields.get("facilities")
    names = None if given is None else as_list(given, "/facilities")
    if F is not None and "flows" in fields:
        raise ProblemError("/flows", "Give either F or flows, not both.")
    if F is not None:
        matrix = read_square(F, "/F")
        return matrix, Names("facility", "facilities", len(matrix), names)
    if not MENTIONS.keys() & fields.keys():
        raise refusal(
            "/F", "is required, unless you give `flows`, `routings`, `orders` or `relationships`"
        )
    if names is None:
        references = list(mentions(fields))
        names = list(
            dict.fromkeys(each for each in references if isinstance(each, str) and each.strip())
        )
        indices = [each for each in references if isinstance(each, int | np.integer) and each >= 0]
        if indices and not names:
            return None, Names("facility", "facilities", int(max(indices)) + 1, None)
    if not names:
        raise refusal("/facilities", "must list the facilities when no flow names any")
    return None, Names("facility", "facilities", len(names), names)


def mentions(fields: LayoutFields) -> Iterator[Any]:
    """What is malformed is passed over here, and refused when it is read."""
    for field, keys in MENTIONS.items():
        for entry in as_list(fields.get(field, ()), f"/{field}"):
            for value in map(entry.get, keys) if isinstance(entry, Mapping) else ():
                yield from value if isinstance(value, list | tuple | np.ndarray) else [value]
    yield fields.get("depot")


def read_flow(matrix: Array | None, fields: LayoutFields, facilities: Names) -> Array:
    n = facilities.count
    flow = np.zeros((n, n), np.int64) if matrix is None else matrix
    flow = with_amounts(flow, listed_amounts(fields, facilities), "/flows")
    flow = with_amounts(flow, routed_amounts(fields, facilities), "/routings")
    if "orders" in fields:
        flow = combined(np.add, flow, order_flows(fields, facilities), "/orders")
    elif "depot" in fields:
        raise ProblemError("/depot", "Give orders together with depot.")
    if "unit_costs" in fields:
        costs = read_square(fields["unit_costs"], "/unit_costs")
        if len(costs) != n:
            raise refusal(
                "/unit_costs", f"has {len(costs)} rows; give one for each of {n} facilities"
            )
        flow = combined(np.multiply, flow, costs, "/unit_costs")
    return with_amounts(flow, rated_amounts(fields, facilities), "/relationships")


def with_amounts(flow: Array, amounts: Amounts, pointer: str) -> Array:
    if not amounts:
        return flow
    try:
        totals = read_vector([flow[pair].item() + more for pair, more in amounts.items()], pointer)
    except (ProblemError, OverflowError):
        raise refusal(pointer, "add up to too much; use a larger unit", "out_of_range") from None
    flow = flow.astype(np.result_type(flow, totals))
    flow[tuple(np.array(list(amounts)).T)] = totals
    return flow


def listed_amounts(fields: LayoutFields, facilities: Names) -> Amounts:
    amounts: Amounts = defaultdict(int)
    for pointer, entry in entries(fields, "flows", ("from", "to", "amount"), ("unit_cost",)):
        origin, target = (
            facilities.index(entry[end], f"{pointer}/{end}") for end in ("from", "to")
        )
        amounts[origin, target] += priced(entry, "amount", pointer)
    return amounts


def routed_amounts(fields: LayoutFields, facilities: Names) -> Amounts:
    amounts: Amounts = defaultdict(int)
    for pointer, entry in entries(fields, "routings", ("steps",), ("volume", "unit_cost", "name")):
        if not isinstance(entry.get("name"), str | None):
            raise refusal(f"{pointer}/name", "must be text")
        amount = priced(entry, "volume", pointer)
        for origin, target in pairwise(facilities.indices(entry["steps"], f"{pointer}/steps")):
            if origin != target:
                amounts[origin, target] += amount
    return amounts


def priced(entry: Mapping[str, Any], amount: str, pointer: str) -> Energy:
    cost = read_factor(entry, amount, pointer) * read_factor(entry, "unit_cost", pointer)
    if not abs(cost) < 1e300:
        raise refusal(f"{pointer}/{amount}", "is too large; use a larger unit", "out_of_range")
    return cost


def rated_amounts(fields: LayoutFields, facilities: Names) -> Amounts:
    weights: dict[str, Energy] = dict(RELATIONSHIP_WEIGHTS)
    chosen = fields.get("relationship_weights", {})
    if not isinstance(chosen, Mapping):
        raise refusal("/relationship_weights", 'must be an object such as {"A": 64}')
    refuse_unknown(chosen, list(weights), "/relationship_weights")
    for rating, weight in chosen.items():
        if weight is not None:
            weights[rating] = read_number(weight, f"/relationship_weights/{rating}")
    ratings: dict[tuple[int, int], str] = {}
    for pointer, entry in entries(fields, "relationships", ("a", "b", "rating")):
        a, b = read_pair(entry, pointer, facilities)
        rating = entry["rating"]
        if rating not in list(weights):
            raise refusal(f"{pointer}/rating", f"must be one of {listing(list(weights))}")
        earlier = ratings.setdefault((b, a) if (b, a) in ratings else (a, b), rating)
        if earlier != rating:
            raise refusal(
                f"{pointer}/rating",
                f"rates {facilities.describe(a, b)} {rating}, but an earlier entry says {earlier}",
            )
    return {pair: weights[rating] for pair, rating in ratings.items()}
