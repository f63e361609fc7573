import numpy as np
import pytest

import solver
from solver.running.budget import Budget, Stop
from solver.search.leg import run_leg
from solver.search.network_run import NetworkRun

WORST, MIDDLE, BEST = np.array([[0, 3], [0, 2], [0, 1]], np.uint32)


def new_run():
    problem = solver.build_problem([[0, 1], [0, 0]], coordinates=[[x, 0] for x in range(4)])
    return NetworkRun(problem, solver.Options(), Budget(60, 100), np.random.default_rng(0), WORST)


def offering(permutation):
    def search(leg):
        leg.offer(permutation)
        while True:
            leg.check()
            leg.spend(1, 0)

    return search


def test_each_leg_has_its_share_and_its_own_best():
    run = new_run()
    assert [run_leg(run, offering(each), 0.25, WORST) for each in (BEST, MIDDLE)] == [1, 2]
    assert (run.energy, run.budget.iterations) == (1, 50)


def test_the_end_of_the_run_ends_more_than_the_leg():
    with pytest.raises(Stop):
        run_leg(new_run(), offering(BEST), 2, WORST)
