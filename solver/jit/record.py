"""Named numbers that Python and a kernel both read and write."""

import ctypes
from functools import cache
from typing import Any, cast, get_type_hints

import numpy as np
from numba import from_dtype
from numba.extending import typeof_impl

from qapnet.solver.arrays import Energy


class Record:
    """A subclass declares its fields. They start at 0, and kernels take them by reference."""

    def __new__(cls, energy: type = float) -> Any:
        """`energy`, int or float, is the type of the fields that are declared as `Energy`."""
        return structure_of(cast(type, cls), energy)()


@cache
def structure_of(declaration: type, energy: type) -> type:
    kinds: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double}
    kinds |= {np.uint64: ctypes.c_uint64, Energy: kinds[energy]}
    fields = [(name, kinds[hint]) for name, hint in get_type_hints(declaration).items()]
    members: dict[str, Any] = {"_fields_": fields, "__slots__": ()}
    members |= {"_numba_type_": from_dtype(np.dtype(fields)), "data": property(memoryview)}
    structure = type(declaration.__name__, (ctypes.Structure,), members)
    typeof_impl.register(structure, lambda record, _: record._numba_type_)
    return structure
