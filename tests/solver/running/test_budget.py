import pytest

from benchmarks.servers import endless
from qapnet import solver
from qapnet.solver.running.budget import Budget


def shares(budget, work_a_second, iterations_a_second=1):
    """What `used` says at each hundredth of a budget of one second, on a clock of our own."""
    now, found = 0.0, []
    budget.elapsed = lambda: now
    for _ in range(100):
        now += 0.01
        budget.spend(work_a_second // 100, iterations_a_second // 100)
        found.append(budget.used())
    return found


CLOCK = [step / 100 for step in range(1, 101)]


@pytest.mark.parametrize("work_a_second", [10**8, 5 * 10**8, 9 * 10**8, 15 * 10**8, 2 * 10**9])
def test_a_limit_that_is_never_reached_leaves_the_end_to_the_clock(work_a_second):
    found = shares(Budget(1, 10**15), work_a_second)
    assert found[70:] == pytest.approx(CLOCK[70:])
    assert found == sorted(found)
    assert found == pytest.approx(CLOCK, abs=0.2)


def test_several_threads_go_by_the_clock():
    assert shares(Budget(1, 10**15, threads=4), 4 * 10**9) == pytest.approx(CLOCK)


def test_a_limit_that_is_reached_in_time_sets_the_pace_alone():
    budget = Budget(1, 1000)
    found = shares(budget, 10**8, iterations_a_second=2000)
    assert found[:50] == pytest.approx([2 * each for each in CLOCK[:50]])


def test_a_run_that_the_clock_has_steered_says_so(monkeypatch):
    request = endless(600) | {"max_iterations": 20_000, "seed": 0, "dynamic": "anneal"}
    assert solver.solve(**request).warnings == []
    monkeypatch.setattr("qapnet.solver.jit.stopwatch.Stopwatch.elapsed", lambda _: 300)
    assert [each["code"] for each in solver.solve(**request).warnings] == ["not_repeatable"]
