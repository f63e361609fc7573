"""Zones, pick costs, new facilities and the work list, beside a plain oracle."""

from collections import Counter
from itertools import pairwise, permutations

import numpy as np
import pytest

from benchmarks.warehouse import Racks, made_up
from qapnet import ProblemError, evaluate, solve

WORK = {"max_iterations": 30_000, "time_budget_s": 600, "seed": 1}


def running(seed, n, m, is_shared=False):
    """Facility 0 is the depot. Today a few stand in a wrong zone, and a few nowhere."""
    rng = np.random.default_rng(seed)
    places = np.append(
        0,
        1 + rng.permutation(np.arange(2 * n) % (m - 1))[: n - 1]
        if is_shared
        else 1 + rng.permutation(m - 1)[: n - 1],
    )
    zones = [[None, "cold", "dry", "dry"][k] for k in rng.integers(4, size=m)]
    wanted = [[zones[k], "attic"] if zones[k] and rng.random() < 0.7 else None for k in places]
    today = [None if i and rng.random() < 0.15 else int(k) for i, k in enumerate(places)]
    request = {
        "facilities": [str(i) for i in range(n)],
        "coordinates": rng.integers(40, size=(m, 2)).tolist(),
        "orders": [
            {
                "items": (1 + rng.choice(n - 1, rng.integers(1, 4), replace=False)).tolist(),
                "count": int(rng.integers(1, 4)),
            }
            for _ in range(min(2 * n, 60))
        ],
        "depot": 0,
        "order_cost": ["tour", "pairs"][seed % 2],
        "location_zones": zones,
        "facility_zones": wanted,
        "pick_costs": rng.integers(9, size=m).tolist(),
        "current_permutation": today,
        "move_costs": int(rng.integers(2)) * 5,
    }
    if seed % 3 == 0:
        wanted[1], request["may_stay"] = ["cold"] if zones[places[1]] != "cold" else ["dry"], True
        today[1] = int(places[1])
    if is_shared:
        sizes = rng.integers(1, 1 + 3 ** (seed % 2), n)
        capacities = np.bincount(places, sizes, m).astype(int) + rng.integers(2, size=m)
        request |= {"facility_sizes": sizes.tolist(), "location_capacities": capacities.tolist()}
    return request | ({"max_moves": n // 3} if seed % 4 < 2 else {})


def energy(request, layout):
    def way(a, b):
        return int(np.abs(np.subtract(*(request["coordinates"][k] for k in (a, b)))).sum())

    total = request["move_costs"] * len(movers(request, layout))
    for order in request["orders"]:
        stops = sorted(layout[i] for i in order["items"])
        legs = [(a, b) for k, a in enumerate([layout[0], *stops]) for b in stops[k:]]
        legs = pairwise([layout[0], *stops, layout[0]]) if request["order_cost"] == "tour" else legs
        total += order["count"] * (
            sum(way(*k) for k in legs) + sum(request["pick_costs"][k] for k in stops)
        )
    return total


def movers(request, layout):
    return [i for i, k in enumerate(request["current_permutation"]) if k not in (None, layout[i])]


def outsiders(request, layout):
    zones = enumerate(request["facility_zones"])
    return {i for i, own in zones if own and request["location_zones"][layout[i]] not in own}


def is_valid(request, layout):
    stayers = {i for i, k in enumerate(request["current_permutation"]) if k == layout[i]}
    outside = outsiders(request, layout) - (stayers if request.get("may_stay") else set())
    return not outside and len(movers(request, layout)) <= request.get("max_moves", len(layout))


def carry_out(request, layout, answer):
    """No target is ever full, and each group leaves the energy that it says."""
    today, count = request["current_permutation"], len(layout)
    sizes = request.get("facility_sizes", [1] * count)
    room = Counter(
        dict(enumerate(request.get("location_capacities", [1] * len(request["coordinates"]))))
    )
    places = [new if old is None else old for old, new in zip(today, layout, strict=True)]
    assert answer.current_energy == energy(request, places)
    for i in (i for i in range(count) if today[i] is not None):
        room[today[i]] -= sizes[i]
    assert [k["group"] for k in answer.moves] == sorted(k["group"] for k in answer.moves)
    for number, group in enumerate(answer.move_groups):
        moves = [(int(k["facility"]), k) for k in answer.moves if k["group"] == number]
        for i, move in moves:
            room[move["from"]] += sizes[i] * move["parked"]
        for i, move in moves:
            assert (move["from"], room[move["to"]] >= sizes[i]) == (places[i], True)
            room[move["from"]] += sizes[i] * (not move["parked"])
            room[move["to"]] -= sizes[i]
            places[i] = move["to"]
        if "location_capacities" not in request:
            is_cycle = {k["to"] for _, k in moves} == {k["from"] for _, k in moves}
            assert sum(k["parked"] for _, k in moves) == is_cycle
        if number < 12:
            assert group["energy"] == energy(request, places)
    assert places == list(layout)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("n", "m", "is_shared"), [(30, 40, False), (30, 9, True), (90, 2100, False), (2100, 700, True)]
)
def test_a_solve_keeps_the_rules_and_its_work_list_can_be_carried_out(seed, n, m, is_shared):
    request = running(seed, n, m, is_shared)
    result = solve(**request, **WORK)
    assert is_valid(request, result.permutation)
    assert result.energy == energy(request, result.permutation) == sum(result.breakdown.values())
    carry_out(request, result.permutation, result)
    assert result.energy < result.current_energy or not result.moves


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("m", [25, 2100])
def test_any_layout_is_priced_and_checked_as_the_oracle_does(seed, m):
    request = running(seed, 20, m)
    layout = [0, *(1 + np.random.default_rng(seed + 99).permutation(24)[:19]).tolist()]
    if request.get("may_stay") and (home := request["current_permutation"][1]) not in layout:
        layout[1] = home
    priced = evaluate(**request, permutation=layout)
    assert priced.energy == energy(request, layout)
    listed = [*priced.violations, *(priced.tolerated or ())]
    assert {int(k["facilities"][0]) for k in listed if k["rule"] == "facility_zones"} == outsiders(
        request, layout
    )
    assert (not priced.violations) == is_valid(request, layout)
    carry_out(request, layout, priced)


@pytest.mark.parametrize("seed", range(12))
def test_a_small_one_gets_its_best_layout(seed):
    request = running(seed, 6, 7)
    layouts = ([0, *each] for each in permutations(range(1, 7), 5))
    best = min(energy(request, each) for each in layouts if is_valid(request, each))
    assert solve(**request, **WORK).energy == best


def test_the_group_that_saves_most_for_each_move_comes_first():
    request = running(0, 30, 60) | {
        "current_permutation": list(range(30)),
        "facility_zones": [None] * 30,
    }
    layout = [0, 2, 1, 4, 5, 3, *range(6, 24), *range(40, 46)]
    priced = evaluate(**request, permutation=layout)
    worths = []
    for number in range(len(priced.move_groups)):
        own = {int(k["facility"]) for k in priced.moves if k["group"] == number}
        alone = [k if i in own else i for i, k in enumerate(layout)]
        worths.append((priced.current_energy - energy(request, alone)) / len(own))
    assert (len(worths), worths[0]) == (8, max(worths))


def stale(orders, n, racks):
    today = np.append(0, 1 + np.random.default_rng(0).permutation(len(racks.points()) - 1)[:n])
    return racks.request(orders, n) | {"current_permutation": today}


def test_the_expected_saving_is_that_on_other_orders():
    racks, orders = Racks(6, 12, 5), made_up(300, 6000, 0)
    request = stale(orders[:3000], 300, racks) | {"max_moves": 40}
    result = solve(**request, **WORK | {"max_iterations": 100_000})
    walks = [
        racks.walk(orders[3000:], each)
        for each in (result.permutation, request["current_permutation"])
    ]
    assert result.walk["expected_saving"] == pytest.approx(1 - walks[0] / walks[1], abs=0.03)
    assert result.walk["expected_saving"] > 0.1
    assert result.warnings == []


def test_orders_drawn_by_chance_are_not_worth_any_move():
    rng = np.random.default_rng(0)
    orders = [(1 + rng.choice(300, 4, replace=False)).tolist() for _ in range(1500)]
    request = stale(orders, 300, Racks(6, 10, 5))
    result = solve(**request, **WORK | {"max_iterations": 200_000})
    assert result.energy < 0.92 * result.current_energy
    assert abs(result.walk["expected_saving"]) < 0.04
    assert [each["code"] for each in result.warnings] == ["moves_not_worthwhile"]
    again = solve(**request, **WORK, initial_permutation=result.permutation)
    assert abs(again.walk["expected_saving"]) < 0.04
    assert "expected_saving" not in solve(**stale(orders[:50], 300, Racks(6, 10, 5)), **WORK).walk


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"location_zones": None}, "/location_zones", "together"),
        ({"location_zones": ["a"]}, "/location_zones", "one for each"),
        ({"facility_zones": [None, "a", None]}, "/facility_zones/1", "must be a list"),
        ({"facility_zones": [None, [], None]}, "/facility_zones/1", "is empty"),
        ({"facility_zones": [None, ["a"], ["a"]]}, "/facility_zones", "1 and 2 fit only"),
        ({"pick_costs": [1, 2, 3]}, "/pick_costs", "together"),
        ({"may_stay": True}, "/may_stay", "current_permutation"),
        (
            {"current_permutation": [None, 1, 0], "max_moves": 0},
            "/max_moves",
            "from 0 to at least 2",
        ),
    ],
)
def test_bad_input_is_named(change, pointer, words):
    request = {"location_zones": ["a", "b", "b"], "facility_zones": [None, ["a"], None]}
    with pytest.raises(ProblemError, match=words) as caught:
        solve(np.ones((3, 3)), np.ones((3, 3)), **request | change)
    assert caught.value.pointer == pointer
