"""Slots that are known only by their aisles and bays, in columns or in one code."""

import math
import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from qapnet.service.readers.formats.numbers import Number, parse_number
from qapnet.service.readers.source import Option
from qapnet.service.readers.tables.lists.records import Records
from qapnet.service.readers.tables.table import Name, key
from qapnet.solver.wording import shortened

RACKS = {"aisle": "aisle|corridor|row", "bay": "bay|column|section|position"}
RACKS |= {"level": "level|shelf|tier", "distance": "distance|dist"}
PIECE = re.compile(r"\d+|[^\W\d_]+")
PITCH = Option("pitch", "3x1", "aisles are 3 apart, and bays 1; put in your own")
Address = tuple[str, str] | None  # an aisle and a bay; None for the depot


class Racks(NamedTuple):
    points: list[list[Number]]
    sequence: list[int]  # each slot's rank on the walk
    aisles: list[dict[str, Any]]


def in_order(code: str) -> tuple[tuple[int, str], ...]:
    """A key by which A2 comes before A10, and Z before AA."""
    pieces = (each.lstrip("0") if each.isdecimal() else each for each in PIECE.findall(key(code)))
    return tuple((len(each), each) for each in pieces)


def ranks_of(keys: Sequence[Any]) -> list[int]:
    rank = {each: k for k, each in enumerate(sorted(set(keys)))}
    return [rank[each] for each in keys]


def addresses_in(records: Records, names: list[Name], depot: str) -> list[Address]:
    if {"aisle", "bay"} <= records.columns.keys():
        cells = zip(records.optional_names("aisle"), records.optional_names("bay"), strict=True)
        found = [(whole(a.text), whole(b.text)) if a and b else None for a, b in cells]
    else:
        found = decoded(records, [each.text for each in names], depot)
    for name, address in zip(names, found, strict=True):
        if address is None and key(name.text) != key(depot):
            raise name.error(f"{shortened(name.text)!r} has no aisle and bay, and is not the depot")
    slots = [(name, address) for name, address in zip(names, found, strict=True) if address]
    for k, word in enumerate(["aisle", "bay"]):
        odd = next(((name, own[k]) for name, own in slots if not own[k][0].isdecimal()), None)
        if odd and any(own[k].isdecimal() for _, own in slots):
            cause = f"it is not clear where the {word} {shortened(odd[1])!r} lies"
            raise odd[0].error(f"{cause} among those with numbers; give it one, or give x and y")
    return found


def whole(label: str) -> str:
    """A column with a blank cell is often exported as 4.0."""
    return re.sub(r"(?<=\d)[.,]0+$", "", label)


def decoded(records: Records, codes: list[str], depot: str) -> list[Address]:
    """Without a mask, a code is an aisle, a bay and perhaps a level, after what all share."""
    if mask := records.table.style.slot_code:
        matches = map(
            pattern_of(mask).fullmatch, ("" if key(k) == key(depot) else k for k in codes)
        )
        return [(each["A"], each["B"]) if each else None for each in matches]
    pieces = [PIECE.findall(each) if key(each) != key(depot) else [] for each in codes]
    sample = next(filter(None, pieces), [])
    alike = [each for each in pieces if len(each) == len(sample)]
    first = 0
    while len(sample) - first > 3 and len({each[first] for each in alike}) == 1:
        first += 1
    if len(sample) - first not in (2, 3):
        masks = [
            "-".join("?" * k + "AB" + "?" * (len(sample) - k - 2)) for k in range(len(sample) - 1)
        ]
        options = [
            Option("slot_code", k, "A is the aisle, and B the bay") for k in masks or ["AABB?"]
        ]
        code = shortened(codes[pieces.index(sample)])
        cause = f"it is not clear which parts of {code!r} are the aisle and the bay"
        raise records.table.doubt(cause, None, *options[:3])
    cause = "in {}, the aisle is {} and the bay {}".format("-".join(sample), *sample[first:])
    records.table.warn("headings_assumed", cause)
    return [(k[first], k[first + 1]) if len(k) == len(sample) else None for k in pieces]


def pattern_of(mask: str) -> re.Pattern[str]:
    """A part that is set off may have any length. Parts that touch have those of the mask."""
    parts = []
    for piece in re.findall(r"[\w?]+", mask.upper()):
        runs = [(mark, len(list(own))) for mark, own in groupby(piece)]
        sizes = [
            (mark, rf"[^\W_]{{{count}}}" if runs[1:] else r"\d+|[^\W\d_]+|[^\W_]+")
            for mark, count in runs
        ]
        parts.append(
            "".join(f"(?P<{k}>{size})" if k in "AB" else f"(?:{size})" for k, size in sizes)
        )
    return re.compile(r"[\W_]*".join(parts))


def racks_of(records: Records, names: list[Name], depot: str) -> Racks:
    """Aisles lie side by side, between two cross aisles. Pickers go up one and down the next."""
    table = records.table
    if not table.style.pitch:
        raise table.doubt(
            "its slots have no x and y, which can follow from their aisles and bays", None, PITCH
        )
    across, along = (parse_number(each, ".") or 0 for each in re.split("[xX×*]", table.style.pitch))
    addresses = addresses_in(records, names, depot)
    slots = [each for each in addresses if each]
    aisles, bays = (places_of([each[k] for each in slots]) for k in (0, 1))
    if not slots:
        raise table.error("it has no slot")
    turns, places = iter(ranks_of(aisles)), iter(zip(aisles, bays, strict=True))
    points, keys = list[list[Number]](), list[Any]()
    for name, address in zip(names, addresses, strict=True):
        (aisle, bay), turn = (next(places), next(turns)) if address else ((0, -1), -1)
        points.append([round(aisle * across, 9), round((bay + 1) * along, 9)])
        keys.append((turn, -bay if turn % 2 else bay, in_order(name.text)))
    xs, top = sorted({x for x, _ in points}), round((max(bays) + 2) * along, 9)
    ways = [([x, 0], [x, top]) for x in xs] + [([0, y], [xs[-1], y]) for y in (0, top) if xs[1:]]
    return Racks(points, ranks_of(keys), [{"from": a, "to": b} for a, b in ways])


def places_of(labels: list[str]) -> list[int]:
    """From 0. Numbers keep the gaps between them, in units of their usual step."""
    if not all(each.isdecimal() and len(each) < 10 for each in labels):
        return ranks_of(list(map(in_order, labels)))
    numbers = list(map(int, labels))
    least = min(numbers, default=0)
    step = math.gcd(*{each - least for each in numbers}) or 1
    return [(each - least) // step for each in numbers]
