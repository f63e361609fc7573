"""What pick tours cost, and what is refused."""

import numpy as np
import pytest

from qapnet import solver
from tests import oracle
from tests.problems import layout_request, listed_request, with_tours

LINE = {
    "facilities": ["Dock", "Nuts", "Bolts", "Glue"],
    "coordinates": [[0, 0], [1, 0], [3, 0], [7, 0]],
    "orders": [{"items": ["Glue", "Nuts", "Glue"], "count": 2}, {"items": ["Bolts"]}],
    "depot": "Dock",
    "order_cost": "tour",
}


def test_a_tour_visits_each_item_once_in_pick_sequence():
    three = LINE | {"orders": [{"items": ["Glue", "Nuts", "Bolts", "Nuts"]}]}
    assert solver.evaluate(**three, permutation=range(4)).energy == 14
    zigzag = solver.evaluate(**three, permutation=range(4), pick_sequence=[0, 5, 9, 2.5])
    assert zigzag.energy == 7 + 6 + 2 + 3


def test_the_walk_for_an_order_is_given_for_today_and_the_proposal():
    found = solver.evaluate(**LINE, permutation=[0, 2, 3, 1], current_permutation=range(4))
    assert found.walk == {"orders": 3, "per_order": 26 / 3, "current_per_order": 34 / 3}
    assert [each["cost"] for each in found.shares] == [11, 5, 7, 3]
    assert found.costliest_flows[0] == {
        "from": "Dock",
        "to": "Bolts",
        "amount": 1,
        "distance": 7,
        "cost": 7,
    }


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_energies_are_the_oracles(request, seed, is_shared):
    if seed % 2:
        request.getfixturevalue("without_matrices")
    fields = with_tours((listed_request if seed % 3 else layout_request)(seed, 9, is_shared), seed)
    truth, rng = oracle.Layout(fields), np.random.default_rng(seed)
    layout = rng.integers(truth.m, size=truth.n) if is_shared else rng.permutation(truth.m)
    layout = layout[: truth.n].tolist()
    found = solver.evaluate(**fields, permutation=layout)
    assert found.energy == pytest.approx(truth.energy(layout))
    assert sum(each["cost"] for each in found.shares) == pytest.approx(found.energy)
    assert sum(found.breakdown.values()) == pytest.approx(found.energy)


def test_whole_tours_are_exact_past_the_floats():
    orders = [{"items": ["Nuts"], "count": 2**55 + 1}]
    assert solver.evaluate(**LINE | {"orders": orders}, permutation=range(4)).energy == 2**56 + 2


def test_unit_costs_leave_tours_alone_and_a_pick_sequence_leaves_pairs_alone():
    assert solver.evaluate(**LINE, unit_costs=np.full((4, 4), 5), permutation=range(4)).energy == 34
    pairs = LINE | {"order_cost": "pairs", "pick_sequence": [4, 3, 2, 1]}
    assert solver.evaluate(**pairs, permutation=range(4)).energy == 2 * (6 + 7 + 1) + 3


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"depot": None}, "/depot", "need a depot"),
        ({"orders": None, "flows": []}, "/order_cost", "Give orders"),
        ({"order_cost": "walk"}, "/order_cost", "pairs or tour"),
        ({"order_cost": ["tour"]}, "/order_cost", "pairs or tour"),
        ({"pick_sequence": [1, 2, 3]}, "/pick_sequence", "has 3 entries.*each of 4"),
        ({"pick_sequence": [1, 2, "c", 4]}, "/pick_sequence/2", "write a number"),
        ({"orders": [{"items": ["Nuts", "Tape"]}]}, "/orders/0/items/1", "'Tape'"),
        ({"orders": [{"items": ["Nuts"], "count": 2**60}]}, "/orders", "2\\^63"),
        ({"dynamic": "tabu"}, "/dynamic", "`tabu` needs a fixed flow.*`auto`"),
        ({"bound": True}, "/bound", "pick tours"),
    ],
)
@pytest.mark.parametrize("is_large", [False, True])
def test_bad_input_is_refused_with_its_cause(request, is_large, change, pointer, words):
    if is_large:
        request.getfixturevalue("without_matrices")
    with pytest.raises(solver.ProblemError, match=words) as refusal:
        solver.solve(**LINE | change)
    assert refusal.value.pointer == pointer


def test_no_bound_is_given_that_ignores_the_tours():
    with pytest.raises(solver.ProblemError, match="pick tours"):
        solver.lower_bound(solver.build_problem(**LINE), 0.1)
