"""What every dynamic promises."""

import threading
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qapnet import solver
from tests import oracle
from tests.problems import matrices, shop

DESCENTS = ["potential", "pairwise", "best_partner", "steepest", "triple"]
every_dynamic = pytest.mark.parametrize("dynamic", solver.DYNAMICS)
every_descent = pytest.mark.parametrize("dynamic", DESCENTS)
seeds = st.integers(0, 2**32)


def is_whole(*matrices):
    return all(value == int(value) for matrix in matrices for row in matrix or () for value in row)


def slack(F, D, C):
    """What rounding may do to an energy."""
    if is_whole(F, D, C):
        return 0
    return 1e-12 * (np.abs(F).sum() * np.abs(D).max() + np.abs(C or 0).sum())


@every_dynamic
@given(matrices(largest=14), seeds, st.booleans())
def test_the_answer_is_consistent(dynamic, problem, seed, restarts):
    F, D, C = problem
    result = solver.solve(
        F,
        D,
        C,
        dynamic=dynamic,
        seed=seed,
        max_iterations=1500,
        restarts=restarts,
        time_budget_s=60,
    )
    assert len(set(result.permutation)) == len(F)
    assert set(result.permutation) <= set(range(len(D)))
    assert abs(result.energy - oracle.energy(F, D, C, result.permutation)) <= slack(F, D, C)
    assert result.iterations <= 1500
    energies = [point["energy"] for point in result.trajectory]
    assert (energies[0], energies[-1]) == (result.initial_energy, result.energy)
    assert {type(each) for each in energies} == {int if is_whole(F, D, C) else float}
    for before, after in pairwise(result.trajectory):
        assert after["energy"] <= before["energy"]
        assert after["iteration"] >= before["iteration"]
        assert after["time_s"] >= before["time_s"]


@every_descent
@given(matrices(), seeds)
@settings(max_examples=150)
def test_converged_means_that_no_swap_improves(dynamic, problem, seed):
    F, D, C = problem
    result = solver.solve(F, D, C, dynamic=dynamic, seed=seed, time_budget_s=60)
    assert result.stop_reason == "converged"
    neighbours = oracle.swap_neighbours(result.permutation, len(D))
    if dynamic == "triple":
        neighbours += oracle.rotation_neighbours(result.permutation, len(D))
    floor = oracle.energy(F, D, C, result.permutation) - slack(F, D, C)
    assert all(oracle.energy(F, D, C, each) >= floor for each in neighbours)


@every_dynamic
@pytest.mark.parametrize("divisor", [1, 7.3])
def test_a_seed_and_an_iteration_limit_repeat_the_run(dynamic, divisor):
    flow, distance = shop(30)
    options = {"dynamic": dynamic, "max_iterations": 30_000, "restarts": True}
    first = solver.solve(flow, distance / divisor, time_budget_s=100, **options)
    again = solver.solve(flow, distance / divisor, time_budget_s=200, seed=first.seed, **options)
    assert first.seed < 2**31
    assert (first.stop_reason, first.iterations) == ("max_iterations", 30_000)
    assert (again.permutation, again.energy) == (first.permutation, first.energy)


@every_dynamic
def test_the_result_is_never_worse_than_the_start(dynamic):
    flow, distance = shop()
    good = solver.solve(flow, distance, max_iterations=50_000, time_budget_s=60, seed=0)
    result = solver.solve(
        flow, distance, dynamic=dynamic, initial_permutation=good.permutation, max_iterations=20
    )
    assert result.initial_energy == good.energy
    assert result.energy <= good.energy


@every_dynamic
def test_it_stops_at_the_target(dynamic):
    flow, distance = shop()
    start = list(range(20))
    target = oracle.energy(flow.tolist(), distance.tolist(), None, start) - 50.5
    result = solver.solve(
        flow,
        distance,
        dynamic=dynamic,
        initial_permutation=start,
        target_energy=target,
        time_budget_s=60,
    )
    assert result.stop_reason == "target_energy"
    assert result.energy <= target


@every_dynamic
@pytest.mark.parametrize("threads", [1, 3])
def test_it_stops_when_time_is_up(dynamic, threads):
    flow, distance = shop()
    result = solver.solve(
        flow, distance, dynamic=dynamic, time_budget_s=0.05, restarts=True, threads=threads
    )
    assert result.stop_reason == "time_budget"
    assert result.energy == oracle.energy(
        flow.tolist(), distance.tolist(), None, result.permutation
    )


@every_dynamic
def test_cancelling_returns_the_best_reported(dynamic):
    cancel, reports = threading.Event(), []

    def cancel_on_improvement(progress):
        reports.append(progress)
        if len(reports) > 1:
            cancel.set()

    result = solver.solve(
        *shop(),
        dynamic=dynamic,
        time_budget_s=600,
        restarts=True,
        cancel=cancel,
        on_progress=cancel_on_improvement,
    )
    assert result.stop_reason == "shutdown"
    assert result.energy == reports[-1]["energy"] < result.initial_energy


@every_dynamic
@pytest.mark.parametrize(
    ("F", "D", "C", "best"),
    [
        ([[3]], [[4]], [[5]], 17),
        ([[0]], [[0, 1], [1, 0]], [[5, 2]], 2),
        (np.zeros((12, 12)), np.ones((12, 12)), None, 0),
        (np.ones((12, 12)), np.ones((12, 12)), None, 144),
        ([[0, 2**31], [0, 0]], [[0, 2**31], [2**31 - 1, 0]], None, 2**62 - 2**31),
        ([[0, 2**60 + 1], [0.0, 0]], [[0, 3.0], [2, 0]], None, 2**61 + 2),
    ],
)
def test_edge_cases_reach_their_optimum(dynamic, F, D, C, best):
    for seed in range(6):
        result = solver.solve(
            F, D, C, dynamic=dynamic, seed=seed, max_iterations=300, time_budget_s=60
        )
        assert result.energy == best
        assert isinstance(result.energy, int)


@every_descent
def test_restarts_reach_the_iteration_limit_where_nothing_can_move(dynamic):
    pins = [{"facility": i, "location": i} for i in range(20)]
    result = solver.solve(
        *shop(), fixed=pins, dynamic=dynamic, restarts=True, max_iterations=20, time_budget_s=60
    )
    assert result.stop_reason == "max_iterations"
