"""What `/metrics` shows. No label takes its value from a caller, so the number of series is bounded."""

import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from http import HTTPMethod

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from redis import RedisError

from sidesway_worker.dispatch import Dispatcher
from sidesway_worker.notes import created_at

_COUNTED_HERE = CollectorRegistry()
_REQUESTS = Counter(
    "sidesway_http_requests", "Requests answered.", ["method", "route", "status"], registry=_COUNTED_HERE
)
_LATENCY = Histogram(
    "sidesway_http_request_duration_seconds",
    "Time until the reply starts.",
    ["method", "route"],
    buckets=(0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60, 300),
    registry=_COUNTED_HERE,
)
_SUBMITTED = Counter("sidesway_jobs_submitted", "Submissions answered with 202.", registry=_COUNTED_HERE)


def count_request(method: str, route: str, status: int, seconds: float) -> None:
    method = method if method in HTTPMethod.__members__ else "other"
    # The counts are kept in files, and no request should fail for want of them.
    with suppress(Exception):
        _REQUESTS.labels(method, route, status).inc()
        _LATENCY.labels(method, route).observe(seconds)
        if (route, status) == ("/v1/jobs", 202):
            _SUBMITTED.inc()


def exposition(dispatcher: Dispatcher) -> bytes:
    registry = CollectorRegistry()
    # Under gunicorn, the sum over all its processes, the dead among them.
    registry.register(MultiProcessCollector(None) if "PROMETHEUS_MULTIPROC_DIR" in os.environ else _COUNTED_HERE)
    registry.register(_Backlog(dispatcher))
    return generate_latest(registry)


class _Backlog(Collector):
    """Read at each scrape, so every API gives the same. What cannot be read is left out, not shown as 0."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher, self._board = dispatcher, dispatcher.board

    def collect(self) -> Iterator[GaugeMetricFamily]:
        for part, read in (("redis", self._in_redis), ("store", self._in_store)):
            try:
                gauges = read()
            except (RedisError, OSError):
                gauges = []
            yield GaugeMetricFamily(f"sidesway_{part}_up", "1 if it answers.", bool(gauges))
            yield from gauges

    def _in_redis(self) -> list[GaugeMetricFamily]:
        return [
            GaugeMetricFamily("sidesway_workers", "Worker processes that are alive.", self._board.live_workers()),
            GaugeMetricFamily("sidesway_queued_steps", "Steps that wait for a worker.", self._board.queued_steps()),
            GaugeMetricFamily("sidesway_undelivered_webhooks", "Yet to be taken.", self._dispatcher.outbox.size()),
        ]

    def _in_store(self) -> list[GaugeMetricFamily]:
        self._dispatcher.store.check()
        unfinished = self._dispatcher.unfinished()
        age = (datetime.now(UTC) - created_at(unfinished[-1])).total_seconds() if unfinished else 0
        return [
            GaugeMetricFamily("sidesway_unfinished_jobs", "Jobs that are queued or running.", len(unfinished)),
            GaugeMetricFamily("sidesway_oldest_unfinished_job_seconds", "The age of the oldest of them.", age),
        ]
