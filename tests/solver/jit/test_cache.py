"""A cache is only ever an optimisation. Each start is a real process, with one small kernel."""

import os
import resource
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

PROGRAM = """
import logging, sys, solver
logging.basicConfig(level="INFO")
for unit in map(float, sys.argv[1:]):
    print(solver.evaluate([[0, 3], [0, 0]], [[0, unit], [9, 0]], permutation=[0, 1]).energy)
"""


def start(cache, units=(2,), before=None, **environment):
    """Checks the answers, and returns what was logged."""
    done = subprocess.run(
        [sys.executable, "-B", "-c", PROGRAM, *map(str, units)],
        env=os.environ | {"QAPNET_CACHE_DIR": str(cache)} | environment,
        preexec_fn=before,
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == [str(3 * unit) for unit in units], done.stderr
    return done.stderr


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-100], lambda data: data[:999] + b"?!" + data[1001:]],
    ids=["empty", "truncated", "altered"],
)
def test_a_damaged_file_is_rebuilt(tmp_path, damage):
    start(tmp_path)
    (path,) = files_in(tmp_path)
    path.write_bytes(damage(path.read_bytes()))
    assert "Compiling" in start(tmp_path)
    assert start(tmp_path) == ""


def test_a_full_disk_costs_only_time(tmp_path):
    logged = start(tmp_path, before=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)))
    assert "could not be saved" in logged
    assert files_in(tmp_path) == []


def test_first_starts_at_once_leave_each_form_its_own_code(tmp_path):
    with ThreadPoolExecutor() as pool:
        list(pool.map(start, [tmp_path] * 4, [(2,), (0.5,), (2, 0.5), (0.5, 2)]))
    assert start(tmp_path, (0.5, 2)) == ""
    assert len(files_in(tmp_path)) == 2


def test_prebuilt_kernels_are_read_where_they_lie(tmp_path):
    level = {"NUMBA_CPU_NAME": "generic", "QAPNET_PREBUILT_KERNELS": str(tmp_path / "image")}
    start(tmp_path / "image" / "generic", **level)
    assert start(tmp_path / "own", **level) == ""
    assert files_in(tmp_path / "own") == []
    files_in(tmp_path / "image")[0].write_bytes(b"")
    assert "Compiling" in start(tmp_path / "own", **level)
    assert start(tmp_path / "own", **level) == ""
