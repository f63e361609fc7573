"""Arrays whose indices are never negative.

numba tests every signed index for being negative, which doubles the length of an O(1) trial.
"""

import operator
from functools import partial, reduce
from itertools import accumulate
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin
from numba.extending import models, register_model
from numba.np.numpy_support import as_dtype

index: Any = np.int64  # for entries of unsigned arrays, whose differences must not be unsigned


class PlainArray(types.Array):  # type: ignore[misc]
    """C-contiguous, and indexed by integers from 0 only."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        super().__init__(dtype, ndim, "C", name=f"PlainArray({dtype}, {ndim})")

    def copy(self, dtype: Any = None, ndim: int | None = None, **_: Any) -> "PlainArray":
        return PlainArray(dtype or self.dtype, self.ndim if ndim is None else ndim)


register_model(PlainArray)(models.ArrayModel)


def make_array(context: Any, builder: Any, kind: PlainArray, data: Any, shape: list[Any]) -> Any:
    """In registers. numba's own way is through memory, which takes far more code to compile."""
    size = context.get_constant(types.intp, as_dtype(kind.dtype).itemsize)
    *strides, _ = accumulate(reversed(shape), builder.mul, initial=size)
    members = {
        "nitems": reduce(builder.mul, shape),
        "itemsize": size,
        "data": data,
        "shape": cgutils.pack_array(builder, shape),
        "strides": cgutils.pack_array(builder, strides[::-1]),
    }
    model, array = context.data_model_manager[kind], context.get_constant_null(kind)
    for name, value in members.items():
        array = model.set(builder, array, value, name)
    return array


def locate(context: Any, builder: Any, kinds: Any, values: Any) -> tuple[Any, list[Any]]:
    """The address that an index picks out, and the shape of what lies there."""
    member = partial(context.data_model_manager[kinds[0]].get, builder, values[0])
    shape = cgutils.unpack_tuple(builder, member("shape"))
    if isinstance(kinds[1], types.BaseTuple):
        indices = list(zip(cgutils.unpack_tuple(builder, values[1]), kinds[1], strict=True))
    else:
        indices = [(values[1], kinds[1])]
    offset = context.get_constant(types.intp, 0)
    for axis, extent in enumerate(shape):
        offset = builder.mul(offset, extent)
        if axis < len(indices):
            offset = builder.add(offset, context.cast(builder, *indices[axis], types.intp))
    return builder.gep(member("data"), [offset]), shape[len(indices) :]


def get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer, shape = locate(context, builder, signature.args, values)
    if shape:
        return make_array(context, builder, signature.return_type, pointer, shape)
    return context.unpack_value(builder, signature.args[0].dtype, pointer)


def set_item(context: Any, builder: Any, signature: Any, values: Any) -> None:
    pointer, _ = locate(context, builder, signature.args, values)
    dtype = signature.args[0].dtype
    value = context.cast(builder, values[2], signature.args[2], dtype)
    context.pack_value(builder, dtype, value, pointer)


for subscript in (types.Integer, types.BaseTuple):
    lower_builtin(operator.getitem, PlainArray, subscript)(get_item)
    lower_builtin(operator.setitem, PlainArray, subscript, types.Any)(set_item)
