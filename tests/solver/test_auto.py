import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solver
from benchmarks import generated, instances
from solver.dynamics.auto.plan import relative_rank
from solver.model.encoding import fast_encoding
from solver.model.reduction import reduced
from solver.model.symmetry import symmetries
from solver.model.twins import find_twins
from tests import oracle
from tests.problems import grid, matrices, shop


@given(matrices(largest=5))
def test_small_problems_are_proved_optimal(problem):
    F, D, C = problem
    result = solver.solve(F, D, C, time_budget_s=60)
    assert result.stop_reason == "optimal"
    best = oracle.Layout({"F": F, "D": D, "C": C}).optimum()
    assert result.energy == (
        best if isinstance(F[0][0], int) else pytest.approx(best, rel=1e-9, abs=1e-6)
    )


@pytest.mark.parametrize(("n", "m"), [(9, 9), (7, 12)])
def test_nine_facilities_are_still_proved(n, m):
    flow, distance = generated.dense(n, m, seed=1)
    result = solver.solve(flow, distance, time_budget_s=600)
    assert result.stop_reason == "optimal"
    searched = solver.solve(
        flow, distance, dynamic="tabu", max_iterations=20_000, time_budget_s=60, seed=0
    )
    assert result.energy == pytest.approx(searched.energy)


def test_costs_without_flows_are_a_linear_assignment():
    order = np.random.default_rng(0).permutation(40)[:30]
    cost = np.abs(np.arange(40) - order[:, None])
    result = solver.solve(np.zeros((30, 30)), grid(5, 8), cost, time_budget_s=60)
    assert (result.stop_reason, result.permutation) == ("optimal", order.tolist())


@pytest.mark.parametrize("name", ["nug30", "tai20a", "tai40b", "bur26a", "esc128", "tai27e01"])
@pytest.mark.parametrize("threads", [1, 2])
def test_auto_reaches_best_known_values(known_instances, name, threads):
    instance = instances.load(name)
    result = solver.solve(
        instance.flow,
        instance.distance,
        seed=1,
        threads=threads,
        target_energy=instance.best_known,
        max_iterations=3_000_000,
        time_budget_s=120,
    )
    assert result.energy == instance.best_known


@pytest.mark.parametrize("dynamic", ["tabu", "anneal", "auto"])
@pytest.mark.parametrize("family", generated.FAMILIES)
@pytest.mark.parametrize("m", [40, 70])
def test_searches_beat_a_descent(dynamic, family, m):
    flow, distance = generated.FAMILIES[family](40, m, 0)
    descent = solver.solve(flow, distance, dynamic="steepest", seed=0, time_budget_s=60)
    result = solver.solve(
        flow, distance, dynamic=dynamic, seed=0, max_iterations=50_000, time_budget_s=60
    )
    assert result.energy < descent.energy


@pytest.mark.parametrize("dynamic", ["tabu", "anneal", "auto"])
def test_a_huge_penalty_does_not_blur_the_rest(dynamic):
    flow, distance = shop(12)
    cost = np.where(np.random.default_rng(0).random((12, 15)) < 0.1, 10**13, 0)
    banned = [{"facility": i, "location": k} for i, k in np.argwhere(cost).tolist()]
    options = {"seed": 0, "max_iterations": 200_000, "time_budget_s": 60}
    best = solver.solve(flow, distance, forbidden=banned, **options).energy
    assert solver.solve(flow, distance, cost, dynamic=dynamic, **options).energy <= 1.02 * best


@pytest.mark.parametrize(
    ("scale", "noise", "kind"),
    [(1, 0, "u2"), (1 / 7.3, 0, "u2"), (1e200, 0, "u2"), (1, 0.01, "f4"), (1e-60, 0.01, "f4")],
)
def test_the_narrowest_type_is_chosen_whatever_the_unit(scale, noise, kind):
    flow, distance = shop()
    distance = (distance + noise * np.random.default_rng(0).random(distance.shape)) * scale
    model = solver.build_problem(flow / 3, distance).model
    assert fast_encoding(model).weights.flow.dtype.str[1:] == kind


@given(matrices(whole=True), st.integers(0, 2**32))
def test_reduction_shifts_every_energy_by_one_constant(problem, seed):
    F, D, C = problem
    rng, n, m = np.random.default_rng(seed), len(F), len(D)
    pins = zip(rng.permutation(n)[: rng.integers(3)], rng.permutation(m), strict=False)
    reduction = reduced(
        solver.build_problem(F, D, C, fixed=[{"facility": i, "location": k} for i, k in pins]).model
    )
    model, shifts = reduction.model, set()
    for _ in range(5):
        layout = rng.permutation(model.m).astype(np.uint32)
        permutation = reduction.expand(layout)
        assert reduction.reduce(permutation)[: model.n].tolist() == layout[: model.n].tolist()
        small = [each.tolist() for each in (model.flow, model.distance, model.placement)]
        shifts.add(
            oracle.energy(F, D, C, permutation)
            - (oracle.energy(*small, layout[: model.n]) if model.n else 0)
        )
    assert len(shifts) == 1


def test_twins_are_those_whose_swap_changes_nothing():
    flow = [[0, 4, 1, 1], [4, 0, 1, 1], [2, 2, 0, 7], [2, 2, 6, 0]]
    assert find_twins(solver.build_problem(flow, grid(2, 2)).model)[0].tolist() == [0, 0, 2, 3]
    cost = np.eye(4)
    assert find_twins(solver.build_problem(flow, grid(2, 2), cost).model)[0].tolist() == [
        0,
        1,
        2,
        3,
    ]


@pytest.mark.parametrize(("rows", "columns", "count"), [(4, 4, 8), (3, 5, 4), (1, 6, 2)])
def test_a_grids_symmetries_are_found(rows, columns, count):
    distance = grid(rows, columns) / 7.3
    found = symmetries(distance)
    assert found[0].tolist() == list(range(rows * columns))
    assert len({tuple(each) for each in found}) == count
    assert all((distance[each][:, each] == distance).all() for each in found)


def test_rank_tells_geometry_from_noise():
    rng = np.random.default_rng(0)
    assert relative_rank(grid(8, 8), rng) < 0.2 < 0.7 < relative_rank(rng.random((64, 64)), rng)


def test_no_thread_outlives_a_solve():
    before = set(threading.enumerate())
    solver.solve(*shop(), threads=4, time_budget_s=0.05)
    assert set(threading.enumerate()) <= before
