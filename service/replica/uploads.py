"""Limits that uploads share: on time, so that threads come back, and on memory."""

import socket
import threading
import time
from contextlib import suppress

# Each of these many bytes earns an upload another second.
SLOWEST_BYTES_A_SECOND = 100_000


class Uploads:
    def __init__(self, timeout_s: float, room: int) -> None:
        self._timeout_s, self._room = timeout_s, room
        self._deadlines: dict[socket.socket, float] = {}
        self._lock = threading.Lock()

    def expect(self, client: socket.socket) -> None:
        """Start the clock for a request's headers and body."""
        with self._lock:
            self._deadlines[client] = time.monotonic() + self._timeout_s

    def credit(self, client: socket.socket, received: int) -> None:
        with self._lock:
            if client in self._deadlines:
                earned = self._deadlines[client] + received / SLOWEST_BYTES_A_SECOND
                self._deadlines[client] = min(earned, time.monotonic() + self._timeout_s)

    def forget(self, client: socket.socket) -> bool:
        """Stop the clock. False if the client was cut off."""
        with self._lock:
            return self._deadlines.pop(client, None) is not None

    def cut_off(self, everything: bool = False) -> None:
        """End the reads that are overdue. The answer can still be written."""
        with self._lock:
            for client, deadline in list(self._deadlines.items()):
                if everything or deadline < time.monotonic():
                    del self._deadlines[client]
                    with suppress(OSError):
                        client.shutdown(socket.SHUT_RD)

    def reserve(self, size: int) -> bool:
        with self._lock:
            fits = size <= self._room
            self._room -= size if fits else 0
            return fits

    def release(self, size: int) -> None:
        with self._lock:
            self._room += size
