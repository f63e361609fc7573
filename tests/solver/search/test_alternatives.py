import numpy as np
import pytest

from qapnet import solver
from tests.problems import grid


@pytest.mark.parametrize("dynamic", ["auto", "steepest", "tabu"])
def test_alternatives_are_not_mirror_images_or_renamings(dynamic):
    flow = np.zeros((6, 6), int)
    flow[0, 1:], flow[1, 2] = [9, 5, 2, 2, 2], 3  # the last three are interchangeable
    mirrors = [[0, 1, 2, 3, 4, 5], [2, 1, 0, 5, 4, 3], [3, 4, 5, 0, 1, 2], [5, 4, 3, 2, 1, 0]]
    result = solver.solve(
        flow,
        grid(2, 3),
        dynamic=dynamic,
        alternatives=6,
        seed=0,
        max_iterations=5000,
        time_budget_s=60,
    )
    layouts = [result.permutation, *(each["permutation"] for each in result.alternatives)]
    plans = {min(tuple(mirror[k] for k in layout[:3]) for mirror in mirrors) for layout in layouts}
    assert len(plans) == len(layouts) == 7
    energies = [each["energy"] for each in result.alternatives]
    assert energies == sorted(energies)
