"""The service under load, at its limits and at shutdown. Name measurements to run only those."""

import argparse
import gzip
import io
import json
import tempfile
import threading
import time
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from statistics import median, quantiles

import numpy as np
import psutil
from urllib3 import encode_multipart_formdata

from benchmarks import files, generated, stalls
from benchmarks.instances import load
from benchmarks.load import steady_load
from benchmarks.servers import Answer, Server, endless, proxy, replica, wait_until

MB = 2**20
# This checkout, and any other that is measured beside it.
CHECKOUTS: dict[str, Path | None] = {"here": None}


def memory(server: Server) -> float:
    """In MB, over all its processes, with shared pages counted once."""
    total = 0
    for process in server.processes():
        with suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total / MB


def cpu_seconds(server: Server) -> float:
    return sum(sum(process.cpu_times()[:4]) for process in server.processes())


@contextmanager
def sampled(read: Callable[[], float]) -> Iterator[list[float]]:
    """Twenty times a second, for as long as the block lasts."""
    samples, stop = [read()], threading.Event()

    def sample() -> None:
        while not stop.wait(0.05):
            samples.append(read())

    with ThreadPoolExecutor(1) as pool:
        sampling = pool.submit(sample)
        try:
            yield samples
        finally:
            stop.set()
    sampling.result()


def compact(request: object) -> bytes:
    return json.dumps(request, separators=(",", ":")).encode()


def upload(server: Server, /, **parts: bytes) -> Answer:
    body, kind = encode_multipart_formdata({name: (name, data) for name, data in parts.items()})
    return server.request("POST", "/import", body, {"Content-Type": kind})


def large_requests() -> Iterator[str]:
    for n, kind in ((1000, "fractional"), (2048, "whole")):
        flow, distance = generated.dense(n, n, seed=0)
        distance = distance.astype(int) if kind == "whole" else distance
        body = json.dumps({"F": flow.tolist(), "D": distance.tolist()}).encode()
        with replica(cores=2) as server, sampled(lambda: memory(server)) as sizes:
            answer = server.solve(body)
        yield (
            f"n = {n}, {kind}, {len(body) / MB:.0f} MB: {answer.status}, "
            f"{answer.seconds - 1:.2f} s outside its budget, "
            f"{max(sizes) - sizes[0]:.0f} MB above an idle {sizes[0]:.0f} MB"
        )


def memory_at_the_limits() -> Iterator[str]:
    """Each is sent four times at once, to two cores: two work, and two bodies wait."""
    rng, bays = np.random.default_rng(0), files.BAYS.encode()
    flow, distance = generated.dense(2048, 2048, seed=0)
    dense = {"F": (flow + 0.5).tolist(), "D": distance.astype(int).tolist(), "time_budget_s": 5}
    dense |= {"C": flow.tolist(), "bound": True, "alternatives": 5}
    bodies = {
        "2,048 locations with F, D, C, a bound and alternatives": dense,
        "13 million steps of routings": stalls.long_routings(rng)[1],
        "two million flows": {
            "flows": [{"from": k % 9, "to": k % 7, "amount": 1} for k in range(2_000_000)],
            "coordinates": stalls.grid(2048),
        },
    }
    tables = {role: files.table(role, "CSV", 1_700_000) for role in ("orders", "routings")}

    def measured(name: str, send: Callable[[Server], Answer]) -> str:
        with (
            replica(cores=2, queue_timeout_s=120) as server,
            ThreadPoolExecutor(4) as pool,
            sampled(lambda: memory(server)) as sizes,
        ):
            statuses = [each.status for each in pool.map(send, [server] * 4)]
        return f"{name}: {statuses}, peak {max(sizes):.0f} MB, at the end {sizes[-1]:.0f} MB"

    for name, request in bodies.items():
        yield measured(name, partial(Server.solve, body=compact(request)))
    for role, table in tables.items():
        parts = {role: table, "coordinates": bays}
        yield measured(f"1.7 million lines of {role}", partial(upload, **parts))


def small_requests() -> Iterator[str]:
    """The checkouts take turns, so that noise falls on all alike."""
    instance = load("nug30")
    request = {"F": instance.flow.tolist(), "D": instance.distance.tolist(), "dynamic": "steepest"}
    body = json.dumps(request).encode()
    with ExitStack() as stack:
        servers = [stack.enter_context(replica(folder=each)) for each in CHECKOUTS.values()]
        kept, fresh, sizes = ([list[float]() for _ in servers] for _ in range(3))
        for _ in range(40):
            for number, server in enumerate(servers):
                fresh[number] += [server.solve(body).seconds for _ in range(25)]
                with closing(server.connect()) as connection:
                    for _ in range(250):
                        began = time.perf_counter()
                        connection.request("POST", "/solve", body)
                        connection.getresponse().read()
                        kept[number].append(time.perf_counter() - began)
                sizes[number].append(memory(server))
    for name, on_one, on_new, size in zip(CHECKOUTS, kept, fresh, sizes, strict=True):
        yield (
            f"{name}: nug30, steepest, median {1000 * median(on_one):.2f} ms on one connection and "
            f"{1000 * median(on_new):.2f} ms on new ones; {size[9]:.0f} MB after a quarter of "
            f"11,000 requests, and {size[-1]:.0f} MB after all"
        )


def overload() -> Iterator[str]:
    cores, budget_s, seconds = 2, 0.5, 60
    for name, folder in CHECKOUTS.items():
        with replica(cores=cores, folder=folder) as server:
            times: list[float] = []
            # Thirty clients, as some wait in the queue while the others offer the load.
            with steady_load(server, endless(budget_s), 15 * cores, budget_s) as outcomes:
                began, used = time.monotonic(), cpu_seconds(server)
                while time.monotonic() - began < seconds:
                    times += [server.request("GET", x).seconds for x in ("/healthz", "/readyz")]
                    time.sleep(0.05)
                share = (cpu_seconds(server) - used) / cores / (time.monotonic() - began)
        yield (
            f"{name}: {outcomes.total() * budget_s / seconds / cores:.1f} times capacity: "
            f"{dict(outcomes)}; the replica used {share:.1%} of the cores; "
            f"probes' p99 {1000 * quantiles(times, n=100)[98]:.1f} ms"
        )


def slow_steps() -> Iterator[str]:
    """Each is run to its end, abandoned at several moments, and met by SIGTERM."""
    for case in stalls.CASES:
        route, request = case(np.random.default_rng(0))
        body, budget_s = compact(request), request.get("time_budget_s", 1)
        with replica(cores=1) as server:
            with sampled(lambda: server.request("GET", "/healthz").seconds) as probes:
                answer, freed = server.request("POST", route, body), []
                for delay_s in (0.1, 0.4, min(answer.seconds / 2, 3)):
                    with closing(server.begin(body, path=route)):
                        time.sleep(delay_s)
                    freed.append(wait_until(lambda: not server.metric("qapnet_busy_cores")))
            with closing(server.begin(body, path=route)) as connection:
                time.sleep(0.4)
                began = time.perf_counter()
                server.process.terminate()
                status, stopped = connection.getresponse().status, time.perf_counter() - began
        yield (
            f"{case.__name__}: {answer.status} in {answer.seconds:.2f} s of {budget_s}; slowest "
            f"probe {max(probes):.3f} s; core free after {max(freed):.2f} s; "
            f"SIGTERM: {status} after {stopped:.2f} s"
        )


def close_sizes() -> Iterator[str]:
    with replica() as server:
        for n in (300, 500, 1000, 2000):
            requests = (stalls.close_sizes(np.random.default_rng(seed), n)[1] for seed in range(5))
            answers = [server.solve(request) for request in requests]
            late, statuses = [each.seconds - 1 for each in answers], {x.status for x in answers}
            yield f"n = {n}: {statuses}, late by {median(late):.2f} s, at most {max(late):.2f} s"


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
    with replica() as server, sampled(lambda: memory(server)) as sizes:
        for name, (body, headers) in cases.items():
            answer, following = server.solve(body, headers), server.solve(endless(0.01))
            yield f"{name}: {answer.status} in {answer.seconds:.2f} s, then {following.status}"
        answer = upload(server, problem=understated_workbook())
        yield f"a workbook that understates 900 MB: {answer.status} in {answer.seconds:.2f} s"
    yield f"peak {max(sizes):.0f} MB"


def understated_workbook() -> bytes:
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        with archive.open("xl/workbook.xml", "w") as entry:
            for _ in range(900):
                entry.write(b" " * MB)
        archive.getinfo("xl/workbook.xml").file_size = 1000
    return data.getvalue()


MEASUREMENTS = (
    *(large_requests, memory_at_the_limits, small_requests, overload, scaling),
    *(slow_steps, close_sizes, cancellation, hostile_bodies),
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(x.__name__ for x in MEASUREMENTS))
    parser.add_argument("--beside", type=Path, help="a checkout, for small_requests and overload")
    arguments = parser.parse_args()
    if arguments.beside:
        CHECKOUTS["beside"] = arguments.beside
    for measure in MEASUREMENTS:
        if measure.__name__ in arguments.names or not arguments.names:
            for line in measure():
                print(f"{measure.__name__}: {line}", flush=True)
