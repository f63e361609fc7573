"""Aisles, doors, zones and walls, beside an oracle."""

import numpy as np
import pytest

from qapnet import ProblemError, evaluate_blocks, solve_blocks
from qapnet.solver import build_blocks
from qapnet.solver.blocks.contact.lines import Line, aisles_of, lines_of, trimmed
from qapnet.solver.blocks.plan import DOORS, NO_DOOR, Plan
from tests import aisle_oracle as oracle
from tests import block_oracle

WORK = {"max_iterations": 60_000, "time_budget_s": 600, "seed": 1}
ROW = {"floor": {"width": 20, "height": 8}, "aisles": [{"from": [0, 4], "to": [20, 4], "width": 2}]}
PAIR = {"blocks": [{"name": k, "width": 4, "height": 2} for k in "ab"], "F": [[0, 1], [0, 0]]}


def given(request, result):
    """The request that prices its result."""
    laid = {"aisles": result.aisles} if result.aisles else {}
    return {name: value for name, value in request.items() if name != "aisle_width"} | laid


def check(request, result):
    aisles = given(request, result).get("aisles")
    assert not list(block_oracle.faults(request, result.rectangles))
    assert not oracle.broken(request, result.rectangles, aisles)
    assert result.energy == pytest.approx(oracle.energy(request, result.rectangles, aisles))


@pytest.mark.parametrize("seed", range(30))
def test_a_solve_keeps_every_rule(seed):
    request = oracle.random_hall(seed)
    check(request, result := solve_blocks(**request, **WORK))
    doors = ["door" in each for each in result.rectangles[3:]]
    assert doors == [seed % 3 < 2] * len(doors)
    assert (result.aisles is not None) == ("aisle_width" in request)


@pytest.mark.parametrize("seed", range(12))
def test_violations_and_energies_are_the_oracles(seed):
    request, rng = oracle.random_hall(seed), np.random.default_rng(seed)
    result = solve_blocks(**request, **WORK)
    request, seen = given(request, result), set()
    for _ in range(25):
        rectangles = [dict(each) for each in result.rectangles]
        for each in rng.choice(rectangles[3:], 2):
            each[rng.choice(["x", "y"])] += rng.choice([-3.1, -0.7, 0.7, 3.1])
            each |= (
                {"door": str(rng.choice([*oracle.DOORS]))}
                if "door" in each and rng.random() < 0.3
                else {}
            )
        priced = evaluate_blocks(**request, rectangles=rectangles)
        found = {(each["rule"], each["facilities"][0]) for each in priced.violations}
        wanted = oracle.broken(request, rectangles, request.get("aisles"))
        if any(rule == "floor" for rule, _ in found):
            continue
        assert {k for k in found if k[0] in ("zone", "on_wall", "aisle", "door")} == wanted
        if not any(rule == "door" for rule, _ in wanted):
            cost = oracle.energy(request, rectangles, request.get("aisles"))
            assert priced.energy == pytest.approx(cost)
        seen |= found
    assert seen


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 6])
def test_traffic_and_approaches_add_up_to_the_energy(seed):
    request = oracle.random_hall(seed)
    request["F"] = flow = np.clip(request["F"], 0, None) * (1 - np.eye(10))
    result = solve_blocks(**request, **WORK)
    request = given(request, result)
    traffic = evaluate_blocks(**request, rectangles=result.rectangles, traffic=True).traffic
    totals, own = (flow + flow.T).sum(axis=1), oracle.travellers(request)
    spurs = sum(totals[k] * oracle.stop_of(result.rectangles[k], request["aisles"])[0] for k in own)
    assert spurs + sum(k["amount"] * k["length"] for k in traffic) == pytest.approx(result.energy)


def test_a_missing_door_is_the_nearest_that_is_open():
    blocks = [*PAIR["blocks"], {"name": "post", "x": 1, "y": 7, "width": 1, "height": 1}]
    aisles = [
        {"from": [0, 10], "to": [9, 10], "width": 2},
        {"from": [9, 0], "to": [9, 10], "width": 2},
    ]
    places = [{"x": 0, "y": 4, "width": 4, "height": 2}, {"x": 10, "y": 0, "width": 4, "height": 2}]
    request = {"floor": {"width": 20, "height": 12}, "aisles": aisles, "rectangles": places}
    flows = [{"from": "a", "to": "b", "amount": 1}]
    priced = evaluate_blocks(**request, blocks=blocks, flows=flows)
    assert ([k.get("door") for k in priced.rectangles], priced.energy) == (
        ["right", "left", None],
        8,
    )
    priced = evaluate_blocks(**request, blocks=blocks[:2], flows=flows)
    assert (priced.rectangles[0]["door"], priced.energy) == ("top", 3 + 7 + 9)


def test_a_row_that_fills_its_floor_gets_its_best_order():
    from itertools import permutations

    rng = np.random.default_rng(0)
    widths, flow = rng.integers(1, 9, 7), np.triu(rng.integers(9, size=(7, 7)), 1)

    def cost(order):
        centres = (widths[order].cumsum() - widths[order] / 2)[np.argsort(order)]
        return (flow * np.abs(centres[:, None] - centres)).sum()

    blocks = [
        {"name": str(k), "width": w, "height": 1, "rotate": False} for k, w in enumerate(widths)
    ]
    aisles = [{"from": [0, 2], "to": [widths.sum(), 2], "width": 2}]
    floor = {"width": widths.sum(), "height": 3}
    result = solve_blocks(flow, floor=floor, blocks=blocks, aisles=aisles, **WORK)
    assert result.energy == pytest.approx(min(cost(list(k)) for k in permutations(range(7))))


def test_blocks_stand_behind_others_where_the_aisle_is_too_short():
    blocks = [{"name": str(k), "width": 6, "height": 6} for k in range(4)]
    request = {"floor": {"width": 21, "height": 16}, "blocks": blocks, "F": np.eye(4, k=1)}
    request["aisles"] = [{"from": [0, 1], "to": [21, 1], "width": 2}]
    check(request, solve_blocks(**request, **WORK | {"max_iterations": 300_000}))


def test_laid_aisles_go_round_what_is_in_the_way():
    request = oracle.random_hall(1)
    x, y = request["floor"]["x"], request["floor"]["y"]
    request["blocks"][2] |= {"x": x + 8, "y": y + 4, "width": 1, "height": 36}
    check(request, result := solve_blocks(**request, **WORK | {"max_iterations": 300_000}))
    wall = oracle.box(request["blocks"][2])
    assert min(oracle.clear(oracle.cover(each), wall) for each in result.aisles) > -1e-9


@pytest.mark.parametrize("spare", [0, 0.2])
def test_zones_and_walls_hold_on_a_full_floor(spare):
    blocks = [{"name": str(k), "area": 100 * (1 - spare), "max_aspect": 4} for k in range(9)]
    blocks[0] |= {"on_wall": True}
    blocks[1] |= {"zone": "East"}
    flow = np.zeros((9, 9))
    flow[:2] = 1
    request = {"floor": {"width": 30, "height": 30}, "blocks": blocks, "F": flow}
    request["zones"] = [{"name": "East", "x": 15, "y": 0, "width": 15, "height": 15}]
    check(request, solve_blocks(**request, **WORK | {"max_iterations": 200_000}))


@pytest.mark.parametrize("aisles", [ROW, ROW | {"aisles": None, "aisle_width": 2}])
def test_blocks_that_are_all_fixed_get_their_doors(aisles):
    blocks = [each | {"x": 8 * k, "y": 1} for k, each in enumerate(PAIR["blocks"])]
    result = solve_blocks(**aisles | PAIR | {"blocks": blocks}, **WORK)
    assert result.energy <= 8 + 1e-9
    assert all("door" in each for each in result.rectangles)


def test_threads_and_seeds():
    request = oracle.random_hall(1)
    check(request, solve_blocks(**request, **WORK, threads=2))
    assert solve_blocks(**request, **WORK).rectangles == solve_blocks(**request, **WORK).rectangles


ZONE = {"name": "Bay", "x": 0, "y": 0, "width": 5, "height": 3}
IN_BAY = [each | {"zone": "Bay"} for each in PAIR["blocks"]]
STUB = {"from": [5, 5], "to": [5, 8], "width": 1}


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"aisle_width": 2}, "/aisle_width", "not both"),
        ({"aisles": [STUB | {"to": [6, 8]}]}, "/aisles/0", "slanted"),
        ({"aisles": [STUB | {"width": 0}]}, "/aisles/0/width", "more than 0"),
        ({"aisles": [STUB | {"to": [5, 8, 1]}]}, "/aisles/0/to", "a point"),
        ({"aisles": [*ROW["aisles"], STUB]}, "/aisles/1", "do not meet"),
        ({"aisles": [STUB | {"one_way": True}]}, "/aisles/0", "no way back"),
        ({"aisles": None, "aisle_width": 3000}, "/aisle_width", "one unit"),
        (
            {"blocks": [PAIR["blocks"][0], {"name": "Dock", "x": 0, "y": 7}]},
            "/blocks/1",
            "Dock is 2 from",
        ),
        ({"blocks": IN_BAY, "zones": [ZONE]}, "/zones/0", "need 16"),
        (
            {"blocks": IN_BAY, "zones": [ZONE | {"width": 3}]},
            "/blocks/0/zone",
            "a does not fit Bay",
        ),
        ({"blocks": IN_BAY}, "/blocks/0/zone", "unknown zone"),
        (
            {"blocks": [{"name": k, "area": 4, "front": "width"} for k in "ab"]},
            "/blocks/0/front",
            "needs a width",
        ),
        ({"max_moves": 1}, "/max_moves", "current_rectangles"),
    ],
)
def test_bad_input_is_named(change, pointer, words):
    with pytest.raises(ProblemError, match=words) as caught:
        solve_blocks(**ROW | PAIR | change)
    assert caught.value.pointer == pointer


def test_laid_aisles_lose_what_nothing_uses():
    """A ring with a tail. Goods go along its foot, and an office's door is on its left side."""
    blocks = [{"name": "In", "x": 0, "y": 1}, {"name": "Out", "x": 30, "y": 1}]
    blocks += [{"name": "Office", "width": 4, "height": 4}]
    problem = build_blocks(
        np.diag([1, 0], 1), floor={"width": 30, "height": 20}, blocks=blocks, aisle_width=2
    )
    ring = [Line(0, 1, 0, 30), Line(0, 15, 0, 30), Line(1, 5, 0, 20), Line(1, 25, 0, 20)]
    rectangles = np.array([[0, 1, 0, 0], [30, 1, 0, 0], [0, 6, 4, 4]], float)
    doors = np.array([NO_DOOR, NO_DOOR, DOORS.index("right")])
    plan = trimmed(problem, Plan(rectangles, doors, aisles_of(ring, 2)))
    assert lines_of(plan.aisles) == [Line(0, 1, 0, 30), Line(1, 5, 1, 9)]
