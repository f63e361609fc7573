"""Hosts other than ours: a first run, and a system that is no Unix."""

import json
import os
import subprocess
import sys
from pathlib import Path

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
from qapnet.service.cli import main
main()
"""


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


def test_a_first_solve_compiles_what_it_needs_and_says_so(tmp_path):
    command = "-m", "qapnet", "solve", MATRICES, "--dynamic", "auto", "--json"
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
