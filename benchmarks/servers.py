"""Real replicas and a real HAProxy on loopback, for the benchmarks and the tests."""

import http.client
import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple, Self

import psutil

HOST = "127.0.0.1"
PROXY_CONFIGURATION = Path(__file__).parents[1] / "deploy" / "haproxy.cfg"


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes
    seconds: float

    def json(self) -> Any:
        return json.loads(self.body)


def free_port() -> int:
    with socket.create_server((HOST, 0)) as listener:
        return int(listener.getsockname()[1])


def wait_until(condition: Callable[[], object], seconds: float = 30) -> float:
    """How long it took."""
    began = time.perf_counter()
    while not condition():
        if time.perf_counter() - began > seconds:
            raise TimeoutError(f"Still false after {seconds} s")
        time.sleep(0.01)
    return time.perf_counter() - began


class Server:
    """A process group of our own, which ends with the `with` block."""

    def __init__(
        self,
        command: Sequence[str],
        port: int,
        environment: Mapping[str, str],
        folder: Path | None = None,
    ) -> None:
        self.port, self.url, self._folder = port, f"http://{HOST}:{port}", folder
        self._command, self._environment = command, {**os.environ, **environment}
        self._log = tempfile.NamedTemporaryFile()  # noqa: SIM115 - closed by __exit__
        self.start()

    def start(self) -> None:
        self.process = subprocess.Popen(
            self._command,
            cwd=self._folder,
            env=self._environment,
            stdout=self._log,
            stderr=self._log,
            start_new_session=True,
        )
        try:
            self.seconds_to_ready = wait_until(self._is_ready, 300)
        except BaseException:
            self.kill()
            raise

    def _is_ready(self) -> bool:
        if self.process.poll() is not None:
            raise RuntimeError(self.log())
        with suppress(OSError):
            return self.request("GET", "/readyz").status == 200
        return False

    def log(self) -> str:
        return Path(self._log.name).read_text()

    def stop(self) -> int:
        self.process.terminate()
        return self.process.wait(30)

    def kill(self) -> None:
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        self._log.close()

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection(HOST, self.port, timeout=120)

    def begin(
        self, body: Any, headers: Mapping[str, str] | None = None, path: str = "/solve"
    ) -> http.client.HTTPConnection:
        """Post, without waiting for the answer."""
        connection = self.connect()
        body = json.dumps(body).encode() if isinstance(body, dict) else body
        connection.request("POST", path, body, headers or {})
        return connection

    def request(
        self, method: str, path: str, body: Any = None, headers: Mapping[str, str] | None = None
    ) -> Answer:
        body = json.dumps(body).encode() if isinstance(body, dict) else body
        began = time.perf_counter()
        with closing(self.connect()) as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return Answer(
                response.status, response.headers, response.read(), time.perf_counter() - began
            )

    def solve(self, body: Any, headers: Mapping[str, str] | None = None) -> Answer:
        return self.request("POST", "/solve", body, headers)

    def metric(self, name: str) -> float:
        text = self.request("GET", "/metrics").body.decode()
        found = re.search(rf"^{re.escape(name)} (\S+)$", text, re.MULTILINE)
        return float(found[1]) if found else 0

    def worker(self) -> psutil.Process:
        return psutil.Process(self.process.pid).children()[0]

    def processes(self) -> list[psutil.Process]:
        master = psutil.Process(self.process.pid)
        return [master, *master.children(recursive=True)]


def replica(launcher: Sequence[str] = (), folder: Path | None = None, **settings: object) -> Server:
    """`launcher` is a command that runs another, such as `nohup`. `folder` is another checkout."""
    port = free_port()
    environment = {f"QAPNET_{name.upper()}": str(value) for name, value in settings.items()}
    return Server(
        [*launcher, sys.executable, "-m", "qapnet", "serve", "--host", HOST, "--port", str(port)],
        port,
        environment,
        folder,
    )


def proxy(replicas: Sequence[Server], folder: Path) -> Server:
    """The shipped configuration, with loopback addresses in place of Docker's."""
    port = free_port()
    servers = "\n".join(f"server r{each.port} {HOST}:{each.port}" for each in replicas)
    text = PROXY_CONFIGURATION.read_text().replace("bind :8000", f"bind {HOST}:{port}")
    (path := folder / "haproxy.cfg").write_text(re.sub("server-template .*", servers, text))
    return Server(["haproxy", "-db", "-f", str(path)], port, {})


def endless(budget_s: float, n: int = 30) -> dict[str, Any]:
    """A request that uses all of its budget."""
    flow = [[(i * 7 + j * j) % 11 for j in range(n)] for i in range(n)]
    distance = [[abs(i % 6 - j % 6) + abs(i // 6 - j // 6) for j in range(n)] for i in range(n)]
    return {"F": flow, "D": distance, "time_budget_s": budget_s}


def is_correct(request: Mapping[str, Any], answer: Answer) -> bool:
    result, flow, distance = answer.json(), request["F"], request["D"]
    places = result["permutation"]
    energy = sum(
        flow[i][j] * distance[k][q] for i, k in enumerate(places) for j, q in enumerate(places)
    )
    return sorted(places) == list(range(len(flow))) and energy == result["energy"]
