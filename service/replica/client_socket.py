"""A client's socket, on which a request has to arrive at a fair pace."""

import select
import socket
import struct
import time
from collections.abc import Callable
from typing import Any

# Each of these many bytes earns an upload another second.
SLOWEST_BYTES_A_SECOND = 100_000
SEND_TIMEOUT_S = 30
POLL_S = 0.1


class ClientSocket(socket.socket):
    """An overdue read ends as if the client had sent no more. The answer can still be written."""

    def __init__(
        self, accepted: socket.socket, timeout_s: float, is_stopping: Callable[[], bool]
    ) -> None:
        super().__init__(accepted.family, accepted.type, accepted.proto, accepted.detach())
        self.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, struct.pack("ll", SEND_TIMEOUT_S, 0))
        self.is_cut_off = self.holds_head = False
        self._head = b""
        self._timeout_s, self._is_stopping = timeout_s, is_stopping
        self.expect_request()

    def expect_request(self) -> None:
        self._deadline = time.monotonic() + self._timeout_s

    def sendall(self, data: Any, flags: int = 0, /) -> None:
        """A proxy can try another replica only while it has seen nothing of this one's answer.

        So with `holds_head`, a success's head waits to go in one write with what follows it.
        """
        if self.holds_head and data.startswith(b"HTTP/1.1 200"):
            self._head, self.holds_head = data, False
        else:
            head, self._head = self._head, b""
            super().sendall(head + data if head else data, flags)

    def is_readable(self, within_s: float) -> bool:
        waiting = select.poll()
        waiting.register(self, select.POLLIN)
        return bool(waiting.poll(1000 * within_s))

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        if flags & socket.MSG_DONTWAIT:
            return super().recv(size, flags)
        while not self.is_cut_off:
            try:
                data = super().recv(size, flags | socket.MSG_DONTWAIT)
            except BlockingIOError:
                self.is_cut_off = time.monotonic() > self._deadline or (
                    not self.is_readable(POLL_S) and self._is_stopping()
                )
            else:
                earned = self._deadline + len(data) / SLOWEST_BYTES_A_SECOND
                self._deadline = min(earned, time.monotonic() + self._timeout_s)
                return data
        return b""
