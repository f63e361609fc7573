"""Numbers, vectors and matrices: int64 where every entry is whole and fits, else float64."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array, Energy
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.problem.names import as_list
from qapnet.solver.wording import place

FLOAT_IS_EXACT_BELOW = 2**53
INT64_LIMIT = 2**63
# Sums of whole coordinates below this are exact in floats.
LARGEST_COORDINATE = 2**50
KINDS = {str: "a string", bool: "a boolean", type(None): "null", list: "a list", dict: "an object"}


def read_number(value: Any, pointer: str) -> Energy:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, int | float):
        kind = KINDS.get(type(value), f"a {type(value).__name__}")
        raise refusal(pointer, f"is {kind}; write a number")
    if isinstance(value, int):
        if value.bit_length() > 1023:
            raise refusal(pointer, "is too large; use a larger unit", "out_of_range")
        return value
    if math.isnan(value):
        raise refusal(pointer, "is NaN; write a number")
    if math.isinf(value):
        raise refusal(
            pointer,
            "is infinite; write a finite number, and keep a facility out of a location "
            "with `forbidden`",
        )
    return int(value) if value.is_integer() else value


def read_factor(entry: Mapping[str, Any], key: str, pointer: str) -> Energy:
    return 1 if entry.get(key) is None else read_number(entry[key], f"{pointer}/{key}")


def read_count(value: Any, pointer: str, least: int, most: int = INT64_LIMIT - 1) -> int:
    number = read_number(value, pointer)
    if not isinstance(number, int) or not least <= number <= most:
        raise refusal(pointer, f"must be a whole number from {least} to {most}")
    return number


def read_plain(rows: Sequence[Sequence[Any]]) -> Array | None:
    """The quick way, for rows of one length that hold nothing but ordinary numbers."""
    kinds = set(map(type, chain.from_iterable(rows)))
    if not kinds <= {int, float}:
        return None
    shape, dtype = (len(rows), len(rows[0])), np.float64 if float in kinds else np.int64
    try:
        matrix = np.fromiter(chain.from_iterable(rows), dtype, math.prod(shape)).reshape(shape)
    except OverflowError:
        return None
    if dtype is np.int64:
        return matrix
    return narrowed(matrix) if np.abs(matrix).max(initial=0) < FLOAT_IS_EXACT_BELOW else None


def read_vector(values: Any, pointer: str) -> Array:
    values = as_list(values, pointer)
    if (row := read_plain([values])) is not None:
        return row.ravel()
    numbers = [read_number(value, f"{pointer}/{index}") for index, value in enumerate(values)]
    fit = all(isinstance(number, int) and abs(number) < INT64_LIMIT for number in numbers)
    return np.array(numbers, np.int64 if fit else np.float64)


def read_matrix(rows: Any, pointer: str) -> Array:
    """A rectangular copy that shares nothing with the caller's."""
    if hasattr(rows, "toarray"):  # SciPy's sparse arrays
        rows = rows.toarray()
    if hasattr(rows, "__array__"):
        rows = np.asarray(rows)
        if rows.ndim == 2 and rows.size and rows.dtype.kind in "iuf":
            if np.can_cast(rows.dtype, np.int64):
                return np.array(rows, np.int64, order="C")
            if rows.dtype.kind == "f" and np.isfinite(rows).all():
                return narrowed(np.array(rows, np.float64, order="C"))
    rows = as_list(rows, pointer)
    if set(map(type, rows)) != {list}:
        rows = [as_list(row, f"{pointer}/{index}") for index, row in enumerate(rows)]
    if not rows:
        raise refusal(pointer, "is empty; give at least one row")
    refuse_ragged(rows, pointer)
    if (matrix := read_plain(rows)) is not None:
        return matrix
    return np.array([read_vector(row, f"{pointer}/{index}") for index, row in enumerate(rows)])


def read_square(rows: Any, pointer: str) -> Array:
    matrix = read_matrix(rows, pointer)
    if matrix.shape[0] != matrix.shape[1]:
        raise refusal(pointer, "has {} rows of {} entries; it must be square".format(*matrix.shape))
    return matrix


def refuse_ragged(rows: Sequence[Sequence[Any]], pointer: str) -> None:
    if len(counts := Counter(map(len, rows))) == 1:
        return
    usual = max(counts, key=lambda length: (counts[length], length == len(rows)))
    for index, row in enumerate(rows):
        if len(row) != usual:
            raise ProblemError(
                f"{pointer}/{index}",
                f"Row {index} of {place(pointer)} has {len(row)} entries; the others have {usual}.",
            )


def is_whole(values: Array) -> bool:
    if values.dtype.kind == "i":
        return True
    # Most fractional input shows itself in its first row.
    return all(np.array_equal(part, np.rint(part)) for part in (values[:1], values))


def narrowed(values: Array) -> Array:
    if values.dtype.kind == "i" or not is_whole(values[:1]):
        return values
    if not -INT64_LIMIT < values.min(initial=0) <= values.max(initial=0) < INT64_LIMIT:
        return values
    whole = values.astype(np.int64)
    return whole if np.array_equal(whole, values) else values
