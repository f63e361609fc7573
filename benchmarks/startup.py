"""First and later starts, and their ratio to those of the checkout in the folder given."""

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
# The README's three facilities, as a list that every release reads.
README_TABLES = {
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


def first_and_later(start: Callable[[dict[str, str]], float], other: Path) -> list[str]:
    """The two checkouts take turns, so that both meet the same noise."""
    with tempfile.TemporaryDirectory() as cache:
        checkouts = [
            {"QAPNET_CACHE_DIR": cache, "PYTHONPATH": str(each.resolve())}
            for each in (Path(), other)
        ]
        first, *later = ([start(each) for each in checkouts] for _ in range(8))
    medians = [median(times) for times in zip(*later, strict=True)]
    return [f"{ours:.1f} s ({ours / theirs:.2f})" for ours, theirs in (first, medians)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for role, text in README_TABLES.items():
            Path(folder, role).write_text(text)
        readme = [f"--{role}={folder}/{role}" for role in README_TABLES]
        starts: dict[str, Callable[[dict[str, str]], float]] = {
            "`solve`, the README's tables": partial(solve, [*readme, f"-o{folder}/plan.svg"]),
            "`solve`, nug30": partial(solve, [str(load("nug30").path)]),
            "`serve`, until ready": serve,
        }
        rows = [[name, *first_and_later(each, Path(sys.argv[1]))] for name, each in starts.items()]
    print(markdown(["command", "empty cache", "full cache"], rows))
