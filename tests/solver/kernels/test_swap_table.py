import numpy as np
import pytest

from qapnet.solver.methods import tabu
from tests.stepper import Stepper


@pytest.mark.parametrize(("n", "m"), [(37, 37), (19, 50)])
@pytest.mark.parametrize("top", [3, 200])
def test_the_table_of_deltas_stays_right_across_several_vectors(n, m, top):
    rng = np.random.default_rng(n)
    problem = [rng.integers(top, size=shape).tolist() for shape in ((n, n), (m, m), (n, m))]
    network = Stepper(problem, 0, is_fast=True)
    table, start = network.search.filled_table(), network.energy(network.state)
    for _ in range(300):
        before = network.state
        network.step(tabu.iterate, table, 10, 300)
        assert np.count_nonzero(np.subtract(before, network.state)) == 2
    assert start + network.net.state.energy * network.search.unit == network.energy(network.state)
