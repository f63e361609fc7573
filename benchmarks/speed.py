"""The speed of one descent, how closely each dynamic keeps to its budget, and the GIL."""

import time
from statistics import median
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import quadratic_assignment

from benchmarks import generated
from benchmarks.instances import load
from benchmarks.report import markdown
from qapnet import solver
from qapnet.solver.dynamics.descent import Descent
from qapnet.solver.jit.compile import Kernel

DESCENTS = [name for name, dynamic in solver.DYNAMICS.items() if isinstance(dynamic, Descent)]


def descent_seconds(flow: Any, distance: Any, dynamic: str) -> float:
    """The median call, with the checking of its input."""
    times = []
    for seed in range(50):
        began = time.perf_counter()
        solver.solve(flow, distance, dynamic=dynamic, seed=seed)
        times.append(time.perf_counter() - began)
    return median(times)


def against_scipy() -> str:
    instance = load("sko100a")
    began = time.perf_counter()
    options = {"rng": np.random.default_rng(0)}
    result = quadratic_assignment(instance.flow, instance.distance, method="2opt", options=options)
    scipy_s = time.perf_counter() - began
    rows = []
    for dynamic in DESCENTS:
        whole, fractional = (
            descent_seconds(instance.flow, distance, dynamic)
            for distance in (instance.distance, instance.distance / 7.3)
        )
        rows.append(
            [dynamic, f"{1000 * whole:.2f}", f"{scipy_s / whole:,.0f}", f"{fractional / whole:.2f}"]
        )
    table = markdown(["dynamic", "ms", "times faster than SciPy", "fractional ÷ whole"], rows)
    return (
        f"SciPy's 2opt on sko100a: {scipy_s:.1f} s for {instance.gap(result.fun):.2f}%\n\n{table}"
    )


def overruns() -> str:
    rows = []
    for n in (30, 256, 1000, 2048):
        flow, distance = generated.dense(n, n, seed=0)
        worst = [
            max(
                solver.solve(
                    flow, distance, dynamic=dynamic, time_budget_s=budget, restarts=True
                ).elapsed_s
                for dynamic in solver.DYNAMICS
            )
            - budget
            for budget in (0.01, 0.1, 1)
        ]
        rows.append([n, *(f"{1000 * seconds:.1f}" for seconds in worst)])
    return "Worst overrun of any dynamic, in ms\n\n" + markdown(
        ["n", "0.01 s", "0.1 s", "1 s"], rows
    )


def gil_shares() -> str:
    """All time outside the kernels counts as held, although NumPy lets go for some of it."""
    call, seconds = Kernel.__call__, []

    def timed(*arguments: Any) -> Any:
        began = time.perf_counter()
        result = call(*arguments)
        seconds.append(time.perf_counter() - began)
        return result

    named = {name: load(name) for name in ("nug30", "tai50a", "sko100a", "tai100b")}
    problems = {
        name: solver.build_problem(each.flow, each.distance) for name, each in named.items()
    }
    problems |= {f"plant of {n}": solver.build_problem(**generated.plant(n, 0)) for n in (150, 400)}
    shares = []
    with patch.object(Kernel, "__call__", timed):
        for problem in problems.values():
            seconds.clear()
            results = [solver.solve_problem(problem, solver.Options(seed=s)) for s in range(5)]
            shares.append(f"{1 - sum(seconds) / sum(each.elapsed_s for each in results):.1%}")
    return markdown(list(problems), [shares])


if __name__ == "__main__":
    solver.load_kernels()
    print(against_scipy())
    print(overruns())
    print(gil_shares())
