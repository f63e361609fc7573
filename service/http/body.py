"""Reading a request's body within the limits on size, time and memory."""

import io
from contextlib import ExitStack

from flask import request

from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.validation import refuse_long_body
from qapnet.service.jobs.messages import SMALL_BODY
from qapnet.service.replica.admission import out_of_memory, shutting_down
from qapnet.service.replica.state import replica

CHUNK = 2**16


def is_gzip() -> bool:
    encoding = request.headers.get("Content-Encoding", "identity").strip().lower()
    if encoding not in ("", "identity", "gzip", "x-gzip"):
        raise Refusal("unsupported_encoding", "Send the body as it is, or with gzip.")
    return encoding.endswith("gzip")


def read_body(held: ExitStack) -> bytes:
    """Its memory stays reserved until `held` closes."""
    refuse_long_body(request.content_length or 0, replica().settings)
    body, is_whole = io.BytesIO(), True
    try:
        while chunk := request.stream.read(CHUNK):
            keep(body, chunk, held)
    except OSError:
        is_whole = False
    if replica().admission.is_closed:
        raise shutting_down()
    if getattr(request.environ.get("gunicorn.socket"), "is_cut_off", False):
        raise Refusal("upload_timeout", "The body arrived too slowly. Send it again.")
    if not is_whole or body.tell() < (request.content_length or 0):
        raise Refusal("bad_request", "The body broke off before its end.")
    return body.getvalue()


def keep(body: io.BytesIO, chunk: bytes, held: ExitStack) -> None:
    size, uploads = body.tell() + len(chunk), replica().uploads
    refuse_long_body(size, replica().settings)
    # A small body needs no reservation, so large uploads cannot lock small requests out.
    if size > SMALL_BODY:
        if not uploads.reserve(len(chunk)):
            raise out_of_memory()
        held.callback(uploads.release, len(chunk))
    body.write(chunk)
