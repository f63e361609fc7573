import gc
import subprocess
import sys
from contextlib import suppress

import numpy as np

from benchmarks import generated, shaped
from qapnet import solver
from qapnet.solver.jit.compile import Kernel
from tests.block_oracle import cut_problem
from tests.problems import layout_request, shop


def compiled_forms():
    return {each: len(each.signatures) for each in gc.get_objects() if type(each) is Kernel}


def test_no_request_compiles_once_the_kernels_are_loaded():
    """In a fresh process, where no other test has compiled anything."""
    subprocess.run([sys.executable, "-m", "tests.solver.test_warmup"], check=True)


if __name__ == "__main__":
    solver.load_kernels()
    before = compiled_forms()
    flow, distance = shop(15)
    noise = np.random.default_rng(0).random(distance.shape)
    requests = [
        {"F": flow * scale, "D": each}
        for scale in (1, 2**20 + 1, 2**45 + 1, 0.3)
        for each in (distance, distance + noise, noise**20)
    ]
    requests += [layout_request(seed, largest=14) for seed in range(25)]
    requests += [layout_request(seed, largest=14, is_shared=True) for seed in range(10)]
    for request in requests:
        for dynamic in solver.DYNAMICS:
            limit = 100_000 if dynamic == "auto" else 2000
            with suppress(solver.ProblemError):  # some of the random rules are contradictory
                solver.solve(
                    **request, dynamic=dynamic, max_iterations=limit, alternatives=1, bound=True
                )
    plant = shaped.request("cells", 48)
    halls = {"coordinates": list(np.ndindex(9, 9)), "location_capacities": [29] * 81}
    for request in (plant | halls, shaped.with_aisles_and_sizes(plant), generated.zones(200, 9, 0)):
        solver.solve(**request, max_iterations=200_000, time_budget_s=60, threads=2, alternatives=1)
    solver.solve(**generated.plant(300, 0, has_aisles=True), max_iterations=50_000)
    flow, distance = generated.routed(30, 120, 0)
    tie = {"separations": [{"a": 0, "b": 1, "max_distance": 10**6}]}
    for each in (distance.astype(int), distance / 7, (distance / 7).T):
        for more in ({}, tie, {"C": each[:30]}, {"location_capacities": [2] * 120}):
            solver.solve(flow, each, **more, max_iterations=20_000)
    for seed in range(4):
        with suppress(solver.ProblemError):
            solver.solve_blocks(**cut_problem(seed)[0], max_iterations=50_000)
    grown = [each for each, count in compiled_forms().items() if count != before[each]]
    assert before
    assert not grown, grown
