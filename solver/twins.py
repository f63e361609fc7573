"""Which neurons, and which locations, are interchangeable."""

import numpy as np

from solver.arrays import Array
from solver.kernels.twins import label_twins
from solver.model import Model


def no_twins(model: Model) -> Array:
    return np.array([np.arange(model.m)] * 2, np.uint32)


def find_twins(model: Model) -> Array:
    """The `twins` of a `Network`."""
    twins = no_twins(model)
    columns = [model.placement] if model.placement.any() else []
    unique_facilities: list[int] = []
    if rules := model.rules:
        columns.append(rules.allowed)
        if rules.max_moves < model.n:
            columns.append(rules.home[:, None] == np.arange(model.m))
        unique_facilities = [end for separation in rules.separations for end in separation[:2]]
    facility_traits = row_digests(columns, model.n)
    facility_traits[unique_facilities] = unique_facilities
    location_traits = row_digests([each.T for each in columns], model.m)
    for matrix, traits, labels in (
        (model.flow, facility_traits, twins[0]),
        (model.distance, location_traits, twins[1]),
    ):
        label_twins(matrix.view(np.uint64), traits, np.empty(len(matrix), np.uint64), labels)
    return twins


def row_digests(tables: list[Array], count: int) -> Array:
    digests = [hash(tuple(table[row].tobytes() for table in tables)) for row in range(count)]
    return np.array(digests, np.int64) | np.int64(-(2**63))
