"""Refusals, with the stable codes of the API."""

from collections.abc import Sequence
from typing import Any

MOST_ERRORS = 20

STATUS_AND_TITLE = {
    "bad_request": (400, "Bad request"),
    "malformed_json": (400, "Malformed JSON"),
    "unauthorized": (401, "Unauthorized"),
    "not_found": (404, "Not found"),
    "method_not_allowed": (405, "Method not allowed"),
    "upload_timeout": (408, "Upload timed out"),
    "too_large": (413, "Too large"),
    "unsupported_encoding": (415, "Unsupported encoding"),
    "invalid_request": (422, "Invalid request"),
    "out_of_range": (422, "Out of range"),
    "infeasible": (422, "Infeasible"),
    "no_feasible_layout": (422, "No feasible layout found"),
    "unreadable_file": (422, "Unreadable file"),
    "internal_error": (500, "Internal error"),
    "busy": (503, "Busy"),
}


class Refusal(Exception):
    """`errors` pairs JSON pointers into the request with what is wrong there."""

    def __init__(self, code: str, detail: str, errors: Sequence[tuple[str, str]] = ()) -> None:
        super().__init__(detail)
        self.code, self.detail, self.errors = code, detail, errors[:MOST_ERRORS]
        self.cause = ""  # the detail without advice that only the command can follow
        self.choices: list[dict[str, str]] = []
        self.readings: list[dict[str, str]] = []
        self.sources: list[dict[str, Any]] = []
        self.status, self.title = STATUS_AND_TITLE[code]

    def __reduce__(self) -> tuple[Any, ...]:
        """So that a child process can send one."""
        return Refusal, (self.code, self.detail, self.errors), self.extras

    @property
    def extras(self) -> dict[str, Any]:
        names = "cause", "choices", "readings", "sources"
        return {name: vars(self)[name] for name in names if vars(self)[name]}

    @classmethod
    def at(cls, pointer: str, detail: str, code: str = "invalid_request") -> "Refusal":
        return cls(code, detail, [(pointer, detail)])

    def advising(self, advice: str) -> "Refusal":
        """The same refusal, followed by the options that would settle it."""
        advised = Refusal.at(self.errors[0][0], f"{self.detail} {advice}.", self.code)
        vars(advised).update(self.extras, cause=self.cause or self.detail)
        return advised

    def document(self) -> dict[str, Any]:
        """RFC 9457 problem details."""
        return {
            "type": f"urn:qapnet:problem:{self.code}",
            "title": self.title,
            "status": self.status,
            "code": self.code,
            "detail": self.detail,
            "errors": [{"pointer": pointer, "detail": detail} for pointer, detail in self.errors],
        } | self.extras
