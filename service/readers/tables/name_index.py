"""The facilities, or the locations, as the tables name them."""

import re
from collections.abc import Sequence
from itertools import islice

from qapnet.service.readers.tables import similar_names
from qapnet.service.readers.tables.table import Name, Table, key, unknown, unpadded
from qapnet.service.replica.settings import Limit
from qapnet.solver.wording import shortened

MOST_RESPELT = 1000  # names that are tried in other code pages


class NameIndex:
    """By name, or if a matrix has no labels, by number from 0."""

    def __init__(self, kind: str, limit: Limit | None = None) -> None:
        self.kind, self._limit = kind, limit
        self.names: list[str] = []
        self.unnamed = 0
        self.mentions: dict[int, Name] = {}  # the first of each
        self._index: dict[str, int] = {}
        self._aliases: dict[str, tuple[int, Name]] = {}
        self._alike: dict[str, int] = {}
        self._twins: list[tuple[int, int]] = []
        self._listed: dict[Table, set[int]] = {}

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
            return None  # 010 and 10 in one table may be two names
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
        stem, are_same = similar_names.without_time(name), name.table.assumes("same-names")
        twin = self._alike.setdefault(similar_names.skeleton(stem), len(self.names))
        if twin < len(self.names) and are_same and twin not in self._listed.get(name.table, ()):
            return twin
        if self._limit and len(self.names) == self._limit.most:
            cause = f"there are more than {self._limit.most} {self.kind} ({self._limit.setting})"
            raise name.error(cause, "too_large")
        self.mentions[index := self.enrol(stem if are_same else name.text)] = name
        if twin < index and not name.table.assumes("different-names"):
            self._twins.append((index, twin))
        if name.text.isdecimal():
            self.alias(name, index)
        return index

    def add_listed(self, name: Name) -> int:
        """From a table that has each once, and so shows that two similar names are two."""
        index, listed = self.add(name), self._listed.setdefault(name.table, set())
        if index in listed:
            raise name.error(f"{shortened(str(self.label(index)))!r} is listed twice")
        listed.add(index)
        return index

    def add_all(self, names: Sequence[Name], count: int) -> None:
        """The labels of the first table, if it has any."""
        self.unnamed = 0 if names else count
        for name in names:
            self.add_listed(name)

    def is_listed_beside(self, index: int, table: Table) -> bool:
        return any(index in own for each, own in self._listed.items() if each is not table)

    def refuse_twins(self) -> None:
        """Once every table has had its say."""
        for pair in self._twins:
            if not any(own.issuperset(pair) for own in self._listed.values()):
                raise similar_names.twins(*map(self.mentions.__getitem__, pair))
        foreign = (name for name in self.mentions.values() if not name.text.isascii())
        guessed = (name for name in foreign if name.table.source.guessed_code_page)
        for name in islice(guessed, MOST_RESPELT):
            similar_names.refuse_other_code_page(
                name, lambda text: self.mentions.get(self._index.get(key(text), -1))
            )

    def find(self, name: Name) -> int:
        if (index := self.index(name.text)) is not None:
            return index
        if (index := self._by_alias(name)) is not None:
            return index
        if name.table.assumes("same-names") and similar_names.skeleton(name.text) in self._alike:
            return self._alike[similar_names.skeleton(name.text)]
        if self.names:
            raise name.error(unknown(name.text, self.names, f"the {self.kind}"))
        if re.fullmatch("[0-9]{1,9}", name.text) and int(name.text) < self.unnamed:
            return int(name.text)
        cause = f"the {self.kind} have no names, so they go by number, from 0 to {self.unnamed - 1}"
        raise name.error(f"{shortened(name.text)!r} is unknown: {cause}")

    def label(self, index: int) -> str | int:
        return self.names[index] if self.names else index

    def found(self, name: Name) -> str | int:
        return self.label(self.find(name))
