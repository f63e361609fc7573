"""gunicorn's threaded worker, made to outlast idle, slow and refused clients.

Only a request holds a thread. Other connections wait in the main loop, where they can be dropped.
"""

import errno
import signal
import socket
import time
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from gunicorn.workers import gthread

from qapnet.service.replica.client_socket import ClientSocket
from qapnet.service.replica.state import Replica

NEXT_REQUEST_S = 0.005
# A full worker drops a connection for a new one only after it has been silent for this long.
SHORTEST_IDLE_S = 0.25
# How long a refused client may go on sending, before it is left without its answer.
LONGEST_FAREWELL_S = 600
STOPPING_IDLE_S = 0.5
OUT_OF_RESOURCES = (errno.EMFILE, errno.ENFILE, errno.ENOBUFS, errno.ENOMEM)


class Worker(gthread.ThreadWorker):  # type: ignore[misc]
    @property
    def replica(self) -> Replica:
        found: Replica = self.app.flask.extensions["qapnet"]
        return found

    def init_process(self) -> None:
        self.replica.pool.fill()
        super().init_process()

    def init_signals(self) -> None:
        super().init_signals()
        # A terminal hangs up on every process. What that means is for the master to say.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    def handle_exit(self, number: int, frame: Any) -> None:
        super().handle_exit(number, frame)
        # Deferred, since the signal may have interrupted this thread while it held a lock.
        self.method_queue.defer(self.replica.admission.close)

    def handle_quit(self, number: int, frame: Any) -> None:
        self.handle_exit(number, frame)

    def is_parent_alive(self) -> bool:
        """Without its master, the worker ends as if it had been told to."""
        if not (is_alive := bool(super().is_parent_alive())):
            self.handle_exit(signal.SIGTERM, None)
        return is_alive

    def accept(self, listener: Any) -> None:
        try:
            accepted, address = listener.accept()
            timeout_s = self.replica.settings.upload_timeout_s
            client = ClientSocket(accepted, timeout_s, lambda: not self.alive)
        except OSError as error:
            if error.errno in OUT_OF_RESOURCES:
                time.sleep(0.01)  # the client stays in the listener's queue
            return
        self.nr_conns += 1
        connection = gthread.TConn(self.cfg, client, address, listener.getsockname())
        self._park(connection, partial(self.on_pending_socket_readable, connection))

    def _park(self, connection: Any, on_readable: Any) -> None:
        connection.set_timeout()
        self.pending_conns.append(connection)
        self.poller.register(connection.sock, gthread.selectors.EVENT_READ, on_readable)

    def wait_for_and_dispatch_events(self, timeout: float) -> None:
        """One turn of gunicorn's main loop, which then closes what has timed out."""
        is_full = self.nr_conns >= self.worker_connections
        super().wait_for_and_dispatch_events(0.01 if is_full or not self.alive else timeout)
        now = time.monotonic()
        if not self.alive:
            for connection in (*self.pending_conns, *self.keepalived_conns):
                connection.timeout = min(connection.timeout, now + STOPPING_IDLE_S)
        elif self.nr_conns >= self.worker_connections:
            for idle in filter(None, (self.pending_conns, self.keepalived_conns)):
                if idle[0].timeout - self.cfg.keepalive + SHORTEST_IDLE_S < now:
                    idle[0].timeout = now
                    break

    def handle(self, connection: Any) -> Any:
        while True:
            connection.sock.expect_request()
            is_kept = super().handle(connection)
            # A client that sends its next request at once is spared two hand-overs between threads.
            if not (is_kept and self.alive and connection.sock.is_readable(NEXT_REQUEST_S)):
                return is_kept

    def handle_request(self, request: Any, connection: Any) -> Any:
        """An answer that leaves a body unread says that the connection will close."""
        is_asked_to_close = request.should_close()
        reader, client = request.body.reader, connection.sock

        def should_close() -> bool:
            unread = reader.length if hasattr(reader, "length") else getattr(reader, "parser", True)
            return bool(is_asked_to_close or unread or client.is_cut_off)

        request.should_close = should_close
        client.holds_head = request.method == "POST"  # whose successes all have a body
        return super().handle_request(request, connection)

    def finish_request(self, connection: Any, handled: Future[bool]) -> None:
        if handled.cancelled() or handled.exception() or handled.result():
            super().finish_request(connection, handled)
            return
        # Closing on a client that is still sending would wipe out the answer that it has not read.
        with suppress(OSError):
            connection.sock.shutdown(socket.SHUT_WR)
        give_up_at = time.monotonic() + LONGEST_FAREWELL_S
        self._park(connection, partial(self._discard, connection, give_up_at))

    def _discard(self, connection: Any, give_up_at: float, client: ClientSocket) -> None:
        self.poller.unregister(client)
        self.pending_conns.remove(connection)
        with suppress(OSError):
            if client.recv(2**18, socket.MSG_DONTWAIT) and time.monotonic() < give_up_at:
                self._park(connection, partial(self._discard, connection, give_up_at))
                return
        self.nr_conns -= 1
        connection.close()
