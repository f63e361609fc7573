import numpy as np
import pytest

from benchmarks import generated
from qapnet import solver
from qapnet.solver.model.big_m import clipped
from tests import oracle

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
        assert clipped(model) is model


def with_huge_distances(seed, size):
    """Negative flows draw facilities onto the huge distances, against limits of every size."""
    rng, is_whole = np.random.default_rng(seed), seed % 3 == 0
    huge = [10**9, 10**12, 10**14, 10**15] if is_whole else [1e18, 1e100, 1e200, 2e200]
    ordinary = rng.integers(1, 9, (size, size)) + (0 if is_whole else 0.5)
    distance = np.where(rng.random((size, size)) < 0.3, rng.choice(huge, (size, size)), ordinary)
    flow = rng.integers(0, 5, (size, size))
    flow[0, 1] = -50
    limits = [5, 10**6, *huge, *(each // 3 for each in huge), 3 * huge[-1]]
    rules = [
        {"a": a, "b": a + 1, kind: limits[rng.integers(len(limits))]}
        for a, kind in ((0, "max_distance"), (2, "min_distance"))
    ]
    return {
        "F": flow.tolist(),
        "D": np.maximum(distance, distance.T).tolist(),
        "separations": rules,
    }


@pytest.mark.parametrize("seed", range(60))
def test_a_separation_admits_the_same_places_once_they_are_lowered(seed):
    model = solver.build_problem(**with_huge_distances(seed, 8)).model
    lower = clipped(model)
    assert lower.distance.max() < 1e6
    for before, after in zip(model.rules.separations, lower.rules.separations, strict=True):
        expected = before.admits(model.distance, model.distance.T)
        assert np.array_equal(after.admits(lower.distance, lower.distance.T), expected)


@pytest.mark.parametrize("dynamic", ["tabu", "anneal", "auto"])
@pytest.mark.parametrize("seed", range(20))
def test_huge_limits_are_kept(dynamic, seed):
    request = with_huge_distances(seed, 12)
    if request["separations"][1]["min_distance"] > np.max(request["D"]):
        del request["separations"][1]
    result = solver.solve(**request, dynamic=dynamic, seed=0, max_iterations=5000, time_budget_s=60)
    assert oracle.Layout(request).is_valid(result.permutation)
