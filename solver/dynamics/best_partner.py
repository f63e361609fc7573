"""Section 3.3: take one neuron at random, and make its best swap if ΔE ≤ 0."""

from qapnet.solver.jit.compile import kernel
from qapnet.solver.kernels.moves import begin_iteration, best_partner, has_settled, make_swap
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.random import random_below


@kernel
def iterate(net: Network) -> bool:
    n = len(net.potential)
    while begin_iteration(net, 0):
        c = random_below(net.state, n)
        e, delta = best_partner(net, c, True)
        if e >= 0:  # equation (20)
            make_swap(net, c, e, delta)
        if has_settled(net, n):
            return True
    return False
