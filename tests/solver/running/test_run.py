import threading

import solver
from tests.problems import shop


def test_no_thread_outlives_a_solve():
    before = set(threading.enumerate())
    solver.solve(*shop(), threads=4, time_budget_s=0.05)
    assert set(threading.enumerate()) <= before
