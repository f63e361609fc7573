"""Each of the paper's rules, step for step, against a naive transcription."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qapnet import solver
from qapnet.solver.dynamics import best_partner, pairwise, potential, steepest, triple
from tests import oracle
from tests.problems import matrices
from tests.stepper import Stepper

STEPS = 25
seeds = st.integers(0, 2**32)


@given(st.integers(2, 9), seeds)
def test_potential_follows_equation_9_on_the_papers_own_ground(n, seed):
    upper = np.triu(np.random.default_rng(seed).integers(0, 6, (2, n, n)), 1)
    F, D = (upper + upper.transpose(0, 2, 1)).tolist()
    network = Stepper((F, D, None), seed)

    def u(i, S):  # equation (8)
        return sum(F[i][j] * D[S[i]][S[j]] for j in range(n))

    for _ in range(STEPS):
        S, (a, b) = network.state, network.draw_pair()
        T = oracle.swapped(S, a, b)
        network.step(potential.iterate)
        assert network.state == (T if u(a, T) + u(b, T) < u(a, S) + u(b, S) else S)


@pytest.mark.parametrize(
    ("kernel", "accepts"),
    [(potential.iterate, lambda delta: delta < 0), (pairwise.iterate, lambda delta: delta <= 0)],
    ids=["potential", "pairwise"],
)
@given(matrices(smallest=2, whole=True), seeds)
def test_the_two_neuron_rules_on_any_input(kernel, accepts, problem, seed):
    network = Stepper(problem, seed)
    for _ in range(STEPS):
        S, (a, b) = network.state, network.draw_pair()
        network.step(kernel)
        assert network.state == (oracle.swapped(S, a, b) if accepts(network.delta(S, a, b)) else S)


@given(matrices(smallest=2, whole=True), seeds)
def test_best_partner_follows_equation_20(problem, seed):
    network = Stepper(problem, seed)
    for _ in range(STEPS):
        S, c = network.state, network.draw(network.n)
        least, e = min((network.delta(S, c, e), e) for e in range(network.m) if e != c)
        network.step(best_partner.iterate)
        assert network.state == (oracle.swapped(S, c, e) if least <= 0 else S)


@given(matrices(smallest=2, whole=True), seeds)
def test_steepest_follows_equation_22(problem, seed):
    network = Stepper(problem, seed)
    table = network.search.filled_table()
    for number in range(STEPS):
        S = network.state
        deltas = {
            pair: network.delta(S, *pair)
            for pair in combinations(range(network.m), 2)
            if pair[0] < network.n
        }
        least = min(deltas.values())
        if network.step(steepest.iterate, table):
            assert least >= 0
            assert least > 0 or number > 0, "a level move is made before giving up"
            assert network.state == S
            break
        assert least <= 0
        assert network.state in [
            oracle.swapped(S, *pair) for pair in deltas if deltas[pair] == least
        ]


@pytest.mark.parametrize("rule", [potential, pairwise, best_partner, steepest, triple])
@given(matrices(smallest=2), seeds)
def test_a_descents_own_energy_never_rises(rule, problem, seed):
    """Theorems I to IV, on the network's state and not on the best kept."""
    network = Stepper(problem, seed)
    F, D, C = problem
    size = np.abs(F).sum() * np.abs(D).max() + np.abs(C or 0).sum()
    slack = 0 if isinstance(F[0][0], int) else 1e-12 * size
    arguments = solver.DYNAMICS[rule.__name__.rpartition(".")[2]].arguments(network.search)
    start = energy = network.energy(network.state)
    for _ in range(3 * STEPS):
        network.step(rule.iterate, *arguments)
        before, energy = energy, network.energy(network.state)
        assert energy <= before + slack
        assert abs(start + network.net.state.energy - energy) <= slack
