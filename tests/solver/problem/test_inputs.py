import numpy as np

import solver
from tests.problems import shop


def test_the_callers_arrays_are_read_but_not_touched():
    flow, distance = shop()
    expected = solver.solve(flow, distance, dynamic="steepest", seed=1).energy
    frozen = np.asfortranarray(flow, np.uint8)
    frozen.flags.writeable = False
    assert (
        solver.solve(frozen, distance.astype(np.float32), dynamic="steepest", seed=1).energy
        == expected
    )
