"""Clients that openapi-generator makes from openapi.yaml, against a running service."""

import json
import os
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pytest

from benchmarks.servers import replica
from tests.conftest import require

PROGRAMS = Path(__file__).parent / "clients"
SPECIFICATION = Path(__file__).parents[3] / "openapi.yaml"
GENERATOR = files("openapi_generator_cli") / "openapi-generator.jar"
# The generator's own archive holds Jackson. These are from Debian's packages.
JAVA_LIBRARIES = [
    Path("/usr/share/java", f"{name}.jar")
    for name in ("jsr305", "geronimo-annotation-1.3-spec", "httpmime", "httpcore")
]
# The flow is one more than 32-bit floats can hold, and both energies are above 2^32.
FACTS = {
    "energy": 16777217 * 1001 + 1 + 2,
    "first": "007",
    "seed_returns": True,
    "evaluated": 16777217 * 2000,
    "drawing": "<svg",
    "blocks": 6,
    "refusal": ["invalid_request", "/D"],
}


def run(*command, **environment):
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stderr
    return done.stdout


def generate(folder, *options):
    run("java", "-jar", GENERATOR, "generate", "-i", SPECIFICATION, "-o", folder, "-g", *options)


@pytest.fixture(scope="module")
def url():
    require(shutil.which("javac"), "A Java development kit is not on PATH")
    with replica() as server:
        yield server.url


def test_a_java_client(url, tmp_path):
    require(all(map(Path.exists, JAVA_LIBRARIES)), "The Java libraries of .ci/run are absent")
    generate(tmp_path, "java", "-p", "library=native,openApiNullable=false")
    path = os.pathsep.join(map(str, [tmp_path, GENERATOR, *JAVA_LIBRARIES]))
    sources = [PROGRAMS / "Planner.java", *(tmp_path / "src/main").rglob("*.java")]
    run("javac", "-proc:none", "-d", tmp_path, "-cp", path, *sources)
    printed = run("java", f"-Djava.io.tmpdir={tmp_path}", "-cp", path, "Planner", url)
    assert json.loads(printed) == FACTS


def test_a_python_client(url, tmp_path):
    generate(tmp_path, "python")
    printed = run(sys.executable, PROGRAMS / "planner.py", url, PYTHONPATH=str(tmp_path))
    assert json.loads(printed) == FACTS
