import numpy as np

from qapnet import solver
from qapnet.solver.model.twins import find_twins
from tests.problems import grid


def test_twins_are_those_whose_swap_changes_nothing():
    flow = [[0, 4, 1, 1], [4, 0, 1, 1], [2, 2, 0, 7], [2, 2, 6, 0]]
    assert find_twins(solver.build_problem(flow, grid(2, 2)).model)[0].tolist() == [0, 0, 2, 3]
    cost = np.eye(4)
    assert find_twins(solver.build_problem(flow, grid(2, 2), cost).model)[0].tolist() == [
        0,
        1,
        2,
        3,
    ]
