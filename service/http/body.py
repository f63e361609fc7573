"""Reading a request's body within the limits on size, time and memory."""

import gzip
import io
import zlib
from contextlib import ExitStack

from flask import request

from service.contract.errors import Refusal
from service.replica.admission import Busy, shutting_down
from service.replica.state import replica

CHUNK = 2**16
# A body up to this size needs no reservation, so large uploads cannot lock small requests out.
SMALL_BODY = 2**18


def read_body(held: ExitStack) -> bytes:
    """The body, decompressed. Its memory stays reserved until `held` closes."""
    encoding = request.headers.get("Content-Encoding", "identity").strip().lower()
    if encoding not in ("", "identity", "gzip", "x-gzip"):
        raise Refusal("unsupported_encoding", "Send the body as it is, or with gzip.")
    body = receive(held)
    if not encoding.endswith("gzip"):
        return body
    unpacked = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(body)) as source:
            while chunk := source.read(CHUNK):
                keep(unpacked, chunk, held)
    except (OSError, EOFError, zlib.error):
        raise Refusal("malformed_json", "The body says it is gzip, but does not unpack.") from None
    return unpacked.getvalue()


def receive(held: ExitStack) -> bytes:
    refuse_oversize(request.content_length or 0)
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
    refuse_oversize(size)
    if size > SMALL_BODY:
        if not uploads.reserve(len(chunk)):
            raise Busy("memory", "Too many large requests are here at once.")
        held.callback(uploads.release, len(chunk))
    body.write(chunk)


def refuse_oversize(size: int) -> None:
    settings = replica().settings
    if size > settings.max_body_bytes:
        raise Refusal(
            "too_large",
            f"The body passes {settings.max_body_mb:g} MB (QAPNET_MAX_BODY_MB). "
            "`flows` and `coordinates` are much shorter than F and D.",
        )
