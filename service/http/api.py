"""The routes that take a problem. Here they only pass bytes: `service.jobs` has what they do."""

import weakref
from collections.abc import Iterator
from concurrent.futures import wait

from flask import Blueprint, Response, request

from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.progress import BackgroundSolve
from qapnet.service.contract.schemas import NDJSON
from qapnet.service.http.pending import PendingRequest
from qapnet.service.jobs.messages import SMALL_BODY, Output
from qapnet.service.jobs.routes import ROUTES, SOLVES
from qapnet.service.jobs.solving import event
from qapnet.service.replica.admission import out_of_memory
from qapnet.service.replica.state import replica

blueprint = Blueprint("api", __name__)


def post() -> Response:
    wanted = request.accept_mimetypes.best_match(["application/json", NDJSON])
    is_streamed = wanted == NDJSON and request.path in SOLVES
    pending = PendingRequest(is_streamed)
    return streamed(pending) if is_streamed else whole(pending.answer(lambda _: None))


def whole(output: Output) -> Response:
    """A large answer is held for as long as its client takes to read it, and counts as a body."""
    response, uploads = Response(output.body, mimetype=output.mimetype), replica().uploads
    if (size := len(output.body)) > SMALL_BODY:
        if not uploads.reserve(size, may_overdraw=True):
            raise out_of_memory()
        response.call_on_close(weakref.finalize(response, uploads.release, size))
    return response


def streamed(pending: PendingRequest) -> Response:
    # On a thread of its own, so that a client that does not read holds no core past its budget.
    solving = BackgroundSolve[bytes, Output](pending.answer)
    solving.wait_for_start()

    def lines() -> Iterator[bytes]:
        try:
            yield from filter(None, solving.ticks())
            yield solving.outcome.result().body
        except Refusal as refusal:
            pending.log_fields["code"] = refusal.code
            yield event("error", refusal.document())
        except GeneratorExit:
            pending.disconnect.client_left = True
            wait([solving.outcome])
            raise

    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return Response(lines(), mimetype=NDJSON, headers=headers)


for route in ROUTES:
    blueprint.add_url_rule(route, view_func=post, methods=["POST"])
