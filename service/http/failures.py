"""Every failure is answered as application/problem+json."""

import json

from flask import Blueprint, Response, g
from werkzeug.exceptions import HTTPException, MethodNotAllowed

from qapnet.service.contract.errors import Refusal
from qapnet.service.replica.admission import Busy
from qapnet.service.replica.logs import logged_fault
from qapnet.service.replica.state import replica

blueprint = Blueprint("failures", __name__)

HEADERS = {"busy": {"Retry-After": "1"}, "unauthorized": {"WWW-Authenticate": "Bearer"}}


@blueprint.app_errorhandler(Refusal)
def refused(refusal: Refusal) -> Response:
    g.log_fields["code"] = refusal.code
    if isinstance(refusal, Busy):
        replica().metrics.rejections.labels(refusal.reason).inc()
    body, headers = json.dumps(refusal.document()), HEADERS.get(refusal.code)
    return Response(body, refusal.status, headers, mimetype="application/problem+json")


@blueprint.app_errorhandler(HTTPException)
def refused_by_flask(error: HTTPException) -> Response:
    if isinstance(error, MethodNotAllowed):
        allowed = ", ".join(sorted(error.valid_methods or ()))
        response = refused(Refusal("method_not_allowed", f"This route takes {allowed}."))
        response.headers["Allow"] = allowed
        return response
    if error.code == 404:
        return refused(Refusal("not_found", "There is no such route; /docs lists them."))
    return refused(Refusal("too_large" if error.code == 413 else "bad_request", f"{error.name}."))


@blueprint.app_errorhandler(Exception)
def failed(error: Exception) -> Response:
    return refused(logged_fault(error, g.log_fields))
