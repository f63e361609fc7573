"""The exact searches, against brute force on a grid and against layouts that are known to exist."""

from contextlib import suppress
from itertools import product

import numpy as np
import pytest

from qapnet import solver
from qapnet.solver.blocks.existence import ExistenceSearch
from qapnet.solver.blocks.existence.propagation import FEASIBLE, INFEASIBLE
from qapnet.solver.blocks.scaled import ScaledProblem
from qapnet.solver.running.budget import Stop
from qapnet.solver.search.run import Run
from tests import block_oracle as oracle

OPTIONS = {"seed": 0, "time_budget_s": 120, "max_iterations": 300_000}


def status_of(request):
    """With ample work. A layout that it finds has to be valid."""
    problem = solver.build_blocks(**request)
    run = Run(problem, solver.Options(time_budget_s=600, max_iterations=10**6), lambda _: {})
    search = ExistenceSearch(run, ScaledProblem(problem))
    with suppress(solver.ProblemError, Stop):
        search.search(until=1)
    if search.state.status == FEASIBLE:
        assert not list(oracle.faults(request, problem.labelled(run.best)))
    return search.state.status


def fits_on_the_grid(request, placed=()):
    """Whole sides and gaps can be pushed to whole corners."""
    if len(placed) == len(request["blocks"]):
        return True
    block, floor = request["blocks"][len(placed)], request["floor"]
    so_far = request | {"blocks": request["blocks"][: len(placed) + 1]}
    sides = block["width"], block["height"]
    for x, y, (width, height) in product(
        range(floor["width"]), range(floor["height"]), {sides, sides[::-1]}
    ):
        layout = [
            *placed,
            {"name": block["name"], "x": x, "y": y, "width": width, "height": height},
        ]
        if not any(oracle.faults(so_far, layout)) and fits_on_the_grid(request, layout):
            return True
    return False


def test_machines_fit_exactly_where_brute_force_says_so():
    statuses = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        sides = sorted(rng.integers(1, 5, (4, 2)).tolist(), key=np.prod, reverse=True)
        blocks = [{"name": "Column", "x": 2, "y": seed % 4, "width": 1, "height": 1}] * (seed % 2)
        for k, (width, height) in enumerate(sides):
            traits = {"rotate": bool(rng.integers(3)), "clearance": int(rng.integers(8) == 0)}
            blocks.append({"name": str(k), "width": width, "height": height} | traits)
        request = {"floor": {"width": 6, "height": 5}, "blocks": blocks, "F": np.eye(len(blocks))}
        if sum(map(np.prod, sides)) < 30:
            statuses.append(status_of(request))
            assert statuses[-1] == (FEASIBLE if fits_on_the_grid(request) else INFEASIBLE)
    assert min(map(statuses.count, (FEASIBLE, INFEASIBLE))) > 20


@pytest.mark.parametrize("spare", [0.2, 0.02, 0])
def test_a_layout_that_exists_is_never_ruled_out(spare):
    statuses = []
    for seed in range(40):
        request, _ = oracle.cut_problem(seed, fewest=2, most=6, spare=spare)
        if any("x" not in each for each in request["blocks"]):
            statuses.append(status_of(request))
    assert INFEASIBLE not in statuses
    assert statuses.count(FEASIBLE) > (35 if spare else 15)


SQUARE = {"area": 30, "max_aspect": 1.1}


@pytest.mark.parametrize(
    ("shapes", "rules"),
    [
        ([{"width": 6, "height": 4.1}] * 4, {}),
        ([{"width": 3.4, "height": 3.4}] * 5, {}),
        ([SQUARE] * 2, {}),
        ([SQUARE, {"x": 4.9, "y": 4.9, "width": 0.2, "height": 0.2}], {}),
        (
            [{"width": 4, "height": 4}] * 2,
            {"separations": [{"a": 0, "b": 1, "min_distance": 12.5}]},
        ),
        ([{"width": 4, "height": 4, "clearance": 2.1}] * 2, {}),
    ],
)
def test_what_cannot_be_placed_is_infeasible(shapes, rules):
    blocks = [each | {"name": f"B{k}"} for k, each in enumerate(shapes)]
    request = {"floor": {"width": 10, "height": 10}, "blocks": blocks, "F": np.eye(len(blocks))}
    with pytest.raises(solver.ProblemError, match="no way to place B0") as refusal:
        solver.solve_blocks(**request, **rules, **OPTIONS)
    assert refusal.value.code == "infeasible"


@pytest.mark.parametrize("unit", [1, 0.3, 1000])
@pytest.mark.parametrize("is_turned", [False, True])
def test_a_pinwheel_of_departments_fills_the_floor_around_a_core(unit, is_turned):
    x, y, width, height = (
        ("y", "x", "height", "width") if is_turned else ("x", "y", "width", "height")
    )
    core = {"name": "Core", x: 7 * unit, y: 5 * unit, width: 6 * unit, height: 4 * unit}
    areas = [13 * 5, 10 * 4, 10 * 5, 9 * 8, 7 * 8, 7 * 7, 7 * 5]
    blocks = [
        {"name": str(k), "area": area * unit**2, "max_aspect": 3} for k, area in enumerate(areas)
    ]
    request = {
        "floor": {width: 23 * unit, height: 17 * unit},
        "blocks": [*blocks, core],
        "F": np.eye(8, k=1),
    }
    assert not list(oracle.faults(request, solver.solve_blocks(**request, **OPTIONS).rectangles))
