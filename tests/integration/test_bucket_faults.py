"""A real S3 server behind a relay that counts the requests, and can give the server a fault."""

import time

import pytest

from sidesway_worker.steps import MOST_SETBACKS
from tests.integration.buckets import Relay, moto_server, new_bucket, s3_at
from tests.integration.faulting import assert_exact
from tests.integration.guarded import refusal, service_with
from tests.integration.serving import MODAL, SINE, long_job, shaking, until

NOTHING_LISTED = (200, b"<ListBucketResult><IsTruncated>false</IsTruncated></ListBucketResult>")
DENIED = (403, b"<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>")
LIMIT = 10


@pytest.fixture(scope="module")
def relay():
    with moto_server() as (_, port), Relay(port) as relay, s3_at(relay.server_port):
        yield relay


@pytest.fixture(autouse=True)
def _sound_again(relay):
    yield
    relay.meddle = lambda *_: None


@pytest.mark.parametrize(
    ("command", "meddle", "words"),
    [
        ("serve", lambda method, path, headers: headers.pop("If-None-Match", None) and None, "ignores If-None-Match"),
        ("worker", lambda method, path, headers: "list-type" in path and NOTHING_LISTED, "does not list"),
        ("serve", lambda method, path, headers: method == "DELETE" and DENIED, "AccessDenied"),
    ],
    ids=["overwrites", "lists nothing", "cannot delete"],
)
def test_a_bucket_that_would_lose_jobs_is_refused_at_the_start(relay, tmp_path, monkeypatch, command, meddle, words):
    monkeypatch.setenv("SIDESWAY_STORE_URL", new_bucket())
    relay.meddle = meddle
    flags = ["--port", 0] if command == "serve" else ["--redis-url", f"unix://{tmp_path}/absent"]
    assert words in refusal(command, "--data", tmp_path, *flags)


def test_waiting_and_running_jobs_cost_next_to_nothing_and_the_queue_has_a_limit(relay, tmp_path):
    variables = {"SIDESWAY_STORE_URL": new_bucket(), "SIDESWAY_MAX_UNFINISHED_JOBS": str(LIMIT)}
    with service_with(tmp_path, variables, "--workers", 1) as (_, api):
        # None gets far, as a run takes seconds.
        job = long_job(5, free_vibration=1900)
        first = api.post("/v1/jobs", json=job, headers={"Idempotency-Key": "first"}).json()["id"]
        ids = [first, *(api.submit(job) for _ in range(LIMIT - 1))]

        full = api.post("/v1/jobs", json=MODAL)
        assert (full.status_code, int(full.headers["Retry-After"]) > 0) == (429, True)
        assert api.post("/v1/jobs", json=job, headers={"Idempotency-Key": "first"}).json()["id"] == first

        time.sleep(2)
        relay.seen.clear()
        assert f"sidesway_unfinished_jobs {LIMIT}.0" in api.get("/metrics").text
        assert api.state(ids[LIMIT // 2], wait=4)["status"] in ("queued", "running")
        # In two rounds of the reconciler.
        assert len(relay.seen) < 2 * LIMIT, relay.seen

        for id in ids:
            api.delete(f"/v1/jobs/{id}")
        relay.seen.clear()
        id = api.submit(shaking(2500) | {"motions": [SINE | {"acceleration": SINE["acceleration"][:20]}]})
        assert api.state(id, wait=80)["status"] == "succeeded"
        seen = [(method, path) for method, path in relay.seen if id in path]
        parts = [place for place, (method, path) in enumerate(seen) if method == "PUT" and ".arrows" in path]
        # From the first part to the last, a busy worker does little but write them.
        assert len(parts) == 10 and parts[-1] - parts[0] < 3 * len(parts), seen


@pytest.fixture(scope="module")
def api(relay, tmp_path_factory):
    variables = {"SIDESWAY_STORE_URL": new_bucket(), "SIDESWAY_LEASE_SECONDS": "0.4"}
    with service_with(tmp_path_factory.mktemp("setbacks"), variables, "--workers", 1) as (_, api):
        yield api


@pytest.mark.parametrize(
    ("answer", "cause"),
    [(DENIED, "AccessDenied"), ((200, b""), "lacks 1 of the job's parts")],
    ids=["refused", "lost"],
)
def test_a_step_that_never_gets_anywhere_ends_its_job_with_the_cause(api, relay, answer, cause):
    relay.meddle = lambda method, path, headers: method == "PUT" and ".arrows" in path and answer
    state = api.state(api.submit(MODAL), wait=60)
    assert state["status"] == "failed"
    assert f"no progress in {MOST_SETBACKS} tries" in state["error"] and cause in state["error"]


def test_a_job_waits_through_an_outage(api, relay):
    begun = []

    def refuse_writes(method, path, headers):
        begun.extend([path] * (method == "PUT" and ".arrows" in path))
        return begun and method == "PUT" and DENIED

    relay.meddle = refuse_writes
    id = api.submit(MODAL)
    until(lambda: len(begun) > MOST_SETBACKS + 1)
    assert "held up" in api.state(id)["warnings"][-1]
    relay.meddle = lambda *_: None
    assert_exact(api, id, MODAL)
