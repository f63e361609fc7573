import numpy as np
import pytest

from qapnet import solver
from tests import block_oracle as oracle

OPTIONS = {"seed": 0, "time_budget_s": 120, "max_iterations": 50_000}


def machines(sides, rng, **fields):
    n = len(sides)
    blocks = [
        {"name": f"b{i}", "width": width, "height": height, **fields}
        for i, (width, height) in enumerate(sides.tolist())
    ]
    flows = [{"from": f"b{i}", "to": f"b{k}", "amount": 1} for i, k in rng.integers(n, size=(n, 2))]
    return {"blocks": blocks, "flows": [each for each in flows if each["from"] != each["to"]]}


def narrow_hall(rng):
    """Two rows fit, with a twentieth to spare."""
    widths = rng.uniform(1, 14, 80).round(1)
    request = machines(np.column_stack([widths, np.full(80, 3)]), rng, rotate=False)
    return request | {"floor": {"width": round(widths.sum() / 1.9), "height": 6.5}}


def hall_with_columns(rng):
    sides = rng.uniform(2, 7, (120, 2)).round(1)
    request, side = (
        machines(sides, rng, clearance=1),
        round((sides.prod(axis=1).sum() / 0.35) ** 0.5),
    )
    for x, y in np.ndindex(side // 12, side // 12):
        column = {"name": f"c{x}-{y}", "width": 0.5, "height": 0.5}
        request["blocks"].append(column | {"x": 12 * x + 9, "y": 12 * y + 9})
    return request | {"floor": {"width": side, "height": side}}


@pytest.mark.parametrize("hall", [narrow_hall, hall_with_columns])
@pytest.mark.parametrize("seed", range(3))
def test_a_hall_that_a_first_fit_solves_gets_a_layout_on_a_short_budget(hall, seed):
    request = hall(np.random.default_rng(seed))
    result = solver.solve_blocks(**request, **OPTIONS)
    assert not list(oracle.faults(request, result.rectangles))
