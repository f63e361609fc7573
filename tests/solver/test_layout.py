"""The layout fields, against brute force."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import solver
from benchmarks import generated, instances
from solver.exact.bounds import lower_bound
from tests import oracle
from tests.problems import grid, layout_request, shop

EXAMPLES = Path(__file__).parents[2] / "examples"
LINE = [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
NAMED = {
    "F": np.ones((3, 3)),
    "D": LINE,
    "facilities": ["Press", "Lathe", "Mill"],
    "locations": ["Bay 1", "Bay 2", "Bay 3"],
}


def at(facility, location):
    return {"facility": facility, "location": location}


@pytest.mark.parametrize("seed", range(300))
def test_random_mixes_agree_with_brute_force(seed):
    request = layout_request(seed)
    truth = oracle.Layout(request)
    optimum = truth.optimum()
    for dynamic in solver.DYNAMICS:
        options = {
            "dynamic": dynamic,
            "seed": seed,
            "time_budget_s": 60,
            "bound": True,
            "alternatives": 2,
        }
        options |= {} if dynamic == "auto" else {"max_iterations": 200, "restarts": seed % 2 == 0}
        if optimum is None:
            with pytest.raises(solver.ProblemError) as refusal:
                solver.solve(**request, **options)
            assert refusal.value.code == "infeasible"
            continue
        result = solver.solve(**request, **options)
        for layout in [vars(result), *result.alternatives]:
            assert truth.is_valid(layout["permutation"])
            assert layout["energy"] == pytest.approx(truth.energy(layout["permutation"]))
            assert layout["energy"] >= result.energy
        assert sum(result.breakdown.values()) == result.energy
        assert result.lower_bound <= optimum
        if dynamic == "auto":
            assert (result.stop_reason, result.energy) == ("optimal", pytest.approx(optimum))
        if result.stop_reason == "converged":
            neighbours = filter(truth.is_valid, oracle.swap_neighbours(result.permutation, truth.m))
            assert all(truth.energy(each) >= result.energy - 1e-9 for each in neighbours)
        if truth.current:
            assert result.current_energy == pytest.approx(truth.energy(truth.current))
            assert len(result.moves) == len(truth.moved(result.permutation))
            assert result.energy <= result.current_energy or not truth.is_valid(truth.current)


def test_the_mixes_include_the_hard_cases():
    truths = [oracle.Layout(layout_request(seed)) for seed in range(300)]
    assert any(len(each.fixed) == each.n > 3 for each in truths)
    assert any(each.fixed != sorted(each.fixed) and "C" in each.request for each in truths)


@pytest.mark.parametrize("seed", range(100))
def test_evaluate_agrees_with_the_definitions(seed):
    request = layout_request(seed)
    truth = oracle.Layout(request)
    layout = np.random.default_rng(seed).permutation(truth.m)[: truth.n].tolist()
    evaluation = solver.evaluate(**request, permutation=layout)
    assert evaluation.energy == pytest.approx(truth.energy(layout))
    assert sum(share["cost"] for share in evaluation.shares) == pytest.approx(evaluation.energy)
    assert (not evaluation.violations) == truth.is_valid(layout)
    costs = sorted((truth.F * np.array(truth.D)[np.ix_(layout, layout)]).ravel(), reverse=True)
    assert [flow["cost"] for flow in evaluation.costliest_flows] == pytest.approx(
        [each for each in costs if each > 0][:10]
    )


@pytest.mark.parametrize("seed", range(40))
def test_larger_mixes_keep_the_rules(seed):
    """Past the size that is enumerated, so that `auto` breeds and repairs."""
    request = layout_request(seed, largest=24)
    truth = oracle.Layout(request)
    try:
        result = solver.solve(
            **request, seed=seed, max_iterations=30_000, time_budget_s=3, threads=1 + seed % 2
        )
    except solver.ProblemError:
        # No layout is known then, so at least random ones must all break a rule.
        layouts = np.random.default_rng(seed).random((200, truth.m)).argsort()[:, : truth.n]
        assert not any(map(truth.is_valid, layouts.tolist()))
    else:
        assert truth.is_valid(result.permutation)
        assert result.energy == pytest.approx(truth.energy(result.permutation))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("seconds", [0, 2e-6])
def test_the_weaker_bounds_are_valid(seed, seconds):
    request = layout_request(seed, largest=5)
    request = {
        key: value
        for key, value in request.items()
        if key not in ("fixed", "forbidden", "separations", "max_moves")
    }
    request = {key: value for key, value in request.items() if not key.endswith("_sizes")}
    model = solver.build_problem(**request).model
    weak, full = lower_bound(model, seconds)[0], lower_bound(model, 60)[0]
    assert weak <= full + 1e-9
    assert full <= oracle.Layout(request).optimum()


def test_the_bound_is_gilmore_and_lawlers(known_instances):
    instance = instances.load("nug12")
    assert (
        solver.solve(instance.flow, instance.distance, dynamic="steepest", bound=True).lower_bound
        == 493
    )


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


@pytest.mark.parametrize("dynamic", solver.DYNAMICS)
def test_a_hundred_facilities_on_a_thousand_locations(dynamic):
    flow, distance = generated.clustered(100, 1000, seed=0)
    result = solver.solve(
        flow, distance, dynamic=dynamic, max_iterations=50_000, time_budget_s=60, seed=0
    )
    assert result.energy == pytest.approx(oracle.energy(flow, distance, None, result.permutation))
    assert result.energy < result.initial_energy / 2


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            {"facility_sizes": [5, 5, 5], "location_sizes": [5, 6, 1]},
            "Press, Lathe and Mill fit only Bay 1 and Bay 2.",
        ),
        ({"fixed": [at("Mill", "Bay 2"), at("Press", "Bay 2")]}, "Press and Mill fit only Bay 2."),
        ({"fixed": [at("Mill", "Bay 2")], "forbidden": [at("Mill", 1)]}, "Mill fits no location."),
        (
            {"separations": [{"a": "Press", "b": "Mill", "min_distance": 3}]},
            "Press and Mill cannot keep",
        ),
        (
            {
                "separations": [
                    {"a": a, "b": b, "max_distance": 1} for a, b in combinations(range(3), 2)
                ]
            },
            "Press, Lathe and Mill cannot keep",
        ),
        (
            {"fixed": [at("Mill", 0)], "current_permutation": [0, 1, 2], "max_moves": 1},
            "Press and Mill, or as many",
        ),
    ],
)
def test_contradictions_are_explained_by_name(rules, message):
    with pytest.raises(solver.ProblemError) as refusal:
        solver.solve(**NAMED, **rules)
    assert refusal.value.code == "infeasible"
    assert refusal.value.detail.startswith(message)


def test_an_unproved_contradiction_is_not_called_infeasible():
    apart = [{"a": a, "b": b, "min_distance": 2} for a, b in combinations(range(33), 2)]
    with pytest.raises(solver.ProblemError) as refusal:
        solver.solve(np.ones((33, 33)), grid(8, 8), separations=apart, time_budget_s=0.1)
    assert refusal.value.code == "no_feasible_layout"


def test_a_start_that_breaks_a_rule_is_refused():
    with pytest.raises(solver.ProblemError, match=r"forbidden\[1\]: Lathe stands at Bay 2"):
        solver.solve(**NAMED, forbidden=[at(0, 2), at(1, 1)], initial_permutation=[0, 1, 2])


def test_separations_are_exact_past_what_floats_hold():
    far = 2**60
    distance = [[0, far, far + 1], [far, 0, far], [far + 1, far, 0]]
    rule = {"a": 0, "b": 1, "min_distance": far + 1}
    assert sorted(solver.solve([[0, 1], [0, 0]], distance, separations=[rule]).permutation) == [
        0,
        2,
    ]


@pytest.mark.parametrize("dynamic", ["auto", "steepest", "tabu"])
def test_alternatives_are_not_mirror_images_or_renamings(dynamic):
    flow = np.zeros((6, 6), int)
    flow[0, 1:], flow[1, 2] = [9, 5, 2, 2, 2], 3  # the last three are interchangeable
    mirrors = [[0, 1, 2, 3, 4, 5], [2, 1, 0, 5, 4, 3], [3, 4, 5, 0, 1, 2], [5, 4, 3, 2, 1, 0]]
    result = solver.solve(
        flow,
        grid(2, 3),
        dynamic=dynamic,
        alternatives=6,
        seed=0,
        max_iterations=5000,
        time_budget_s=60,
    )
    layouts = [result.permutation, *(each["permutation"] for each in result.alternatives)]
    plans = {min(tuple(mirror[k] for k in layout[:3]) for mirror in mirrors) for layout in layouts}
    assert len(plans) == len(layouts) == 7
    energies = [each["energy"] for each in result.alternatives]
    assert energies == sorted(energies)


@pytest.mark.parametrize("name", ["machine_shop", "hospital", "warehouse"])
def test_the_worked_examples(name):
    request = json.loads((EXAMPLES / f"{name}.json").read_text())
    result = solver.solve(**request, seed=1, max_iterations=200_000, time_budget_s=60)
    truth = oracle.Layout(request)
    assert truth.is_valid(result.permutation)
    assert result.energy == truth.energy(result.permutation)
    assert result.warnings == []
    assert f"{result.energy:,.10g}" in (EXAMPLES.parent / "docs" / "layout.md").read_text()
