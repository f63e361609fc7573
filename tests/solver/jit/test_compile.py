import gc
from dataclasses import dataclass

import numpy as np
import pytest
from numba.core.errors import TypingError

from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import kernel


@dataclass(frozen=True)
class Holder(Bundle):
    values: np.ndarray


def uncached(function):
    """The cache knows the solver's sources only, so it would keep an old form of a test's."""
    compiled = kernel(function)
    compiled._cache.load_overload = compiled._cache.save_overload = lambda *_: None
    return compiled


@pytest.mark.parametrize("dtype", [np.bool_, np.uint16, np.float64])
def test_a_kernel_sees_an_array_and_its_rows_as_numpy_does(dtype):
    def describe(holder):
        values, total = holder.values, 0.0
        for each in values[1, 2]:
            total += each
        return values.shape, values.strides, values.size, values[1].strides, values[1].size, total

    values = (np.arange(2 * 3 * 5).reshape(2, 3, 5) % 4).astype(dtype)
    assert uncached(describe)(Holder(values)) == describe(Holder(values))


@pytest.mark.parametrize("is_enabled", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was_even_if_it_fails(is_enabled):
    def faulty(holder):
        return holder.missing

    (gc.enable if is_enabled else gc.disable)()
    try:
        with pytest.raises(TypingError):
            uncached(faulty)(Holder(np.zeros(1)))
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable()
