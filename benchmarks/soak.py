"""Many clients send jobs to a service whose processes keep being killed. None may be lost or doubled."""

import os
import random
import signal
import statistics
import subprocess
import time
import warnings
from collections import Counter
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import httpx
import pyarrow as pa
import pyarrow.parquet as pq
from redis import RedisError

import sidesway
from benchmarks import report
from benchmarks.inputs import Inputs
from sidesway_service.launch import COMMAND, announced_url
from sidesway_service.processes.embedded_redis import EmbeddedRedis
from sidesway_worker.redis_connection import connect
from tests.integration.receiving import Receiver
from tests.integration.serving import Api, children, descendants, shaking

JOBS, CLIENTS, SEED = 200, 20, 1
LONGEST_SECONDS = 300
# Paced by the work and not the clock, or a slow machine would do nothing but restart.
JOBS_BETWEEN_FAULTS = (4, 14)
LEASE_SECONDS = 2
WEBHOOKS_REFUSED = 0.2

# The way to each victim from `sidesway serve`, by a word in the command line of each generation.
VICTIMS = {
    "a worker's child": (" worker ", ""),
    "the workers' parent": (" worker ",),
    "an API process": ("processes.api", ""),
    "the API's parent": ("processes.api",),
    "Redis": ("unixsocket",),
}
WIPE, EVERYTHING = "Redis wiped", "everything at once"


class Delivery(NamedTuple):
    id: str
    tables: dict[str, pa.Table]
    seconds: float


class Service:
    """A `sidesway serve` of our own, and the harm that can be done to it."""

    def __init__(self, data: Path, variables: dict[str, str]) -> None:
        self._data, self._variables = data, variables
        self._start(port=0)

    def _start(self, port: int) -> None:
        with (self._data / "log").open("a") as log:
            self._process = subprocess.Popen(
                [*COMMAND, "serve", "--port", str(port), "--data", self._data, "--workers", "2"],
                # The operator's own settings could point it at a real Redis or store.
                env={name: value for name, value in os.environ.items() if not name.upper().startswith("SIDESWAY_")}
                | {"SIDESWAY_LEASE_SECONDS": str(LEASE_SECONDS)}
                | self._variables,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        self.url = announced_url(self._process)

    def suffer(self, fault: str, chance: random.Random) -> bool:
        """False if the victim is still down from the last time."""
        if fault == WIPE:
            with suppress(RedisError), connect(EmbeddedRedis(self._data).url) as redis:
                return bool(redis.flushall())
            return False
        if fault == EVERYTHING:
            _kill([self._process.pid, *descendants(self._process.pid)])
            self._process.communicate()
            self._start(httpx.URL(self.url).port)
            return True
        found = [self._process.pid]
        for word in VICTIMS[fault]:
            found = [child for parent in found for child in children(parent, word)]
        _kill(chance.sample(found, min(1, len(found))))
        return bool(found)

    def stop(self) -> None:
        self._process.terminate()
        self._process.communicate()


class Client:
    """Calls as a careful pipeline would: again, with the same key, until there is an answer."""

    def __init__(self, url: str, deadline: float) -> None:
        self._url, self.deadline = url, deadline
        self.repeats: list[str] = []

    def deliver(self, number: int, job: dict[str, Any]) -> Delivery:
        started = time.monotonic()
        with Api(self._url) as api:
            state = self._call(api, "POST", "/v1/jobs", json=job, headers={"Idempotency-Key": f"soak-{number}"}).json()
            while state["status"] in ("queued", "running"):
                state = self._call(api, "GET", state["links"]["self"], params={"wait": 5}).json()
            seconds = time.monotonic() - started
            listed = self._call(api, "GET", state["links"]["results"]).json()["tables"]
            files = {table["name"]: self._call(api, "GET", table["links"]["parquet"]).content for table in listed}
        return Delivery(state["id"], {name: pq.read_table(BytesIO(file)) for name, file in files.items()}, seconds)

    def stored_ids(self) -> list[str]:
        with Api(self._url) as api:
            return [job["id"] for job in self._call(api, "GET", "/v1/jobs", params={"limit": 1000}).json()["jobs"]]

    def _call(self, api: Api, method: str, path: str, **options: Any) -> httpx.Response:
        while time.monotonic() < self.deadline:
            with suppress(httpx.TransportError):
                if (reply := api.request(method, path, timeout=20, **options)).is_success:
                    return reply
                if reply.status_code != 503:
                    raise report.Disagreement(f"{method} {path} got {reply.status_code}: {reply.text}")
            self.repeats.append(path)
            time.sleep(0.25)
        raise report.Disagreement(f"{method} {path} had no end within {LONGEST_SECONDS} s")


def main(_: Inputs) -> None:
    chance = random.Random(SEED)
    jobs = [_job(chance) for _ in range(JOBS)]
    print(f"\nSoak: {JOBS} jobs from {CLIENTS} clients, on 2 workers. Times are by the clock.", flush=True)
    with (
        TemporaryDirectory(prefix="sidesway-soak-") as data,
        Receiver() as receiver,
        ThreadPoolExecutor(CLIENTS) as clients,
    ):
        refusals = random.Random(SEED)
        receiver.answer = lambda _: (500 if refusals.random() < WEBHOOKS_REFUSED else 204, {})
        service, started = Service(Path(data), receiver.variables), time.monotonic()
        client = Client(service.url, started + LONGEST_SECONDS)
        try:
            sent = [clients.submit(client.deliver, number, job) for number, job in enumerate(jobs)]
            faults, schedule = Counter[str](), _schedule(chance)
            for ended, future in enumerate(as_completed(sent)):
                future.result()
                if fault := schedule.get(ended):
                    time.sleep(chance.uniform(0, 0.3))
                    faults[fault] += service.suffer(fault, chance)
            deliveries, seconds = [future.result() for future in sent], time.monotonic() - started
            stored = client.stored_ids()
            while receiver.taken().keys() < set(stored) and time.monotonic() < client.deadline:
                time.sleep(0.25)
        finally:
            client.deadline = 0
            service.stop()
    for fault, count in sorted(faults.items()):
        report.line(fault if fault == WIPE else f"SIGKILL of {fault}", str(count))
    waits = [delivery.seconds for delivery in deliveries]
    report.line("Time in all", f"{seconds:.0f} s")
    report.line("From sending a job to its end", f"median {statistics.median(waits):.1f} s, longest {max(waits):.1f} s")
    report.line("Requests that had to be repeated", str(len(client.repeats)))
    report.line("Runs", f"{sum(delivery.tables['runs'].num_rows for delivery in deliveries):,}")
    taken = sum(each.status < 300 for each in receiver.tries)
    report.line("Webhooks", f"{len(receiver.tries)} tries, {taken - len(receiver.taken())} taken a second time")
    verify(jobs, deliveries, stored, receiver.taken())


def _job(chance: random.Random) -> dict[str, Any]:
    """No two are alike, so one job's tables cannot pass for another's. The largest take two chunks."""
    runs, time_step = chance.choice([(1, 1e-4), (3, 1e-4), (8, 1e-4), (260, 5e-3)])
    return shaking(scales=[chance.uniform(0.5, 1.5) for _ in range(runs)], time_step=time_step)


def _schedule(chance: random.Random) -> dict[int, str]:
    """Each fault, by the number of jobs that end before it. Dealt from a deck, so that every kind comes up."""
    schedule: dict[int, str] = {}
    ended, deck = 0, []
    while (ended := ended + chance.randint(*JOBS_BETWEEN_FAULTS)) < JOBS - CLIENTS / 2:
        deck = deck or chance.sample([*VICTIMS, WIPE, EVERYTHING], len(VICTIMS) + 2)
        schedule[ended] = deck.pop()
    return schedule


def _kill(pids: list[int]) -> None:
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


def verify(
    jobs: list[dict[str, Any]], deliveries: list[Delivery], stored: list[str], notified: Collection[str]
) -> None:
    ids = {delivery.id for delivery in deliveries}
    counts = {
        "Jobs lost": len(jobs) - len(ids.intersection(stored)),
        "Jobs doubled": len(stored) - len(ids.intersection(stored)),
        "Jobs whose webhook never came": len(ids.difference(notified)),
        "Jobs unlike the library's, by any bit": sum(map(_differs, jobs, deliveries)),
    }
    for label, count in counts.items():
        report.line(label, str(count))
    if any(counts.values()):
        raise report.Disagreement("the service lost, doubled or changed a job, or lost its webhook")


def _differs(job: dict[str, Any], delivery: Delivery) -> bool:
    with warnings.catch_warnings(action="ignore", category=sidesway.InputWarning):
        expected, tables = sidesway.run(job), delivery.tables
    return list(tables) != list(expected) or not all(
        table.equals(expected[name], check_metadata=True) for name, table in tables.items()
    )
