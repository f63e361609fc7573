"""The files and options of an upload to /import."""

import io

from flask import request
from werkzeug.formparser import FormDataParser

from service.contract.errors import Refusal
from service.readers.assemble import PARTS
from service.readers.source import Source, Style
from solver.wording import pointer_step, shortened, suggestion

STYLE_FIELDS = ("decimal", "encoding")


def read_upload(body: bytes) -> tuple[dict[str, Source], Style]:
    # Files stay in memory: the body is there already, and the disk may be read-only.
    parser = FormDataParser(lambda *_, **__: io.BytesIO(), silent=False, max_form_parts=20)
    try:
        if request.mimetype != "multipart/form-data":
            raise ValueError
        _, form, uploads = parser.parse(
            io.BytesIO(body), request.mimetype, len(body), request.mimetype_params
        )
    except ValueError:
        detail = "Send the files as multipart/form-data, as `curl -F flow=@flow.csv` does."
        raise Refusal("invalid_request", detail) from None
    parts = [(name, Source(name, name, text.encode())) for name, text in form.items(multi=True)]
    parts += [
        (name, Source(name, shortened(upload.filename or name), upload.read()))
        for name, upload in uploads.items(multi=True)
    ]
    files: dict[str, Source] = {}
    for name, source in parts:
        pointer = f"/{pointer_step(name)}"
        if name not in (known := [*PARTS, *STYLE_FIELDS]):
            raise Refusal.at(
                pointer, f"{shortened(name)!r} is not a known part{suggestion(name, known)}."
            )
        if files.setdefault(name, source) is not source:
            raise Refusal.at(pointer, f"The part {name!r} is there twice; send it once.")
    decimal, encoding = (
        files.pop(name).data.decode(errors="replace") if name in files else None
        for name in STYLE_FIELDS
    )
    return files, Style(decimal, encoding)
