"""Named groups of arrays that kernels take by reference.

numba passes a named tuple of arrays as a hundred separate values, at every call. A bundle is one
pointer to a table of descriptors, which makes kernels quicker to compile and to call.
"""

import ctypes
import operator
from array import array
from dataclasses import dataclass
from functools import cache
from typing import Any
from zlib import crc32

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_getattr_generic
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
)
from numba.extending import NativeValue, models, register_model, unbox

from qapnet.solver.jit.indexing import PlainArray, make_array
from qapnet.solver.jit.simd import address_of

WORD = ir.IntType(64)
INDEX_PAIR = types.UniTuple(types.int64, 2)


@dataclass(frozen=True)
class Bundle:
    """Fields are writable C-contiguous arrays, records, integers or other bundles.

    A class that sets `entry` to a helper can stand in for a matrix: in a kernel, `bundle[i, k]`
    is then `entry(bundle, i, k)`.
    """

    def __post_init__(self) -> None:
        words: list[int] = []
        members = []
        for name, value in vars(self).items():
            kind, descriptor = describe(value)
            members.append((name, kind, len(words)))
            words += descriptor
        table = array("q", words)
        kind = bundle_type(type(self), tuple(members))
        vars(self).update(_table=table, _address=table.buffer_info()[0], _numba_type_=kind)


def describe(value: Any) -> tuple[Any, list[int]]:
    """What decides a member's numba type, and the words of its descriptor."""
    if isinstance(value, np.ndarray):
        return (value.dtype, value.ndim), [address_of(value), *value.shape]
    if isinstance(value, Bundle):
        return vars(value)["_numba_type_"], [vars(value)["_address"]]
    if isinstance(value, ctypes.Structure):
        return value._numba_type_, [ctypes.addressof(value)]
    return types.int64, [int(value)]


def numba_type(kind: Any) -> Any:
    return PlainArray(from_dtype(kind[0]), kind[1]) if isinstance(kind, tuple) else kind


class BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, declaration: Any, members: tuple[tuple[str, Any, int], ...]) -> None:
        self.declaration = declaration
        self.members = {name: (numba_type(kind), offset) for name, kind, offset in members}
        super().__init__(f"{declaration.__name__}{self.members}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"Bundle{crc32(self.name.encode())}", ()


bundle_type: Any = cache(BundleType)


@register_model(BundleType)
class BundleModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bundle: BundleType) -> None:
        super().__init__(manager, bundle, WORD.as_pointer())


@unbox(BundleType)  # type: ignore[untyped-decorator]
def unbox_bundle(_: BundleType, bundle: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(bundle, "_address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class MemberTypes(AttributeTemplate):  # type: ignore[misc]
    key = BundleType

    def generic_resolve(self, bundle: BundleType, name: str) -> Any:
        return bundle.members[name][0] if name in bundle.members else None


@lower_getattr_generic(BundleType)  # type: ignore[untyped-decorator]
def member(context: Any, builder: Any, bundle: BundleType, table: Any, name: str) -> Any:
    kind, offset = bundle.members[name]

    def word(position: int) -> Any:
        value = builder.load(builder.gep(table, [WORD(offset + position)]))
        # The table never changes, so LLVM may keep its words in registers across stores.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if kind == types.int64:
        return word(0)
    if not isinstance(kind, PlainArray):
        return builder.inttoptr(word(0), context.get_value_type(kind))
    data = builder.inttoptr(word(0), context.get_data_type(kind.dtype).as_pointer())
    return make_array(context, builder, kind, data, [word(1 + axis) for axis in range(kind.ndim)])


def entry_of(typing: Any, bundle: BundleType) -> tuple[Any, Any]:
    """The helper's type, and its signature."""
    helper = typing.resolve_value_type(bundle.declaration.entry)
    return helper, helper.get_call_type(typing, (bundle, types.int64, types.int64), {})


@infer_global(operator.getitem)
class EntryType(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _: Any) -> Any:
        if not isinstance(bundle := arguments[0], BundleType):
            return None
        return entry_of(self.context, bundle)[1].return_type(bundle, INDEX_PAIR)


@lower_builtin(operator.getitem, BundleType, INDEX_PAIR)  # type: ignore[untyped-decorator]
def entry(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    call = context.get_function(*entry_of(context.typing_context, signature.args[0]))
    return call(builder, [values[0], *cgutils.unpack_tuple(builder, values[1])])
