"""A file to be read, and what the caller says about reading it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from service.contract.errors import Refusal
from solver import Notice

# docs/files.md explains each.
WarningCode = Literal[
    "sheet_ignored",
    "row_ignored",
    "column_ignored",
    "totals_ignored",
    "hidden_rows",
    "setting_ignored",
    "table_chosen",
    "headings_assumed",
    "encoding_assumed",
    "no_labels",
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
    "number_doubtful",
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


@dataclass(frozen=True)
class Style:
    """The caller's word on what a file cannot say of itself."""

    decimal: str | None = None
    encoding: str | None = None
    where: Sequence[str] = ()  # each as COLUMN=VALUE
    columns: Sequence[str] = ()  # each as TABLE.FIELD=HEADING

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise Refusal.at("/decimal", "decimal must be '.' or ','.")
        if not all(condition.find("=") > 0 for condition in self.where):
            raise Refusal.at("/where", "where must be COLUMN=VALUE, such as Year=2031.")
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
    # By format. One drawing may be read for its blocks and for its floor, and parsing is slow.
    parsed: dict[str, Any] = field(default_factory=dict, compare=False)

    def error(self, cause: str, where: str = "", code: str = "unreadable_file") -> Refusal:
        return Refusal.at(f"/{self.part}", self.about(where, cause), code)

    def warn(self, code: WarningCode, cause: str, where: str = "") -> None:
        notice: Notice = {"code": code, "detail": self.about(where, cause)}
        of_its_kind = sum(each["code"] == code for each in self.warnings)
        if of_its_kind < MOST_WARNINGS and notice not in self.warnings:
            self.warnings.append(notice)

    def about(self, where: str, cause: str) -> str:
        return f"{', '.join(filter(None, [self.name, where]))}: {cause}."


def name_and_pick(text: str) -> tuple[str, str]:
    return (found[1], found[2]) if (found := PICKED.fullmatch(text)) else (text, "")
