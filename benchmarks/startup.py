"""First and later starts, and their ratio to those of a checkout, if its folder is given."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.instances import load
from benchmarks.report import markdown
from benchmarks.servers import Server, free_port

QAPNET = [sys.executable, "-P", "-m", "qapnet"]
SMALL_TABLES = {
    "flow": "from,to,amount\nDock,Saw,40\nSaw,Paint,25\nPaint,Dock,10\n",
    "coordinates": "name,x,y\nBay 1,0,0\nBay 2,10,0\nBay 3,20,0\nBay 4,0,8\n",
}


def solve(arguments: list[str], environment: dict[str, str]) -> float:
    began = time.perf_counter()
    command = [*QAPNET, "solve", *arguments]
    subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    return time.perf_counter() - began


def serve(environment: dict[str, str]) -> float:
    port = free_port()
    with Server([*QAPNET, "serve", "--port", str(port)], port, environment) as server:
        return server.seconds_to_ready


def first_and_later(start: Callable[[dict[str, str]], float], others: list[str]) -> list[str]:
    """The checkouts take turns, so that all meet the same noise."""
    with tempfile.TemporaryDirectory() as cache:
        checkouts = [
            {"QAPNET_CACHE_DIR": cache, "PYTHONPATH": str(Path(each).resolve())}
            for each in (".", *others)
        ]
        first, *later = ([start(each) for each in checkouts] for _ in range(8))
    medians = [median(times) for times in zip(*later, strict=True)]
    return [
        f"{ours:.1f} s" + "".join(f" ({ours / each:.2f})" for each in theirs)
        for ours, *theirs in (first, medians)
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for role, text in SMALL_TABLES.items():
            Path(folder, role).write_text(text)
        small = [f"--{role}={folder}/{role}" for role in SMALL_TABLES]
        starts: dict[str, Callable[[dict[str, str]], float]] = {
            "`solve`, three facilities": partial(solve, [*small, f"-o{folder}/plan.svg"]),
            "`solve`, nug30": partial(solve, [str(load("nug30").path)]),
            "`serve`, until ready": serve,
        }
        rows = [[name, *first_and_later(each, sys.argv[1:])] for name, each in starts.items()]
    print(markdown(["command", "empty cache", "full cache"], rows))
