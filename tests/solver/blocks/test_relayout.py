"""From today's plant: the best few moves, and a list that can be carried out."""

from itertools import combinations, product

import numpy as np
import pytest

from qapnet import ProblemError, evaluate_blocks, solve_blocks
from tests import aisle_oracle as oracle
from tests.solver.blocks.test_aisles import WORK, check, given


def relayout(seed):
    """Today's layout was made for other flows."""
    request = oracle.random_hall(seed)
    today = solve_blocks(**request, **WORK)
    order = np.append([0, 1, 2], 3 + np.random.default_rng(seed).permutation(7))
    flow = np.array(request["F"])[np.ix_(order, order)]
    return request | {"F": flow, "current_rectangles": today.rectangles}, today


def carry_out(request, result):
    standing = {each["name"]: each for each in request["current_rectangles"]}
    aisles = given(request, result).get("aisles")
    for number, group in enumerate(result.move_groups):
        moves = [each for each in result.moves if each["group"] == number]
        lifted = {each["facility"] for each in moves if each["parked"]}
        for move in moves:
            others = [k for name, k in standing.items() if name not in {move["facility"], *lifted}]
            target = oracle.box(move["to"])
            assert all(oracle.clear(target, oracle.box(k)) > -1e-6 for k in others if k["width"])
            standing[move["facility"]] = move["to"] | {"name": move["facility"]}
            lifted.discard(move["facility"])
        if "aisle_width" not in request and all(
            "door" in k or not aisles for k in [*standing.values()][3:]
        ):
            assert group["energy"] == pytest.approx(
                oracle.energy(request, [*standing.values()], aisles)
            )
    assert [
        k["facility"] for k in sorted(result.moves, key=lambda k: k["facility"])
    ] == oracle.moved(request, result.rectangles)


@pytest.mark.parametrize("seed", range(18))
def test_the_moves_keep_the_rules_and_can_be_carried_out(seed):
    request, today = relayout(seed)
    request |= [{"max_moves": 2}, {"move_costs": 40}, {}][seed // 3 % 3]
    if seed < 9:
        request = given(request, today)
    result = solve_blocks(**request, **WORK | {"max_iterations": 200_000})
    check(request, result)
    carry_out(request, result)
    priced = evaluate_blocks(**given(request, result), rectangles=result.rectangles)
    assert priced.current_energy == pytest.approx(result.current_energy)
    assert sum(result.breakdown.values()) == pytest.approx(result.energy)
    if "aisle_width" not in request:
        assert result.energy <= result.current_energy + 1e-6


def test_today_is_priced_on_aisles_that_fit_it():
    request = small_plant(0, True)
    true = evaluate_blocks(**request, rectangles=request["current_rectangles"]).energy
    result = solve_blocks(
        **request | {"aisles": None, "aisle_width": 2}, **WORK | {"max_iterations": 300_000}
    )
    assert result.energy < result.current_energy <= true + 1e-6


def small_plant(seed, has_aisle):
    """Whole sizes, in two rows along the walls."""
    rng, blocks, today = np.random.default_rng(seed), [], []
    for k in range(6):
        width, height = rng.integers(2, 4, 2).tolist()
        blocks.append({"name": str(k), "width": width, "height": height, "rotate": False})
        place = {"x": 4 * (k // 2) + int(rng.integers(2)), "y": 5 if k % 2 else 3 - height}
        today.append(blocks[-1] | place | ({"door": ("top", "bottom")[k % 2]} if has_aisle else {}))
        del today[-1]["rotate"]
    flow = rng.integers(9, size=(6, 6)) * (rng.random((6, 6)) < 0.4) * (1 - np.eye(6))
    request = {
        "floor": {"width": 13, "height": 8},
        "blocks": blocks,
        "F": flow,
        "current_rectangles": today,
    }
    return request | (
        {"aisles": [{"from": [0, 4], "to": [13, 4], "width": 2}]} if has_aisle else {}
    )


def brute_force(request, count):
    """On a grid of half units."""
    today, flow = request["current_rectangles"], request["F"] + request["F"].T
    sides = np.array([[each["width"], each["height"]] for each in today])
    homes, least = np.array([[each["x"], each["y"]] for each in today]) + sides / 2, np.inf
    weights = (1, 0) if "aisles" in request else (1, 1)
    for own in combinations(range(6), count):
        spots = []
        for half in sides[list(own)] / 2:
            xs, ys = (
                np.arange(h, end - h + 0.1, 0.5) for h, end in zip(half, (13, 8), strict=True)
            )
            spots.append(
                list(product(xs, (3 - half[1], 5 + half[1]) if "aisles" in request else ys))
            )
        places = np.array(list(product(*spots)))
        centres = homes[None].repeat(len(places), axis=0)
        centres[:, own] = places
        apart = np.abs(centres[:, :, None] - centres[:, None])
        is_valid = (apart < (sides[:, None] + sides) / 2).all(axis=3).sum(axis=(1, 2)) == 6
        least = min(least, ((apart[is_valid] @ weights) * flow).sum(axis=(1, 2)).min() / 2)
    return least


@pytest.mark.parametrize(
    ("seed", "count", "has_aisle"), list(product(range(4), (1, 2), (False, True)))
)
def test_the_best_moves_are_those_of_brute_force(seed, count, has_aisle):
    request = small_plant(seed, has_aisle) | {"max_moves": count}
    check(request, result := solve_blocks(**request, **WORK | {"max_iterations": 300_000}))
    assert result.energy <= brute_force(request, count) + 1e-6


@pytest.mark.parametrize("has_aisle", [False, True])
def test_a_block_moves_only_for_a_gain(has_aisle):
    request = small_plant(0, has_aisle)
    request["F"] = np.zeros((6, 6))
    request["F"][0, 5] = 1
    result = solve_blocks(**request, **WORK)
    assert result.energy < result.current_energy
    for move in result.moves:
        block = int(move["facility"])
        back = [
            *result.rectangles[:block],
            request["current_rectangles"][block],
            *result.rectangles[block + 1 :],
        ]
        priced = evaluate_blocks(**request, rectangles=back)
        assert priced.violations or priced.energy > result.energy


def test_a_new_block_is_no_move_and_a_broken_layout_is_priced():
    request = small_plant(0, True) | {"max_moves": 1}
    today = request["current_rectangles"][:5]
    today[0] = today[0] | {"y": 4.5 - today[0]["height"]}  # on the aisle
    result = solve_blocks(**request | {"current_rectangles": today}, **WORK)
    assert [each["facility"] for each in result.moves] == ["0"]
    assert np.isfinite(result.current_energy)
    with pytest.raises(ProblemError, match="Today, 0 stands on the aisle"):
        solve_blocks(**request | {"current_rectangles": today, "max_moves": 0}, **WORK)
