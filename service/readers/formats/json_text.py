"""Decoding JSON from strangers, in bounded time and memory."""

import json
import re
from typing import Any

import jiter

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.source import Source
from qapnet.service.replica.settings import Limit, Settings
from qapnet.solver.wording import shortened

MOST_OBJECTS = 2_000_000  # flows, orders, rules and the like, together
MOST_TEXTS = 8_000_000  # names and keys
MOST_OTHER_LISTS = 500_000  # beyond one in each object
ROOM_FOR_A_NUMBER = 100  # bytes
NUMBERS = re.compile(rb"[-+0-9.eE, \t\r\n]+")


def decode_json(data: bytes, settings: Settings) -> Any:
    """NaN and Infinity pass, so that the check of their field can point at them."""
    encoding = json.detect_encoding(data)
    try:
        if encoding != "utf-8":
            data = data.decode(encoding).encode()
        refuse_excess(data, settings)
        return jiter.from_json(data, allow_inf_nan=True, catch_duplicate_keys=True)
    except UnicodeError:
        raise Refusal("malformed_json", f"The JSON is not valid {encoding} text.") from None
    except ValueError as error:
        cause, _, position = str(error).rpartition(" at line ")
        cause = cause.replace("recursion limit exceeded", "it is nested too deeply")
        detail = f"The JSON cannot be read at line {position}: {shortened(cause)}."
        raise Refusal("malformed_json", detail) from None


def refuse_excess(data: bytes, settings: Settings) -> None:
    """Decoded values take up to thirty times the room of their text, so they are counted first."""
    if len(data) < MOST_OTHER_LISTS:
        return
    m, objects = settings.max_locations, data.count(b"{")
    limit = settings.widest_limit
    refuse_endless_row(data, limit)
    counts = {
        "flows, orders and rules": (objects, MOST_OBJECTS + 100),
        "lists": (data.count(b"["), objects + 4 * m + max(MOST_OTHER_LISTS, 2 * limit.most)),
        "names and keys": (data.count(b'"') // 2, 5 * limit.most + MOST_TEXTS),
        "values": (data.count(b","), 3 * m * m + 10 * limit.most + 3 * MOST_OBJECTS),
    }
    for kind, (count, most) in counts.items():
        if count > most:
            raise Refusal(
                "too_large",
                f"The JSON holds about {count:,} {kind}. A problem of up to {limit.most} locations "
                f"({limit.setting}) may have {most:,}.",
            )


def refuse_endless_row(data: bytes, limit: Limit) -> None:
    """Look at a few places for a run of numbers that is far too long for any row."""
    most = limit.most
    for start in range(0, len(data), len(data) // 16):
        row = NUMBERS.match(data, start, start + ROOM_FOR_A_NUMBER * max(most, 10))
        if row and data.count(b",", *row.span()) > 2 * most:
            raise Refusal(
                "too_large",
                f"The row at byte {start} is longer than the {most} locations allowed "
                f"({limit.setting}).",
            )


def read_json_file(source: Source, text: str, settings: Settings) -> Any:
    try:
        return decode_json(text.encode(errors="replace"), settings)
    except Refusal as refusal:
        code = "too_large" if refusal.code == "too_large" else "unreadable_file"
        raise source.error(refusal.detail.removesuffix("."), code=code) from None
