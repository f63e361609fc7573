"""Admitting a request, and reading its body."""

from contextlib import ExitStack

from flask import request

from service.contract.schemas import (
    ProblemFields,
)
from service.contract.validation import Request, validated
from service.http.body import SMALL_BODY, read_body
from service.http.client import Departure
from service.readers.json_text import decode_json
from service.replica.admission import Lease
from service.replica.state import replica

# A short list of coordinates can stand for a large matrix.
SMALL_PROBLEM = 256


class Intake(ExitStack):
    """The memory and the cores that one request holds.

    A small request is checked at once, so that a mistake is reported without queueing. A large
    one is real work to read, and takes a core first.
    """

    def __init__(self) -> None:
        super().__init__()
        self.replica = replica()
        self.departure = Departure(request.environ.get("gunicorn.socket"), self.replica.admission)
        self._lease: Lease | None = None

    def take_cores(self, cores: int = 1) -> int:
        if self._lease:
            self._lease.grow_to(cores)
        else:
            self._lease = self.enter_context(self.replica.admission.acquire(cores, self.departure))
        return self._lease.cores

    def read(self, model: type[Request]) -> Request:
        body, settings = read_body(self), self.replica.settings
        if len(body) > SMALL_BODY:
            self.take_cores()
        fields = validated(model, decode_json(body, settings), settings)
        if isinstance(fields, ProblemFields) and stands_for_much(fields):
            self.take_cores()
        return fields


def stands_for_much(fields: ProblemFields) -> bool:
    lists = (fields.coordinates, fields.facilities, fields.aisles)
    # Where locations are shared, the flows alone may say how many facilities there are.
    is_open = fields.location_capacities is not None and not (fields.F or fields.facilities)
    return is_open or any(isinstance(each, list) and len(each) > SMALL_PROBLEM for each in lists)
