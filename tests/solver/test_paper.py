"""Each of the paper's rules, step for step, against a naive transcription."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

import solver
from solver.arrays import with_vacancies
from solver.dynamics import best_partner, pairwise, potential, steepest, tabu, triple
from solver.kernels.potentials import swap, swap_delta
from solver.model.encoding import fast_encoding
from solver.model.reduction import unreduced
from solver.model.twins import no_twins
from solver.running.budget import NO_LIMIT, Budget
from solver.search.driver import Search, exact_searches
from solver.search.network_run import NetworkRun
from tests import oracle
from tests.problems import matrices

STEPS = 25
seeds = st.integers(0, 2**32)


class Stepper:
    """A network that is advanced one iteration at a time, beside the oracle."""

    def __init__(self, problem, seed, is_fast=False):
        self.F, self.D, self.C = problem
        self.n, self.m = len(self.F), len(self.D)
        built, options, rng = (
            solver.build_problem(*problem),
            solver.Options(time_budget_s=600),
            np.random.default_rng(seed),
        )
        start = rng.permutation(self.m)[: self.n].astype(np.uint32)
        run = NetworkRun(built, options, Budget(600, None), rng, start)
        model = built.model
        if is_fast:
            self.search = Search(run, unreduced(model), fast_encoding(model), no_twins(model))
        else:
            (self.search,) = exact_searches(run, 1)
        self.search.load(with_vacancies(start, self.m))
        self.net, self.tally = self.search.net, self.search.tally
        self.random = int(self.tally["random"])

    @property
    def state(self):
        return self.net.location_of.tolist()

    def step(self, kernel, *arguments):
        self.tally["work_limit"], self.tally["iteration_limit"] = (
            NO_LIMIT,
            self.tally["iterations"] + 1,
        )
        return kernel(self.net, *arguments)

    def draw(self, bound):
        """The kernel's next random number, so that both pick the same neurons."""
        self.random = (self.random * 6364136223846793005 + 1442695040888963407) % 2**64
        return (self.random >> 32) * bound >> 32

    def draw_pair(self):
        a, b = self.draw(self.n), self.draw(self.m - 1)
        return a, b + (b >= a)

    def energy(self, state):
        return oracle.energy(self.F, self.D, self.C, state[: self.n])

    def delta(self, state, a, b):
        return self.energy(oracle.swapped(state, a, b)) - self.energy(state)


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
    arguments = [network.search.filled_table()] if rule is steepest else []
    start = energy = network.energy(network.state)
    for _ in range(3 * STEPS):
        network.step(rule.iterate, *arguments)
        before, energy = energy, network.energy(network.state)
        assert energy <= before + slack
        assert abs(start + network.tally["energy"].item() - energy) <= slack


@pytest.mark.parametrize(("n", "m"), [(37, 37), (19, 50)])
@pytest.mark.parametrize("top", [3, 200])
def test_the_table_of_deltas_stays_right_across_several_vectors(n, m, top):
    rng = np.random.default_rng(n)
    problem = [rng.integers(top, size=shape).tolist() for shape in ((n, n), (m, m), (n, m))]
    network = Stepper(problem, 0, is_fast=True)
    table, start = network.search.filled_table(), network.energy(network.state)
    network.tally["countdown"] = 300
    for _ in range(300):
        network.step(tabu.iterate, table, 10)
    assert network.tally["swaps"] == 300
    assert start + network.tally["energy"] * network.search.unit == network.energy(network.state)
