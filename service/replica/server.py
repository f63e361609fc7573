"""gunicorn, as `qapnet serve` runs it: one HTTP process, with a thread for each request.

It has the only queue, which can therefore be fair to all. Its children do the work.
"""

import gc
import json
import logging
import logging.config
import os
import resource
import signal
import socket
import sys
from contextlib import suppress
from typing import Any

from flask import Flask
from gunicorn import glogging, util
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter

from qapnet.service.app import create_app
from qapnet.service.contract.errors import Refusal
from qapnet.service.replica.logs import log_config
from qapnet.service.replica.settings import Settings

logger = logging.getLogger("qapnet")

# Threads are made on demand. With this many, probes never wait behind solves or slow clients.
SPARE_THREADS = 800
IDLE_CONNECTIONS = 1000
# A connection may have a file open beside its socket; the rest are the process's own, with one
# more for each child.
FILES_A_CONNECTION, OTHER_FILES = 2, 32


def connections_that_fit(wanted: int, other_files: int) -> int:
    """Raise the limit on open files as far as is needed and allowed."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = FILES_A_CONNECTION * wanted + other_files
    if soft != resource.RLIM_INFINITY and soft < needed:
        allowed = needed if hard == resource.RLIM_INFINITY else min(needed, hard)
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
            soft = allowed
        if soft < needed:
            wanted = max((soft - other_files) // FILES_A_CONNECTION, 2)
            logger.warning("A limit of %d open files allows only %d connections", soft, wanted)
    return wanted


def write_problem(client: socket.socket, status: int, reason: str, _message: str) -> None:
    """In place of gunicorn's HTML page for a request that never reaches the application."""
    code = "bad_request" if status != 500 else "internal_error"
    document = Refusal(code, "The request could not be read as HTTP.").document()
    body = json.dumps(document | {"status": status})
    head = f"HTTP/1.1 {status} {reason}\r\nConnection: close\r\nContent-Length: {len(body)}\r\n"
    util.write_nonblock(
        client, f"{head}Content-Type: application/problem+json\r\n\r\n{body}".encode()
    )


class Log(glogging.Logger):  # type: ignore[misc]
    def access(self, *_: object) -> None:
        """The application logs each request. gunicorn would format a line, only to drop it."""

    def warning(self, message: str, *values: object, **options: object) -> None:
        """gunicorn quotes the line that it could not parse, which may hold a key or a name."""
        if message.startswith("Invalid request"):
            message = f"{message.partition(': ')[0]}: {type(sys.exception()).__name__}"
        super().warning(message, *values, **options)

    def exception(self, message: str, *values: object, **options: object) -> None:
        """The same for the address that was asked for."""
        if message.startswith("Error handling request"):
            message, values = "Error handling request", ()
        super().exception(message, *values, **options)


class Master(Arbiter):  # type: ignore[misc]
    def init_signals(self) -> None:
        is_under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
        super().init_signals()
        if is_under_nohup:
            signal.signal(signal.SIGHUP, signal.SIG_IGN)

    def handle_hup(self) -> None:
        """gunicorn would reload, but nothing here can change: the terminal has gone."""
        self.handle_term()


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
    threads = settings.cores + settings.queue_places + SPARE_THREADS
    connections = connections_that_fit(threads + IDLE_CONNECTIONS, OTHER_FILES + settings.cores)
    logger.info("Loading kernels; the first start compiles them")
    flask = create_app(settings)
    # Neither a probe nor a search's thread should wait 5 ms for each turn at the GIL.
    sys.setswitchinterval(0.001)
    gc.freeze()
    util.write_error = write_problem
    options = {
        "bind": f"[{host}]:{port}" if ":" in host else f"{host}:{port}",
        "workers": 1,
        "worker_class": "qapnet.service.replica.worker.Worker",
        # gunicorn keeps alive only as many connections as there are beyond its threads.
        "threads": min(threads, connections * 3 // 4),
        "worker_connections": connections,
        "keepalive": 75,
        "graceful_timeout": 2,
        "control_socket_disable": True,
        "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else None,
        "logger_class": Log,
        "logconfig_dict": log_config(settings.log_level),
    }
    Master(Server(flask, options)).run()
