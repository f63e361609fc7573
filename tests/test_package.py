"""qapnet as a user installs it: one name, with nothing of the checkout on the path."""

import os
import re
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

import qapnet
from benchmarks.servers import Server, free_port

ROOT = Path(__file__).parents[1]
SCRIPT = "import qapnet\nprint(qapnet.solve([[0, 5], [2, 0]], [[0, 3], [4, 0]]).energy)\n"


def output(*command, cwd):
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """An environment with the wheel that is built from the source archive."""
    folder = tmp_path_factory.mktemp("installed")
    output(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, cwd=ROOT)
    venv.create(folder, symlinks=True)
    pip = sys.executable, "-m", "pip", "--python", folder / "bin/python"
    output(*pip, "install", "--no-deps", "--no-index", *folder.glob("*.whl"), cwd=folder)
    # This lends it the dependencies. The link to the checkout is a .pth file, so it is not read.
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(os.linesep.join(site.getsitepackages()))
    return folder


def test_only_qapnet_is_installed_and_it_is_typed(installed):
    (packages,) = installed.glob("lib/*/site-packages")
    names = {each.name for each in packages.iterdir() if each.suffix not in (".pth", ".dist-info")}
    assert names == {"qapnet"}
    assert (packages / "qapnet/py.typed").exists()
    code = "from importlib.util import find_spec as f; print(f('solver'), f('service'))"
    assert output(installed / "bin/python", "-c", code, cwd=installed) == "None None\n"


def test_a_program_may_have_its_own_solver_and_service(installed, tmp_path):
    (tmp_path / "solver.py").write_text(SCRIPT)
    (tmp_path / "service").mkdir()
    (tmp_path / "service/__init__.py").write_text("raise SystemExit('not ours')")
    assert output(installed / "bin/python", "solver.py", cwd=tmp_path) == "23\n"


def test_the_installed_command_serves_the_page_and_its_examples(installed):
    port = free_port()
    with Server([installed / "bin/qapnet", "serve", "--port", str(port)], port, {}) as server:
        assert b"<title>" in server.request("GET", "/").body
        example = server.request("GET", "/examples/matrices.json").body
        assert server.solve(example).json()["energy"] == 218


def test_the_public_names_are_those_of_the_manual():
    section = (ROOT / "docs/api.md").read_text().split("## In Python")[1].split("\n## ")[0]
    cells = re.findall(r"^\| (`.+?) \|", section, re.MULTILINE)
    assert sorted(re.findall(r"\w+", " ".join(cells))) == sorted(qapnet.__all__) == dir(qapnet)
    assert all(getattr(qapnet, name) for name in qapnet.__all__)
    assert not hasattr(qapnet, "Options")
