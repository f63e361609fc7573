from itertools import combinations

import numpy as np
import pytest

from benchmarks import generated
from qapnet import solver
from qapnet.solver.kernels import random
from qapnet.solver.kernels.repair import repair
from qapnet.solver.model.rule_tables import rule_tables
from qapnet.solver.running.driver import KernelState
from qapnet.solver.search.search import Search
from tests.problems import at, grid

LINE = [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
NAMED = {
    "F": np.ones((3, 3)),
    "D": LINE,
    "facilities": ["Press", "Lathe", "Mill"],
    "locations": ["Bay 1", "Bay 2", "Bay 3"],
}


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


@pytest.mark.parametrize(("n", "limit"), [(100, "min"), (300, "max"), (3000, "min")])
@pytest.mark.parametrize("seed", range(3))
def test_close_sizes_with_separations_get_a_layout(n, limit, seed):
    """The rules are drawn so that facility i keeps them at location `valid[i]`."""
    rng, points = np.random.default_rng(seed), np.array(np.divmod(np.arange(n), n // 10)).T
    offers, valid = rng.integers(1, 21, n), rng.permutation(n)
    pairs = rng.permutation(n)[: n // 3 * 2].reshape(-1, 2)
    gaps = np.abs(points[valid[pairs[:, 0]]] - points[valid[pairs[:, 1]]]).sum(axis=1)
    request = {
        "facilities": [f"Machine {i}" for i in range(n)],
        "flows": [{"from": 0, "to": 1, "amount": 1}],
        "coordinates": points.tolist(),
        "facility_sizes": offers[valid],
        "location_sizes": offers,
        "separations": [
            {"a": a, "b": b, f"{limit}_distance": gap // 2 if limit == "min" else gap + 2}
            for (a, b), gap in zip(pairs.tolist(), gaps.tolist(), strict=True)
        ],
    }
    result = solver.solve(**request, seed=seed, max_iterations=1, time_budget_s=20)
    assert not solver.evaluate(**request, permutation=result.permutation).violations


@pytest.mark.parametrize("seed", range(3))
def test_restarts_under_close_sizes_begin_from_new_layouts(monkeypatch, seed):
    """A random layout that cannot be repaired gives way to the best, and the restart is lost."""
    starts, load = [], Search.load
    monkeypatch.setattr(Search, "load", lambda *each: starts.append(each[1].copy()) or load(*each))
    options = {"dynamic": "best_partner", "restarts": True, "max_iterations": 30_000}
    solver.solve(**generated.sized(200, 40, seed), **options, seed=seed, time_budget_s=60)
    assert len(starts) > 10
    assert min(np.mean(one != other) for one, other in combinations(starts, 2)) > 0.5


@pytest.mark.parametrize("seed", range(3))
def test_long_chains_of_close_pairs_are_repaired_in_little_work(seed):
    problem, state = solver.build_problem(**generated.adjacent(300, seed)), KernelState()
    rng = np.random.default_rng(seed)
    layout = rng.permutation(problem.locations.count).astype(np.uint32)
    random.seed(state, rng)
    state.work_limit = 60_000_000
    assert repair(rule_tables(problem.model), layout, state)
    permutation = layout[:300].tolist()
    assert not solver.evaluate(**generated.adjacent(300, seed), permutation=permutation).violations
