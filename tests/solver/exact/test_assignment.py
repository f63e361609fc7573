import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from qapnet import solver
from qapnet.solver.exact.assignment import best_assignment
from qapnet.solver.running.budget import Budget, Stop


@pytest.mark.parametrize("seed", range(200))
def test_it_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 25))
    m = n + int(rng.integers(8)) * (seed % 2)
    costs = np.outer(rng.integers(-2, 30, n), rng.integers(0, 30, m))
    costs += rng.integers(rng.choice([1, 10, 1000]), size=(n, m))
    allowed = rng.random((n, m)) < rng.choice([0.5, 0.9, 1])
    allowed[np.arange(n), rng.permutation(m)[:n]] = True
    columns = best_assignment(costs, allowed, Budget(600))
    assert len(set(columns)) == n
    ruled = np.where(allowed, costs, np.inf)
    assert ruled[np.arange(n), columns].sum() == ruled[linear_sum_assignment(ruled)].sum()


@pytest.mark.parametrize("spare", [0, 200])
def test_slotting_by_demand_needs_next_to_no_paths(spare):
    rng = np.random.default_rng(0)
    demand, distance = rng.permutation(1000) + 1, rng.permutation(1000 + spare)
    columns = best_assignment(
        np.outer(demand, distance), np.array(True), Budget(600, max_iterations=50_000)
    )
    assert distance[columns].tolist() == (1000 - demand).tolist()


def test_nor_do_equal_costs():
    assert (
        len(
            set(
                best_assignment(
                    np.ones((1000, 1000)), np.array(True), Budget(600, max_iterations=50_000)
                )
            )
        )
        == 1000
    )


def test_a_long_assignment_heeds_the_budget():
    points = np.random.default_rng(0).integers(1000, size=(2, 1000, 2))
    costs = points[0] @ points[1].T
    nothing = np.zeros_like(costs)
    with pytest.raises(Stop):
        best_assignment(costs, np.array(True), Budget(600, max_iterations=1000))
    result = solver.solve(nothing, nothing, costs, time_budget_s=600)
    assert (result.stop_reason, result.energy) == (
        "optimal",
        costs[linear_sum_assignment(costs)].sum(),
    )
