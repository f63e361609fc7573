from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from qapnet.solver.kernels.potentials import swap, swap_delta
from tests.problems import matrices
from tests.stepper import Stepper

seeds = st.integers(0, 2**32)


@njit
def delta_of(net, a, b):
    return swap_delta(net, a, b)


@njit
def make_swap(net, a, b):
    swap(net, a, b)


@pytest.mark.parametrize("is_fast", [False, True])
@given(matrices(smallest=2), seeds)
def test_every_swaps_delta_stays_right_as_swaps_are_made(is_fast, problem, seed):
    network = Stepper(problem, seed, is_fast)
    F, D, C = problem
    size = np.abs(F).sum() * np.abs(D).max() + np.abs(C or 0).sum()
    precision = {"f4": 1e-5, "f8": 1e-13}.get(
        network.net.potential.dtype.str[1:], 1e-9 if is_fast else 0
    )
    for _ in range(4):
        for a, b in combinations(range(network.m), 2):
            if a < network.n:
                delta = delta_of(network.net, a, b) * network.search.unit
                is_exact = precision == 0 and isinstance(F[0][0], int)
                assert abs(delta - network.delta(network.state, a, b)) <= (
                    0 if is_exact else max(precision, 1e-13) * size
                )
        make_swap(network.net, *network.draw_pair())
