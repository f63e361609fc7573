"""A request id, a log line and metrics for every request."""

import logging
import re
import time
import uuid

from flask import Blueprint, Flask, Response, g, request

from qapnet.service.contract.errors import STATUS_AND_TITLE
from qapnet.service.replica.metrics import Metrics
from qapnet.service.replica.state import replica

blueprint = Blueprint("observation", __name__)
logger = logging.getLogger("qapnet")

REQUEST_ID = re.compile(r"[A-Za-z0-9._:-]{1,128}")


def start_series(app: Flask, metrics: Metrics) -> None:
    """At zero, for each route's success and each refusal that it can give."""
    refusals = {status for status, _ in STATUS_AND_TITLE.values()} - {404, 405}
    others = {"api": refusals, "probes": {401, 503}, "pages": {304, 404}}
    for rule in app.url_map.iter_rules():
        metrics.expect(rule.rule, [200, *others[rule.endpoint.partition(".")[0]]])
    metrics.expect("other", [401, 404, 405])


@blueprint.before_app_request
def begin() -> None:
    given = request.headers.get("X-Request-ID", "")
    g.began = time.perf_counter()
    # The route's pattern, not its path, which is the caller's text.
    g.log_fields = {
        "request_id": given if REQUEST_ID.fullmatch(given) else uuid.uuid4().hex,
        "method": request.method,
        "route": request.url_rule.rule if request.url_rule else "other",
    }


@blueprint.after_app_request
def end(response: Response) -> Response:
    fields, began, metrics = g.log_fields, g.began, replica().metrics
    response.headers["X-Request-ID"] = fields["request_id"]
    response.headers["X-Content-Type-Options"] = "nosniff"
    is_routine = request.blueprint == "probes" and response.status_code == 200

    def count() -> None:
        fields.update(status=response.status_code, duration_s=round(time.perf_counter() - began, 6))
        metrics.requests.labels(fields["route"], response.status_code).inc()
        metrics.latency.labels(fields["route"]).observe(fields["duration_s"])

    def log() -> None:
        logger.log(
            logging.DEBUG if is_routine else logging.INFO, "request", extra={"fields": fields}
        )

    # A stream is counted when it ends, and no client waits for the log. A file has no such hook.
    for step, can_wait in ((count, response.is_streamed), (log, True)):
        if can_wait and not response.direct_passthrough:
            response.call_on_close(step)
        else:
            step()
    return response
