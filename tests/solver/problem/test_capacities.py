import numpy as np
import pytest

from benchmarks import generated
from qapnet import solver
from tests import oracle
from tests.problems import at

HALLS = {
    "F": [[0, 5, 1], [0, 0, 1], [0, 0, 0]],
    "D": [[0, 10], [10, 0]],
    "facilities": ["Saw", "Mill", "Paint"],
    "locations": ["North", "South"],
}
OPTIONS = {"seed": 0, "time_budget_s": 60}


@pytest.mark.parametrize(
    ("sizes", "capacity", "fits"),
    [
        ([0.1, 0.2], 0.3, True),
        ([2 / 3] * 3, 2, True),
        ([0.1 + 0.2], 0.3, True),
        ([0.1, 0.2], 0.3 - 1e-10, False),
        ([2**56, 1], 2**56, False),
        ([1, 2], 1e300, True),
        ([1, 2], 2.9, False),
    ],
)
def test_sizes_add_up_as_they_are_written(sizes, capacity, fits):
    n = len(sizes)
    rules = {"facility_sizes": sizes, "location_capacities": [capacity]}
    evaluation = solver.evaluate(np.zeros((n, n)), [[0]], **rules, permutation=[0] * n)
    assert (evaluation.violations == []) == fits


def test_a_small_size_stays_exact_beside_a_large_one():
    rules = {"facility_sizes": [0.1, 0.2, 1e9], "location_capacities": [0.3, 1e9]}
    assert solver.solve(**HALLS, **rules).loads == [0.3, 1e9]


@pytest.mark.parametrize(
    ("rules", "pointer", "words"),
    [
        ({"location_capacities": [1, 1]}, "/location_capacities", "need 3 in all"),
        ({"facility_sizes": [0, 3, 0]}, "/location_capacities", "Mill fits no location"),
        ({"fixed": [at(i, 0) for i in range(3)]}, "/fixed", "only to North, and need 3 of its 2"),
        ({"current_permutation": [0] * 3, "max_moves": 0}, "/max_moves", "At least 1 must move"),
        ({"facility_sizes": [1.3] * 3}, "/location_capacities", "cannot be packed"),
    ],
)
def test_contradictions_name_their_cause(rules, pointer, words):
    with pytest.raises(solver.ProblemError, match=words) as refusal:
        solver.solve(**HALLS, **{"location_capacities": [2, 2]} | rules)
    assert (refusal.value.code, refusal.value.pointer) == ("infeasible", pointer)


def test_a_packing_that_is_neither_found_nor_disproved_is_called_so():
    """Even sizes cannot fill odd capacities."""
    rules = {"facility_sizes": [2] * 63, "location_capacities": [21] * 6}
    with pytest.raises(solver.ProblemError) as refusal:
        solver.solve(np.ones((63, 63)), np.ones((6, 6)), **rules, time_budget_s=0.05)
    assert refusal.value.code == "no_feasible_layout"


@pytest.mark.parametrize(("limit", "together"), [("max_distance", True), ("min_distance", False)])
def test_separations_say_together_and_apart(limit, together):
    rule = {"a": "Paint", "b": "Saw" if together else "Mill", limit: 1}
    places = solver.solve(**HALLS, location_capacities=[3, 2], separations=[rule]).permutation
    assert (len(set(places)) == 1) == together


def test_an_overload_is_reported_with_its_occupants():
    evaluation = solver.evaluate(**HALLS, location_capacities=[2, 2], permutation=["South"] * 3)
    (broken,) = evaluation.violations
    assert (evaluation.loads, broken["pointer"]) == ([0, 3], "/location_capacities/1")
    assert broken["facilities"] == HALLS["facilities"]


def test_flows_that_could_all_go_the_longest_way_cannot_overflow():
    with pytest.raises(solver.ProblemError) as refusal:
        solver.solve(np.full((8, 8), 2**30), [[0, 2**29], [0, 0]], location_capacities=[4, 4])
    assert refusal.value.code == "out_of_range"


@pytest.mark.parametrize("dynamic", solver.DYNAMICS)
@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "fractional"])
def test_every_dynamic_counts_travel_within_a_location(dynamic, kind):
    rng = np.random.default_rng(0)
    flow, distance = rng.integers(-2, 9, (22, 22)), rng.integers(1, 9, (5, 5))
    distance = {"symmetric": distance + distance.T, "asymmetric": distance}.get(kind, distance / 7)
    rules = {"facility_sizes": rng.integers(1, 4, 22).tolist(), "location_capacities": [11] * 5}
    request = {"F": flow.tolist(), "D": distance.tolist(), **rules}
    result = solver.solve(**request, dynamic=dynamic, max_iterations=50_000, **OPTIONS)
    truth = oracle.Layout(request)
    assert truth.is_valid(result.permutation)
    assert result.energy == pytest.approx(truth.energy(result.permutation))
    neighbours = filter(truth.is_valid, truth.neighbours(result.permutation))
    assert min(map(truth.energy, neighbours)) >= result.energy - 1e-9


def test_two_thousand_products_fill_forty_zones():
    request = generated.zones(2000, 40, seed=0)
    result = solver.solve(**request, max_iterations=300_000, bound=True, **OPTIONS)
    loads = np.bincount(result.permutation, request["facility_sizes"], 40)
    assert (loads <= request["location_capacities"]).all()
    shuffled = np.random.default_rng(0).permutation(result.permutation)
    assert result.lower_bound <= result.energy
    assert result.energy < solver.evaluate(**request, permutation=shuffled).energy / 4
