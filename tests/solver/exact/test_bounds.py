import threading
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given

from benchmarks import generated, instances
from qapnet import solver
from qapnet.solver.exact.bounds import assignment_bound, lower_bound
from qapnet.solver.running.budget import Budget
from tests import oracle
from tests.problems import layout_request, matrices


def clock(looks):
    """Time runs out after it has been looked at so often."""
    readings = iter([0.0] * looks)
    return Budget(60, clock=lambda: next(readings, 60.0))


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_a_bound_is_valid_wherever_it_is_cut_short(seed, is_shared):
    request = layout_request(seed, largest=5, is_shared=is_shared)
    if (optimum := oracle.Layout(request).optimum()) is not None:
        model = solver.build_problem(**request).model
        assert all(lower_bound(model, clock(looks))[0] <= optimum for looks in range(30))
        assert lower_bound(model, clock(99))[1]


@given(matrices(largest=4))
def test_no_bound_passes_the_optimum_at_any_scale(problem):
    F, D, C = problem
    optimum = oracle.Layout({"F": F, "D": D, "C": C}).optimum()
    assert solver.lower_bound(solver.build_problem(F, D, C), 60) <= optimum


@pytest.mark.parametrize("shape", [(6, 6), (4, 7)])
@pytest.mark.parametrize("seed", range(30))
def test_the_assignment_is_solved(shape, seed):
    rng = np.random.default_rng(seed)
    costs = np.where(rng.random(shape) < 0.2, np.inf, rng.integers(-9, 9, shape))
    np.fill_diagonal(costs, 9)
    best = min(costs[range(shape[0]), p].sum() for p in permutations(range(shape[1]), shape[0]))
    assert assignment_bound(costs, Budget(600)) == (best, True)


@pytest.mark.parametrize(
    ("name", "published"),
    {
        "nug30": 5266,
        "ste36a": 7124,
        "tai50a": 3854359,
        "sko100a": 139365,
        "tho150": 7350920,
    }.items(),
)
def test_the_bound_is_the_better_of_the_published_two(known_instances, name, published):
    instance = instances.load(name)
    bound = solver.lower_bound(solver.build_problem(instance.flow, instance.distance), 60)
    assert published <= bound < instance.best_known


def test_an_unfinished_tree_raises_the_bound(known_instances):
    instance = instances.load("nug17")
    problem = solver.build_problem(instance.flow, instance.distance)
    options = solver.Options("steepest", 600, max_iterations=4_000_000, seed=0, bound=True)
    bound = solver.solve_problem(problem, options).lower_bound
    assert solver.lower_bound(problem, 60) < bound < instance.best_known


def test_a_bound_can_be_cancelled():
    (cancel := threading.Event()).set()
    result = solver.solve(
        *generated.dense(300, 300, 0), bound=True, cancel=cancel, time_budget_s=600
    )
    assert [each["code"] for each in result.warnings] == ["weak_bound"]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("dynamic", ["steepest", "pairwise"])
def test_a_better_layout_that_the_tree_meets_is_the_answer(known_instances, dynamic, threads):
    nug12 = instances.load("nug12")
    request = {"F": nug12.flow, "D": nug12.distance, "dynamic": dynamic, "seed": 0}
    assert solver.solve(**request).energy > 578
    result = solver.solve(**request, bound=True, time_budget_s=600, threads=threads)
    assert (result.energy, result.lower_bound, result.stop_reason) == (578, 578, "optimal")
    assert result.trajectory[-1]["energy"] == 578
    assert oracle.energy(nug12.flow, nug12.distance, None, result.permutation) == 578
