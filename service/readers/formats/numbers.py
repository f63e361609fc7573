"""Numbers as spreadsheets write them, in either convention."""

import math
import re
from typing import TypeAlias

Number: TypeAlias = int | float

BLANKS = {"", "-", "--", "–", "—", "−"}
CURRENCY = re.compile(r"^[$€£¥₹] ?| ?[$€£¥₹]$|(?<=^-)[$€£¥₹]")
LONGEST_NUMBER = 400
TO_ASCII = {ord("−"): ord("-")} | {
    ord(each) + 0xFEE0: ord(each) for each in "0123456789+-.,"
}  # full width


def pattern(decimal: str) -> re.Pattern[str]:
    mark, grouping = re.escape(decimal), re.escape("," if decimal == "." else ".")
    # Groups of two before the last are India's.
    grouped = (
        rf"[1-9]\d{{0,2}}(?P<by>[{grouping} '’])(?:(?:\d{{3}}(?P=by))*|(?:\d\d(?P=by))+)\d{{3}}"
    )
    return re.compile(
        rf"[+-]?(?:(?:\d+|{grouped})(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


PATTERNS = {decimal: pattern(decimal) for decimal in ".,"}


def parse_number(text: str, decimal: str) -> Number | None:
    """None if the text is no finite number with this decimal mark."""
    text = text if text.isascii() else text.translate(TO_ASCII)
    if len(text) > LONGEST_NUMBER or not (match := PATTERNS[decimal].fullmatch(text)):
        return None
    plain = (text.replace(match["by"], "") if match["by"] else text).replace(",", ".")
    if not math.isfinite(value := float(plain)):
        return None
    whole, _, fraction = plain.partition(".")
    # Through int, so that whole numbers past 2^53 keep every digit.
    return int(whole) if whole.lstrip("+-").isdigit() and not fraction.strip("0") else value
