"""The counters that let a kernel pause after a slice of work and carry on unchanged."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np

from solver.jit.compile import inlined

# A NumPy record, which kernels receive by reference.
Tally: TypeAlias = Any


@cache
def tally_type(energy: type) -> Any:
    fields = [
        ("iterations", np.int64),
        ("iteration_limit", np.int64),
        ("work", np.int64),
        ("work_limit", np.int64),
        ("countdown", np.int64),  # iterations left in a search of fixed length
        ("idle", np.int64),  # iterations since the energy last fell
        ("first", np.int64),  # where a sweep over neurons has got to
        ("second", np.int64),
        ("swaps", np.int64),
        ("moves", np.int64),  # facilities away from their current location
        ("logged", np.int64),
        ("random", np.uint64),
        ("temperature", np.float64),
        # Energies are relative to the layout last loaded.
        ("energy", energy),
        ("best_energy", energy),
        ("target", energy),
        ("tolerance", energy),  # a smaller fall is rounding error
    ]
    return np.dtype(fields, align=True)


def new_tally(rng: np.random.Generator, energy: type = np.float64) -> Tally:
    tally = np.zeros(1, tally_type(energy))[0]
    tally["random"] = rng.bit_generator.random_raw()
    return tally


@inlined
def running(tally: Tally) -> bool:
    return bool(tally.work < tally.work_limit and tally.iterations < tally.iteration_limit)


@inlined
def random_below(tally: Tally, bound: int) -> Any:
    """The high half of a 64-bit congruential generator (Knuth's constants), scaled to `bound`."""
    tally.random = tally.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((tally.random >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))
