"""Huge numbers that mean "never" or "no route", brought down to where they only just say so.

Beside 1e18, floats cannot tell the other costs apart, and a search goes blind. Its results are
still evaluated with the caller's own numbers.
"""

from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.model.model import Model, Rules
from qapnet.solver.model.reduction import Reduction, reduced

GAP_IN_BITS = 12  # between the ordinary entries and the huge ones
MOST_HUGE_VALUES = 8  # more are data, and not a code
WIDEST_RATIO = 16  # that is kept among the huge ones


def for_search(model: Model, exact: Reduction) -> Reduction:
    """`exact` is the model's own reduction, which serves unless something in it is huge."""
    lower = clipped(model)
    return exact if lower is model else replace(reduced(lower), is_clipped=True)


def clipped(model: Model) -> Model:
    """The model itself, if nothing in it is huge."""
    far, dear = huge_entries(model.distance), huge_entries(model.placement)
    if far is None and dear is None:
        return model
    sizes = np.abs(model.flow, dtype=float)
    heaviest = (sizes.sum(axis=0) + sizes.sum(axis=1)).max()
    # No swap among ordinary entries gains more than this.
    gain = 2 * (heaviest * span(model.distance, far) + span(model.placement, dear)) or 1.0
    lightest = sizes[sizes > 0].min(initial=np.inf)
    distance = lowered(model.distance, far, max(gain / lightest, span(model.distance, far) + 1))
    if far is not None and dear is not None:
        gain += heaviest * float(distance.max())
    placement = lowered(model.placement, dear, gain)
    if far is not None and distance is not model.distance:
        rules = model.rules and with_lowered_limits(model.rules, model.distance, distance, far)
        model = replace(model, distance=distance, rules=rules)
    return model if placement is model.placement else replace(model, placement=placement)


def huge_entries(matrix: Array) -> Array | None:
    """Those above the lowest wide gap that has only a few values above it."""
    if matrix.max() < 2**GAP_IN_BITS:
        return None
    exponents = np.frexp(matrix[matrix > 0])[1]
    present = np.flatnonzero(np.bincount(exponents - exponents.min())) + exponents.min()
    # Costs may be all zero but for the huge ones.
    for above in present[np.diff(present, prepend=min(present[0], 0)) > GAP_IN_BITS]:
        is_huge: Array = matrix >= 2.0 ** (above - 1)
        if len(np.unique(matrix[is_huge])) <= MOST_HUGE_VALUES:
            return is_huge
    return None


def span(matrix: Array, is_huge: Array | None) -> float:
    ordinary = matrix if is_huge is None else matrix[~is_huge]
    return float(ordinary.max(initial=0)) - float(ordinary.min(initial=0))


def lowered(matrix: Array, is_huge: Array | None, enough: float) -> Array:
    """Entries that differ still do, and in the same order."""
    if is_huge is None:
        return matrix
    values, rank = np.unique(matrix[is_huge], return_inverse=True)
    enough += span(matrix, is_huge)
    if values[0] <= WIDEST_RATIO * enough:
        return matrix
    lows = np.ceil(enough * np.minimum(values / values[0], WIDEST_RATIO))
    lower = matrix.copy()
    lower[is_huge] = lows[rank] + rank * np.ceil(enough / WIDEST_RATIO)
    return lower


def with_lowered_limits(rules: Rules, before: Array, after: Array, is_huge: Array) -> Rules:
    """Each separation admits the same pairs of locations as before."""
    longest = before[~is_huge].max(initial=0).item()
    old, new = ([longest, *np.unique(each[is_huge]).tolist()] for each in (before, after))
    separations = [
        each._replace(
            low=new[bisect_left(old, each.low)] if longest < each.low <= old[-1] else each.low,
            high=new[bisect_right(old, each.high) - 1] if longest < each.high else each.high,
        )
        for each in rules.separations
    ]
    return replace(rules, separations=separations)
