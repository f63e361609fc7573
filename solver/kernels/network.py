"""The arrays of one network: weights that threads share, and a state that each owns.

Neurons 0 to n - 1 are the facilities. The rest are the vacancies; they have no weights and no
potentials, so a move costs n·m and not m².
"""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array, Energy, Layout
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.simd import padded_zeros
from qapnet.solver.kernels.rules import RuleTables
from qapnet.solver.running.driver import KernelState


class NetworkState(KernelState):
    """Energies are in the network's own unit, and relative to the layout last loaded."""

    energy: Energy
    best_energy: Energy
    target: Energy
    tolerance: Energy  # a smaller fall is rounding error
    idle: int  # iterations since the energy last fell
    moves: int  # facilities away from their current location
    columns_built: int  # of the potentials
    logged: int  # rows of the log that are in use


@dataclass(frozen=True)
class Weights(Bundle):
    """Facility j at location q adds `flow[l, j, i] * distance[l, q, k]` to i's potential at k.

    There is one layer l if F or D is symmetric, else two. A facility's flow to itself is folded
    into `placement`.
    Integers are unsigned and wrap: only differences of energies have to fit their width.
    """

    flow: Array  # row n is all zero and stands for every vacancy
    distance: Array
    pair_flow: Array  # with pair_distance, what two potentials miss of their own pair's term
    pair_distance: Array
    placement: Array


@dataclass(frozen=True)
class Network(Bundle):
    weights: Weights
    rules: RuleTables
    twins: Array  # equal for interchangeable neurons (row 0) and locations (row 1)
    location_of: Layout
    best: Layout
    potential: Array  # of every facility at every location: equation (8), extended
    own: Array  # potential[i, location_of[i]]
    shift: Array  # for each layer, how the last swap changed the distances to its first neuron
    panel: Array  # one vector a facility, for building the potentials
    log: Array  # iteration and energy of each new best; empty where none is kept
    state: NetworkState


def new_network(weights: Weights, rules: RuleTables, twins: Array, log_length: int) -> Network:
    n, m, dtype = len(weights.placement), len(weights.pair_distance), weights.flow.dtype
    neurons = twins.shape[1]
    energy = float if dtype.kind == "f" else int
    return Network(
        weights,
        rules,
        twins,
        location_of=np.arange(neurons, dtype=np.uint32),
        best=np.arange(neurons, dtype=np.uint32),
        potential=padded_zeros((n + 1, m), dtype)[:n],  # the screen reads row n for a vacancy
        own=padded_zeros((neurons,), dtype),
        shift=padded_zeros((len(weights.flow), m), dtype),
        panel=padded_zeros((n, 1), dtype),
        log=np.empty((log_length, 2), energy),
        state=NetworkState(energy),
    )
