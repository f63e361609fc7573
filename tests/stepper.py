import numpy as np

from qapnet import solver
from qapnet.solver.arrays import with_vacancies
from qapnet.solver.model.encoding import fast_encoding
from qapnet.solver.model.reduction import unreduced
from qapnet.solver.model.twins import no_twins
from qapnet.solver.running.budget import NO_LIMIT
from qapnet.solver.search.run import Run
from qapnet.solver.search.search import Search, exact_searches
from tests import oracle


class Stepper:
    """A network that is advanced one iteration at a time, beside the oracle."""

    def __init__(self, problem, seed, is_fast=False):
        self.F, self.D, self.C = problem
        self.n, self.m = len(self.F), len(self.D)
        built, options = solver.build_problem(*problem), solver.Options("tabu", 600, seed=seed)
        run = Run(built, options, lambda _: {})
        start = run.rng.permutation(self.m)[: self.n].astype(np.uint32)
        model = built.model
        if is_fast:
            self.search = Search(run, unreduced(model), fast_encoding(model), no_twins(model))
        else:
            (self.search,) = exact_searches(run, 1)
        self.search.load(with_vacancies(start, self.m))
        self.net = self.search.net
        self.random = self.net.state.random

    @property
    def state(self):
        return self.net.location_of.tolist()

    def step(self, kernel, *arguments):
        state = self.net.state
        state.work_limit, state.iteration_limit = NO_LIMIT, state.iterations + 1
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
