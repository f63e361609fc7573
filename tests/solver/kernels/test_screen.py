import numpy as np
import pytest

from qapnet.solver.jit.compile import kernel
from qapnet.solver.kernels.screen import descend, new_screen
from qapnet.solver.methods.memetic import heritage
from tests.stepper import Stepper


@kernel
def carry(net, parents, child):
    heritage.carry_over(net, parents, 0, child, net.potential)
    return heritage.energy_of(net, parents, 0, child)


def network_of(n, m, top):
    rng = np.random.default_rng(n)
    problem = [rng.integers(top, size=shape).tolist() for shape in ((n, n), (m, m), (n, m))]
    return Stepper(problem, 0, is_fast=True)


@pytest.mark.parametrize(("n", "m"), [(2, 2), (8, 8), (37, 37), (19, 50)])
@pytest.mark.parametrize("top", [3, 200])
def test_a_screened_descent_ends_where_no_swap_gains(n, m, top):
    network = network_of(n, m, top)
    screen, start = new_screen(network.net), network.energy(network.state)
    network.search.driver.run(lambda: descend(network.net, screen))
    layout = network.net.location_of.tolist()
    energy = network.energy(layout)
    assert start + network.net.state.energy * network.search.unit == energy
    for a in range(n):
        for b in range(a + 1, m):
            swapped = layout.copy()
            swapped[a], swapped[b] = layout[b], layout[a]
            assert network.energy(swapped) >= energy


@pytest.mark.parametrize(("n", "m"), [(37, 37), (19, 50)])
@pytest.mark.parametrize("top", [3, 200])
def test_potentials_and_energy_carried_over_are_those_built_afresh(n, m, top):
    network = network_of(n, m, top)
    net, start = network.net, network.energy(network.state)
    parents, child = heritage.new_heritage(net, 1), net.location_of.copy()
    movers = np.random.default_rng(0).permutation(m)[:13]
    child[movers] = child[np.roll(movers, 1)]
    change = carry(net, parents, child) - parents.energies[0]
    carried = net.potential.copy()
    assert start + change * network.search.unit == network.energy(child.tolist())
    network.search.load(child)
    assert np.array_equal(carried[:, :m], net.potential[:, :m])
