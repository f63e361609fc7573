"""The layout fields, against brute force."""

import json
from pathlib import Path

import numpy as np
import pytest

from benchmarks import generated
from qapnet import solver
from tests import oracle
from tests.problems import layout_request

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.parametrize("seed", range(300))
def test_random_mixes_agree_with_brute_force(seed, is_shared):
    request = layout_request(seed, is_shared=is_shared)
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
        assert result.loads == (
            [*map(float, truth.loads(result.permutation))] if is_shared else None
        )
        if dynamic == "auto":
            assert (result.stop_reason, result.energy) == ("optimal", pytest.approx(optimum))
        if result.stop_reason == "converged":
            neighbours = filter(truth.is_valid, truth.neighbours(result.permutation))
            assert all(truth.energy(each) >= result.energy - 1e-9 for each in neighbours)
        if truth.current:
            assert result.current_energy == pytest.approx(truth.energy(truth.current))
            assert len(result.moves) == len(truth.moved(result.permutation))
            assert result.energy <= result.current_energy or not truth.is_valid(truth.current)


def test_the_mixes_include_the_hard_cases():
    truths = [oracle.Layout(layout_request(seed)) for seed in range(300)]
    assert any(len(each.fixed) == each.n > 3 for each in truths)
    assert any(each.fixed != sorted(each.fixed) and "C" in each.request for each in truths)


@pytest.mark.parametrize("seed", range(40))
def test_larger_mixes_keep_the_rules_and_end_where_no_swap_gains(seed):
    """Past the size that is enumerated, so that `auto` searches and repairs."""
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
        alone = solver.solve(**request, seed=seed, max_iterations=60_000, time_budget_s=60)
        near = filter(truth.is_valid, truth.neighbours(alone.permutation))
        assert all(truth.energy(each) >= alone.energy - 1e-6 for each in near)


@pytest.mark.parametrize("dynamic", solver.DYNAMICS)
def test_a_hundred_facilities_on_a_thousand_locations(dynamic):
    flow, distance = generated.clustered(100, 1000, seed=0)
    result = solver.solve(
        flow, distance, dynamic=dynamic, max_iterations=50_000, time_budget_s=60, seed=0
    )
    assert result.energy == pytest.approx(oracle.energy(flow, distance, None, result.permutation))
    assert result.energy < flow.sum() * distance.mean() / 2  # of a random layout


def test_separations_are_exact_past_what_floats_hold():
    far = 2**60
    distance = [[0, far, far + 1], [far, 0, far], [far + 1, far, 0]]
    rule = {"a": 0, "b": 1, "min_distance": far + 1}
    assert sorted(solver.solve([[0, 1], [0, 0]], distance, separations=[rule]).permutation) == [
        0,
        2,
    ]


@pytest.mark.parametrize("name", ["machine_shop", "hospital", "warehouse", "halls"])
def test_the_worked_examples(name):
    request = json.loads((EXAMPLES / f"{name}.json").read_text())
    result = solver.solve(**request, seed=1, max_iterations=200_000, time_budget_s=60)
    truth = oracle.Layout(request)
    assert truth.is_valid(result.permutation)
    assert result.energy == truth.energy(result.permutation)
    assert result.warnings == []
    assert f"{result.energy:,.10g}" in (EXAMPLES.parent / "docs" / "layout.md").read_text()
