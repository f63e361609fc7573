"""What a matrix and a list of pairs are both read into: amounts between rows and columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from qapnet.service.readers.formats.grid import Position
from qapnet.service.readers.formats.numbers import Number
from qapnet.service.readers.tables.table import Table, key, unknown

Values = list[list[Number | None]]


@dataclass(frozen=True)
class Axis:
    """A chart's rows, or its columns."""

    names: list[str] | None
    positions: list[Position]  # of the labels, or of the first cells

    @property
    def keys(self) -> set[str]:
        return set(map(key, self.names or ()))

    def order_in(self, table: Table, names: Sequence[str] | None, among: str) -> list[int | None]:
        """For each of `names`, its index here. Without names on both sides, order decides."""
        if self.names is None or names is None:
            return list(range(len(self.positions)))
        known = {key(name) for name in names}
        for name, position in zip(self.names, self.positions, strict=True):
            if key(name) not in known:
                raise table.error(unknown(name, names, among), position)
        index = {key(name): number for number, name in enumerate(self.names)}
        return [index.get(key(name)) for name in names]


def labelled_axis(table: Table, positions: list[Position]) -> Axis:
    seen: dict[str, Position] = {}
    for position in positions:
        if table.at(*position) == "":
            raise table.error("a label is missing", position)
        first = seen.setdefault(key(table.name(*position).text), position)
        if first != position:
            raise table.error(f"this label is also in {table.where(first)}", position)
    return Axis([table.label(*position) for position in positions], positions)


@dataclass(frozen=True)
class Chart:
    table: Table
    rows: Axis
    columns: Axis
    values: Values  # of a matrix; None where blank
    listed: dict[tuple[int, int], tuple[Number, Position]] | None = None  # of a list, instead

    def position(self, row: int | None, column: int | None) -> Position | None:
        if row is None or column is None:
            return None
        if self.listed is not None:
            return self.listed.get((row, column), (0, None))[1]
        return self.rows.positions[row][0], self.columns.positions[column][1]

    def arranged(self, rows: Sequence[int | None], columns: Sequence[int | None]) -> Values:
        values = self.values or [[None] * len(self.columns.positions) for _ in self.rows.positions]
        for (i, j), (amount, _) in (self.listed or {}).items():
            values[i][j] = amount
        return [
            [None if row is None or column is None else values[row][column] for column in columns]
            for row in rows
        ]

    def amounts(self) -> dict[tuple[int, int], Number]:
        """By row and column, without blanks and zeros."""
        if self.listed is not None:
            return {pair: amount for pair, (amount, _) in self.listed.items() if amount}
        return {
            (i, j): each for i, row in enumerate(self.values) for j, each in enumerate(row) if each
        }

    @property
    def summary(self) -> str:
        if self.listed is not None:
            return f"a list of {len(self.listed)} pairs"
        return f"a chart of {len(self.rows.positions)} × {len(self.columns.positions)}"
