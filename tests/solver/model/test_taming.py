import numpy as np
import pytest

import solver
from benchmarks import generated
from solver.model.taming import tamed

OPTIONS = {"seed": 0, "max_iterations": 300_000, "time_budget_s": 60}


@pytest.mark.parametrize("dynamic", ["tabu", "anneal", "auto"])
@pytest.mark.parametrize("huge", [1e18, 1e200])
def test_no_route_where_the_best_layout_needs_none_changes_little(dynamic, huge):
    flow, distance = generated.routed(16, 20, seed=0)
    best = solver.solve(flow, distance, **OPTIONS)
    is_used = np.eye(20, dtype=bool)
    is_used[np.ix_(best.permutation, best.permutation)] |= flow != 0
    is_cut = ~is_used & (np.random.default_rng(0).random((20, 20)) < 0.05)
    cost = np.zeros((16, 20))
    cost[0, (best.permutation[0] + 1) % 20] = huge
    result = solver.solve(flow, np.where(is_cut, huge, distance), cost, dynamic=dynamic, **OPTIONS)
    assert result.energy <= 1.01 * best.energy


def test_data_of_a_wide_range_is_left_alone():
    flow, distance = generated.dense(10, 10, seed=0)
    for wide in (distance**8, distance * 1e9 + np.eye(10) * 1e-9):
        model = solver.build_problem(flow, wide).model
        assert tamed(model) is model


def test_a_separation_judges_a_lowered_distance_alike():
    distance = [[0, 1.5, 1e18], [1.5, 0, 2], [1e18, 2, 0]]
    rule = {"a": 0, "b": 1, "max_distance": 1e6}
    model = solver.build_problem([[0, -1], [0, 0]], distance, separations=[rule]).model
    assert 1e6 < tamed(model).distance[0, 2] < 1e7
