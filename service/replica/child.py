"""One child process, as the HTTP process watches over it."""

import math
import select
import socket
import struct
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import psutil

from qapnet.service.contract.errors import Refusal
from qapnet.service.jobs.messages import (
    STOP,
    Deadline,
    Demand,
    Job,
    Output,
    Progress,
    Reply,
    receive,
    send,
)
from qapnet.service.replica.admission import Lease
from qapnet.service.replica.settings import Settings
from qapnet.solver import Cancellation

POLL_S = 0.02
# From asking a child to stop until it is killed. gunicorn allows two seconds for a shutdown.
GRACE_S = 1.2
# At the default limits on size: for a job's own work, and for a search past its budget.
LONGEST_WORK_S, LONGEST_OVERRUN_S = 300, 20
# A message that has begun makes progress within this time, or the child is lost.
STALLED_S = 1

Answer = tuple[Output, dict[str, Any]]


class Lost(Exception):
    """The child died, or hung."""


class Child:
    def __init__(self, connection: Connection, pid: int, settings: Settings) -> None:
        self.process, self.is_at_work = psutil.Process(pid), False
        self._connection, self._settings = connection, settings
        self._news = select.poll()
        self._news.register(connection, select.POLLIN)
        with socket.fromfd(connection.fileno(), socket.AF_UNIX, socket.SOCK_STREAM) as line:
            for option in (socket.SO_SNDTIMEO, socket.SO_RCVTIMEO):
                line.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", STALLED_S, 0))
        self._inherited, self._memory, self._next_reading = self._resident(), 0, 0.0

    def _resident(self) -> int:
        """Without mapped files, which all processes share."""
        with suppress(psutil.Error):
            memory = self.process.memory_info()
            return memory.rss - int(getattr(memory, "shared", 0))
        return 0

    @property
    def memory(self) -> int:
        """The bytes that it has taken since it was forked, as of a moment ago."""
        if (now := time.monotonic()) >= self._next_reading:
            self._memory = max(self._resident() - self._inherited, 0)
            self._next_reading = now + POLL_S
        return self._memory

    @property
    def is_ready(self) -> bool:
        """An idle child says nothing, so news from one is its death."""
        return not (self.is_at_work or self._news.poll(0))

    def kill(self) -> None:
        """Returns once its core and its memory are free."""
        with suppress(psutil.Error):
            self.process.kill()
        self._news.modify(self._connection, select.POLLHUP)
        self._news.poll(1000 * STALLED_S)
        self._connection.close()

    def check(self, job: Job, body: bytes, seconds: float) -> Answer | Demand | None:
        """Do as much of a job as needs no core. None if that takes longer than this."""
        try:
            self._begin(job, body)
            message, body = self._next(seconds)
            if isinstance(message, Demand):
                send(self._connection, STOP)
                self.is_at_work = False
                return message
            return None if message is None else self._answer(message, body)
        except (OSError, EOFError):
            return None

    def work(
        self,
        job: Job,
        body: bytes,
        lease: Lease,
        disconnect: Cancellation,
        on_progress: Callable[[bytes], None],
    ) -> Answer:
        """Raises the job's `Refusal`, or `Lost`. A child that is left at work must be killed."""
        try:
            self._begin(job._replace(cores=lease.cores), body)
            return self._watch(lease, disconnect, on_progress)
        except (OSError, EOFError):
            raise Lost("ended unexpectedly") from None

    def _watch(
        self, lease: Lease, disconnect: Cancellation, on_progress: Callable[[bytes], None]
    ) -> Answer:
        scale = self._settings.scale
        stop_at, kill_at = time.monotonic() + LONGEST_WORK_S * scale, math.inf
        while time.monotonic() < kill_at:
            message, body = self._next(POLL_S)
            if isinstance(message, Reply | Refusal):
                return self._answer(message, body)
            if isinstance(message, Demand):
                lease.grow_to(message.cores, disconnect if message.waits else None)
                send(self._connection, lease.cores)
            elif isinstance(message, Deadline):
                stop_at = time.monotonic() + message.budget_s + LONGEST_OVERRUN_S * scale
            elif isinstance(message, Progress):
                on_progress(message.line)
            else:
                self._refuse_excess(lease.cores)
                if kill_at == math.inf and (disconnect.is_set() or time.monotonic() > stop_at):
                    send(self._connection, STOP)
                    kill_at = time.monotonic() + GRACE_S
        raise Lost("took far too long, and was stopped")

    def _refuse_excess(self, cores: int) -> None:
        share_mb = cores * self._settings.memory_share_mb
        if self.memory > share_mb * 2**20:
            raise Refusal(
                "too_large",
                f"This request needs more than {share_mb:g} MB of memory "
                "(QAPNET_MEMORY_PER_CORE_MB). Send a smaller problem, or shorter tables.",
            )

    def _begin(self, job: Job, body: bytes) -> None:
        self.is_at_work = True
        send(self._connection, job, body)

    def _next(self, within_s: float) -> tuple[Any, bytes]:
        return receive(self._connection) if self._news.poll(1000 * within_s) else (None, b"")

    def _answer(self, message: Reply | Refusal, body: bytes) -> Answer:
        self.is_at_work = False
        if isinstance(message, Refusal):
            raise message
        return Output(body, message.mimetype), message.log_fields
