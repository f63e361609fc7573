"""A model's hard rules, laid out for the kernels."""

import numpy as np

from solver.arrays import Array
from solver.kernels.rules import LOW, PARTNER, RuleTables
from solver.model.model import Model, Separation

LARGEST = np.iinfo(np.int64).max
NO_ROWS = np.zeros((0, 0), np.int64)
EMPTY = NO_ROWS.ravel()
UNSHARED = False, EMPTY, 1, EMPTY, EMPTY
NO_RULES = RuleTables(False, NO_ROWS.astype(bool), EMPTY, 0, EMPTY, NO_ROWS, NO_ROWS, *UNSHARED)


def ordered_bits(values: Array) -> Array:
    """Integers that sort as the values do, so that one kernel compares either type exactly."""
    if values.dtype == np.int64:
        return values
    bits = (values + 0.0).view(np.int64)
    return np.where(bits < 0, bits ^ LARGEST, bits)


def rule_tables(model: Model) -> RuleTables:
    rules = model.rules
    if rules is None:
        return NO_RULES
    mirrored = [Separation(b, a, low, high) for a, b, low, high in rules.separations]
    ends = sorted([*rules.separations, *mirrored])
    separations = np.zeros((len(ends), 3), np.int64)
    separations[:, PARTNER] = [end.b for end in ends]
    limits = np.array([(end.low, end.high) for end in ends], model.distance.dtype)
    separations[:, LOW:] = ordered_bits(limits).reshape(-1, 2)
    first = np.searchsorted([end.a for end in ends], np.arange(model.n + 1)).astype(np.int64)
    distance = ordered_bits(model.distance) if ends else NO_ROWS
    allowed = np.ascontiguousarray(rules.allowed)
    sharing = UNSHARED
    if rules.packing:
        sizes, capacities = rules.packing
        typical = max(int(sizes.sum()) // max(model.n, 1), 1)
        sharing = True, np.pad(sizes, (0, model.m)), typical, capacities, capacities.copy()
    cap = int(rules.max_moves)
    return RuleTables(True, allowed, rules.home, cap, first, separations, distance, *sharing)
