"""Each job's end reaches the operator's address. `test_faults.py` holds it to that through kills and wipes."""

import base64
import json
import signal
import time
from contextlib import suppress

import pytest

from sidesway_spec.job import Job
from sidesway_worker.dispatch import Dispatcher
from sidesway_worker.notes import Outcome
from sidesway_worker.settings import Settings
from tests.integration.faulting import gone, linux_only, send
from tests.integration.guarded import service_with
from tests.integration.killing import Killed, killed_after
from tests.integration.receiving import SECRET, TOKEN, Receiver
from tests.integration.serving import MODAL, descendants, long_job, until

LATER_SECRET = "whsec_" + base64.b64encode(bytes(range(1, 33))).decode()


@pytest.fixture(scope="module")
def receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("webhooks")


@pytest.fixture(scope="module")
def api(receiver, folder):
    # As in the midst of a change of secret: the receiver knows only the old one.
    variables = receiver.variables | {"SIDESWAY_WEBHOOK_SECRET": f"{LATER_SECRET} {SECRET}"}
    with service_with(folder, variables, "--workers", 1) as (_, api):
        yield api


def test_an_end_of_either_kind_is_posted_with_the_jobs_state(api, receiver):
    succeeded, cancelled = api.submit(MODAL | {"name": "ü", "labels": {"a": "1"}}), api.submit(long_job(5000))
    api.post(f"/v1/jobs/{cancelled}/cancel")
    for id in (succeeded, cancelled):
        (first, *_), state = until(lambda id=id: receiver.tries_for(id)), api.state(id)
        assert first.event == {"type": "job.ended", "timestamp": state["ended_at"], "data": state}
    assert receiver.tries_for(succeeded)[0].id != receiver.tries_for(cancelled)[0].id


def test_it_is_tried_again_until_it_is_taken_even_if_the_job_is_deleted(api, receiver, folder):
    answers = {
        "refused": [(500, {}), (302, {"Location": "/elsewhere"}), (200, {})],
        "busy": [(429, {"Retry-After": 4}), (200, {})],
        "silent": [None, (200, {})],
        "gone": [(410, {})],
    }

    def answer(event):
        reply = answers[event["data"]["name"]].pop(0)
        return reply or time.sleep(6) or (500, {})

    receiver.answer = answer
    ids = {name: api.submit(MODAL | {"name": name}) for name in answers}
    api.state(ids["refused"], wait=60)
    api.delete(f"/v1/jobs/{ids['refused']}")
    until(lambda: len(receiver.tries_for(ids["silent"])) == 2 and not list(folder.glob("data/store/webhooks/*")))
    tries = {name: sorted(receiver.tries_for(id)) for name, id in ids.items()}
    assert [len(each) for each in tries.values()] == [3, 2, 2, 1]
    assert all(len({(each.id, json.dumps(each.event)) for each in made}) == 1 for made in tries.values())
    assert tries["refused"][1].at - tries["refused"][0].at < 10
    assert tries["silent"][1].at - tries["silent"][0].at < 10
    assert tries["busy"][1].at - tries["busy"][0].at >= 4
    assert "sidesway_undelivered_webhooks 0.0" in api.get("/metrics").text
    log = (folder / "log").read_text()
    assert "answered 500" in log
    assert not [secret for secret in (TOKEN, SECRET[6:], LATER_SECRET[6:]) if secret in log]


@linux_only
def test_one_that_was_never_taken_outlasts_the_death_of_everything(tmp_path):
    """There are no workers, so the API itself sends."""
    with Receiver() as receiver:
        receiver.answer = lambda event: (503, {})
        with service_with(tmp_path, receiver.variables, "--workers", 0) as (service, api):
            api.post(f"/v1/jobs/{(id := api.submit(MODAL))}/cancel")
            until(lambda: receiver.tries)
            send(signal.SIGKILL, family := [service.pid, *descendants(service.pid)])
        until(lambda: gone(family))
        receiver.answer = lambda event: (200, {})
        with service_with(tmp_path, receiver.variables, "--workers", 0):
            assert until(receiver.taken)[id]["status"] == "cancelled"


@pytest.mark.parametrize("then", ["reconciled", "deleted"])
@pytest.mark.parametrize("changes", range(4))
def test_a_process_that_dies_as_a_job_ends_loses_none(tmp_path, changes, then):
    """Only the API that took the job has the address."""
    settings = {"data": tmp_path, "redis_url": f"unix://{tmp_path}/absent"}
    api = Dispatcher(Settings(**settings, webhook_url="http://127.0.0.1:1", webhook_secret=SECRET))
    ticket, worker = api.submit(Job.model_validate(MODAL)), Dispatcher(Settings(**settings))
    worker.store.end(ticket.id, Outcome(status="failed", done=0, error="why"))
    with suppress(Killed), killed_after(changes):
        worker.advance(ticket.id)
    assert worker.store.unsettled() == [ticket.id]
    worker.advance(ticket.id) if then == "reconciled" else worker.delete(ticket)
    assert json.loads(worker.outbox.body(ticket.id))["data"]["error"] == "why"


@pytest.mark.parametrize(
    ("url", "secret", "words"),
    [
        ("http://127.0.0.1:1", "", "need a secret"),
        ("http://127.0.0.1:1", "hunter2hunter2", "whsec_ and then base64"),
        ("http://127.0.0.1:1", "whsec_hunter2!!", "whsec_ and then base64"),
        ("127.0.0.1/hunter2", SECRET, "https://"),
    ],
)
def test_settings_that_cannot_work_are_refused_unquoted(url, secret, words):
    with pytest.raises(ValueError, match=words) as caught:
        Settings(webhook_url=url, webhook_secret=secret)
    assert "hunter2" not in str(caught.value)
