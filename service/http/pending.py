"""Admitting a request, and handing it to a child."""

import logging
from collections.abc import Callable
from contextlib import ExitStack

from flask import g, request

from qapnet.service.contract.errors import Refusal
from qapnet.service.http.body import is_gzip, read_body
from qapnet.service.http.client import DisconnectWatch
from qapnet.service.jobs.messages import SMALL_BODY, Demand, Job, Output
from qapnet.service.replica.admission import Busy, shutting_down
from qapnet.service.replica.child import Answer, Lost
from qapnet.service.replica.state import replica

logger = logging.getLogger("qapnet")


class PendingRequest:
    """One request, with its body read. `answer` may be called from any thread, and must be."""

    def __init__(self, is_streamed: bool) -> None:
        self._replica, self.log_fields = replica(), g.log_fields
        self.disconnect = DisconnectWatch(
            request.environ.get("gunicorn.socket"), self._replica.admission
        )
        accept, content_type = request.headers.get("Accept", ""), request.content_type or ""
        self._job = Job(request.path, accept, content_type, is_gzip(), is_streamed, g.log_fields)
        with ExitStack() as held:
            self._body = read_body(held)
            self._held = held.pop_all()

    def answer(self, on_progress: Callable[[bytes], None]) -> Output:
        try:
            with self._held:
                output, log_fields = self._admitted(on_progress)
        except Lost as loss:
            raise self._cut_short() if self.disconnect.is_set() else self._logged(loss) from None
        except Refusal as refusal:
            if refusal.code == "no_feasible_layout" and self.disconnect.is_set():
                raise self._cut_short() from None
            raise
        finally:
            self._body = b""
        if "stop_reason" in log_fields:
            if self.disconnect.client_left:
                log_fields["stop_reason"] = "disconnected"
            labels = log_fields["dynamic"], log_fields["stop_reason"]
            self._replica.metrics.solves.labels(*labels).inc()
        self.log_fields.update(log_fields)
        return output

    def _admitted(self, on_progress: Callable[[bytes], None]) -> Answer:
        """A small request that has to wait is checked first, so that a mistake does not queue."""
        admission, pool, cores = self._replica.admission, self._replica.pool, 1
        lease = admission.idle_core()
        if not lease and len(self._body) <= SMALL_BODY:
            if isinstance(outcome := pool.check(self._job, self._body), Demand):
                cores = outcome.cores
            elif outcome:
                return outcome
        with lease or admission.acquire(cores, self.disconnect) as lease, pool.child() as child:
            return child.work(self._job, self._body, lease, self.disconnect, on_progress)

    def _cut_short(self) -> Busy:
        if self.disconnect.client_left:
            return Busy("disconnected", "The client closed its connection.")
        return shutting_down()

    def _logged(self, loss: Lost) -> Refusal:
        logger.error("The request's process %s", loss, extra={"fields": self.log_fields})
        detail = f"The process that worked on this request {loss}. No other request is affected. "
        detail += f"The log has more under {self.log_fields['request_id']}."
        return Refusal("internal_error", detail)
