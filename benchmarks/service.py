"""The service under load, at its limits and at shutdown. Name measurements to run only those."""

import gzip
import json
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from statistics import median, quantiles

from benchmarks import generated
from benchmarks.instances import load
from benchmarks.load import steady_load
from benchmarks.servers import Server, endless, proxy, replica, wait_until

MB = 2**20


def peak_memory(server: Server) -> int:
    status = Path(f"/proc/{server.worker().pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024


def cpu_seconds(server: Server) -> float:
    return sum(server.worker().cpu_times()[:2])


def large_requests() -> Iterator[str]:
    for n, kind in ((1000, "whole"), (1000, "fractional"), (2048, "whole")):
        flow, distance = generated.dense(n, n, seed=0)
        distance = distance.astype(int) if kind == "whole" else distance
        body = json.dumps({"F": flow.tolist(), "D": distance.tolist()}).encode()
        with replica() as server:
            idle = server.worker().memory_info().rss
            answer = server.solve(body)
            yield (
                f"n = {n}, {kind}, {len(body) / MB:.0f} MB: {answer.status}, "
                f"{answer.seconds - 1:.2f} s outside its budget, "
                f"{(peak_memory(server) - idle) / MB:.0f} MB above an idle {idle / MB:.0f} MB"
            )


def small_requests() -> Iterator[str]:
    instance = load("nug30")
    request = {"F": instance.flow.tolist(), "D": instance.distance.tolist(), "dynamic": "steepest"}
    body, sizes = json.dumps(request).encode(), []
    with replica() as server, closing(server.connect()) as connection:

        def kept_alive() -> float:
            began = time.perf_counter()
            connection.request("POST", "/solve", body)
            connection.getresponse().read()
            return time.perf_counter() - began

        times = []
        for _ in range(4):
            times += [kept_alive() for _ in range(5000)]
            sizes.append(f"{server.worker().memory_info().rss / MB:.1f}")
        fresh = median(server.solve(body).seconds for _ in range(1000))
        probe = median(server.request("GET", "/healthz").seconds for _ in range(1000))
    yield f"nug30, steepest, on one connection: median {1000 * median(times):.2f} ms"
    yield f"on new connections: {1000 * fresh:.2f} ms; /healthz {1000 * probe:.2f} ms"
    yield f"resident MB after each 5,000: {', '.join(sizes)}"


def overload() -> Iterator[str]:
    cores, budget_s, seconds = 2, 0.5, 60
    with replica(cores=cores) as server:
        times: list[float] = []
        # Thirty clients, as some wait in the queue while the others offer the load.
        with steady_load(server, endless(budget_s), 15 * cores, budget_s) as outcomes:
            began, used, own = time.monotonic(), cpu_seconds(server), time.process_time()
            while time.monotonic() - began < seconds:
                times += [server.request("GET", path).seconds for path in ("/healthz", "/readyz")]
                time.sleep(0.05)
            capacity = cores * (time.monotonic() - began)
            used, own = cpu_seconds(server) - used, time.process_time() - own
    yield f"{outcomes.total() * budget_s / seconds / cores:.1f} times capacity: {dict(outcomes)}"
    yield f"the replica used {used / capacity:.1%} of the cores, and this load {own / capacity:.1%}"
    yield f"probes' p99 {1000 * quantiles(times, n=100)[98]:.1f} ms"


def scaling() -> Iterator[str]:
    # A fixed amount of work, since a time budget would be met however slow the replicas were.
    request, served = endless(60) | {"max_iterations": 100_000}, []
    with replica(cores=1) as one, replica(cores=1) as two, tempfile.TemporaryDirectory() as folder:
        for replicas in ([one], [one, two]):
            with proxy(replicas, Path(folder)) as front, steady_load(front, request, 4) as outcomes:
                time.sleep(15)
                served.append(outcomes["200"])
    yield f"requests in 15 s by one replica and by two: {served}, {served[1] / served[0]:.2f} times"


def cancellation() -> Iterator[str]:
    with replica() as server:
        with closing(server.begin(endless(60))):
            time.sleep(0.5)
        seconds = wait_until(lambda: not server.metric("qapnet_busy_cores"))
        yield f"core free {1000 * seconds:.0f} ms after a disconnect"
        with closing(server.begin(endless(60))) as connection:
            time.sleep(0.5)
            began = time.perf_counter()
            server.process.terminate()
            reason = json.load(connection.getresponse())["stop_reason"]
            yield f"SIGTERM: {reason} after {time.perf_counter() - began:.2f} s"
            server.process.wait()
            yield f"SIGTERM: exit after {time.perf_counter() - began:.2f} s"


def hostile_bodies() -> Iterator[str]:
    room = 64 * MB - 100
    cases = {
        "oversized": (b" " * (65 * MB), {}),
        "gzip that expands": (gzip.compress(b" " * (200 * MB), 1), {"Content-Encoding": "gzip"}),
        "endless row of 0": (b'{"F": [[' + b"0," * (room // 2) + b'0]], "D": [[0]]}', {}),
        "endless row of 1.25": (b'{"F": [[' + b"1.25," * (room // 5) + b'0]], "D": [[0]]}', {}),
        "100,000 levels": (b'{"F": ' + b"[" * 100_000 + b"]" * 100_000 + b"}", {}),
    }
    with replica() as server:
        server.worker().rlimit(resource.RLIMIT_AS, (2048 * MB, 2048 * MB))
        for name, (body, headers) in cases.items():
            answer, following = server.solve(body, headers), server.solve(endless(0.01))
            yield f"{name}: {answer.status} in {answer.seconds:.2f} s, then {following.status}"
        yield f"peak {peak_memory(server) / MB:.0f} MB, with the address space capped at 2 GiB"


if __name__ == "__main__":
    for measure in (
        large_requests,
        small_requests,
        overload,
        scaling,
        cancellation,
        hostile_bodies,
    ):
        if measure.__name__ in sys.argv[1:] or not sys.argv[1:]:
            for line in measure():
                print(f"{measure.__name__}: {line}", flush=True)
