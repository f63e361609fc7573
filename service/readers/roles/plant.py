"""The request that the tables add up to."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import chain
from typing import Any, NamedTuple

from qapnet import solver
from qapnet.service.readers.formats.grid import Position
from qapnet.service.readers.formats.numbers import Number
from qapnet.service.readers.source import assuming
from qapnet.service.readers.tables.lists.records import Records
from qapnet.service.readers.tables.name_index import NameIndex
from qapnet.service.readers.tables.table import Name, Table
from qapnet.service.replica.settings import Settings

FLOW_FIELDS = ["F", "flows", "routings", "orders", "depot", "unit_costs", "relationships"]
FLOW_FIELDS += ["relationship_weights"]
# From the indices in a JSON pointer to the cell that the value came from.
Locate = Callable[..., Position | None]


class Plant:
    def __init__(self, settings: Settings) -> None:
        self.dense_limit, self.limit = settings.dense_limit, settings.widest_limit
        self.roles = Counter[str]()  # the tables that each has
        self.facilities, self.locations = (
            NameIndex("facilities", self.limit),
            NameIndex("locations", self.limit),
        )
        self.fields: dict[str, Any] = {}
        # The tables that each field came from, with the index at which each one's entries start.
        self.origins: dict[str, list[tuple[int, Table, Locate]]] = {}
        self.volumes: dict[str, tuple[Number, Name]] = {}
        self.counts: dict[int, tuple[int, Name]] = {}
        self.with_flows: set[int] = set()
        self.reserves: set[int] = set()  # each stands for a further slot of a product
        self.listing: Records | None = None  # the table of facilities
        self.is_ordered = False  # by a chart, and not merely by where each is first mentioned
        self.depot: str | None = None  # as an option names it
        # What has to wait until every table has named its facilities.
        self.last_steps: list[Callable[[], None]] = []
        self.checks: list[Callable[[], None]] = []  # and what has to wait for those

    @property
    def sizes(self) -> Records | None:
        return self.listing if self.listing and "size" in self.listing.columns else None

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

    def put_today(
        self, layout: list[str | int | None], table: Table, cells: Sequence[Position | None]
    ) -> None:
        """What lacks a place is new. The slots and the facilities may both give it."""
        if (earlier := self.fields.get("current_permutation")) is None:
            self.put_list("current_permutation", layout, table, cells)
        for index, (one, other) in enumerate(zip(earlier or (), layout, strict=False)):
            if one != other and None not in (one, other):
                cause = f"the slots have {self.facilities.label(index)!r} at {one!r} today"
                raise table.error(cause, cells[index])
            if earlier and one is None:
                earlier[index] = other

    def listed(
        self, names: Sequence[Name] | None, count: int, table: Table, *, is_once: bool = True
    ) -> list[int]:
        """The facility of each row of a table. If either side has no names, order decides."""
        known = self.facilities
        if names is None:
            if count != len(known):
                raise table.error(f"it has no names, and {count} rows for {len(known)} facilities")
            if not (self.is_ordered or table.assumes("same-order")):
                option = assuming("same-order", "it follows their first mention in the flows")
                raise table.doubt("it has no column of names", None, option)
            table.warn("names_assumed", "it has no names, and is taken in the order of the flows")
            return list(range(count))
        is_by_number = "blocks" not in self.roles and all(each.text.isdecimal() for each in names)
        has_room = known.unnamed == count or ("blocks" in self.roles and known.unnamed < count)
        if not known.names and known.unnamed and has_room and not is_by_number:
            cause = "the flows have no labels, and are taken in the order of these names"
            table.warn("names_assumed", cause)
            known.unnamed = 0
        return list(map(known.add_listed if is_once else known.add, names))

    def in_flow(self, name: Name) -> str | int:
        self.with_flows.add(index := self.facilities.add(name))
        return self.facilities.label(index)

    def links(self, fields: dict[str, Any]) -> solver.Links:
        """The flows that these fields add up to."""
        given = {name: fields[name] for name in FLOW_FIELDS if name in fields}
        names, line = self.facilities.names or None, [[k, 0] for k in range(len(self.facilities))]
        return solver.build_problem(**given, facilities=names, coordinates=line).links

    def request(self) -> dict[str, Any]:
        try:
            for step in chain(self.last_steps, self.checks):
                step()
        finally:  # a name in two spellings is the likelier cause of whatever else was refused
            self.facilities.refuse_twins()
        indexes = () if "blocks" in self.fields else (self.facilities, self.locations)
        return {each.kind: each.names for each in indexes if each.names} | self.fields


class Reading(NamedTuple):
    """A table that a role has understood. Its names are matched when it is added to the plant."""

    summary: str
    add: Callable[[], None]
    names: Collection[str] = ()
    statements: Sequence[Name] = ()  # on the columns of other tables
