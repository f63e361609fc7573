from itertools import pairwise

import pytest

from qapnet import solver
from tests.problems import shop


@pytest.mark.parametrize("points", [2, 3, 25])
def test_the_trajectory_is_thinned_but_keeps_its_shape(points):
    full, thin = (
        solver.solve(
            *shop(100), dynamic="pairwise", seed=1, trajectory_points=count, time_budget_s=60
        ).trajectory
        for count in (10_000, points)
    )
    assert len(full) > 200
    assert len(thin) == points
    assert {point["energy"] for point in thin} <= {point["energy"] for point in full}
    steps = [before["energy"] - after["energy"] for before, after in pairwise(thin)]
    assert max(steps) <= 3 * sum(steps) / (points - 1)
