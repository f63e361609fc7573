"""Section 3.2: take two neurons, and swap them if ΔE ≤ 0."""

from qapnet.solver.dynamics.descent import pair_count, random_pair
from qapnet.solver.jit.compile import kernel
from qapnet.solver.kernels.moves import begin_iteration, has_settled, make_swap, may_swap
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.potentials import swap_delta


@kernel
def iterate(net: Network) -> bool:
    while begin_iteration(net, 8):
        a, b = random_pair(net)
        delta = swap_delta(net, a, b)
        if delta <= 0 and may_swap(net, a, b):  # equation (17)
            make_swap(net, a, b, delta)
        if has_settled(net, pair_count(net)):
            return True
    return False
