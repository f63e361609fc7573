"""The layout page, the specification and its browser. Nothing comes from another host."""

from pathlib import Path

import flask_swagger_ui
from flask import Blueprint, Response, send_from_directory

from qapnet.service.contract.openapi import openapi_yaml

WEB = Path(__file__).resolve().parents[1] / "web"
# A wheel has the examples inside the package; a checkout has them at its top.
EXAMPLES = WEB / "examples" if (WEB / "examples").is_dir() else WEB.parents[1] / "examples"
SWAGGER_UI = Path(flask_swagger_ui.__file__).parent / "dist"

POLICY = (
    "default-src 'none'; script-src 'self'; style-src {styles}; img-src {images}; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
STRICT_POLICY = POLICY.format(styles="'self'", images="'self'")
SWAGGER_POLICY = POLICY.format(styles="'self' 'unsafe-inline'", images="'self' data:")

blueprint = Blueprint("pages", __name__)


@blueprint.after_app_request
def restrict(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", STRICT_POLICY)
    return response


@blueprint.get("/")
def layout_page() -> Response:
    return send_from_directory(WEB, "index.html")


@blueprint.get("/static/<name>")
def asset(name: str) -> Response:
    return send_from_directory(WEB, name)


@blueprint.get("/examples/<name>")
def example(name: str) -> Response:
    return send_from_directory(EXAMPLES, name)


@blueprint.get("/openapi.yaml")
def specification() -> Response:
    return Response(openapi_yaml(), content_type="application/yaml")


@blueprint.get("/docs")
def browser() -> Response:
    response = send_from_directory(WEB, "docs.html")
    response.headers["Content-Security-Policy"] = SWAGGER_POLICY
    return response


@blueprint.get("/docs/<name>")
def browser_asset(name: str) -> Response:
    return send_from_directory(SWAGGER_UI, name)
