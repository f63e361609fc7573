"""Noticing that a client has gone."""

import socket
import time

from qapnet.service.replica.admission import Admission

POLL_S = 0.03


class DisconnectWatch:
    """Set once the client has closed its connection, or the replica is shutting down."""

    def __init__(self, client: socket.socket | None, admission: Admission) -> None:
        self.client_left = False
        self._client, self._admission = client, admission
        self._next_look = 0.0

    def is_set(self) -> bool:
        if self._client and (now := time.monotonic()) >= self._next_look:
            self._next_look = now + POLL_S
            try:
                self.client_left |= not self._client.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
            except BlockingIOError:
                pass
            except OSError:
                self.client_left = True
        return self.client_left or self._admission.is_closed
