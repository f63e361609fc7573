"""The solvers that a comparison can run. Each returns the energy that it reached."""

import shlex
import subprocess
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import quadratic_assignment

from benchmarks.instances import Instance
from qapnet import solver

VARIANTS = ("two_threads", "fractional", "relabelled")
DISTANCE_DIVISOR = 7.3


def scipy_faq(flow: NDArray[Any], distance: NDArray[Any], seconds: float, seed: int) -> float:
    """SciPy's FAQ, restarted from random points. The restart that passes the budget counts."""
    deadline = time.perf_counter() + seconds
    options: Any = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    best = np.inf
    while time.perf_counter() < deadline:
        best = min(best, quadratic_assignment(flow, distance, method="faq", options=options).fun)
    return float(best)


def outside(command: str, instance: Instance, seconds: float, seed: int) -> float:
    arguments = [*shlex.split(command), str(instance.path), f"{seconds:g}", str(seed)]
    output = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
    return float(output.strip().splitlines()[-1])


def qapnet(name: str, instance: Instance, seconds: float, seed: int, stop_at_best: bool) -> float:
    """A dynamic by its name, or `auto` under one of the `VARIANTS`."""
    flow, distance = instance.flow, instance.distance
    if name == "relabelled":
        rng = np.random.default_rng(seed)
        flow, distance = (
            matrix[np.ix_(order := rng.permutation(len(matrix)), order)]
            for matrix in (flow, distance)
        )
    divisor = DISTANCE_DIVISOR if name == "fractional" else 1
    result = solver.solve(
        flow,
        distance / divisor,
        dynamic="auto" if name in VARIANTS else name,
        time_budget_s=seconds,
        seed=seed,
        restarts=True,
        threads=2 if name == "two_threads" else 1,
        target_energy=(instance.best_known + 0.5) / divisor if stop_at_best else None,
    )
    return round(result.energy * divisor)
