from qapnet.solver.jit.stopwatch import Stopwatch, off_the_clock


def test_the_clock_stands_while_any_kernel_is_awaited(monkeypatch):
    now = 100
    monkeypatch.setattr("time.perf_counter", lambda: now)
    stopwatch = Stopwatch()
    now += 1
    with off_the_clock():
        with off_the_clock():
            now += 20
        now += 30
        assert stopwatch.elapsed() == 1
    now += 2
    assert stopwatch.elapsed() == 3
