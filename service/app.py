"""The Flask application."""

from flask import Flask
from flask_cors import CORS

from qapnet import solver
from qapnet.service.http import access, api, failures, observation, pages, probes
from qapnet.service.replica.settings import Settings, load_settings
from qapnet.service.replica.state import Replica


def create_app(settings: Settings | None = None) -> Flask:
    """Returns once the kernels are loaded and have solved a small problem correctly."""
    settings = settings or load_settings()
    solver.load_kernels(processes=settings.cores)
    probes.self_test()
    app = Flask(__name__, static_folder=None)
    app.extensions["qapnet"] = Replica(settings)
    app.url_map.merge_slashes = False
    for part in (observation, access, failures, api, probes, pages):
        app.register_blueprint(part.blueprint)
    observation.start_series(app, app.extensions["qapnet"].metrics)
    if settings.cors_origins:
        CORS(
            app,
            origins=settings.cors_origins,
            expose_headers=["X-Request-ID", "Retry-After"],
            always_send=False,
        )
    return app
