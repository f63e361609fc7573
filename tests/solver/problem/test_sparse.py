"""Problems with no matrix, held to the oracle and to the same problems with matrices."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import shaped
from qapnet import solver
from tests import oracle
from tests.problems import aisled_floor, at, listed_request

OPTIONS = {"seed": 0, "time_budget_s": 60}
each_kind = pytest.mark.parametrize("is_shared", [False, True])


def has_matrices(problem):
    return bool({"flow", "distance", "placement", "model"} & vars(problem).keys())


@each_kind
@pytest.mark.parametrize("seed", range(80))
def test_small_problems_reach_the_optimum_or_are_refused(without_matrices, seed, is_shared):
    request, streamed = listed_request(seed, 6, is_shared), []
    truth, problem = oracle.Layout(request), solver.build_problem(**request)
    best = truth.optimum()
    options = solver.Options(time_budget_s=0.05, alternatives=2, seed=seed)
    if best is None:
        with pytest.raises(solver.ProblemError) as refusal:
            solver.solve_problem(problem, options)
        assert refusal.value.code in ("infeasible", "no_feasible_layout")
        return
    options = replace(options, time_budget_s=60, max_iterations=30_000)
    result = solver.solve_problem(problem, options, on_progress=streamed.append)
    for layout in [vars(result), *result.alternatives, *streamed]:
        assert truth.is_valid(layout["permutation"])
        assert layout["energy"] == pytest.approx(truth.energy(layout["permutation"]))
    assert result.energy == pytest.approx(best)
    assert not has_matrices(problem)


@each_kind
@pytest.mark.parametrize("seed", range(40))
def test_threads_in_strips_keep_every_rule(without_matrices, seed, is_shared):
    request = listed_request(seed, 30, is_shared)
    truth = oracle.Layout(request)
    try:
        result = solver.solve(**request, seed=seed, time_budget_s=0.1, threads=2 + seed % 2)
    except solver.ProblemError:
        layouts = np.random.default_rng(seed).random((200, truth.m)).argsort()[:, : truth.n]
        assert truth.m < truth.n or not any(map(truth.is_valid, layouts.tolist()))
    else:
        assert truth.is_valid(result.permutation)
        assert result.energy == pytest.approx(truth.energy(result.permutation))


@each_kind
@pytest.mark.parametrize("seed", range(40))
def test_evaluations_and_matrices_are_the_dense_problems(monkeypatch, seed, is_shared):
    request, rng = listed_request(seed, 12, is_shared), np.random.default_rng(seed)
    dense = solver.build_problem(**request)
    monkeypatch.setattr("qapnet.solver.problem.inputs.build.MOST_DENSE", 0)
    problem, (n, m) = solver.build_problem(**request), dense.placement.shape
    layout = rng.integers(m, size=n) if is_shared else rng.permutation(m)[:n]
    ours, theirs = (solver.evaluate_problem(each, layout) for each in (problem, dense))
    assert not has_matrices(problem)
    assert ours.breakdown == pytest.approx(theirs.breakdown)
    assert [each["cost"] for each in ours.shares] == pytest.approx(
        [each["cost"] for each in theirs.shares]
    )
    assert [each["pointer"] for each in ours.violations] == [
        each["pointer"] for each in theirs.violations
    ]
    assert (ours.costliest_flows, ours.moves, ours.loads) == (
        theirs.costliest_flows,
        theirs.moves,
        theirs.loads,
    )
    for name in ("flow", "distance", "placement"):
        assert np.array_equal(getattr(problem, name), getattr(dense, name))
    assert problem.model.energy(layout) == pytest.approx(ours.energy)


@pytest.mark.parametrize("seed", range(30))
def test_ways_between_many_locations_on_few_junctions(seed):
    floor = aisled_floor(seed, 150)
    problem = solver.build_problem([[0]], **floor)
    assert len(problem.floor.table) <= 16
    assert problem.distance == pytest.approx(oracle.aisle_distances(*floor.values()))


def test_every_form_of_flow_adds_up(without_matrices):
    request = {
        "flows": [{"from": "a", "to": "b", "amount": 2, "unit_cost": 3}] * 2,
        "routings": [{"steps": list("abccd"), "volume": 5}],
        "orders": [{"items": list("dbab"), "count": 7}],
        "depot": "c",
        "relationships": [{"a": "d", "b": "a", "rating": "X"}],
    }
    problem = solver.build_problem(**request, coordinates=np.eye(4)[:, :3])
    assert problem.flow.tolist() == oracle.planned_flow(request, list("abcd"))


@pytest.mark.parametrize(
    ("floor", "energy"),
    [
        ({"coordinates": [[0.5, 0], [3.5, 4]]}, 7 * (2**55 + 1)),
        ({"coordinates": [[0, 0], [3, 0]], "metric": "euclidean"}, 3 * (2**55 + 1)),
        (
            {"coordinates": [[1, 0.5], [3, -0.5]], "aisles": [{"from": [0, 0], "to": [9, 0]}]},
            3 * (2**55 + 1),
        ),
    ],
)
def test_whole_distances_give_an_exact_energy(without_matrices, floor, energy):
    flows = [{"from": 0, "to": 1, "amount": 2**55 + 1}]
    assert solver.evaluate(flows=flows, **floor, permutation=[0, 1]).energy == energy


def test_a_distance_a_hair_under_a_whole_number_is_not_cut_off(without_matrices):
    flows, coordinates = [{"from": 0, "to": 1, "amount": 1}], [[100.1, 0], [1.1, 0], [4.1, 0]]
    energy = solver.evaluate(flows=flows, coordinates=coordinates, permutation=[1, 2]).energy
    assert energy == pytest.approx(3)


@pytest.mark.parametrize("amounts", [[2**60], [2**62, 2**62, -(2**62), -(2**62)], [1e299]])
def test_an_energy_that_could_overflow_is_refused(without_matrices, amounts):
    flows = [{"from": 0, "to": 1, "amount": amount} for amount in amounts]
    with pytest.raises(solver.ProblemError) as refusal:
        solver.build_problem(flows=flows, coordinates=[[0, 0], [100, 0]])
    assert (refusal.value.code, refusal.value.pointer) == ("out_of_range", "/flows")


def test_the_other_dynamics_get_their_matrices_or_a_refusal(monkeypatch, without_matrices):
    request = shaped.request("mesh", 3)
    result = solver.solve(**request, **OPTIONS, dynamic="tabu", bound=True, max_iterations=5000)
    assert result.lower_bound <= result.energy == 12
    monkeypatch.setattr("qapnet.solver.problem.problem.MOST_ON_DEMAND", 8)
    for need in ({"dynamic": "steepest"}, {"bound": True}):
        with pytest.raises(solver.ProblemError, match="only the dynamic `auto`") as refusal:
            solver.solve(**request, **need)
        assert refusal.value.code == "too_large"


def test_contradictions_are_named_at_any_size():
    request = shaped.request("mesh", 50)
    sizes = {"facility_sizes": [2] * 3 + [1] * 2497, "location_sizes": [1] * 2498 + [2] * 2}
    today = {"current_permutation": range(2500), "fixed": [at(0, 1)], "max_moves": 1}
    for rules, words in (
        (sizes, "F0, F1 and F2 fit only locations 2498 and 2499"),
        (today, "At least 2"),
    ):
        with pytest.raises(solver.ProblemError, match=words) as refusal:
            solver.solve(**request, **rules)
        assert refusal.value.code == "infeasible"


@pytest.mark.parametrize("is_shared", [False, True])
def test_ten_thousand_facilities_with_every_rule_need_no_large_array(is_shared):
    """Even a table of bits for each pair would take 12 MB, and one of bytes 100."""
    request, rng = (
        shaped.with_aisles_and_sizes(shaped.request("cells", 100)),
        np.random.default_rng(0),
    )
    n, m = len(request["facilities"]), len(request["coordinates"])
    request |= {"location_capacities": [4] * m} if is_shared else {}
    request["forbidden"] = [at(i, k) for i, k in rng.integers((n, m), size=(500, 2))]
    request["fixed"] = [at(0, int(np.argmax(request["location_sizes"])))]
    limits = [{"min_distance": 30}, {"max_distance": 25}]
    request["separations"] = [{"a": i, "b": i + 1, **limits[i % 4 // 2]} for i in range(2, 200, 2)]
    solver.load_kernels("auto")
    tracemalloc.start()
    first = solver.solve(**request, **OPTIONS, max_iterations=1_000_000, alternatives=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 80e6
    shuffled = rng.permutation(first.permutation)
    assert first.energy < solver.evaluate(**request, permutation=shuffled).energy / 4
    assert len(first.alternatives) == 2
    assert solver.evaluate(**request, permutation=first.permutation).violations == []
