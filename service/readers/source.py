"""A file to be read, and its text."""

import codecs
import json
from dataclasses import dataclass, field

from service.contract.errors import Refusal
from solver import Notice

FALLBACK_ENCODING = "cp1252"
MOST_WARNINGS = 20


@dataclass(frozen=True)
class Style:
    """The caller's word on what a file cannot say of itself."""

    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise Refusal.at("/decimal", "decimal must be '.' or ','.")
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
    warnings: list[Notice] = field(default_factory=list)

    def error(self, cause: str, where: str = "", code: str = "unreadable_file") -> Refusal:
        return Refusal.at(f"/{self.part}", self._about(where, cause), code)

    def warn(self, code: str, cause: str, where: str = "") -> None:
        if len(self.warnings) < MOST_WARNINGS:
            self.warnings.append({"code": code, "detail": self._about(where, cause)})

    def _about(self, where: str, cause: str) -> str:
        return f"{', '.join(filter(None, [self.name, where]))}: {cause}."

    def text(self, style: Style) -> str:
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            raise self.error("this is an old or encrypted Office file; save it as .xlsx or CSV")
        encoding = json.detect_encoding(self.data)
        is_unmarked = encoding == "utf-8"
        try:
            text = self.data.decode(style.encoding if is_unmarked and style.encoding else encoding)
        except ValueError:
            if style.encoding or not is_unmarked:
                raise self.error(f"this is not valid {style.encoding or encoding} text") from None
            text = self._in_code_page()
        if "\0" in text:
            raise self.error("this is not a text file; give CSV, .xlsx, QAPLIB or JSON")
        # Some programs end a text file with Ctrl-Z.
        return text.lstrip("\ufeff").rstrip("\x1a")

    def _in_code_page(self) -> str:
        try:
            text = codecs.decode(self.data, FALLBACK_ENCODING)
        except UnicodeError:
            raise self.error(
                "its code page is unknown; set `encoding`, or save it as UTF-8"
            ) from None
        self.warn("encoding_assumed", "read as Windows-1252; if names look wrong, set `encoding`")
        return text
