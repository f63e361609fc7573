import threading

import pytest

from qapnet import solver
from qapnet.solver.running.budget import Budget, Stop
from qapnet.solver.running.driver import Driver, KernelState, in_parallel
from tests.problems import shop


def endless(state):
    """A kernel that uses up each slice, and finds something better in each."""

    def kernel():
        state.work, state.has_new_best = state.work_limit, 1
        return False

    return kernel


def work_until_stopped(budget):
    Driver(budget, state := KernelState()).run(endless(state))


def test_offers_are_spaced_out_and_the_last_is_not_lost():
    state, offered = KernelState(), []
    driver = Driver(Budget(60, 2600), state, lambda: offered.append(state.work), 1_000_000)
    with pytest.raises(Stop):
        driver.run(endless(state))
    assert offered == [250_000, 1_250_000, 2_250_000, 2_600_000]


def test_a_kernel_that_is_not_done_in_its_allowance_says_so():
    state, budget = KernelState(), Budget(60)
    assert not Driver(budget, state).run(endless(state), most_work=5000)
    assert (budget.work, budget.iterations) == (5000, 5)


def test_each_part_has_its_share_and_the_run_goes_on():
    budget = Budget(60, 1000)
    for _ in range(2):
        with budget.part(0.25):
            assert (budget.used(), budget.nominal_work()) == (0, 250_000)
            work_until_stopped(budget)
    assert (budget.iterations, budget.used()) == (500, 0.5)


def test_the_end_of_the_whole_ends_more_than_the_part():
    budget = Budget(60, 1000)
    with pytest.raises(Stop), budget.part(2):
        work_until_stopped(budget)


def test_a_thread_that_fails_stops_the_others():
    budget = Budget(600, threads=2)
    with pytest.raises(ZeroDivisionError):
        in_parallel(budget, lambda each: 1 / each and work_until_stopped(budget), [1, 0])


def test_no_thread_outlives_a_solve():
    before = set(threading.enumerate())
    solver.solve(*shop(), threads=4, time_budget_s=0.05)
    assert set(threading.enumerate()) <= before
