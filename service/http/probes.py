"""GET /healthz, /readyz and /metrics."""

from flask import Blueprint, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from qapnet import solver
from qapnet.service.replica.admission import shutting_down
from qapnet.service.replica.state import replica

blueprint = Blueprint("probes", __name__)


def self_test() -> None:
    """Three facilities in a row: the one that both others depend on belongs in the middle."""
    flow, distance = [[0, 5, 3], [0, 0, 0], [0, 0, 0]], [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    result = solver.solve(
        flow, distance, dynamic="steepest", initial_permutation=[0, 1, 2], time_budget_s=60
    )
    if result.permutation[0] != 1 or result.energy != 5 + 3:
        raise RuntimeError("The kernels gave a wrong answer on this machine.")


@blueprint.get("/healthz")
def health() -> dict[str, str]:
    return {"status": "ok"}


@blueprint.get("/readyz")
def ready() -> dict[str, str]:
    if replica().admission.is_closed:
        raise shutting_down()
    return {"status": "ready"}


@blueprint.get("/metrics")
def metrics() -> Response:
    return Response(
        generate_latest(replica().metrics.registry), content_type=CONTENT_TYPE_PLAIN_0_0_4
    )
