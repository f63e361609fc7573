import pytest

from qapnet.solver.model.symmetry import symmetries
from tests.problems import grid


@pytest.mark.parametrize(("rows", "columns", "count"), [(4, 4, 8), (3, 5, 4), (1, 6, 2)])
def test_a_grids_symmetries_are_found(rows, columns, count):
    distance = grid(rows, columns) / 7.3
    found = symmetries(distance)
    assert found[0].tolist() == list(range(rows * columns))
    assert len({tuple(each) for each in found}) == count
    assert all((distance[each][:, each] == distance).all() for each in found)
