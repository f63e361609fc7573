import numpy as np
import pytest
from numba import njit

from qapnet import solver
from qapnet.solver.kernels.rules import count_violations
from qapnet.solver.model.rule_tables import rule_tables
from tests.problems import grid


@njit
def violations(rules, layout):
    return count_violations(rules, layout)


def violations_of_a_pair(distance, places, limits, **fields):
    separations = [{"a": 0, "b": 1} | limits]
    model = solver.build_problem(np.ones((2, 2)), distance, separations=separations, **fields).model
    return violations(rule_tables(model), model.layout_of(np.array(places)))


@pytest.mark.parametrize(("apart", "count"), [(2, 0), (3, 4), (4, 6), (8, 8), (39, 10)])
def test_a_broken_max_distance_counts_by_how_far_apart_the_two_are(apart, count):
    assert violations_of_a_pair(grid(1, 40), [0, apart], {"max_distance": 2}) == count


@pytest.mark.parametrize("places", [[0, 1], [1, 0]])
def test_the_longer_direction_counts(places):
    assert violations_of_a_pair([[0, 1], [4, 0]], places, {"max_distance": 2}) == 6


@pytest.mark.parametrize(
    ("limits", "fields"),
    [
        ({"min_distance": 9}, {}),
        ({"max_distance": 0}, {}),
        ({"max_distance": -3}, {}),
        ({"max_distance": 2}, {"location_capacities": [2] * 10}),
    ],
)
def test_any_other_broken_separation_counts_once(limits, fields):
    assert violations_of_a_pair(grid(1, 10), [0, 8], limits, **fields) == 1
