"""Overflow is ruled out once, here, so that no kernel has to look for it."""

import numpy as np

from qapnet.solver.arrays import Array, off_diagonal
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.kernels.floor import Floor
from qapnet.solver.model.tours import Tours
from qapnet.solver.problem.inputs.numbers import INT64_LIMIT, is_whole
from qapnet.solver.wording import place

# The bound is computed in floats; the margin is a thousand times their rounding error.
WHOLE_LIMIT = INT64_LIMIT * (1 - 1e-12)
FRACTIONAL_LIMIT = 1e300
OUTLYING = 1e12  # times the smallest entry


def in_one_type(arrays: dict[str, Array], tours: Tours | None, is_shared: bool) -> list[Array]:
    """Flow, distance, placement and move costs, keyed by pointer: all int64 or all float64."""
    whole = all(map(is_whole, arrays.values())) and (not tours or is_whole(tours.counts))
    flow, distance, placement, move_costs = arrays.values()
    limit = WHOLE_LIMIT if whole else FRACTIONAL_LIMIT
    consequence = f"the energy could pass {'2^63' if whole else '1e300'}"
    for pointer, values in arrays.items():
        if values.dtype.kind == "f" and largest(values) >= (INT64_LIMIT if whole else limit):
            raise too_large(pointer, values, consequence)
    with np.errstate(over="ignore"):
        walk = legs_walked(tours) * max(largest(distance), 1)
        if walk >= limit / 2:
            raise too_large("/orders", distance, consequence)
        linear = walk + len(flow) * (largest(placement) + largest(move_costs))
        is_near = 2 * (flow.size * largest(flow) * largest(distance) + linear) >= limit
        if is_near and (
            walk + linear_span(placement, move_costs) + flow_span(flow, distance, is_shared)
            >= limit
        ):
            raise too_large(*max(arrays.items(), key=lambda item: largest(item[1])), consequence)
    dtype = np.int64 if whole else np.float64
    return [np.ascontiguousarray(each, dtype) for each in arrays.values()]


def listed_in_one_type(
    amounts: Array, tours: Tours | None, floor: Floor, move_costs: Array, pointer: str
) -> tuple[Array, Array]:
    """The same for a sparse problem, whose every flow is taken to go the longest way."""
    whole = is_whole(amounts) and is_whole(move_costs) and floor.is_whole()
    whole = whole and (not tours or is_whole(tours.counts))
    spans = {
        pointer: float(np.abs(amounts, dtype=float).sum()) * max(floor.longest(), 1),
        "/coordinates": floor.longest(),
        "/move_costs": float(np.abs(move_costs, dtype=float).sum()),
    }
    spans["/orders"] = spans.get("/orders", 0) + legs_walked(tours) * max(floor.longest(), 1)
    if sum(spans.values()) >= (WHOLE_LIMIT if whole else FRACTIONAL_LIMIT):
        consequence = f"the energy could pass {'2^63' if whole else '1e300'}"
        raise too_large(max(spans, key=spans.__getitem__), amounts, consequence)
    dtype = np.int64 if whole else np.float64
    return amounts.astype(dtype), move_costs.astype(dtype)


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


def flow_span(flow: Array, distance: Array, is_shared: bool) -> float:
    """As `linear_span`. Where locations are shared, every flow could go the longest way."""
    if is_shared:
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
