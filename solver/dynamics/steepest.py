"""Section 3.4: make the best swap of all pairs if ΔE ≤ 0."""

from qapnet.solver.jit.compile import kernel
from qapnet.solver.kernels.moves import note_change
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.swap_table import SwapTable, best_swap, swap_in_table


@kernel
def iterate(net: Network, table: SwapTable) -> bool:
    state, patience = net.state, len(net.potential)
    while state.work < state.work_limit and state.iterations < state.iteration_limit:
        c, e, delta = best_swap(net, table)
        is_level = delta >= -state.tolerance
        if c < 0 or delta > 0 or (is_level and state.idle >= patience):
            return True
        state.iterations += 1
        state.idle += 1
        # Equation (22). A level move is not undone, so that a plateau is crossed and not circled.
        swap_in_table(net, table, c, e, patience if is_level else 0)
        note_change(net, delta)
    return False
