import numpy as np
import pytest

from benchmarks import generated, shaped
from benchmarks.large import greedy_energy
from qapnet import solver
from qapnet.solver.methods import auto
from tests import oracle
from tests.problems import at, grid, layout_request

OPTIONS = {"seed": 0, "max_iterations": 100_000, "time_budget_s": 60}


@pytest.fixture
def only_sparse_annealing(monkeypatch):
    monkeypatch.setattr(auto, "choose", lambda _: "sparse_annealing")


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_no_layout_that_breaks_a_rule_gets_out(only_sparse_annealing, seed, is_shared):
    request, streamed = layout_request(seed, largest=24, is_shared=is_shared), []
    truth = oracle.Layout(request)
    options = {"seed": seed, "max_iterations": 10_000, "time_budget_s": 1, "alternatives": 3}
    try:
        result = solver.solve(
            **request, **options, threads=1 + seed % 2, on_progress=streamed.append
        )
    except solver.ProblemError:
        assert not streamed
        return
    for layout in [vars(result), *result.alternatives, *streamed]:
        assert truth.is_valid(layout["permutation"])
        assert layout["energy"] == pytest.approx(truth.energy(layout["permutation"]))


@pytest.mark.parametrize("has_aisles", [False, True])
def test_a_large_plant_is_laid_out_far_better_than_by_a_descent(has_aisles):
    request = generated.plant(300, seed=0, has_aisles=has_aisles)
    descent = solver.solve(**request, dynamic="best_partner", seed=0, time_budget_s=60)
    first, again = (solver.solve(**request, **OPTIONS) for _ in range(2))
    assert first.energy < 0.9 * descent.energy
    assert first.permutation == again.permutation


@pytest.mark.parametrize("dynamic", ["auto", "tabu", "anneal"])
def test_the_cap_on_moves_does_not_trap_a_search(dynamic):
    """Small gains use up the cap at once. The large one takes three tied facilities together."""
    n, rng = 60, np.random.default_rng(0)
    flow = np.zeros((n, n), int)
    flow[rng.integers(4, n, 80), rng.integers(4, n, 80)] = 3
    flow[0, 1] = flow[1, 2] = flow[0, 2] = 200
    flow[0, 3] = 150
    current = [0, 1, 10, 79, *rng.permutation([*range(2, 10), *range(11, 50), *range(50, 59)])]
    request = {"current_permutation": current, "max_moves": 3, "fixed": [at(3, 79)]}
    result = solver.solve(flow, grid(8, 10), **request, dynamic=dynamic, **OPTIONS)
    assert sorted(move["facility"] for move in result.moves) == [0, 1, 2]


def test_a_ban_that_binds_nothing_leaves_the_choice_of_searches_alone():
    flow, distance = generated.dense(30, 30, seed=0)
    harmless, tight = ([at(i, 0) for i in range(count)] for count in (1, 25))
    assert not solver.build_problem(flow, distance, forbidden=harmless).model.has_tight_constraints
    assert solver.build_problem(flow, distance, forbidden=tight).model.has_tight_constraints


def test_a_short_budget_beats_a_greedy_construction():
    problem = solver.build_problem(**generated.plant(1000, seed=0))
    options = solver.Options(time_budget_s=60, max_iterations=20_000, seed=0)
    assert solver.solve_problem(problem, options).energy < greedy_energy(problem)


def test_sizes_do_not_spoil_a_large_anneal():
    """Relaxed into penalties, these sizes cost about 17%."""
    sized = shaped.with_aisles_and_sizes(shaped.request("cells", 40))
    free = sized | {"facility_sizes": None, "location_sizes": None}
    assert solver.solve(**sized, **OPTIONS).energy < 1.12 * solver.solve(**free, **OPTIONS).energy


def test_an_anneal_over_shared_locations_ends_frozen():
    """Square blocks cut 240 links. Anneals that stop while they are warm cut 275 to 285."""
    halls = {"coordinates": list(np.ndindex(6, 6)), "location_capacities": [17] * 36}
    request = shaped.request("mesh", 24) | halls | OPTIONS | {"max_iterations": 4_000_000}
    assert any(solver.solve(**request | {"seed": seed}).energy < 260 for seed in range(3))
