"""Each valuable part of `auto` has a mean gap, at fixed iterations, that is missed without it."""

from contextlib import ExitStack
from statistics import fmean

import pytest

from benchmarks.catalogue import problem
from benchmarks.variants import VARIANTS
from benchmarks.worker import changed
from qapnet import solver


def mean_gap(name, iterations, seeds, changes):
    request, best = problem(name)
    with ExitStack() as stack:
        for each in changes.items():
            stack.enter_context(changed(*each))
        options = {"max_iterations": iterations, "time_budget_s": 600}
        energy = fmean(solver.solve(**request | options, seed=k).energy for k in range(seeds))
    return 100 * (energy / best - 1) if best else energy


# A generated problem has no reference value, so its limit is an energy.
PARTS = [
    ("annealing only", "tai100b", 100_000, 3, 1),
    ("no tabu search", "tai50a", 150_000, 6, 1.3),
    ("no large population", "tai75e01", 100_000, 10, 2.5),
    ("no distance between members", "tai75e01", 150_000, 12, 2.5),
    ("one child at a time", "chr25a", 20_000, 100, 2.8),
    ("no transposition", "swapped:500", 200_000, 1, 1_250_000),
    ("no global placement", "cells-40", 200_000, 1, 10),
    ("no soft rules", "separated:90", 200_000, 3, 310_500),
    ("no shared preset", "zones:200:20", 200_000, 3, 60_000),
    ("no cheap early moves", "best10_trap", 200_000, 5, 1),
]


@pytest.mark.parametrize(("variant", "name", "iterations", "seeds", "most"), PARTS)
def test_the_gap_is_kept_only_with_the_part(
    known_instances, variant, name, iterations, seeds, most
):
    assert mean_gap(name, iterations, seeds, {}) < most
    assert mean_gap(name, iterations, seeds, VARIANTS[variant].changes) > most
