"""Facilities and locations, given by index or by name."""

import operator
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, SupportsIndex, TypeAlias

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.errors import refusal
from qapnet.solver.result import Label
from qapnet.solver.wording import listing, shortened, suggestion

Locations: TypeAlias = Sequence[Label] | Array

LONGEST_NAME = 200


class Names:
    def __init__(self, noun: str, field: str, count: int, names: Sequence[str] | None) -> None:
        self.noun, self.field, self.count, self.names = noun, field, count, names
        self._index = plain_index(names or ())
        for index, name in enumerate(() if self._index else names or ()):
            if not isinstance(name, str) or not name.strip():
                raise refusal(f"/{field}/{index}", "must be a name: text that is not blank")
            refuse_long_name(name, f"/{field}/{index}")
            if self._index.setdefault(name, index) != index:
                raise refusal(
                    f"/{field}/{index}",
                    f"repeats {shortened(name)!r} of {field}[{self._index[name]}]; "
                    "names must be unique",
                )
        if names is not None and len(names) != count:
            raise refusal(f"/{field}", f"has {len(names)} names, but there are {count} {field}")

    def index(self, reference: Any, pointer: str) -> int:
        if isinstance(reference, str):
            if reference in self._index:
                return self._index[reference]
            refuse_long_name(reference, pointer)
            hint = suggestion(reference, self._index) or f"; list the names in `{self.field}`"
            raise refusal(pointer, f"names an unknown {self.noun}, {shortened(reference)!r}{hint}")
        if isinstance(reference, float) and reference.is_integer():
            reference = int(reference)
        if isinstance(reference, bool) or not isinstance(reference, int | np.integer):
            raise refusal(pointer, f"must be the name or the index of a {self.noun}")
        if not 0 <= reference < self.count:
            raise refusal(pointer, f"must be a {self.noun} index from 0 to {self.count - 1}")
        return int(reference)

    def indices(self, references: Any, pointer: str) -> list[int]:
        references = as_list(references, pointer)
        # The quick ways, for lists of millions that hold nothing to complain of.
        kinds = set(map(type, references))
        if kinds == {int} and min(references) >= 0 and max(references) < self.count:
            return list(references)
        if kinds == {str}:
            with suppress(KeyError):
                return list(map(self._index.__getitem__, references))
        return [
            self.index(reference, f"{pointer}/{position}")
            for position, reference in enumerate(references)
        ]

    def label(self, index: SupportsIndex) -> Label:
        return self.names[index.__index__()] if self.names else index.__index__()

    def describe(self, *indices: SupportsIndex) -> str:
        """`Press and Lathe`, or `facilities 0 and 3` where there are no names."""
        words = listing([str(self.label(index)) for index in indices])
        return words if self.names else f"{self.noun if len(indices) == 1 else self.field} {words}"

    def labels(self, indices: Iterable[SupportsIndex]) -> list[Label]:
        numbers = list(map(operator.index, indices))
        return [self.names[each] for each in numbers] if self.names else [*numbers]


def plain_index(names: Sequence[Any]) -> dict[str, int]:
    """The quick way, for names that hold nothing to complain of. Otherwise it is empty."""
    if set(map(type, names)) != {str} or max(map(len, names)) > LONGEST_NAME:
        return {}
    index = dict(zip(names, range(len(names)), strict=True))
    return index if len(index) == len(names) and all(map(str.strip, names)) else {}


def refuse_long_name(name: str, pointer: str) -> None:
    if len(name) > LONGEST_NAME:
        raise refusal(pointer, f"must have at most {LONGEST_NAME} characters")


def as_list(values: Any, pointer: str) -> Sequence[Any]:
    if isinstance(values, np.ndarray) and values.ndim:
        values = values.tolist()
    if isinstance(values, str | bytes) or not isinstance(values, Sequence):
        raise refusal(pointer, "must be a list")
    return values


def read_permutation(
    values: Any,
    pointer: str,
    facilities: Names,
    locations: Names,
    *,
    is_shared: bool,
    may_lack: bool = False,
) -> Array:
    """With `may_lack`, a null is read as -1."""
    values = as_list(values, pointer)
    if len(values) != facilities.count:
        raise refusal(
            pointer,
            f"has {len(values)} entries; give one for each of {facilities.count} facilities",
        )
    is_new = np.array([may_lack and each is None for each in values])
    known = [0 if each is None else each for each in values] if is_new.any() else values
    places = np.where(is_new, -1, locations.indices(known, pointer))
    if is_shared or np.bincount(places[~is_new], minlength=1).max() < 2:
        return places if may_lack else places.astype(np.uint32)
    holder: dict[int, int] = {}
    pairs = enumerate(places.tolist())
    facility, location = next((i, k) for i, k in pairs if k >= 0 and holder.setdefault(k, i) != i)
    raise refusal(
        f"{pointer}/{facility}",
        f"repeats {locations.describe(location)}, which "
        f"{facilities.describe(holder[location])} already has; use each location once",
    )
