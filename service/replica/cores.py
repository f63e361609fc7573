"""How many cores this process may really use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def available_cores(root: Path = Path("/")) -> int:
    """The smaller of the CPU affinity and the cgroup quota, rounded down, and at least 1."""
    has_affinity = hasattr(os, "sched_getaffinity")
    affinity = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return max(1, int(min([affinity, *quotas(root)])))


def quotas(root: Path) -> Iterator[float]:
    """The limits, in cores, of our cgroup and its ancestors, under version 2 or version 1."""
    groups = [Path()]
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = Path(path.lstrip("/"))
                groups += [own, *own.parents]
    mount = root / "sys/fs/cgroup"
    for group in groups:
        sources = [[mount / group / "cpu.max"]] + [
            [mount / controller / group / f"cpu.cfs_{name}_us" for name in ("quota", "period")]
            for controller in ("cpu", "cpu,cpuacct")
        ]
        for files in sources:
            # No limit is written "max" in version 2, and -1 in version 1.
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join(file.read_text() for file in files).split())
                if quota > 0:
                    yield quota / period
