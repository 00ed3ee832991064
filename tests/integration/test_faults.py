"""One service, through kills, wipes, freezes, cancels and crowds."""

import signal
import time
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import httpx
import pytest

from sidesway_service.processes.embedded_redis import EmbeddedRedis
from sidesway_spec import limits
from sidesway_worker.attempts import MOST_CRASHES
from sidesway_worker.redis_connection import connect
from tests.integration.faulting import (
    JOB,
    assert_exact,
    computing,
    frozen,
    gone,
    linux_only,
    seconds_to_idle,
    send,
    short_leases,
    slow,
    traces,
)
from tests.integration.receiving import Receiver
from tests.integration.serving import MODAL, PORTAL, children, descendants, long_job, serving, shaking, until

pytestmark = linux_only

ONE_RUN = long_job(1, free_vibration=240)


@pytest.fixture(scope="module")
def shared():
    with short_leases(), Receiver() as receiver, pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        for name, value in receiver.variables.items():
            patch.setenv(name, value)
        yield SimpleNamespace(stack=stack, pid=None, receiver=receiver)


@pytest.fixture
def service(shared, request, tmp_path_factory):
    """One for all the tests. It is replaced after a failure, which would otherwise spread to the rest."""
    if shared.pid is None:
        shared.data = tmp_path_factory.mktemp("faults")
        process, shared.api = shared.stack.enter_context(serving(shared.data, "--workers", 2))
        shared.pid, shared.redis = process.pid, connect(EmbeddedRedis(shared.data).url)
    failures = request.session.testsfailed
    shared.pool = until(lambda: children(shared.pid, " worker "))[0]
    until(lambda: len(children(shared.pool)) == 2 and shared.api.get("/readyz").status_code == 200)
    # The kills of earlier tests may have left drafts.
    drafts = list(shared.data.glob("store/drafts/*"))
    shared.traces = lambda id: traces(shared.data, shared.redis, id, drafts)
    yield shared
    if request.session.testsfailed > failures:
        shared.pid = None
        shared.stack.close()
        return
    for job in shared.api.get("/v1/jobs").json()["jobs"]:
        shared.api.delete(job["links"]["self"])
        # Whatever the fault was, it loses no webhook.
        if job["ended_at"]:
            assert until(lambda id=job["id"]: shared.receiver.taken().get(id), seconds=20) == job


def begun(service, job):
    """The job's id, and the processes that are at work on it."""
    id = service.api.submit(job)
    until(lambda: service.api.state(id)["status"] != "queued")
    return id, until(lambda: computing(children(service.pool)), seconds=10)


@pytest.mark.parametrize("victim", ["child", "pool", "api child", "api", "redis", "wipe"])
def test_a_job_outlives(service, victim):
    api = children(service.pid, "processes.api")
    victims = {
        "child": children(service.pool),
        "pool": [service.pool],
        "api child": children(api[0]),
        "api": api,
        "redis": children(service.pid, "unixsocket"),
    }
    id = service.api.submit(JOB)
    service.api.until_under_way(id)
    if victim == "wipe":
        service.redis.flushall()
    else:
        assert victims[victim]
        family = [pid for parent in victims[victim] for pid in (parent, *descendants(parent))]
        send(signal.SIGKILL, victims[victim])
        until(lambda: gone(family))
        # A connection to a killed API dies with it, and the caller's next one is served.
        with suppress(httpx.TransportError):
            service.api.get("/healthz")
    assert_exact(service.api, id)


def test_steps_that_end_while_redis_is_down_free_their_places(service):
    workers = children(service.pool)
    id = service.api.submit(job := long_job(4, free_vibration=120))
    until(lambda: len(service.redis.keys(f"*{id}:lease:*")) >= 2 and len(computing(workers)) == 2, seconds=10)
    # While the supervisor is frozen, Redis stays dead.
    with frozen([service.pid]):
        send(signal.SIGKILL, children(service.pid, "unixsocket"))
        seconds_to_idle(service.pool)
    assert_exact(service.api, id, job)
    assert set(workers) <= set(children(service.pool)), "the pool had to start afresh"


def test_a_job_outlives_a_frozen_redis(service):
    service.api.tables(ended := service.api.submit(MODAL))
    id = service.api.submit(JOB)
    service.api.until_under_way(id)
    with frozen(children(service.pid, "unixsocket")):
        # Whoever asks about a job that has ended need not wait for Redis.
        assert service.api.get(f"/v1/jobs/{ended}?wait=1", timeout=4).json()["status"] == "succeeded"
        # Past the time for which any call waits.
        time.sleep(5.5)
    assert_exact(service.api, id)


def test_processes_that_are_killed_while_idle_are_replaced(service):
    send(signal.SIGKILL, children(service.pool))
    assert_exact(service.api, service.api.submit(JOB))


def test_kills_from_outside_do_not_condemn_a_sound_run(service):
    id = service.api.submit(ONE_RUN)
    holders = {None}

    def new_holder():
        found = {service.redis.get(key) for key in service.redis.keys(f"*{id}:lease:0")} - holders
        holders.update(found)
        return found

    for _ in range(2 * MOST_CRASHES):
        until(new_holder, seconds=15)
        time.sleep(0.1)
        send(signal.SIGKILL, children(service.pool))
    assert len(list(service.data.glob(f"store/jobs/{id}/parts/marks/0/killed.*"))) >= MOST_CRASHES
    assert_exact(service.api, id, ONE_RUN)


@pytest.mark.parametrize("meanwhile", ["finished", "deleted"])
def test_a_frozen_worker_wakes_to_a_job_that_is(service, meanwhile):
    id, busy = begun(service, ONE_RUN)
    with frozen(busy):
        if meanwhile == "finished":
            assert_exact(service.api, id, ONE_RUN)
        else:
            service.api.delete(f"/v1/jobs/{id}")
            until(lambda: not service.redis.keys(f"*{id}:lease:*"))
    seconds_to_idle(service.pool)
    if meanwhile == "finished":
        assert_exact(service.api, id, ONE_RUN)
        until(
            lambda: not (service.data / "store" / "jobs" / id / "parts").exists() and not service.redis.keys(f"*{id}*")
        )
    else:
        until(lambda: not service.traces(id), seconds=10)


def test_a_frozen_pool_wakes_past_its_leases_and_goes_on(service):
    id = service.api.submit(JOB)
    service.api.until_under_way(id)
    with frozen([service.pool, *descendants(service.pool)]):
        until(lambda: not service.redis.keys(f"*{id}:lease:*") and service.api.get("/readyz").status_code == 503)
    assert_exact(service.api, id)


def test_deleting_a_running_job_leaves_nothing(service):
    id = service.api.submit(long_job(5000))
    service.api.until_under_way(id)
    assert service.traces(id)
    assert service.api.delete(f"/v1/jobs/{id}").status_code == 204
    assert seconds_to_idle(service.pool) < 2
    until(lambda: not service.traces(id), seconds=10)


def tower(storeys=40, bays=6):
    grid = [(bay, level) for level in range(storeys + 1) for bay in range(bays + 1)]
    links = [((b, l - 1), (b, l)) for b, l in grid if l] + [((b - 1, l), (b, l)) for b, l in grid if b and l]
    return {key: PORTAL[key] for key in ("units", "materials", "sections")} | {
        "nodes": [
            {"id": str(at), "x": 6 * at[0], "y": 4 * at[1], "fix": [] if at[1] else ["x", "y", "rz"]} for at in grid
        ],
        "members": [
            {"id": id, "nodes": list(map(str, ends)), "material": "steel", "section": "W"}
            for id, ends in enumerate(links)
        ],
        "loads": {"gravity": {"nodes": [{"node": str(at), "fy": -5} for at in grid if at[1]]}},
    }


CYCLES = {"type": "pushover", "pattern": "uniform", "target": [0.2, -0.2] * (limits.TARGETS // 2)}
CASES = [{"name": case, "factors": {"gravity": 1 + case / 1e4}} for case in range(limits.LOAD_CASES)]
DRIFTS = [{"table": "floor_peaks", "column": "peak_drift_ratio", "where": {"run": 0}, "values": [0.01]}]
LONG = {
    "time_history": slow(),
    "comparison": slow() | {"analysis": {"type": "comparison", "analysis": slow()["analysis"]}},
    "identification": slow()
    | {"analysis": {"type": "identification", "analysis": slow()["analysis"], "response": DRIFTS}},
    "pushover": {"model": PORTAL, "analysis": CYCLES},
    "static": {"model": tower(10), "analysis": {"type": "static", "combinations": CASES}},
    "buckling": {"model": tower(), "analysis": {"type": "buckling", "modes": limits.BUCKLING_MODES}},
}


@pytest.mark.parametrize("analysis", LONG)
def test_cancelling_stops_the_work_within_two_seconds(service, analysis):
    id, _ = begun(service, LONG[analysis])
    assert service.api.post(f"/v1/jobs/{id}/cancel").json()["status"] == "cancelled"
    assert seconds_to_idle(service.pool) < 2


@pytest.mark.parametrize("huge", [[long_job(5000)], [long_job(5000)] * 12, [slow(50)] * 3 + [slow()] * 3])
def test_a_small_job_starts_within_two_seconds_behind(service, huge):
    first, *_ = [service.api.submit(job) for job in huge]
    until(lambda: service.api.state(first)["status"] == "running")
    for small in (MODAL, shaking()):
        id = service.api.submit(small)
        until(lambda id=id: service.api.state(id)["status"] != "queued", seconds=2)
        assert_exact(service.api, id, small)
    assert service.api.state(first)["status"] == "running"
