"""The tree, against brute force, from the worst layout that there is."""

import json
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

from benchmarks import generated, instances
from qapnet import solver
from qapnet.solver.exact.branch_and_bound import BranchAndBound
from qapnet.solver.exact.branching import enter, new_tree
from qapnet.solver.exact.nodes import new_nodes
from qapnet.solver.exact.relaxation import relaxed
from qapnet.solver.exact.symmetry_breaking import symmetries_of
from qapnet.solver.running.budget import Budget
from tests import oracle
from tests.problems import at, grid, layout_request, matrices

EXAMPLES = Path(__file__).parents[3] / "examples"


def valid_layouts(request):
    truth = oracle.Layout(request)
    places = range(truth.m)
    layouts = product(places, repeat=truth.n) if truth.capacities else permutations(places, truth.n)
    return {each: truth.energy(each) for each in filter(truth.is_valid, layouts)}


def assert_proved(request, threads=1):
    if not (energies := valid_layouts(request)):
        return
    found, model = [], solver.build_problem(**request).model
    worst = max(energies, key=energies.get)
    search = BranchAndBound(relaxed(model), model.energy(np.array(worst, np.uint32)), found.append)
    assert search.complete(Budget(600, threads=threads))
    assert {tuple(each.tolist()) for each in found} <= energies.keys()
    best = min(energies.values())
    assert search.incumbent == (best if model.is_whole else pytest.approx(best, rel=2e-9, abs=1e-6))


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.parametrize("seed", range(200))
def test_the_optimum_is_found_under_any_rules(seed, is_shared):
    assert_proved(layout_request(seed, largest=6, is_shared=is_shared), threads=1 + seed % 3)


@given(matrices(largest=4))
def test_and_at_any_scale(problem):
    assert_proved(dict(zip("FDC", problem, strict=True)))


@pytest.mark.parametrize("seed", range(60))
def test_symmetry_and_twins_lose_no_optimum(seed):
    """Each rule and cost may break a symmetry that the matrices have."""
    rng = np.random.default_rng(seed)
    kinds = rng.integers(4, size=rng.integers(5, 7))
    flow, floor = rng.integers(4, size=(4, 4))[np.ix_(kinds, kinds)], grid(2, 3)
    request = {"F": flow.tolist(), "D": floor.tolist()}
    if len(flow) == 6 and seed % 2:
        request = {"F": request["D"], "D": request["F"]}
    n, (a, b) = len(flow), rng.choice(5, 2, replace=False).tolist()
    request |= [
        {},
        {"forbidden": [at(a, k) for k in range(4)]},
        {"C": (np.eye(n, 6, a, int) * -9).tolist()},
        {"separations": [{"a": a, "b": b, "min_distance": 2}]},
        {"current_permutation": rng.permutation(6)[:n].tolist(), "max_moves": 3},
    ][seed % 5]
    assert_proved(request, threads=1 + seed % 2)


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_no_nodes_bound_passes_the_best_layout_under_it(seed, is_shared):
    request, rng = layout_request(seed, largest=6, is_shared=is_shared), np.random.default_rng(seed)
    if not (energies := valid_layouts(request)):
        return
    relaxation = relaxed(solver.build_problem(**request).model)
    nodes, cutoff = new_nodes(relaxation), 1e9
    tree = new_tree(nodes, *symmetries_of(relaxation))
    bound = enter(tree, 0, -1, 0, cutoff, False)
    for depth in range(relaxation.model.n):
        assert bound <= min(energies.values(), default=np.inf) + 1e-9
        if not tree.count[depth]:
            assert not energies
            return
        row, column = tree.children[depth, rng.integers(tree.count[depth])]
        facility, place = nodes.facilities[depth, row], nodes.places[depth, column]
        location = relaxation.location_of[place]
        energies = {each: energy for each, energy in energies.items() if each[facility] == location}
        bound = enter(tree, depth, row, column, cutoff, False)
    assert bound == pytest.approx(min(energies.values(), default=np.inf))


def optimum_by_brute_force(request):
    """Every permutation, in blocks that share all but their last eight locations."""
    flow, distance, cost = (np.array(request[name], np.int32) for name in "FDC")
    n, least = len(flow), np.inf
    tails = np.array(list(permutations(range(8))), np.int8).T
    pairs = [(8 * tails[i] + tails[j], i, j) for i in range(8) for j in range(i)]
    for rest in map(list, combinations(range(n), 8)):
        among, own = distance[np.ix_(rest, rest)], flow[n - 8 :, n - 8 :]
        inner = sum((own[i, j] * among + own[j, i] * among.T).take(at) for at, i, j in pairs)
        for head in map(list, permutations(set(range(n)) - set(rest))):
            first = slice(len(head))
            linear = cost[n - 8 :, rest] + np.outer(own.diagonal(), among.diagonal())
            linear += flow[n - 8 :, first] @ distance[np.ix_(rest, head)].T
            linear += flow[first, n - 8 :].T @ distance[np.ix_(head, rest)]
            fixed = (flow[first, first] * distance[np.ix_(head, head)]).sum()
            fixed += cost[range(len(head)), head].sum()
            least = min(least, fixed + (inner + sum(map(np.take, linear, tails))).min())
    return least


@pytest.mark.parametrize("n", [8, 9, 10, 11])
@pytest.mark.parametrize("kind", ["random", "negative", "grid", "twins", "bans"])
def test_larger_trees_agree_with_brute_force(n, kind):
    """From ten rows up, the branching looks ahead."""
    rng, never = np.random.default_rng(n), 10**6
    flow, distance, cost = rng.integers(-9 if kind == "negative" else 0, 10, (3, n, n))
    if kind in ("grid", "twins"):
        distance, cost = grid(*{8: (2, 4), 9: (3, 3), 10: (2, 5), 11: (1, 11)}[n]), 0 * cost
    if kind == "twins":
        flow = flow[np.ix_(kinds := rng.integers(5, size=n), kinds)]
    is_banned = (rng.random((n, n)) < 0.3) & ~np.eye(n, dtype=bool) & (kind == "bans")
    optimum = optimum_by_brute_force({"F": flow, "D": distance, "C": cost + never * is_banned})
    bans = [at(i, k) for i, k in np.argwhere(is_banned).tolist()]
    model = solver.build_problem(flow, distance, cost, forbidden=bans).model
    start = model.energy(np.arange(n, dtype=np.uint32))
    assert start > optimum
    # From a poor incumbent, and from one so tight that any wrong pruning loses the optimum.
    for incumbent, threads in product((start, optimum + relaxed(model).step), (1, 2)):
        search = BranchAndBound(relaxed(model), incumbent, lambda _: None)
        assert search.complete(Budget(600, threads=threads))
        assert search.incumbent == optimum


@pytest.mark.parametrize("name", ["nug12", "tai12b", "chr12a", "had12", "scr12", "rou12"])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_tree_that_looks_ahead_reaches_the_known_optimum(known_instances, name, threads):
    instance = instances.load(name)
    model = solver.build_problem(instance.flow, instance.distance).model
    search = BranchAndBound(
        relaxed(model), model.energy(np.arange(12, dtype=np.uint32)), lambda _: None
    )
    assert search.complete(Budget(600, threads=threads))
    assert search.incumbent == instance.best_known


@pytest.mark.parametrize("name", ["machine_shop", "hospital"])
def test_the_examples_are_proved(name):
    request = json.loads((EXAMPLES / f"{name}.json").read_text()) | {"bound": True}
    result = solver.solve(**request, seed=0, max_iterations=1_000_000, time_budget_s=60)
    assert (result.stop_reason, result.lower_bound) == ("optimal", result.energy)


def test_a_hopeless_proof_is_given_up_early(monkeypatch):
    work, complete = [], BranchAndBound.complete

    def counted(search, budget, gives_up):
        before, is_complete = budget.work, complete(search, budget, gives_up)
        work.append(budget.work - before)
        return is_complete

    monkeypatch.setattr(BranchAndBound, "complete", counted)
    result = solver.solve(
        *generated.dense(22, 22, 0), max_iterations=1_000_000, time_budget_s=60, seed=0
    )
    assert result.stop_reason == "max_iterations"
    assert 0 < sum(work) < 0.03 * 1e9


def test_numbers_too_large_for_floats_are_still_proved_exactly():
    rng = np.random.default_rng(0)
    flow, distance = rng.integers(9, size=(2, 8, 8))
    cost = rng.integers(9, size=(8, 8))
    plain, shifted = (
        solver.solve(flow, distance, cost - each, time_budget_s=60) for each in (0, 2**58)
    )
    assert (shifted.stop_reason, shifted.energy) == ("optimal", plain.energy - 8 * 2**58)


def test_threads_look_at_the_budget_between_short_branches():
    problem = solver.build_problem(*generated.dense(8, 8, 0))
    best = solver.solve_problem(problem, solver.Options(time_budget_s=60)).energy
    search = BranchAndBound(relaxed(problem.model), best, lambda _: None)
    assert not search.complete(Budget(600, threads=2), gives_up=lambda _: True)
