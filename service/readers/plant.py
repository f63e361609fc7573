"""The request that the tables add up to."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from service.export.tables import unguarded
from service.readers.grid import Position
from service.readers.table import Name, Table, key, unknown
from service.replica.settings import Limit, Settings
from solver.wording import shortened

# From the indices in a JSON pointer to the cell that the value came from.
Locate = Callable[..., Position | None]


class Roster:
    """The facilities, or the locations: by name, or if a matrix has no labels, by number from 0."""

    def __init__(self, kind: str, limit: Limit | None = None) -> None:
        self.kind, self._limit = kind, limit
        self.names: list[str] = []
        self.unnamed = 0
        self._index: dict[str, int] = {}
        self._letters: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self.names) or self.unnamed

    def __contains__(self, text: str) -> bool:
        return key(text) in self._index

    def index(self, text: str) -> int | None:
        return self._index.get(key(text))

    def enrol(self, text: str) -> int:
        self._index[key(text)] = len(self.names)
        self.names.append(text)
        return len(self.names) - 1

    def add(self, name: Name) -> int:
        """Its index, which is new if the name is."""
        if name.text in self or (self.unnamed and not self.names):
            return self.find(name)
        if self._limit and len(self.names) == self._limit.most:
            cause = f"there are more than {self._limit.most} {self.kind} ({self._limit.setting})"
            raise name.error(cause, "too_large")
        # A slip of punctuation would otherwise make a new one unnoticed.
        twin = self._letters.setdefault(re.sub(r"[\W_]", "", key(name.text)), name.text)
        if twin != name.text:
            cause = f"this is read as another name than {shortened(twin)!r}"
            name.table.warn("similar_names", cause, name.position)
        return self.enrol(name.text)

    def find(self, name: Name) -> int:
        for text in (name.text, unguarded(name.text)):
            if (index := self.index(text)) is not None:
                return index
        if self.names:
            raise name.error(unknown(name.text, self.names, f"the {self.kind}"))
        if re.fullmatch("[0-9]{1,9}", name.text) and int(name.text) < self.unnamed:
            return int(name.text)
        cause = f"the {self.kind} have no names, so they go by number, from 0 to {self.unnamed - 1}"
        raise name.error(f"{shortened(name.text)!r} is unknown: {cause}")

    def label(self, index: int) -> str | int:
        return self.names[index] if self.names else index

    def added(self, name: Name) -> str | int:
        return self.label(self.add(name))

    def found(self, name: Name) -> str | int:
        return self.label(self.find(name))


class Plant:
    def __init__(self, settings: Settings) -> None:
        self.dense_limit, self.limit = settings.dense_limit, settings.widest_limit
        self.roles: set[str] = set()  # that have a table
        self.facilities, self.locations = (
            Roster("facilities", self.limit),
            Roster("locations", self.limit),
        )
        self.fields: dict[str, Any] = {}
        self.origins: dict[str, tuple[Table, Locate]] = {}
        self.with_flows: set[int] = set()
        self.has_sizes = False
        self.depot: str | None = None  # as an option names it
        # What has to wait until every table has named its facilities.
        self.last_steps: list[Callable[[], None]] = []

    @property
    def is_large(self) -> bool:
        """Too large for matrices."""
        return max(len(self.facilities), len(self.locations)) > self.dense_limit.most

    def put(self, field: str, value: Any, table: Table, locate: Locate = lambda *_: None) -> None:
        self.fields[field], self.origins[field] = value, (table, locate)

    def put_list(
        self, field: str, entries: list[Any], table: Table, cells: Sequence[Position | None]
    ) -> None:
        def locate(index: int = -1, *_: int) -> Position | None:
            return cells[index] if 0 <= index < len(cells) else None

        self.put(field, entries, table, locate)

    def in_flow(self, name: Name) -> str | int:
        self.with_flows.add(index := self.facilities.add(name))
        return self.facilities.label(index)

    def request(self) -> dict[str, Any]:
        for step in self.last_steps:
            step()
        rosters = () if "blocks" in self.fields else (self.facilities, self.locations)
        return {each.kind: each.names for each in rosters if each.names} | self.fields


class Reading(NamedTuple):
    """A table that a role has understood. Its names are matched when it is added to the plant."""

    summary: str
    add: Callable[[], None]
