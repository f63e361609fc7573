import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from qapnet import solver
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


WHO, WHERE = ["Saw", "Mill", "Paint"], ["A", "B", "C"]
F = pd.DataFrame([[0, 9, 1], [0, 0, 4], [2, 0, 0]], WHO, WHO)
D = pd.DataFrame([[0, 1, 7], [2, 0, 3], [8, 5, 0]], WHERE, WHERE)
C = pd.DataFrame([[0, 10, 20], [30, 40, 0], [5, 0, 6]], WHO, WHERE)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.dok_array])
def test_sparse_arrays_are_matrices(kind):
    problem = solver.build_problem(*(kind(each.to_numpy()) for each in (F, D, C)))
    assert np.array_equal([problem.flow, problem.distance, problem.placement], [F, D, C])


def test_frames_are_matched_by_their_labels():
    problem = solver.build_problem(F[WHO[::-1]], D[["B", "C", "A"]], C.iloc[::-1, ::-1])
    assert (problem.facilities.names, problem.locations.names) == (WHO, WHERE)
    assert np.array_equal([problem.flow, problem.distance, problem.placement], [F, D, C])


def test_labels_can_be_used_as_names():
    points = pd.DataFrame({"x": [0, 1, 9], "y": [0, 0, 0]}, [101, 102, 103])
    result = solver.solve(F, coordinates=points, fixed=[{"facility": "Paint", "location": "103"}])
    assert [each["location"] for each in result.assignment] == ["101", "102", "103"]


def test_given_names_order_a_frame_or_rename_it():
    assert solver.build_problem(F, D, facilities=WHO[::-1]).flow[2].tolist() == [1, 9, 0]
    assert solver.build_problem(F, D, facilities=["x", "y", "z"]).flow[0].tolist() == [0, 9, 1]


def test_a_frame_without_labels_is_a_plain_matrix():
    assert solver.solve(pd.DataFrame(F.to_numpy()), D.to_numpy()).assignment is None


def test_labels_that_match_in_part_are_refused():
    with pytest.raises(solver.ProblemError, match="'Dock' is on one side"):
        solver.solve(F.set_axis(["Mill", "Paint", "Dock"], axis=1), D)
