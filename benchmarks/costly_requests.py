"""How long a small job waits to be accepted while the API checks eight costly ones."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from statistics import median

from benchmarks import report
from benchmarks.inputs import Inputs
from benchmarks.watched_service import watched_service
from tests.integration.costly import COSTLY, sent
from tests.integration.serving import Api, shaking

BURSTS, CALLERS, SMALL_JOBS = 5, 8, 12
TARGET_SECONDS = 1.5


def main(_: Inputs) -> None:
    nodes = len(COSTLY["model"]["nodes"])
    print(f"\nA small job among {CALLERS} of {nodes} nodes, each with mass. Times are by the clock.", flush=True)
    with watched_service() as service, Api(service.client.url) as api:
        alone = [_seconds(lambda: api.submit(shaking(1))) for _ in range(SMALL_JOBS)]
        waits, probes = [], []
        for _burst in range(BURSTS):
            with ExitStack() as callers:
                for _caller in range(CALLERS):
                    callers.enter_context(sent(api, "/v1/jobs", COSTLY))
                for _job in range(SMALL_JOBS):
                    waits.append(_seconds(lambda: api.submit(shaking(1))))
                    probes.append(_seconds(lambda: api.get("/healthz").raise_for_status()))
            time.sleep(1)
    for label, seconds in {"Alone": alone, "Among them": waits, "/healthz among them": probes}.items():
        report.line(label, f"median {median(seconds):.3f} s, longest {max(seconds):.3f} s")
    report.against("The longest wait", f"{max(waits):.2f} s", f"{TARGET_SECONDS} s", max(waits) <= TARGET_SECONDS)


def _seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start
