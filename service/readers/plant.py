"""The request that the tables add up to."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from service.export.tables import unguarded
from service.readers.grid import Position
from service.readers.numbers import Number
from service.readers.similar_names import warn_of_twin
from service.readers.table import Name, Table, key, unknown, unpadded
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
        self._aliases: dict[str, tuple[int, Name]] = {}
        self._alike: dict[str, Name] = {}

    def __len__(self) -> int:
        return len(self.names) or self.unnamed

    def __contains__(self, text: object) -> bool:
        return key(str(text)) in self._index

    def index(self, text: str) -> int | None:
        return self._index.get(key(text))

    def alias(self, name: Name, index: int) -> None:
        """An id beside a name, or the other way round."""
        self._aliases.setdefault(unpadded(key(name.text)), (index, name))

    def _by_alias(self, name: Name) -> int | None:
        index, alias = self._aliases.get(unpadded(key(name.text)), (None, name))
        if alias.table is name.table:
            return None  # 010 and 10 in one table are two names
        alias.table.use((), [alias.position[1]])
        if key(alias.text) != key(name.text):
            cause = "names such as this are matched without their leading zeros"
            if all(each[1] != cause for each in name.table.notices):
                name.table.warn("similar_names", cause, name.position)
        return index

    def enrol(self, text: str) -> int:
        self._index[key(text)] = len(self.names)
        self.names.append(text)
        return len(self.names) - 1

    def add(self, name: Name) -> int:
        """Its index, which is new if the name is."""
        if name.text in self or (self.unnamed and not self.names):
            return self.find(name)
        if (index := self._by_alias(name)) is not None:
            return index
        if self._limit and len(self.names) == self._limit.most:
            cause = f"there are more than {self._limit.most} {self.kind} ({self._limit.setting})"
            raise name.error(cause, "too_large")
        self._warn_if_alike(name)
        if name.text.isdecimal():
            self.alias(name, len(self.names))
        return self.enrol(name.text)

    def _warn_if_alike(self, name: Name) -> None:
        """A slip of punctuation, or a time in brackets, would make a new one unnoticed."""
        letters = re.sub(r"[\W_]", "", text := key(name.text))
        stem = re.sub(r"[(\[{].*[)\]}]$|[\W_]", "", text) if self.kind == "facilities" else ""
        for each in filter(None, {letters, stem}):
            if (twin := self._alike.setdefault(each, name)) is not name:
                warn_of_twin(name, twin)

    def find(self, name: Name) -> int:
        for text in (name.text, unguarded(name.text)):
            if (index := self.index(text)) is not None:
                return index
        if (index := self._by_alias(name)) is not None:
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
        self.roles = Counter[str]()  # the tables that each has
        self.facilities, self.locations = (
            Roster("facilities", self.limit),
            Roster("locations", self.limit),
        )
        self.fields: dict[str, Any] = {}
        # The tables that each field came from, with the index at which each one's entries start.
        self.origins: dict[str, list[tuple[int, Table, Locate]]] = {}
        self.volumes: dict[str, tuple[Number, Name]] = {}
        self.counts: dict[int, tuple[int, Name]] = {}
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
        self.fields[field], self.origins[field] = value, [(0, table, locate)]

    def extend(self, field: str, entries: list[Any], table: Table, locate: Locate) -> None:
        earlier = self.fields.setdefault(field, [])
        self.origins.setdefault(field, []).append((len(earlier), table, locate))
        earlier += entries

    def put_list(
        self, field: str, entries: list[Any], table: Table, cells: Sequence[Position | None]
    ) -> None:
        def locate(index: int = -1, *_: int) -> Position | None:
            return cells[index] if 0 <= index < len(cells) else None

        self.extend(field, entries, table, locate)

    def listed(self, names: Sequence[Name] | None, count: int, table: Table) -> list[int]:
        """The facility of each row of a table. If either side has no names, order decides."""
        roster = self.facilities
        if names is None:
            if count != len(roster):
                raise table.error(f"it has no names, and {count} rows for {len(roster)} facilities")
            table.warn("names_assumed", "it has no names, and is taken in the order of the flows")
            return list(range(count))
        is_by_number = "blocks" not in self.roles and all(each.text.isdecimal() for each in names)
        has_room = roster.unnamed == count or ("blocks" in self.roles and roster.unnamed < count)
        if not roster.names and roster.unnamed and has_room and not is_by_number:
            cause = "the flows have no labels, and are taken in the order of these names"
            table.warn("names_assumed", cause)
            roster.unnamed = 0
        return [roster.add(name) for name in names]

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
    names: Collection[str] = ()
    statements: Sequence[Name] = ()  # on the columns of other tables
