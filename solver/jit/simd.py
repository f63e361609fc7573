"""A 64-byte vector type for kernels. LLVM maps it to whatever registers the CPU has.

Explicit vectors keep narrow integers narrow, which numba's scalars do not, and need neither
alias checks nor remainder loops. Integer arithmetic wraps; integer comparison is signed.
"""

import ctypes
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin
from numba.extending import intrinsic, models, register_model, type_callable

from qapnet.solver.arrays import Array

VECTOR_BYTES = 64
TILE = 8

primitive: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


def address_of(array: Any) -> int:
    """Raises TypeError unless the array is C-contiguous and writable."""
    return ctypes.addressof(ctypes.c_char.from_buffer(array)) if array.size else 0


def padded_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros whose rows start on a vector boundary and hold a whole number of vectors."""
    size = np.dtype(dtype).itemsize
    row_bytes = -(-shape[-1] * size // VECTOR_BYTES) * VECTOR_BYTES
    total = row_bytes
    for extent in shape[:-1]:
        total *= extent
    memory = np.zeros(total + VECTOR_BYTES, np.uint8)
    start = -address_of(memory) % VECTOR_BYTES
    return np.ndarray((*shape[:-1], row_bytes // size), dtype, memory, start)


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.lanes = VECTOR_BYTES * 8 // dtype.bitwidth
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def vector_pointer(context: Any, builder: Any, row_type: Any, row: Any, index: Any) -> Any:
    data = context.make_array(row_type)(context, builder, row).data
    vector = context.get_value_type(Vector(row_type.dtype))
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


@primitive
def lanes(_: Any, array: Any) -> Any:
    """How many of the array's elements a vector holds."""
    count = Vector(array.dtype).lanes
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, count)


@primitive
def load(_: Any, row: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(vector_pointer(context, builder, row, *values), align=1)

    return Vector(row.dtype)(row, types.intp), emit


@primitive
def store(_: Any, row: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], vector_pointer(context, builder, row, *values[:2]), align=1)

    return types.void(row, types.intp, Vector(row.dtype)), emit


@primitive
def splat(_: Any, array: Any, value: Any) -> Any:
    """A vector of the array's type with `value` in every lane."""
    vector = Vector(array.dtype)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        element = context.cast(builder, values[1], value, array.dtype)
        blank = context.get_value_type(vector)(None)
        first = builder.insert_element(blank, element, ir.IntType(32)(0))
        everywhere = ir.VectorType(ir.IntType(32), vector.lanes)(None)
        return builder.shuffle_vector(first, blank, everywhere)

    return vector(array, value), emit


def comparison(symbol: str) -> Callable[..., Any]:
    """Compare two vectors, giving one bit for each lane."""

    def compare(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            test = builder.fcmp_ordered if left.is_float else builder.icmp_signed
            bits = builder.bitcast(test(symbol, *values), ir.IntType(left.lanes))
            return builder.zext(bits, ir.IntType(64))

        return types.int64(left, left), emit

    return primitive(compare)


def choice(symbol: str) -> Callable[..., Any]:
    """In each lane of two float vectors, the left one's where the comparison holds."""

    def choose(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            return builder.select(builder.fcmp_ordered(symbol, *values), *values)

        return left(left, left), emit

    return primitive(choose)


lesser, greater = choice("<"), choice(">")
lanes_below = comparison("<")
lanes_unequal = comparison("!=")


@primitive
def first_lane(_: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), emit


@primitive
def signed(_: Any, array: Any, value: Any) -> Any:
    """The number that `value` stands for, once wrapped to the array's width. Floats pass."""
    is_float = isinstance(array.dtype, types.Float)
    narrow = array.dtype if is_float else types.Integer.from_bitwidth(array.dtype.bitwidth)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return context.cast(builder, values[1], value, narrow)

    return narrow(array, value), emit


@primitive
def transpose_tile(_: Any, source: Any, rows: Any, start: Any, column: Any, target: Any) -> Any:
    """`target[r, start + c] = source[rows[start + c], column + r]`, for r and c below `TILE`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        piece = ir.VectorType(context.get_value_type(source.dtype), TILE)
        matrix, indices, strip = (
            context.make_array(kind)(context, builder, values[k])
            for kind, k in ((source, 0), (rows, 1), (target, 4))
        )

        def pointer(array: Any, row: Any, offset: Any) -> Any:
            offset = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), offset)
            return builder.bitcast(builder.gep(array.data, [offset]), piece.as_pointer())

        def shuffled(left: Any, right: Any, picks: list[int]) -> Any:
            return builder.shuffle_vector(left, right, ir.VectorType(ir.IntType(32), TILE)(picks))

        word = values[2].type
        numbers = (
            builder.gep(indices.data, [builder.add(values[2], word(c))]) for c in range(TILE)
        )
        pieces = [
            builder.load(pointer(matrix, builder.load(k), values[3]), align=1) for k in numbers
        ]
        for step in (1, 2, 4):  # each round exchanges one bit of the row with that of the column
            low = [TILE + c - step if c & step else c for c in range(TILE)]
            for r in (r for r in range(TILE) if not r & step):
                pair = pieces[r], pieces[r + step]
                pieces[r] = shuffled(*pair, low)
                pieces[r + step] = shuffled(*pair, [k + step for k in low])
        for r, each in enumerate(pieces):
            builder.store(each, pointer(strip, word(r), values[2]), align=1)

    return types.void(source, rows, types.intp, types.intp, target), emit


def call_llvm(builder: Any, name: str, result: Any, values: list[Any]) -> Any:
    """An LLVM intrinsic, in its form for the float vector that is its last argument."""
    vector = values[-1].type
    name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    kind = ir.FunctionType(result, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, values, fastmath=("reassoc",))


def for_each_lane(name: str) -> Callable[..., Any]:
    def apply(_: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            return call_llvm(builder, name, values[0].type, list(values))

        return vector(vector), emit

    return primitive(apply)


absolute, root = for_each_lane("fabs"), for_each_lane("sqrt")


@primitive
def total(_: Any, vector: Any) -> Any:
    """Of a float vector's lanes."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        element = values[0].type.element
        return call_llvm(builder, "vector.reduce.fadd", element, [element(0), values[0]])

    return vector.dtype(vector), emit


def define_operator(symbol: Any, on_integers: str, on_floats: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        return left if isinstance(left, Vector) and left == right else None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name = on_floats if signature.return_type.is_float else on_integers
        return getattr(builder, name)(*values)

    type_callable(symbol)(lambda _: result_type)
    lower_builtin(symbol, Vector, Vector)(emit)


define_operator(operator.add, "add", "fadd")
define_operator(operator.sub, "sub", "fsub")
define_operator(operator.mul, "mul", "fmul")
