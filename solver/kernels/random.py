"""Random numbers for kernels. The generator's state is a field of the kernel's."""

from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.compile import inlined
from qapnet.solver.running.driver import KernelState

# ΔE < T·x with x exponential is the Metropolis test. Reading x from a random place in a fixed
# table keeps both the generator and the logarithm out of the inner loop.
NOISE_LENGTH = 2048
NOISE = -np.log(
    (np.random.default_rng(0).permutation(NOISE_LENGTH) + 0.5) / NOISE_LENGTH, dtype="f"
)


def seed(state: KernelState, rng: np.random.Generator) -> None:
    state.random = np.uint64(rng.bit_generator.random_raw())


@inlined
def next_random(bits: Any) -> Any:
    """A 64-bit congruential generator, with Knuth's constants. Its high bits are the good ones."""
    return bits * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@inlined
def random_below(state: KernelState, bound: int) -> Any:
    state.random = next_random(state.random)
    return np.int64(((state.random >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))


@inlined
def exponential(state: KernelState, noise: Array) -> Any:
    return noise[random_below(state, NOISE_LENGTH)]
