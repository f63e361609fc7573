"""Overflow is ruled out once, here, so that no kernel has to look for it."""

import numpy as np

from solver.arrays import Array, off_diagonal
from solver.errors import ProblemError, refusal
from solver.problem.inputs.numbers import INT64_LIMIT, is_whole

# The bound is computed in floats; the margin is a thousand times their rounding error.
WHOLE_LIMIT = INT64_LIMIT * (1 - 1e-12)
FRACTIONAL_LIMIT = 1e300


def in_one_type(arrays: dict[str, Array]) -> list[Array]:
    """Flow, distance, placement and move costs, keyed by pointer: all int64 or all float64."""
    whole = all(map(is_whole, arrays.values()))
    for pointer, values in arrays.items():
        if values.dtype.kind == "f" and largest(values) >= (INT64_LIMIT if whole else 1e300):
            index = np.unravel_index(np.abs(values).argmax(), values.shape)
            where = "/".join([pointer, *map(str, index)]) if pointer[1:] in "FDC" else pointer
            raise refusal(where, "is too large; use a larger unit", "out_of_range")
    flow, distance, placement, move_costs = arrays.values()
    limit = WHOLE_LIMIT if whole else FRACTIONAL_LIMIT
    with np.errstate(over="ignore"):
        linear = len(flow) * (largest(placement) + largest(move_costs))
        is_near = 2 * (flow.size * largest(flow) * largest(distance) + linear) >= limit
        if is_near and energy_span(flow, distance, placement, move_costs) >= limit:
            raise ProblemError(
                max(arrays, key=lambda pointer: largest(arrays[pointer])),
                f"The energy could pass {'2^63' if whole else '1e300'}. "
                "Give the flows, distances or costs in a larger unit.",
                "out_of_range",
            )
    return [each.astype(np.int64 if whole else np.float64, copy=False) for each in arrays.values()]


def largest(values: Array) -> float:
    return max(float(values.max()), -float(values.min()))


def energy_span(flow: Array, distance: Array, placement: Array, move_costs: Array) -> float:
    """The most that positive terms can add, plus the most that negative ones can take away."""
    span = move_costs.sum(dtype=np.float64)
    for sign in (1.0, -1.0):
        span += np.maximum(sign * placement, 0).max(axis=1).sum()
    for part in (off_diagonal, np.diagonal):
        for flows in by_sign_descending(part(flow)):
            for distances in by_sign_descending(part(distance)):
                span += (flows * distances[: len(flows)]).sum()
    return float(span)


def by_sign_descending(values: Array) -> tuple[Array, Array]:
    ascending = np.sort(values, axis=None).astype(np.float64)
    return np.maximum(ascending[::-1], 0), np.maximum(-ascending, 0)
