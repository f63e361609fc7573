"""A file to be read, and what the caller says about reading it."""

import math
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.parts import ASSUMPTIONS, METRES
from qapnet.solver import Notice
from qapnet.solver.wording import shortened, suggestion

# Of the lines of the account: what was read, where no other reading could change the layout.
WarningCode = Literal[
    "aisles_kept",
    "slots_kept",
    "places_assumed",
    "sheet_ignored",
    "row_ignored",
    "column_ignored",
    "totals_ignored",
    "hidden_rows",
    "setting_ignored",
    "table_chosen",
    "headings_assumed",
    "encoding_assumed",
    "labels_differ",
    "names_assumed",
    "similar_names",
    "one_sided",
    "no_flows",
    "not_listed",
    "diagonal_marks",
    "distance_mirrored",
    "cost_mirrored",
    "rows_added",
    "flows_added",
    "unit_costs",
    "costs_assumed",
    "volume_assumed",
    "order_assumed",
    "route_doubtful",
    "ratings_ignored",
    "copies_made",
    "shapes_ignored",
    "shapes_assumed",
    "units_converted",
    "depot_pinned",
    "locations_shared",
    "sizes_ignored",
    "sizes_missing",
    "solution_inverted",
    "cost_mismatch",
]
MOST_WARNINGS = 20
# `plant.xlsx#Sheet!B3:H9`, but not `plant #2.csv` or `v1.2#3.csv`.
PICKED = re.compile(
    r"(.+?\.\w+)#(?!.*\.(?:csv|tsv|txt|dat|json|xlsx?|ods|dxf)$)(.+)", re.IGNORECASE
)


OPPOSITES = (
    ("same-names", "different-names"),
    ("read-hidden", "skip-hidden"),
    ("labels", "no-labels"),
)


class Option(NamedTuple):
    """What settles a doubt in favour of one reading."""

    part: str
    value: str
    meaning: str  # as it follows "if"

    def __str__(self) -> str:
        return f"--{self.part.replace('_', '-')} {shlex.quote(self.value)} if {self.meaning}"


def assuming(word: str, meaning: str) -> Option:
    return Option("assume", word, meaning)


@dataclass(frozen=True)
class Style:
    """The caller's word on what a file cannot say of itself."""

    decimal: str | None = None
    encoding: str | None = None
    where: Sequence[str] = ()  # each as COLUMN=VALUE
    columns: Sequence[str] = ()  # each as TABLE.FIELD=HEADING
    assume: Sequence[str] = ()
    inside: Sequence[str] = ()  # each as X,Y
    unit: str | None = None
    drawing_unit: str | None = None
    pitch: str | None = None  # as 3x1
    slot_code: str | None = None

    @property
    def points_inside(self) -> list[tuple[float, float]]:
        try:
            points = [(float(x), float(y)) for x, y in (each.split(",") for each in self.inside)]
        except ValueError:
            points = [(math.nan, math.nan)]
        if not all(abs(each) < 1e30 for point in points for each in point):
            raise Refusal.at("/inside", "Give inside as X,Y, such as 12.5,8.")
        return points

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise Refusal.at("/decimal", "decimal must be '.' or ','.")
        for name in (k for k in ("unit", "drawing_unit") if vars(self)[k] not in (None, *METRES)):
            raise Refusal.at(f"/{name}", f"{name} must be one of {', '.join(METRES)}.")
        if not all(condition.find("=") > 0 for condition in self.where):
            raise Refusal.at("/where", "where must be COLUMN=VALUE, such as Year=2031.")
        for word in (each for each in self.assume if each not in ASSUMPTIONS):
            cause = f"{shortened(word)!r} is nothing to assume{suggestion(word, ASSUMPTIONS)}."
            raise Refusal.at("/assume", cause)
        for pair in (each for each in OPPOSITES if set(each) <= set(self.assume)):
            raise Refusal.at("/assume", "Assume {} or {}, not both.".format(*pair))
        try:
            b"1".decode(self.encoding or "ascii", errors="ignore")
        except (LookupError, ValueError):
            raise Refusal.at(
                "/encoding", "encoding must name a code page, such as cp1250."
            ) from None


@dataclass(frozen=True)
class Source:
    part: str
    name: str
    data: bytes
    pick: str = ""  # a sheet, a range, or both
    warnings: list[Notice] = field(default_factory=list)
    # What is slow to find out, such as a drawing's shapes, and may be needed twice.
    parsed: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def guessed_code_page(self) -> str | None:
        return self.parsed.get("code page")

    def error(self, cause: str, where: str = "", code: str = "unreadable_file") -> Refusal:
        return Refusal.at(f"/{self.part}", self.about(where, cause), code)

    def doubt(self, cause: str, where: str, *options: Option) -> Refusal:
        """For a file whose readings would give different layouts."""
        refusal = self.error(cause, where).advising(f"Give {', or '.join(map(str, options))}")
        refusal.readings = [each._asdict() for each in options]
        return refusal

    def warn(self, code: WarningCode, cause: str, where: str = "") -> None:
        notice: Notice = {"code": code, "detail": self.about(where, cause)}
        of_its_kind = sum(each["code"] == code for each in self.warnings)
        if of_its_kind < MOST_WARNINGS and notice not in self.warnings:
            self.warnings.append(notice)

    def about(self, where: str, cause: str) -> str:
        return f"{', '.join(filter(None, [self.name, where]))}: {cause}."


def name_and_pick(text: str) -> tuple[str, str]:
    return (found[1], found[2]) if (found := PICKED.fullmatch(text)) else (text, "")
