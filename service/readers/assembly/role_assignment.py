"""A table for each role: from the files given for one, and from the sheets of a whole problem."""

from collections.abc import Sequence
from shlex import quote
from typing import NamedTuple

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.assembly.choice import Attempt, File, Reader
from qapnet.service.readers.assembly.columns import Statements, hints_for, parsed, with_advice
from qapnet.service.readers.formats.grid import Sheet
from qapnet.service.readers.roles import FLOW_ROLES, PLACE_ROLES, ROLES, role_called
from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.source import assuming
from qapnet.service.readers.tables.lists.records import Records
from qapnet.service.readers.tables.lists.unread import has_marks
from qapnet.service.readers.tables.regions import overlap
from qapnet.service.readers.tables.table import Table, WrongKind, key, unpadded
from qapnet.solver.wording import listing

# Workbooks have sheets of the other names for many purposes, so one that does not fit is no fault.
ESSENTIAL = ("flow", "distance", "coordinates", "cost", "blocks")
NOT_WITH_BLOCKS = ("distance", "coordinates", "facilities", "cost")
# The tables whose names show which column of this one has them.
NAMED_BY = {"facilities": FLOW_ROLES, "blocks": FLOW_ROLES, "coordinates": ("distance",)}
# A sheet of any name may hold these, and a layout without them would break a rule.
RULE_ROLES = ("facilities", "separations", "relationships", "aisles")
SKIP = assuming("skip-sheets", "it is no part of the problem")
UNREAD = Reading("not read", lambda: None)


class Assigned(NamedTuple):
    role: str
    file: File
    table: Table
    reading: Reading


class Assignment:
    """`tables` ends with the one that was refused, if any was, so that it can be shown."""

    def __init__(self, plant: Plant, statements: Statements) -> None:
        self.plant, self.statements, self.tables = plant, statements, list[Assigned]()
        self.passed: list[Attempt[Reading]] = []

    def of(self, *roles: str) -> list[Assigned]:
        return [each for each in self.tables if each.role in roles]

    def assign(self, files: Sequence[File], has_grid: bool) -> None:
        given = [file.source.part for file in files]
        book, roles = next((k for k in files if k.source.part == "problem"), None), self.plant.roles
        if book:  # a sheet that is given for one role plays no other
            own = [k for k in files if k is not book and k.source.data == book.source.data]
            taken = {k.sheets[0].name for k in own if k.source.pick} - {""}
            book.sheets = [k for k in book.sheets if not (k.name in taken and role_called(k.name))]
        roles.update(role for role in given if role in ROLES)
        roles.update(role for role in ROLES if role not in given and book and book.named(role))
        if has_grid and (rivals := [role for role in PLACE_ROLES if role in given]):
            raise Refusal.at(
                "/grid", f"A grid stands in place of {listing(rivals)}; give only one."
            )
        for role in PLACE_ROLES if has_grid else ():
            del roles[role]
        if "distance" not in given and (
            "coordinates" in given or {"aisles", "coordinates"} <= roles.keys()
        ):
            del roles["distance"]
        if "blocks" not in given and roles.keys() & {"coordinates", "distance"}:
            del roles["blocks"]
        if "blocks" not in roles and "zones" not in given:
            del roles["zones"]
        for role in dict.fromkeys(["settings", *FLOW_ROLES, *ROLES]):
            for file in (each for each in files if each.source.part == role):
                self.take(file, self.find(file, role))
            if book and role in roles and role not in given:
                attempts = book.attempts(book.named(role), self.reader(role))
                self.take(book, book.sole(role, attempts) or self.passed_over(role, attempts, book))
        if book and not (self.of(*FLOW_ROLES) and (has_grid or self.of(*PLACE_ROLES))):
            self.assign_unnamed(book, has_grid)
        if book and self.lacks_volumes():
            self.assign_volumes(book)
        self.tables.sort(key=lambda each: list(ROLES).index(each.role))
        self.refuse_incomplete(book, has_grid)
        if book and "skip-sheets" not in book.style.assume:
            self.refuse_unread_sheets(book)

    def reader(self, role: str) -> Reader[Reading]:
        # A flow table is added to the plant first, so its names are the ones to match.
        others = self.of(*NAMED_BY.get(role, ())[:1]) or self.of(*NAMED_BY.get(role, ()))
        names = {unpadded(key(name)) for each in others for name in each.reading.names}
        return Reader(
            hints_for(role, self.statements, names),
            lambda table: ROLES[role].read(table, self.plant),
        )

    def find(self, file: File, role: str) -> Attempt[Reading]:
        """Of two files for one role, the columns that were given may be those of the other."""
        found = file.find(reader := self.reader(role))
        if (
            isinstance(found.outcome, WrongKind)
            and reader.hints.columns
            and self.plant.roles[role] > 1
        ):
            plain = file.find(reader._replace(hints=reader.hints._replace(columns={})))
            return plain if isinstance(plain.outcome, Reading) else found
        return found

    def take(self, file: File, found: Attempt[Reading] | None) -> None:
        if found is None:
            return
        table, outcome = found
        role = table.hints.role
        self.tables.append(
            Assigned(role, file, table, UNREAD if isinstance(outcome, Refusal) else outcome)
        )
        if isinstance(outcome, Refusal):
            raise with_advice(outcome, table)
        table.raise_doubts()
        self.plant.roles[role] = self.plant.roles[role] or 1
        own: Statements = {}
        for cell in outcome.statements:
            for name, fields in parsed([cell.text], cell.error).items():
                for field, texts in fields.items():
                    own.setdefault(name, {}).setdefault(field, []).extend(texts)
        for name, fields in own.items():
            self.statements[name] = fields | self.statements.get(name, {})

    def passed_over(
        self, role: str, attempts: list[Attempt[Reading]], book: File
    ) -> Attempt[Reading] | None:
        """A sheet that has a role's name, but no such table."""
        is_needed = role in ESSENTIAL and not (
            role == "coordinates" and "distance" in self.plant.roles
        )
        is_only_flow = role in FLOW_ROLES and self.plant.roles.keys() & FLOW_ROLES == {role}
        for each in attempts:
            assert isinstance(each.outcome, WrongKind)
            if is_needed or role in self.statements or (is_only_flow and not book.unnamed()):
                return each
            detail = f"{with_advice(each.outcome, each.table).detail} The sheet is left out."
            self.passed.append(each)
            book.source.warnings.append({"code": "sheet_ignored", "detail": detail})
        del self.plant.roles[role]
        return None

    def unclaimed(self, book: File, role: str, sheets: Sequence[Sheet]) -> list[Attempt[Reading]]:
        taken = [each.table for each in self.tables if each.file is book]
        attempts = book.attempts(sheets, self.reader(role), is_shared=True)
        return [each for each in attempts if not any(overlap(each.table, k) for k in taken)]

    def choose(self, book: File, role: str, attempts: list[Attempt[Reading]]) -> None:
        if found := book.sole(role, attempts):
            self.take(book, found)
            cause = f"{found.table.on_sheet.area} is read as the {role.replace('_', ' ')}"
            found.table.warn("table_chosen", cause)

    def assign_unnamed(self, book: File, has_grid: bool) -> None:
        """Tables whose captions or columns say what they are; then any, for what is missing."""
        visible = [each for each in book.sheets if not each.is_hidden]
        for role in (
            role for role in ROLES if not (self.of(role) or (has_grid and role in PLACE_ROLES))
        ):
            if role in self.statements:
                self.choose(book, role, self.unclaimed(book, role, book.unnamed()))
            elif role not in ("blocks", "zones", "volumes"):
                attempts = self.unclaimed(book, role, visible)
                self.choose(book, role, [k for k in attempts if role in book.called(k.table)])
        for role in ("flow",) if has_grid else ("coordinates", "flow", "distance"):
            if not self.of(*(FLOW_ROLES if role == "flow" else PLACE_ROLES)):
                attempts = self.unclaimed(book, role, book.unnamed())
                self.choose(book, role, [k for k in attempts if not book.called(k.table)])

    def lacks_volumes(self) -> bool:
        lists = [each.table.listing for each in self.of("routings")]
        has_own = any(each and "volume" in each.fields.values() for each in lists)
        return (
            bool(lists) and not self.of("volumes") and ("volumes" in self.statements or not has_own)
        )

    def assign_volumes(self, book: File) -> None:
        """From any table that gives one for some of the routings' parts."""
        parts = {
            key(table.label(row, k))
            for _, _, table, _ in self.of("routings")
            if table.listing
            for k, field in table.listing.fields.items()
            if field == "part"
            for row in table.listing.rows
        }
        attempts = self.unclaimed(book, "volumes", [*book.unnamed(), *book.named("routings")])
        fitting = [
            k
            for k in attempts
            if isinstance(k.outcome, Reading) and parts & set(map(key, k.outcome.names))
        ]
        self.choose(book, "volumes", fitting)

    def refuse_unread_sheets(self, book: File) -> None:
        """Those that tell of the facilities that have flows, or have the headings of aisles."""
        names = {key(name) for each in self.of(*FLOW_ROLES) for name in each.reading.names}

        def is_about_them(table: Table) -> bool:
            cells = (cell for row in table.filled_rows[:1000] for cell in table.cells[row][:50])
            return any(isinstance(cell, str) and key(cell) in names for cell in cells)

        for table, refusal in self.passed:
            if is_about_them(table) or table.hints.role == "aisles":
                assert isinstance(refusal, Refusal)
                doubt = with_advice(refusal, table).advising(f"Or give {SKIP}")
                doubt.readings = [SKIP._asdict()]
                raise doubt
        for role in RULE_ROLES:
            if self.of(role) or (self.of("blocks") and role in NOT_WITH_BLOCKS):
                continue
            for table, outcome in self.unclaimed(book, role, book.unnamed()):
                is_relevant = role == "aisles" or is_about_them(table)
                if isinstance(outcome, Reading) and is_relevant and has_rules(table):
                    pick = quote(f"{book.source.name}#{table.on_sheet.pick}")
                    doubt = table.error(f"this may be the {role}").advising(
                        f"If so, give --{role} {pick}. Give {SKIP}"
                    )
                    doubt.readings = [SKIP._asdict()]
                    doubt.choices = [{"part": role, "range": table.on_sheet.pick}]
                    raise doubt

    def refuse_incomplete(self, book: File | None, has_grid: bool) -> None:
        if self.of("blocks") and (odd := [each.role for each in self.of(*NOT_WITH_BLOCKS)]):
            raise self.of("blocks")[0].table.error(f"blocks go on a floor, without {listing(odd)}")
        if self.of("zones") and not self.of("blocks"):
            cause = "these go with blocks; give locations a column 'zone'"
            raise self.of("zones")[0].table.error(cause)
        if self.of("volumes") and not self.of("routings"):
            raise self.of("volumes")[0].table.error("volumes go with routings, and there are none")
        if self.of(*FLOW_ROLES) and (has_grid or self.of(*PLACE_ROLES)):
            return
        if book and not any(each.name for each in book.sheets):
            raise book.source.error(
                "this is not request JSON, a QAPLIB .dat or a workbook; "
                "give single tables as flow and distance"
            )
        names = listing([repr(each.name) for each in book.sheets]) if book else ""
        sheets = f" {book.source.name} has {names}." if book else ""
        if not self.of(*FLOW_ROLES):
            detail = (
                "Give flows, routings, orders or relationships, as a file or a sheet of that name."
            )
            raise Refusal.at("/flow", detail + sheets)
        detail = "Give a distance table, a table of coordinates, a grid such as 4x3, or blocks."
        raise Refusal.at("/distance", detail + sheets)


def has_rules(table: Table) -> bool:
    """Any list of names reads as facilities, but only some columns say where they may stand."""
    if table.hints.role != "facilities" or not table.listing:
        return True
    titles, rows, fields = table.listing
    records = Records(table, None, rows, {name: k for k, name in fields.items()}, [], titles)
    is_ruled = bool(set(fields.values()) - {"name", "size"})
    return is_ruled or any(has_marks(records, k) for k in titles if k not in fields)
