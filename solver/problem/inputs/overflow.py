"""Overflow is ruled out once, here, so that no kernel has to look for it."""

from typing import Any, NamedTuple

import numpy as np

from qapnet.solver.arrays import Array, Links, off_diagonal
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.kernels.floor import Floor
from qapnet.solver.model.tours import Picks, Tours
from qapnet.solver.problem.inputs.numbers import INT64_LIMIT, is_whole
from qapnet.solver.wording import place

# The bound is computed in floats; the margin is a thousand times their rounding error.
WHOLE_LIMIT = INT64_LIMIT * (1 - 1e-12)
FRACTIONAL_LIMIT = 1e300
OUTLYING = 1e12  # times the smallest entry


class Terms(NamedTuple):
    """All that an energy is made of."""

    flows: Array | Links
    distance: Array | Floor
    placement: Array | None
    move_costs: Array
    tours: Tours | None
    picks: Picks | None


def common_type(terms: Terms, pointers: tuple[str, str], is_shared: bool) -> type[np.number[Any]]:
    """int64 if every number is whole. `pointers` are those of the flows and of the distances."""
    flows, distance, placement, move_costs, tours, picks = terms
    amounts = np.append(flows.amounts, 0) if isinstance(flows, Links) else flows
    if isinstance(distance, Floor):
        whole, lengths = distance.is_whole(), np.array([distance.longest()])
    else:
        whole, lengths = is_whole(distance), distance
    placement = np.zeros((1, 1), int) if placement is None else placement
    counts = ([tours.counts] if tours else []) + list(picks or ())
    whole = whole and all(map(is_whole, [amounts, placement, move_costs, *counts]))
    arrays = dict(zip(pointers, (amounts, lengths), strict=True))
    arrays |= {"/C": placement, "/move_costs": move_costs}
    limit = WHOLE_LIMIT if whole else FRACTIONAL_LIMIT
    consequence = f"the energy could pass {'2^63' if whole else '1e300'}"
    for pointer, values in arrays.items():
        if values.dtype.kind == "f" and largest(values) >= (INT64_LIMIT if whole else limit):
            raise too_large(pointer, values, consequence)
    with np.errstate(over="ignore"):
        walk = legs_walked(tours) * max(largest(lengths), 1)
        if walk >= limit / 2:
            raise too_large("/orders", lengths, consequence)
        walk += (np.abs(picks.counts, dtype=float).sum() + 1) * largest(picks.costs) if picks else 0
        if walk >= limit / 2:
            raise too_large("/pick_costs", lengths, consequence)
        linear = walk + len(move_costs) * (largest(placement) + largest(move_costs))
        is_near = 2 * (amounts.size * largest(amounts) * largest(lengths) + linear) >= limit
        may_all_go_far = is_shared or isinstance(distance, Floor)
        if is_near and (
            walk + linear_span(placement, move_costs) + flow_span(amounts, lengths, may_all_go_far)
            >= limit
        ):
            raise too_large(*max(arrays.items(), key=lambda item: largest(item[1])), consequence)
    return np.int64 if whole else np.float64


def legs_walked(tours: Tours | None) -> float:
    return float(np.abs(tours.counts, dtype=float) @ (tours.sizes + 1)) if tours else 0.0


def combined(operation: np.ufunc, left: Array, right: Array, pointer: str) -> Array:
    """Their sum or product, exact where both are whole."""
    with np.errstate(over="ignore"):
        rough: Array = operation(left, right, dtype=np.float64)
    is_exact = left.dtype.kind == right.dtype.kind == "i"
    if largest(rough) >= (WHOLE_LIMIT if is_exact else FRACTIONAL_LIMIT):
        raise refusal(pointer, "make a flow too large; use a larger unit", "out_of_range")
    return operation(left, right) if is_exact else rough


def too_large(pointer: str, values: Array, consequence: str) -> ProblemError:
    """Names the largest entry, where the caller wrote it."""
    sizes = np.abs(values, dtype=np.float64)
    advice = "Give the flows, distances or costs in a larger unit."
    if pointer not in ("/F", "/D", "/C"):
        return ProblemError(
            pointer, f"With {place(pointer)}, {consequence}. {advice}", "out_of_range"
        )
    if sizes.max() / OUTLYING > sizes[sizes > 0].min():
        advice = 'If it stands for "never" or "no route", a much smaller number does as well.'
    where = "/".join([pointer, *map(str, np.unravel_index(sizes.argmax(), sizes.shape))])
    detail = f"{place(where)} is too large: {consequence}. {advice}"
    return ProblemError(where, detail, "out_of_range")


def largest(values: Array) -> float:
    return max(float(values.max()), -float(values.min()))


def linear_span(placement: Array, move_costs: Array) -> float:
    """The most that positive terms can add, plus the most that negative ones can take away."""
    span = move_costs.sum(dtype=np.float64)
    for sign in (1.0, -1.0):
        span += np.maximum(sign * placement, 0).max(axis=1).sum()
    return float(span)


def flow_span(flow: Array, distance: Array, may_all_go_far: bool) -> float:
    """As `linear_span`. Between two matrices, only one flow can take the longest distance."""
    if may_all_go_far:
        reach = max(float(distance.max()), 0) - min(float(distance.min()), 0)
        return float(np.abs(flow, dtype=np.float64).sum() * reach)
    span = 0.0
    for part in (off_diagonal, np.diagonal):
        for flows in by_sign_descending(part(flow)):
            for distances in by_sign_descending(part(distance)):
                span += (flows * distances[: len(flows)]).sum()
    return float(span)


def by_sign_descending(values: Array) -> tuple[Array, Array]:
    ascending = np.sort(values, axis=None).astype(np.float64)
    return np.maximum(ascending[::-1], 0), np.maximum(-ascending, 0)
