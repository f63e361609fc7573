"""One job as its child sees it: the request, and the line to the HTTP process."""

import gzip
import io
import math
import select
import threading
import time
import zlib
from collections.abc import Sequence
from multiprocessing.connection import Connection
from typing import Any

from werkzeug.datastructures import MIMEAccept
from werkzeug.http import parse_accept_header

from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.schemas import ProblemFields
from qapnet.service.contract.validation import Request, refuse_long_body, validated
from qapnet.service.jobs.messages import (
    SMALL_BODY,
    STOP,
    Deadline,
    Demand,
    Job,
    Progress,
    receive,
    send,
)
from qapnet.service.readers.formats.json_text import decode_json
from qapnet.service.replica.settings import Settings

# A short list of coordinates can stand for a large matrix.
SMALL_PROBLEM = 256
CHUNK = 2**20
BRIEF_S = 0.02


class Dropped(Exception):
    """The job was given no core, and no answer is expected."""


class Context:
    def __init__(self, job: Job, body: bytes, parent: Connection, settings: Settings) -> None:
        self.job, self.settings = job, settings
        self.log_fields: dict[str, Any] = {}
        self._parent, self._body = parent, body
        self._deadline, self._deadline_due = Deadline(0), math.inf
        self._cores, self._is_admitted = job.cores, False
        self._news, self._lock = select.poll(), threading.Lock()
        self._news.register(parent, select.POLLIN)

    def is_set(self) -> bool:
        """Has the job been told to stop, or lost its HTTP process?"""
        with self._lock:
            if time.monotonic() > self._deadline_due:
                self._deadline_due = math.inf
                send(self._parent, self._deadline)
            return bool(self._news.poll(0))

    def begin_search(self, budget_s: float) -> None:
        """The HTTP process is told of the budget only if the search turns out to last."""
        self._deadline, self._deadline_due = Deadline(budget_s), time.monotonic() + BRIEF_S

    def take_cores(self, cores: int = 1) -> int:
        """The first call waits for all of them. Later ones add only those that are idle."""
        if cores > self._cores:
            send(self._parent, Demand(cores, waits=not self._is_admitted))
            self._cores, _ = receive(self._parent)
        if self._cores == STOP:
            raise Dropped
        self._is_admitted = True
        return self._cores

    def report(self, line: bytes) -> None:
        with self._lock:
            send(self._parent, Progress(line))

    def preferred(self, types: Sequence[str]) -> str:
        """By `Accept`. The first is the default."""
        return parse_accept_header(self.job.accept, MIMEAccept).best_match(types, types[0])

    def body(self) -> bytes:
        """Unpacked. It is handed over, so that its memory is freed once it has been read."""
        body, self._body = self._body, b""
        if not self.job.is_gzip:
            return body
        unpacked = io.BytesIO()
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(body)) as source:
                while chunk := source.read(CHUNK):
                    refuse_long_body(size := unpacked.tell() + len(chunk), self.settings)
                    if size > SMALL_BODY:
                        self.take_cores()
                    unpacked.write(chunk)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            detail = "The body says it is gzip, but does not unpack."
            raise Refusal("malformed_json", detail) from None
        return unpacked.getvalue()

    def read(self, model: type[Request]) -> Request:
        """A large request is real work to read, and takes a core first."""
        if len(body := self.body()) > SMALL_BODY:
            self.take_cores()
        fields = validated(model, decode_json(body, self.settings), self.settings)
        if isinstance(fields, ProblemFields) and stands_for_much(fields):
            self.take_cores()
        return fields


def stands_for_much(fields: ProblemFields) -> bool:
    lists = (fields.coordinates, fields.facilities, fields.aisles)
    # Where locations are shared, the flows alone may say how many facilities there are.
    is_open = fields.location_capacities is not None and not (fields.F or fields.facilities)
    return is_open or any(isinstance(each, list) and len(each) > SMALL_PROBLEM for each in lists)
