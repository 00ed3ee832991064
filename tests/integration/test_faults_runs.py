"""Runs that kill their process, never end, or cannot be interrupted."""

import sys
from types import SimpleNamespace

import pytest

import sidesway
from sidesway_service.processes.embedded_redis import EmbeddedRedis
from sidesway_worker.attempts import MOST_CRASHES, MOST_KILLS
from sidesway_worker.redis_connection import connect
from tests.integration.faulting import (
    JOB,
    assert_exact,
    computing,
    frozen,
    gone,
    linux_only,
    seconds_to_idle,
    short_leases,
    traces,
)
from tests.integration.serving import MODAL, children, running, serving, shaking, until

pytestmark = linux_only

# A real worker, but for its solver. A run's scale says how it goes wrong, and it wipes Redis as it does.
POISONED_WORKER = """
import os, signal, sys, time
from sidesway._engine import ModalStudy, TimeHistoryStudy
from sidesway_service.cli import main
from sidesway_worker.redis_connection import connect

redis = connect(sys.argv.pop())
POISONS = {
    0.01: lambda: redis.flushall() and os._exit(1),
    0.02: lambda: redis.flushall() and time.sleep(1000),
    0.03: lambda: os.kill(os.getpid(), signal.SIGKILL),
}

def poisoned(study, runs, control, sound=TimeHistoryStudy.run_chunk):
    for run in runs:
        control.begin(run)
        POISONS.get(study.options.scales[run], int)()
    return sound(study, runs, control)

def modes(study, *_):
    # The sum holds the interpreter's lock throughout, as a large eigenproblem may.
    return sum(range(10**15)) if study.job.analysis.modes else 1 / 0

TimeHistoryStudy.run_chunk, ModalStudy.run_chunk = poisoned, modes
main()
"""


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    data = tmp_path_factory.mktemp("poison")
    with short_leases(), pytest.MonkeyPatch.context() as patch, serving(data, "--workers", 0) as (_, api):
        patch.setenv("SIDESWAY_RUN_SECONDS", "1")
        patch.setenv("SIDESWAY_HEARTBEAT_FILE", str(data / "heartbeat"))
        id, url = api.submit(shaking()), EmbeddedRedis(data).url
        assert api.state(id, wait=0.2)["status"] == "queued"
        assert api.get("/readyz").json()["detail"] == "no worker is alive"
        with running(sys.executable, "-c", POISONED_WORKER, "worker", "--data", data, "--workers", 1, url) as pool:
            api.tables(id)
            yield SimpleNamespace(data=data, api=api, pool=pool.pid, redis=connect(url))


@pytest.mark.parametrize(
    ("poison", "message"),
    [(0.01, f"ended its process {MOST_CRASHES} times"), (0.02, "limit of 1 s"), (0.03, f"{MOST_KILLS} times")],
)
def test_a_poisoned_run_becomes_a_failed_row(service, poison, message):
    job = shaking(scales=[0.5, poison, 1.5])
    tables, expected = service.api.tables(service.api.submit(job)), sidesway.run(job)
    runs = tables["runs"].to_pylist()
    assert [row["status"] for row in runs] == ["completed", "failed", "completed"]
    assert message in runs[1]["message"]
    assert {(row["count"], row["failed"]) for row in tables["statistics"].to_pylist() if row["scale"] == poison} == {
        (0, 1)
    }
    for name, table in tables.items():
        key, lost = ("scale", poison) if name == "statistics" else ("run", 1)
        ours, theirs = ([row for row in t.to_pylist() if row.get(key) != lost] for t in (table, expected[name]))
        assert ours == theirs, name


def test_a_pool_that_takes_nothing_is_not_ready_and_starts_afresh_by_itself(service):
    heartbeat = service.data / "heartbeat"
    until(lambda: service.api.get("/readyz").status_code == 200 and heartbeat.exists())
    with frozen(idle := until(lambda: children(service.pool))):
        id = service.api.submit(JOB)
        until(lambda: service.api.get("/readyz").status_code == 503 and not heartbeat.exists(), seconds=10)
        assert not gone(idle)
        assert_exact(service.api, id)
        assert gone(idle)
    assert service.api.get("/readyz").status_code == 200 and heartbeat.exists()


def test_an_error_in_the_solver_fails_the_job(service):
    state = service.api.state(service.api.submit(MODAL), wait=60)
    assert state["status"] == "failed"
    assert "ZeroDivisionError" in state["error"]


def test_cancelling_stops_work_that_cannot_be_interrupted(service):
    id = service.api.submit(MODAL | {"analysis": {"type": "modal", "modes": 1}})
    until(lambda: service.api.state(id)["status"] == "running" and computing(children(service.pool)))
    service.api.post(f"/v1/jobs/{id}/cancel")
    assert seconds_to_idle(service.pool) < 2
    service.api.delete(f"/v1/jobs/{id}")
    until(lambda: not traces(service.data, service.redis, id), seconds=10)
