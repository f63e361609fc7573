import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from benchmarks import instances
from qapnet.service.app import create_app
from qapnet.service.replica.settings import Settings
from qapnet.solver.methods.sparse_annealing.parameters import LIMITS

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def require(is_there, reason):
    if not is_there:
        (pytest.fail if os.environ.get("QAPNET_REQUIRE_ALL") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def known_instances():
    is_there = (instances.FOLDER / "best_known.csv").exists()
    require(is_there, "The benchmark instances are absent; set QAPNET_INSTANCES")
    return instances.table("best_known.csv")


@pytest.fixture(scope="session")
def haproxy():
    require(shutil.which("haproxy"), "haproxy is not on PATH")


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium")
    require(path, "chromium is not on PATH")
    return path


@pytest.fixture(scope="session")
def ogr2ogr():
    path = shutil.which("ogr2ogr")
    require(path, "GDAL's ogr2ogr is not on PATH")
    return path


@pytest.fixture(scope="session")
def client():
    return create_app(Settings(cores=2)).test_client()


@pytest.fixture
def without_matrices(monkeypatch):
    """Small problems go the way of the largest: no tables, a global start, threads in strips."""
    monkeypatch.setattr("qapnet.solver.problem.inputs.build.MOST_DENSE", 0)
    monkeypatch.setattr("qapnet.solver.model.graph.WIDEST_POTENTIALS", 0)
    monkeypatch.setattr("qapnet.solver.methods.sparse_annealing.MOST_TABLED", 0)
    monkeypatch.setitem(vars(LIMITS), "fewest_in_a_strip", 2)
    monkeypatch.setitem(vars(LIMITS), "fewest_placed", 2)
