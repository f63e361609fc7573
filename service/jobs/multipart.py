"""The files and options of an upload to /import."""

import io
from dataclasses import replace
from typing import Any, NamedTuple

from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.formparser import FormDataParser
from werkzeug.http import parse_options_header

from service.contract.errors import Refusal
from service.contract.parts import PARTS
from service.readers.numbers import parse_number
from service.readers.source import Source, Style, name_and_pick
from solver.wording import pointer_step, shortened, suggestion

MOST_PARTS = 100
OPTIONS = [
    "decimal",
    "encoding",
    "where",
    "depot",
    "order_cost",
    "floor",
    "min_gap",
    "describe",
    *(f"{part}_range" for part in PARTS),
]


class Upload(NamedTuple):
    files: dict[str, Source]
    style: Style
    options: dict[str, Any]


def read_upload(body: bytes, content_type: str) -> Upload:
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
    parts = [(name, Source(name, name, text.encode())) for name, text in form.items(multi=True)]
    for name, upload in uploads.items(multi=True):
        file, pick = name_and_pick(upload.filename or name)
        parts.append((name, Source(name, shortened(file), upload.read(), pick)))
    files: dict[str, Source] = {}
    for name, source in parts:
        pointer = f"/{pointer_step(name)}"
        if name not in (known := [*PARTS, *OPTIONS]):
            raise Refusal.at(
                pointer, f"{shortened(name)!r} is not a known part{suggestion(name, known)}."
            )
        if files.setdefault(name, source) is not source and name != "where":
            raise Refusal.at(pointer, f"The part {name!r} is there twice; send it once.")
    options = {name: text_of(files.pop(name)) for name in OPTIONS if name in files}
    for part in PARTS:
        if pick := options.get(f"{part}_range", ""):
            if not (file_of_part := files.get(part) or files.get("problem")):
                raise Refusal.at(f"/{part}_range", f"Send {part} together with {part}_range.")
            files[part] = replace(file_of_part, part=part, pick=pick, warnings=[])
    where = [text for name, source in parts if name == "where" and (text := text_of(source))]
    style = Style(options.get("decimal"), options.get("encoding"), where)
    extras: dict[str, Any] = {
        name: options[name] for name in ("depot", "order_cost", "floor") if options.get(name)
    }
    if gap := options.get("min_gap"):
        extras["min_gap"] = gap if (number := parse_number(gap, ".")) is None else number
    return Upload(
        files,
        style,
        extras | {"is_described": options.get("describe", "").lower() in ("true", "1")},
    )


def text_of(option: Source) -> str:
    return option.data[:1000].decode(errors="replace")
