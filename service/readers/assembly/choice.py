"""Which of a file's tables plays a role: the one sensible reading, or a refusal naming them all."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Generic, NamedTuple, TypeVar

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.formats.grid import Sheet
from qapnet.service.readers.formats.sheets import sheets_in
from qapnet.service.readers.roles import role_called
from qapnet.service.readers.source import Source, Style
from qapnet.service.readers.tables.lists.headings import runs_across
from qapnet.service.readers.tables.ranges import picked
from qapnet.service.readers.tables.regions import captions, overlap, regions_in
from qapnet.service.readers.tables.table import Hints, Table, WrongKind
from qapnet.service.replica.settings import Settings
from qapnet.solver.wording import listing

Outcome = TypeVar("Outcome")


class Reader(NamedTuple, Generic[Outcome]):
    hints: Hints
    read: Callable[[Table], Outcome]


class Attempt(NamedTuple, Generic[Outcome]):
    table: Table
    outcome: Outcome | Refusal


class File:
    def __init__(self, source: Source, style: Style, settings: Settings) -> None:
        self.source, self.all_sheets = source, sheets_in(source, style, settings)
        self.sheets, self._area = picked(source, self.all_sheets)
        self.style = style
        self.whole, self.regions = cache(self._whole), cache(self._regions)

    def _whole(self, sheet: Sheet) -> Table:
        table = Table(self.source, sheet, self.style, sheet.grid.cells)
        if self._area is None:
            return table
        rows, columns = self._area
        return table.cropped(range(rows.start, min(rows.stop, len(table.cells))), columns)

    def _regions(self, sheet: Sheet) -> list[Table]:
        whole = self.whole(sheet)
        return regions_in(whole) if whole.filled_rows else []

    def called(self, table: Table) -> set[str]:
        """The roles that its captions name. A corner that says "from/to" names none."""
        titles = captions(table.on_sheet, self.whole(table.on_sheet.sheet))
        return {
            role
            for title in titles
            if len(title) > 7 or "to" not in title.lower()
            if len(title) > 1 and (role := role_called(title))
        }

    def named(self, role: str) -> list[Sheet]:
        """A hidden sheet counts only where no visible one has such a name."""
        sheets = [sheet for sheet in self.sheets if role_called(sheet.name) == role]
        return [sheet for sheet in sheets if not sheet.is_hidden] or sheets

    def unnamed(self) -> list[Sheet]:
        return [each for each in self.sheets if not each.is_hidden and not role_called(each.name)]

    def attempts(
        self, sheets: Sequence[Sheet], reader: Reader[Outcome], *, is_shared: bool = False
    ) -> list[Attempt[Outcome]]:
        """Each sheet as a whole, or where that fails, each of its regions of the right kind.

        A sheet that `is_shared` among roles is read as a whole only if it has no two regions.
        """
        found = []
        for sheet in sheets:
            if not self.whole(sheet).filled_rows:
                continue
            whole = attempt(self.whole(sheet), reader)
            parts: list[Attempt[Outcome]] = []
            has_failed = isinstance(whole.outcome, Refusal) and whole.outcome.code != "too_large"
            if has_failed or (is_shared and len(self.regions(sheet)) > 1):
                for region in self.regions(sheet):
                    if not any(is_read(each) and overlap(region, each.table) for each in parts):
                        parts.append(attempt(region, reader))
            good = [each.table for each in parts if is_read(each)]
            found += [
                each
                for each in parts
                if is_read(each)
                or not (
                    isinstance(each.outcome, WrongKind)
                    or any(overlap(each.table, other) for other in good)
                )
            ] or [whole]
        return found

    def find(self, reader: Reader[Outcome]) -> Attempt[Outcome]:
        """In a file that was given for this role. If it has no such table, the first try."""
        tried: list[Attempt[Outcome]] = []
        named = self.named(role := reader.hints.role)
        for sheets in (
            named,
            self.unnamed() or [each for each in self.sheets if each not in named],
        ):
            tried += self.attempts(sheets, reader)
            if found := self.sole(role, tried):
                return found
        if not tried:
            raise self.source.error("it is empty")
        table, refusal = tried[0]
        assert isinstance(refusal, Refusal)
        if len(tried) > 1:
            others = listing([repr(each.table.sheet.name) for each in tried[1:]])
            detail = f"{refusal.detail} Nor is such a table in {others}."
            refusal = WrongKind.at(f"/{self.source.part}", detail, refusal.code)
        return Attempt(table, refusal)

    def sole(self, role: str, attempts: list[Attempt[Outcome]]) -> Attempt[Outcome] | None:
        """A faulty table is a rival too, so that a slip in it cannot hand its role to another."""
        rivals = [each for each in attempts if not isinstance(each.outcome, WrongKind)]
        if len(rivals) > 1:
            rivals = (
                [each for each in rivals if role in self.called(each.table)]
                or [each for each in rivals if not self.called(each.table)]
                or rivals
            )
        if not rivals:
            return None
        if len(rivals) > 1:
            picks = [each.table.on_sheet.pick for each in rivals]
            names = listing([f"{self.source.name}#{pick}" for pick in picks])
            refusal = self.source.error(
                f"several tables could be the {role.replace('_', ' ')}; choose one of {names}"
            )
            refusal.choices = [{"part": role, "range": pick} for pick in picks]
            raise refusal
        return rivals[0]


def attempt(table: Table, reader: Reader[Outcome]) -> Attempt[Outcome]:
    fresh = table.afresh(reader.hints)
    fresh = fresh.turned() if runs_across(fresh, reader.hints.headings) else fresh
    try:
        return Attempt(fresh, reader.read(fresh))
    except Refusal as refusal:
        return Attempt(fresh, refusal)


def is_read(attempt: Attempt[Outcome]) -> bool:
    return not isinstance(attempt.outcome, Refusal)
