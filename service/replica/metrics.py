"""What Prometheus scrapes."""

from collections.abc import Iterable
from itertools import product
from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.metrics_core import Metric

from qapnet.service.replica.admission import Admission, BusyReason
from qapnet.service.replica.pool import Pool
from qapnet.solver import DYNAMICS, StopReason

LATENCY_BUCKETS = (0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300)


class ReplicaCollector(ProcessCollector):
    """The usual `process_` metrics, with the children's time and memory added in."""

    def __init__(self, pool: Pool, registry: CollectorRegistry) -> None:
        self._pool, self._cpu_seconds = pool, 0.0
        super().__init__(registry=registry)

    def collect(self) -> Iterable[Metric]:
        # A child that has just ended is missing from the sum, and a counter must not fall.
        self._cpu_seconds = max(self._cpu_seconds, self._pool.cpu_seconds())
        more = {
            "process_cpu_seconds": self._cpu_seconds,
            "process_resident_memory_bytes": self._pool.memory(),
        }
        for metric in super().collect():
            extra = more.get(metric.name, 0)
            metric.samples = [each._replace(value=each.value + extra) for each in metric.samples]
            yield metric


class Metrics:
    def __init__(self, admission: Admission, pool: Pool) -> None:
        registry = self.registry = CollectorRegistry()
        ReplicaCollector(pool, registry)
        self.requests = Counter(
            "qapnet_requests", "Requests answered.", ["route", "status"], registry=registry
        )
        self.latency = Histogram(
            "qapnet_request_duration_seconds",
            "From a request's headers to the end of its answer.",
            ["route"],
            buckets=LATENCY_BUCKETS,
            registry=registry,
        )
        self.rejections = Counter(
            "qapnet_rejections", "Requests refused as busy.", ["reason"], registry=registry
        )
        self.solves = Counter(
            "qapnet_solves", "Solves finished.", ["dynamic", "stop_reason"], registry=registry
        )
        for name, description, read in (
            ("cores", "Cores that this replica hands out.", lambda: admission.cores),
            ("busy_cores", "Cores in use.", lambda: admission.busy),
            ("queue_depth", "Requests waiting for a core.", lambda: admission.queue_depth),
        ):
            Gauge(f"qapnet_{name}", description, registry=registry).set_function(read)
        # A series that appears with its first event hides that event from `rate` and `increase`.
        for reason in get_args(BusyReason):
            self.rejections.labels(reason)
        for labels in product(DYNAMICS, [*get_args(StopReason), "disconnected"]):
            self.solves.labels(*labels)

    def expect(self, route: str, statuses: Iterable[int]) -> None:
        self.latency.labels(route)
        for status in statuses:
            self.requests.labels(route, status)
