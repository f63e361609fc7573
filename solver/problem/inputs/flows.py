"""Flows in every form that the caller lists them in, read as links. A pair may come repeatedly."""

from array import array
from collections.abc import Iterator, Mapping
from contextlib import suppress
from operator import itemgetter
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array, Energy, Links
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.problem.inputs.fields import LayoutFields, entries, read_pair, refuse_unknown
from qapnet.solver.problem.inputs.numbers import read_factor, read_number, read_plain, read_vector
from qapnet.solver.problem.names import Names, as_list
from qapnet.solver.wording import listing

RELATIONSHIP_WEIGHTS = {"A": 64, "E": 16, "I": 4, "O": 1, "U": 0, "X": -64}
FLOW_KEYS = "from", "to", "amount"
STEPS_AT_A_TIME = 1_000_000


def listed_flows(fields: LayoutFields, facilities: Names) -> Iterator[Links]:
    if plain := plain_flows(as_list(fields["flows"], "/flows"), facilities):
        yield plain
        return
    ends, amounts = [], []
    for pointer, entry in entries(fields, "flows", FLOW_KEYS, ("unit_cost",)):
        ends += [facilities.index(entry[end], f"{pointer}/{end}") for end in FLOW_KEYS[:2]]
        amounts.append(priced(entry, "amount", pointer))
    yield Links(np.array(ends[::2], int), np.array(ends[1::2], int), read_vector(amounts, "/flows"))


def plain_flows(given: Any, facilities: Names) -> Links | None:
    """The quick way, by columns, for a long list that holds nothing to complain of."""
    if set(map(type, given)) == {dict} and set(map(len, given)) == {len(FLOW_KEYS)}:
        with suppress(KeyError, ProblemError):
            *ends, numbers = (list(map(itemgetter(key), given)) for key in FLOW_KEYS)
            origins, targets = (np.array(facilities.indices(each, "")) for each in ends)
            if (amounts := read_plain([numbers])) is not None:
                return Links(origins, targets, amounts.ravel())
    return None


def routed_flows(fields: LayoutFields, facilities: Names) -> Iterator[Links]:
    amounts: list[Energy] = []
    lengths, steps = [], array("i")
    for pointer, entry in entries(fields, "routings", ("steps",), ("volume", "unit_cost", "name")):
        if not isinstance(entry.get("name"), str | None):
            raise refusal(f"{pointer}/name", "must be text")
        amounts.append(priced(entry, "volume", pointer))
        steps.fromlist(route := facilities.indices(entry["steps"], f"{pointer}/steps"))
        lengths.append(len(route))
    priced_at = read_vector(amounts, "/routings")
    route_of: Array = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    for start in range(0, len(steps), STEPS_AT_A_TIME):
        some = slice(start, start + STEPS_AT_A_TIME + 1)
        stops, routes = np.array(steps[some], np.int64), route_of[some]
        is_trip = (routes[:-1] == routes[1:]) & (stops[:-1] != stops[1:])
        yield Links(stops[:-1][is_trip], stops[1:][is_trip], priced_at[routes[1:][is_trip]])


def priced(entry: Mapping[str, Any], amount: str, pointer: str) -> Energy:
    cost = read_factor(entry, amount, pointer) * read_factor(entry, "unit_cost", pointer)
    if not abs(cost) < 1e300:
        raise refusal(f"{pointer}/{amount}", "is too large; use a larger unit", "out_of_range")
    return cost


def rated_flows(fields: LayoutFields, facilities: Names) -> Iterator[Links]:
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
    if amounts := [weights[rating] for rating in ratings.values()]:
        origins, targets = np.array(list(ratings)).T
        yield Links(origins, targets, read_vector(amounts, "/relationships"))
