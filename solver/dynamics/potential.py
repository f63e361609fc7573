"""Section 3.1: take two neurons, and swap them if their summed synaptic potential falls."""

from qapnet.solver.dynamics.descent import pair_count, random_pair
from qapnet.solver.jit.compile import kernel
from qapnet.solver.kernels.moves import begin_iteration, has_settled, make_swap, may_swap
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.potentials import swap_delta


@kernel
def iterate(net: Network) -> bool:
    while begin_iteration(net, 8):
        a, b = random_pair(net)
        # With inflow, outflow and C counted, and the pair's own term once, the change in
        # u_a + u_b is ΔE itself. That extends Theorem I to any input.
        change = swap_delta(net, a, b)
        if change < -net.state.tolerance and may_swap(net, a, b):  # equation (9)
            make_swap(net, a, b, change)
        if has_settled(net, pair_count(net)):
            return True
    return False
