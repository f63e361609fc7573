import dataclasses
import time

import numpy as np
import pytest
from hypothesis import given

from benchmarks import generated, instances
from qapnet import solver
from qapnet.solver.exact.nodes import new_nodes
from qapnet.solver.methods import exact, memetic
from qapnet.solver.methods.auto import Features, choose
from qapnet.solver.model.model import Model
from tests import oracle
from tests.problems import at, grid, matrices, shop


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


def features(n=100, flows=99, descents=3000, spread=6, spare=0, blocked=0, **rules):
    def measure():
        assert spread, "the spread costs a descent, which this problem cannot spare"
        return spread

    return Features(n, n + spare, flows, descents, measure, lambda _: blocked, **rules)


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (features(1000, flows=4, descents=3, spread=None), "sparse_annealing"),
        (features(is_shared=True, is_tight=True, spread=None), "sparse_annealing"),
        (features(is_capped=True, is_tight=True, spread=None), "sparse_annealing"),
        (features(is_shared=True, is_tight=True, can_list_flows=False), "annealing"),
        (features(is_capped=True, is_tight=True, can_list_flows=False), memetic.FROM_ANNEALS),
        (features(1000, flows=999, descents=3, spread=None), "annealing"),
        (features(is_tight=True, blocked=0.7, spread=None), "penalty_annealing"),
        (features(flows=4, descents=100, is_tight=True, blocked=0.7), "penalty_annealing"),
        (features(1000, flows=4, descents=3, is_tight=True, blocked=0.7), "sparse_annealing"),
        (features(is_tight=True, blocked=0.7, can_list_flows=False), memetic.FROM_ANNEALS),
        (features(is_tight=True, blocked=0.3), memetic.FROM_ANNEALS),
        (features(spread=3), memetic.WITH_TABU_SEARCH),
        (features(spread=3, flows=4), memetic.WITH_TABU_SEARCH),
        (features(spread=3, flows=4, has_placement_costs=True), memetic.FROM_DESCENTS),
        (features(spread=3, has_placement_costs=True), memetic.WITH_TABU_SEARCH),
        (features(spread=3, is_tight=True), memetic.FROM_ANNEALS),
        (features(has_move_costs=True, spread=None), memetic.FROM_DESCENTS),
        (features(spread=20, descents=20), memetic.FROM_DESCENTS),
        (features(descents=20, is_tight=True), "annealing"),
        (features(spread=20), memetic.FROM_DESCENTS),
        (features(spread=20, flows=4), memetic.FROM_DESCENTS),
        (features(flows=4), "sparse_annealing"),
        (features(flows=4, descents=30_000), memetic.FROM_ANNEALS),
        (features(40, flows=4), memetic.FROM_ANNEALS),
        (features(40, flows=4, spare=400), "sparse_annealing"),
        (features(40, flows=4, descents=100), "annealing"),
        (features(30, flows=4, spread=4.4), memetic.WITH_TABU_SEARCH),
        (features(descents=300), "annealing"),
        (features(30, flows=29, descents=300), memetic.FROM_ANNEALS),
        (features(descents=300, is_tight=True), memetic.FROM_ANNEALS),
        (features(), memetic.FROM_ANNEALS),
    ],
)
def test_the_choice_of_method(problem, method):
    assert choose(problem) == method


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        ({"F": [[1]], "D": [[1]]}, "initial_layout"),
        (dict(zip("FD", shop(4), strict=True)), "enumeration"),
        (dict(zip("FD", shop(10), strict=True)), "branch_and_bound"),
        ({"F": np.zeros((30, 30)), "D": grid(5, 6), "C": grid(6, 5)}, "linear_assignment"),
        (dict(zip("FD", shop(30), strict=True)), "memetic"),
        (dict(zip("FD", generated.dense(500, 500, 0), strict=True)), "annealing"),
        (generated.plant(300, 0), "sparse_annealing"),
        (generated.zones(60, 5, 0), "sparse_annealing"),
        ({"F": [[1]], "D": [[1]], "dynamic": "tabu"}, None),
    ],
)
def test_the_answer_names_its_method(problem, method):
    assert solver.solve(**problem, max_iterations=200_000, time_budget_s=60).method == method


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("tai50a", memetic.WITH_TABU_SEARCH),
        ("dre56", memetic.WITH_TABU_SEARCH),
        ("tai80b", memetic.FROM_DESCENTS),
        ("tai75e01", memetic.FROM_DESCENTS),
        ("sko64", memetic.FROM_ANNEALS),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_spread_tells_the_families_apart(known_instances, monkeypatch, name, method, seed):
    instance = instances.load(name)
    monkeypatch.setattr(memetic, "solve", lambda *arguments: arguments[-1])
    assert solver.solve(instance.flow, instance.distance, seed=seed).stop_reason == method


def test_random_placement_costs_do_not_pass_for_random_flows(monkeypatch):
    """They narrow the spread too, but tabu search then ends several percent higher."""
    flow, distance = generated.routed(60, 200, 3)
    cost = np.random.default_rng(1).integers(flow.sum() / 60 * np.median(distance), size=(60, 200))
    monkeypatch.setattr(memetic, "solve", lambda *arguments: arguments[-1])
    assert solver.solve(flow, distance, cost, seed=0).stop_reason == memetic.FROM_DESCENTS


@pytest.mark.parametrize(("n", "iterations"), [(12, 3000), (20, 10_000), (22, 30_000)])
def test_a_budget_too_short_for_a_tree_goes_to_the_heuristic(monkeypatch, n, iterations):
    trees = []
    monkeypatch.setattr(exact, "prove", lambda *arguments: trees.append(arguments))
    for budget, count in ((iterations, 0), (60_000, 1)):
        solver.solve(*generated.dense(n, n, 0), max_iterations=budget, time_budget_s=60)
        assert len(trees) == count


@pytest.mark.parametrize("cycle", [3, 5])
def test_auto_crosses_between_layouts_that_no_swap_connects(cycle):
    """Each group may stay, or rotate as a whole."""
    groups = 8
    n = groups * cycle
    flow, distance = shop(n)
    distance = distance[:n, :n]
    turned = np.roll(np.arange(n).reshape(groups, cycle), 1, axis=1).ravel()
    banned = [at(i, k) for i in range(n) for k in range(n) if k not in (i, turned[i])]
    choices = (
        np.repeat([(bits >> group) & 1 for group in range(groups)], cycle)
        for bits in range(2**groups)
    )
    best = min(
        oracle.energy(flow, distance, None, np.where(each, turned, range(n))) for each in choices
    )
    result = solver.solve(
        flow,
        distance,
        forbidden=banned,
        initial_permutation=range(n),
        seed=0,
        max_iterations=200_000,
        time_budget_s=60,
    )
    assert result.energy == best < result.initial_energy


def blocked_share(request, *heeds):
    layout = solver.solve(**request, seed=0, max_iterations=1, time_budget_s=60).permutation
    return solver.build_problem(**request).model.blocked_share(np.array(layout), *heeds)


def test_sizes_and_zones_block_no_move():
    flow, distance = generated.routed(40, 40, 0)
    sizes, zone = 1 + np.arange(40) // 2, np.arange(40) % 5
    bans = [at(i, k) for i, k in np.argwhere(zone[:, None] != zone).tolist()]
    for rules in ({"facility_sizes": sizes, "location_sizes": sizes + 3}, {"forbidden": bans}):
        assert blocked_share({"F": flow, "D": distance} | rules) == 0


@pytest.mark.parametrize(
    ("limit", "share"), [({"min_distance": 3}, 0.75), ({"max_distance": 1}, 0)]
)
def test_a_max_distance_can_be_left_out_of_the_blocked_moves(limit, share):
    """The pair has to stand at the two ends of a line of four, or else side by side."""
    request = {"F": np.ones((2, 2)), "D": grid(1, 4), "separations": [{"a": 0, "b": 1} | limit]}
    assert blocked_share(request, False) == share


@pytest.mark.parametrize(("n", "is_heeded"), [(50, False), (51, True)])
def test_a_max_distance_counts_only_among_many_facilities(n, is_heeded):
    problem = dataclasses.replace(features(n), blocked=float)
    assert (choose(problem) == "penalty_annealing") == is_heeded


def test_a_max_distance_blocks_moves():
    """On a ring of 60, each facility may take only the three places around its partner."""
    steps = np.abs(np.arange(60)[:, None] - np.arange(60))
    pairs = [{"a": a, "b": a + 1, "max_distance": 1} for a in range(0, 60, 2)]
    problem = solver.build_problem(steps, np.minimum(steps, 60 - steps), separations=pairs)
    assert problem.model.blocked_share(np.arange(60)) == pytest.approx(1 - 3 / 60)


def test_the_moves_of_a_rotation_are_blocked():
    """Each facility may stay, or move on by one."""
    bans = [at(i, (i + 2) % 3) for i in range(3)]
    assert blocked_share({"F": np.ones((3, 3)), "D": grid(1, 3), "forbidden": bans}) == 0.5


@pytest.mark.parametrize(
    ("family", "n"), [(generated.separated, 90), (generated.adjacent, 150), (generated.banned, 150)]
)
def test_rules_that_block_most_swaps_are_relaxed_and_kept(monkeypatch, family, n):
    """The gain is one of the mean: a single run can end either way."""
    requests = [family(n, seed) for seed in range(6)]
    options = {"seed": 0, "max_iterations": 300_000, "time_budget_s": 60}
    relaxed = [solver.solve(**each, **options) for each in requests]
    monkeypatch.setattr(Model, "blocked_share", lambda *_: 0)
    ratios = []
    for request, result in zip(requests, relaxed, strict=True):
        assert not solver.evaluate(**request, permutation=result.permutation).violations
        ratios.append(result.energy / solver.solve(**request, **options).energy)
    assert np.mean(ratios) < 0.98


def test_five_moves_restore_a_disturbed_layout():
    flow, distance = shop(50)
    good = solver.solve(flow, distance, seed=0, max_iterations=200_000, time_budget_s=60)
    current = np.array(good.permutation)
    current[[3, 11, 20, 34, 47]] = current[[11, 20, 34, 47, 3]]
    result = solver.solve(
        flow,
        distance,
        current_permutation=current,
        max_moves=5,
        seed=0,
        max_iterations=200_000,
        time_budget_s=60,
    )
    assert result.energy <= good.energy
    assert len(result.moves) <= 5


def test_one_untypical_minimum_does_not_decide_the_method(known_instances):
    """This seed's first minimum suggests an anneal, which ends at nearly four times the best."""
    instance = instances.load("tai75e01")
    options = {"seed": 217, "time_budget_s": 60, "max_iterations": 100_000}
    result = solver.solve(instance.flow, instance.distance, **options)
    assert result.method == "memetic"
    assert result.energy < 1.2 * instance.best_known


def test_a_pause_at_the_start_of_a_proof_does_not_end_it(known_instances, monkeypatch):
    def paused(relaxation):
        time.sleep(0.4)  # past the first look at the tree's pace, as a garbage collection can be
        return new_nodes(relaxation)

    monkeypatch.setattr("qapnet.solver.exact.branch_and_bound.new_nodes", paused)
    instance = instances.load("tai15b")
    result = solver.solve(instance.flow, instance.distance, time_budget_s=20, seed=0)
    assert result.stop_reason == "optimal"
