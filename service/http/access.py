"""Optional API keys."""

import hashlib
import hmac

from flask import Blueprint, request

from qapnet.service.contract.errors import Refusal
from qapnet.service.replica.state import replica

blueprint = Blueprint("access", __name__)


def digest(key: str) -> bytes:
    """Digests all have one length, so that comparing them does not reveal a key's."""
    return hashlib.sha256(key.encode()).digest()


@blueprint.before_app_request
def require_key() -> None:
    keys = replica().settings.api_keys
    is_metrics = request.endpoint == "probes.metrics" and request.method != "OPTIONS"
    if not keys or not (request.method == "POST" or is_metrics):
        return
    scheme, _, offered = request.headers.get("Authorization", "").partition(" ")
    matches = [hmac.compare_digest(digest(offered.strip()), digest(key)) for key in keys]
    if scheme.lower() != "bearer" or not any(matches):
        raise Refusal("unauthorized", "Send a valid API key as `Authorization: Bearer KEY`.")
