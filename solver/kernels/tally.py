"""The counters that let a kernel pause after a slice of work and carry on unchanged."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np

from solver.jit.compile import inlined

# A NumPy record, which kernels receive by reference.
Tally: TypeAlias = Any

# ΔE < T·x with x exponential is the Metropolis test. Reading x from a random place in a fixed
# table keeps both the generator and the logarithm out of the inner loop.
NOISE_LENGTH = 2048
NOISE = -np.log(
    (np.random.default_rng(0).permutation(NOISE_LENGTH) + 0.5) / NOISE_LENGTH, dtype="f"
)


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
        ("faults", np.int64),  # bans and separations broken, where these have a price
        ("overload", np.int64),  # over all capacities, likewise
        ("logged", np.int64),
        ("random", np.uint64),
        ("temperature", np.float64),
        ("price_of_moves", np.float64),
        ("highest_price", np.float64),  # of a move
        ("price_of_faults", np.float64),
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
def next_random(state: Any) -> Any:
    """A 64-bit congruential generator, with Knuth's constants. Its high bits are the good ones."""
    return state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@inlined
def random_below(tally: Tally, bound: int) -> Any:
    tally.random = next_random(tally.random)
    return np.int64(((tally.random >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))
