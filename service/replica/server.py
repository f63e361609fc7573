"""gunicorn, as `qapnet serve` runs it: one process, and a thread for each connection.

Kernels release the GIL, so one process uses every core, and one queue can be fair to all.
"""

import gc
import json
import logging
import logging.config
import os
import select
import socket
import struct
import sys
import time
from contextlib import suppress
from typing import Any

from flask import Flask
from gunicorn import util
from gunicorn.app.base import BaseApplication
from gunicorn.workers import gthread

from service.app import create_app
from service.contract.errors import Refusal
from service.replica.logs import log_config
from service.replica.settings import Settings
from service.replica.state import Replica

# Threads are made on demand. With this many, probes never wait behind solves or slow clients.
SPARE_THREADS = 800
IDLE_CONNECTIONS = 200
LINGER_S = 2
NEXT_REQUEST_MS = 5
SEND_TIMEOUT_S = 30


class Worker(gthread.ThreadWorker):  # type: ignore[misc]
    @property
    def replica(self) -> Replica:
        found: Replica = self.app.flask.extensions["qapnet"]
        return found

    def notify(self) -> None:
        """Called at least once a second by gunicorn's main loop."""
        super().notify()
        self.replica.uploads.cut_off(everything=not self.alive)

    def handle_exit(self, signal: int, frame: Any) -> None:
        super().handle_exit(signal, frame)
        # Deferred, since the signal may have interrupted this thread while it held a lock.
        self.method_queue.defer(self.replica.shut_down)

    def handle_quit(self, signal: int, frame: Any) -> None:
        self.handle_exit(signal, frame)

    def handle(self, connection: Any) -> Any:
        client = connection.sock
        with suppress(OSError):
            client.setsockopt(
                socket.SOL_SOCKET, socket.SO_SNDTIMEO, struct.pack("ll", SEND_TIMEOUT_S, 0)
            )
        while True:
            self.replica.uploads.expect(client)
            try:
                outcome = super().handle(connection)
            finally:
                self.replica.uploads.forget(client)
            # A client that sends its next request at once is spared two hand-overs between threads.
            if not (outcome is True and self.alive and is_readable_soon(client)):
                break
        if outcome is False:
            linger(client)
        return outcome


def is_readable_soon(client: socket.socket) -> bool:
    waiting = select.poll()
    waiting.register(client, select.POLLIN)
    return bool(waiting.poll(NEXT_REQUEST_MS))


def linger(client: socket.socket) -> None:
    """Let the client finish sending and read our answer.

    gunicorn would wait for this on its main thread, where one stalled client stops all others.
    """
    deadline = time.monotonic() + LINGER_S
    with suppress(OSError):
        client.shutdown(socket.SHUT_WR)
        while (remaining := deadline - time.monotonic()) > 0:
            client.settimeout(remaining)
            if not client.recv(2**20):
                break
    with suppress(OSError):
        client.shutdown(socket.SHUT_RD)


def write_problem(client: socket.socket, status: int, reason: str, _message: str) -> None:
    """In place of gunicorn's HTML page for a request that never reaches the application."""
    code = "bad_request" if status != 500 else "internal_error"
    document = Refusal(code, "The request could not be read as HTTP.").document()
    body = json.dumps(document | {"status": status})
    head = f"HTTP/1.1 {status} {reason}\r\nConnection: close\r\nContent-Length: {len(body)}\r\n"
    util.write_nonblock(
        client, f"{head}Content-Type: application/problem+json\r\n\r\n{body}".encode()
    )


class Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, flask: Flask, options: dict[str, Any]) -> None:
        self.flask, self._options = flask, options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        return self.flask


def serve(settings: Settings, host: str, port: int) -> None:
    logging.config.dictConfig(log_config(settings.log_level))
    logging.getLogger("qapnet").info("Loading kernels; the first start compiles them")
    flask = create_app(settings)
    # A search needs the GIL between slices, and a probe should not wait 5 ms for each turn.
    sys.setswitchinterval(0.001)
    gc.freeze()
    util.write_error = write_problem
    gthread.STOP_KEEPALIVE_LINGER = 0.5
    threads = settings.cores + settings.queue_places + SPARE_THREADS
    options = {
        "bind": f"[{host}]:{port}" if ":" in host else f"{host}:{port}",
        "workers": 1,
        "worker_class": f"{__name__}.Worker",
        "threads": threads,
        "worker_connections": threads + IDLE_CONNECTIONS,
        "keepalive": 75,
        "graceful_timeout": 2,
        "control_socket_disable": True,
        "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else None,
        "logconfig_dict": log_config(settings.log_level),
    }
    Server(flask, options).run()
