import numpy as np
import pytest

from qapnet import solver

FLOOR = {"width": 20, "height": 10}
PAINT = {"name": "Paint", "area": 40}
STAIRS = {"name": "Stairs", "x": 0, "y": 0, "width": 4, "height": 4}


def refused(block, **fields):
    request = {
        "F": np.zeros((3, 3)),
        "floor": FLOOR,
        "blocks": [PAINT, STAIRS, {"name": "Odd", **block}],
    }
    with pytest.raises(solver.ProblemError) as refusal:
        solver.solve_blocks(**request | fields)
    return refusal.value


@pytest.mark.parametrize(
    ("block", "key"),
    [
        ({"area": 0}, "area"),
        ({"area": -3}, "area"),
        ({}, "area"),
        ({"area": 4, "max_aspect": 0.5}, "max_aspect"),
        ({"area": 4, "width": 2, "height": 2}, "area"),
        ({"area": 4, "x": 9, "y": 9}, "area"),
        ({"width": 2}, "height"),
        ({"width": 2, "height": 0}, "height"),
        ({"width": 2, "height": 2, "rotate": "no"}, "rotate"),
    ],
)
def test_a_malformed_block_is_named(block, key):
    error = refused(block)
    assert (error.code, error.pointer) == ("invalid_request", f"/blocks/2/{key}")
    assert error.detail.startswith("Odd ")


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({"area": 4, "min_side": 3}, "too little area"),
        ({"area": 120, "max_aspect": 1}, "does not fit"),
        ({"width": 5, "height": 12, "rotate": False}, "does not fit"),
        ({"x": 18, "y": 0, "width": 3, "height": 3}, "outside"),
        ({"x": 5, "y": 11}, "outside"),
        ({"x": 3, "y": 3, "width": 3, "height": 3}, "overlap"),
        ({"area": 150}, "206 in all"),
    ],
)
def test_a_block_that_cannot_be_placed_is_named(block, words):
    error = refused(block)
    assert error.code == "infeasible"
    assert words in error.detail
    assert "Odd" in error.detail


@pytest.mark.parametrize(
    ("fields", "pointer", "code"),
    [
        ({"floor": {"width": 0, "height": 9}}, "/floor/width", "invalid_request"),
        ({"floor": {"width": 1e200, "height": 9}}, "/floor/width", "out_of_range"),
        ({"F": [[0]]}, "/F", "invalid_request"),
        ({"F": None}, "/F", "invalid_request"),
        ({"metric": "chebyshev"}, "/metric", "invalid_request"),
        ({"min_gap": 50}, "/min_gap", "infeasible"),
        ({"separations": [{"a": 0, "b": 2, "min_distance": 31}]}, "/separations/0", "infeasible"),
        ({"blocks": [PAINT] * (solver.MOST_BLOCKS + 1)}, "/blocks", "too_large"),
        ({"blocks": [PAINT] * 3}, "/blocks/1", "invalid_request"),
        ({"initial_rectangles": [STAIRS]}, "/initial_rectangles", "invalid_request"),
    ],
)
def test_other_faults_have_their_place(fields, pointer, code):
    error = refused({"area": 4}, **fields)
    assert (error.pointer, error.code) == (pointer, code)


@pytest.mark.parametrize(
    ("paint", "press", "rules"),
    [
        ((5, 0, 5, 8), (11, 0, 2, 6), []),
        ((5, 0, 5.00001, 8), (11, 0, 6, 2), []),
        ((5, 0, 5.1, 8), (12, 0, 3, 4), ["shape", "area"]),
        ((5, 8, 16, 2.5), (11, 0, 2, 6), ["floor", "max_aspect"]),
        ((3, 0, 5, 8), (8.5, 0, 2, 6), ["overlap", "min_gap", "separations"]),
    ],
)
def test_a_drawing_has_each_broken_rule_listed(paint, press, rules):
    keys = ("name", "x", "y", "width", "height")
    evaluation = solver.evaluate_blocks(
        floor=FLOOR,
        blocks=[PAINT, STAIRS, {"name": "Press", "width": 6, "height": 2}],
        flows=[{"from": "Paint", "to": "Press", "amount": 1}],
        min_gap=0.9,
        separations=[{"a": "Stairs", "b": "Press", "min_distance": 9}],
        rectangles=[
            dict(zip(keys, row, strict=True)) for row in (("Press", *press), ("Paint", *paint))
        ],
    )
    assert [each["rule"] for each in evaluation.violations] == rules


def test_gaps_around_fixed_blocks_may_leave_no_floor():
    tanks = [{"name": f"Tank {x}", "x": x, "y": 0, "width": 9.5, "height": 10} for x in (0, 10.5)]
    blocks = [*tanks, PAINT | {"area": 1}]
    with pytest.raises(solver.ProblemError, match="leave no floor"):
        solver.solve_blocks(np.eye(3), floor=FLOOR, blocks=blocks, min_gap=2)
