"""The files and options of an upload to /import."""

import io
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, repeat
from typing import Any, NamedTuple

from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.formparser import FormDataParser
from werkzeug.http import parse_options_header

from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.parts import PARTS
from qapnet.service.readers.formats.numbers import parse_number
from qapnet.service.readers.formats.sheets import is_drawing
from qapnet.service.readers.source import Source, Style, name_and_pick
from qapnet.solver.wording import pointer_step, shortened, suggestion

MOST_PARTS = 300
FILES = [*PARTS, "floor"]  # a floor may be a drawing
REPEATED = "where", "column", "assume", "inside"
OPTIONS = [
    "decimal",
    "encoding",
    "unit",
    "drawing_unit",
    "pitch",
    "slot_code",
    *REPEATED,
    "grid",
    "depot",
    "depot_at",
    "move_depot",
    "may_stay",
    "order_cost",
    "floor",
    "min_gap",
    "aisle_width",
    "describe",
    *(f"{part}_range" for part in FILES),
]


class Upload(NamedTuple):
    files: list[Source]
    style: Style
    options: dict[str, Any]


def read_parts(body: bytes, content_type: str, known: Sequence[str]) -> list[Source]:
    mimetype, parameters = parse_options_header(content_type)
    # Files stay in memory: the body is there already, and the disk may be read-only.
    parser = FormDataParser(lambda *_, **__: io.BytesIO(), silent=False, max_form_parts=MOST_PARTS)
    try:
        if (mimetype := mimetype.lower()) != "multipart/form-data":
            raise ValueError
        _, form, uploads = parser.parse(io.BytesIO(body), mimetype, len(body), parameters)
    except RequestEntityTooLarge:
        raise Refusal("too_large", f"The upload has more than {MOST_PARTS} parts.") from None
    except ValueError:
        detail = "Send the files as multipart/form-data, as `curl -F flow=@flow.csv` does."
        raise Refusal("invalid_request", detail) from None
    parts = [Source(name, name, text.encode()) for name, text in form.items(multi=True)]
    for name, upload in uploads.items(multi=True):
        file, pick = name_and_pick(upload.filename or name)
        parts.append(Source(name, shortened(file), upload.read(), pick))
    for name in (each.part for each in parts if each.part not in known):
        detail = f"{shortened(name)!r} is not a known part{suggestion(name, known)}."
        raise Refusal.at(f"/{pointer_step(name)}", detail)
    return parts


def read_upload(body: bytes, content_type: str) -> Upload:
    parts = [(each.part, each) for each in read_parts(body, content_type, [*PARTS, *OPTIONS])]
    texts: dict[str, list[str]] = {}
    for name, source in parts:
        if name in texts and name not in REPEATED and not name.endswith("_range"):
            raise Refusal.at(f"/{name}", f"The part {name!r} is there twice; send it once.")
        if name in OPTIONS and not (name == "floor" and is_drawing(source)):
            texts.setdefault(name, []).append(text_of(source))
    files = [source for name, source in parts if name in FILES and name not in texts]
    for part in FILES:
        files = with_ranges(files, part, texts.get(f"{part}_range", []))
    options = {name: each[0] for name, each in texts.items()}
    lists: Any = (list(filter(None, texts.get(name, ()))) for name in REPEATED)
    units: Any = (
        options.get(name) or None for name in ("unit", "drawing_unit", "pitch", "slot_code")
    )
    style = Style(options.get("decimal"), options.get("encoding"), *lists, *units)
    extras: dict[str, Any] = {
        name: options[name]
        for name in ("depot", "depot_at", "order_cost", "floor", "grid")
        if options.get(name)
    }
    for name in (each for each in ("min_gap", "aisle_width") if options.get(each)):
        extras[name] = (
            options[name] if (number := parse_number(options[name], ".")) is None else number
        )
    for name, keyword in (
        ("describe", "is_described"),
        ("move_depot", "move_depot"),
        ("may_stay", "may_stay"),
    ):
        if options.get(name, "").lower() in ("true", "1"):
            extras[keyword] = True
    return Upload(files, style, extras)


def with_ranges(files: list[Source], part: str, picks: list[str]) -> list[Source]:
    """Each goes with the next file of its part, or without any, with the whole problem."""
    own = [each for each in files if each.part == part]
    own = own or [each for each in files if each.part == "problem" and any(picks)] * len(picks)
    if any(picks[len(own) :]):
        raise Refusal.at(f"/{part}_range", f"Send {part} together with each {part}_range.")
    picked = [
        replace(each, part=part, pick=pick or each.pick, warnings=[])
        for each, pick in zip(own, chain(picks, repeat("")), strict=False)
    ]
    return [each for each in files if each.part != part] + picked


def text_of(option: Source) -> str:
    return option.data[:1000].decode(errors="replace")
