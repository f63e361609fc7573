"""Hosts other than ours: a first run, a system that is no Unix, a program with its own `solver`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import qapnet
import solver

MATRICES = Path(__file__).parents[1] / "examples" / "matrices.json"
# Libraries choose their own ways by the system's name, so they are loaded before this.
WITHOUT_UNIX = """
import os, signal, socket, sys
import click, numba, openpyxl, pydantic_settings, rich.progress, scipy.optimize
for name in "fcntl grp gunicorn pty pwd resource termios".split():
    sys.modules[name] = None
for module, names in {
    os: "fchmod fork getgid geteuid getuid killpg sched_getaffinity uname",
    signal: "SIGALRM SIGHUP SIGKILL SIGPIPE SIGQUIT",
    socket: "AF_UNIX MSG_DONTWAIT",
}.items():
    for name in names.split():
        delattr(module, name)
import qapnet, service.cli
service.cli.main()
"""


def python(*arguments, cwd=None, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, capture_output=True, text=True, cwd=cwd, env=os.environ | environment
    )


def test_a_first_solve_compiles_what_it_needs_and_says_so(tmp_path):
    command = "-m", "service", "solve", MATRICES, "--dynamic", "auto", "--json"
    first, second = (python(*command, QAPNET_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert first.stderr.count("Compiling") == 1
    assert json.loads(first.stdout)["stop_reason"] == "optimal"
    assert len(list(tmp_path.glob("*/*"))) == 2  # the energy and the enumeration
    assert second.stderr == ""


def test_only_serve_needs_unix(tmp_path):
    layout = tmp_path / "layout.csv"
    for arguments in (["solve", "-o", layout], ["evaluate", "--solution", layout]):
        done = python("-c", WITHOUT_UNIX, *arguments, MATRICES, "--json")
        assert json.loads(done.stdout or "{}").get("energy") == 218, done.stderr
    assert "Docker or WSL" in python("-c", WITHOUT_UNIX, "serve").stderr


def test_qapnet_is_the_solver():
    assert all(getattr(qapnet, name) is getattr(solver, name) for name in solver.__all__)


def test_a_programs_own_solver_is_named_as_the_obstacle(tmp_path):
    (tmp_path / "solver.py").write_text("")
    refusal = python("-c", "import qapnet", cwd=tmp_path).stderr
    assert f"hidden by {tmp_path / 'solver.py'}" in refusal
