"""Keys, lists and retention on a real folder. Redis is away, as it may be: none of them needs it."""

import itertools
import random
from datetime import UTC, datetime, timedelta

import pytest

from sidesway_spec.errors import InputError
from sidesway_spec.job import Job
from sidesway_worker import dispatch, store
from sidesway_worker.dispatch import Dispatcher
from sidesway_worker.housekeeping import Housekeeper
from sidesway_worker.listing import Filter, find_jobs
from sidesway_worker.notes import Outcome
from sidesway_worker.settings import Settings
from tests.integration.killing import Killed, killed_after
from tests.integration.serving import MODAL, PORTAL, shaking

JOB = Job.model_validate(MODAL)


def opened(data, **settings):
    return Dispatcher(Settings(data=data, redis_url=f"unix://{data}/absent", **settings))


def listed(dispatcher, count=1000, after="", **filters):
    return [job.ticket.id for job in find_jobs(dispatcher, Filter(**filters), count, after)]


def files(data):
    return {str(path.relative_to(data / "store")) for path in (data / "store").rglob("*") if path.is_file()}


def cut_short(action, changes):
    with pytest.raises(Killed), killed_after(changes):
        action()


def advanceable(dispatcher):
    return list(filter(dispatcher.store.can_advance, dispatcher.store.unsettled()))


def reconcile_an_hour_later(dispatcher, monkeypatch):
    monkeypatch.setattr(store, "_LONGEST_SUBMISSION", timedelta(0))
    for id in advanceable(dispatcher):
        dispatcher.advance(id)


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("changes", range(4))
def test_a_key_gives_one_whole_job_wherever_its_submission_was_cut_short(tmp_path, monkeypatch, changes, late):
    dispatcher = opened(tmp_path)
    cut_short(lambda: dispatcher.submit(JOB, "key"), changes)
    if late:
        reconcile_an_hour_later(dispatcher, monkeypatch)
    id = dispatcher.submit(JOB, "key").id
    reconcile_an_hour_later(dispatcher, monkeypatch)
    assert listed(dispatcher) == list(dispatcher.store.ids()) == [id]
    assert id in advanceable(dispatcher)
    assert dispatcher.store.job(id) == JOB


def test_a_repeat_is_not_set_up_again(tmp_path, monkeypatch):
    ticket = opened(tmp_path).submit(JOB, "key")
    monkeypatch.delattr(dispatch, "resolve")
    monkeypatch.delattr(dispatch, "check_job")
    assert opened(tmp_path).submit(Job.model_validate(dict(reversed(MODAL.items()))), "key") == ticket
    with pytest.raises(InputError, match="different job"):
        opened(tmp_path).submit(Job.model_validate(shaking()), "key")


@pytest.mark.parametrize("changes", [3, 5, 9])
def test_a_deletion_that_was_cut_short_is_finished(tmp_path, changes):
    dispatcher = opened(tmp_path)
    ticket = dispatcher.submit(JOB.model_copy(update={"model": JOB.model.model_copy(update={"name": "A"})}), "key")
    dispatcher.cancel(ticket)
    dispatcher.store.settle(ticket.id)
    cut_short(lambda: dispatcher.delete(ticket), changes)
    assert advanceable(dispatcher) == [ticket.id]
    dispatcher.advance(ticket.id)
    assert files(tmp_path) - {f"pending/{ticket.id}"} == {"format.json"}


def test_every_filter_finds_what_a_search_of_all_jobs_does(tmp_path, monkeypatch):
    dispatcher, choose, jobs = opened(tmp_path), random.Random(4).choice, {}
    statuses, names = ["queued", "succeeded", "failed", "cancelled"], ["A", "", None]
    for _ in range(40):
        job, name, status = choose([MODAL, shaking()]), choose(names), choose(statuses)
        id = dispatcher.submit(Job.model_validate(job | {"model": PORTAL | {"name": name}})).id
        if status != "queued":
            dispatcher.store.end(id, Outcome(status=status, done=0))
            dispatcher.store.end(id, Outcome(status="cancelled", done=0))
            if choose([True, False]):
                dispatcher.store.settle(id)
        jobs[id] = (status, job["analysis"]["type"], name)
    for wanted in itertools.product([*statuses, "running", None], ["modal", "time_history", None], names):
        filters = dict(zip(Filter._fields, wanted, strict=False))
        ids = [id for id in reversed(jobs) if all(w in (None, x) for w, x in zip(wanted, jobs[id], strict=True))]
        assert listed(dispatcher, **filters) == ids
        assert not ids or listed(dispatcher, 2, ids[0], **filters) == ids[1:3]

    read, ticket = [], dispatcher.store.ticket
    monkeypatch.setattr(dispatcher.store, "ticket", lambda id: read.append(id) or ticket(id))
    assert listed(dispatcher, status="failed", analysis="modal", model_name="A") == read != []


def test_tags_and_projects_find_what_a_search_of_all_jobs_does(tmp_path):
    dispatcher, choose, jobs = opened(tmp_path), random.Random(5).choice, []
    for _ in range(60):
        labels = choose([{}, {"a": "1"}, {"a": "2"}, {"a": "1", "b": "x:y"}])
        job = Job.model_validate(choose([MODAL, shaking()]) | {"labels": labels})
        ticket = dispatcher.submit(job, project=choose(["default", "other"]))
        status, verdict = choose([("queued", None), ("failed", None), ("succeeded", "pass"), ("succeeded", "fail")])
        if status != "queued":
            dispatcher.store.end(ticket.id, Outcome(status=status, done=0, verdict=verdict))
            dispatcher.store.settle(ticket.id)
        jobs.insert(0, (ticket, status, verdict))
    choices = {
        "project": ["default", "other"],
        "status": [None, "queued", "succeeded"],
        "verdict": [None, "fail"],
        "job_hash": [None, JOB.content_hash()],
        "label": [[], ["a:1"], ["a:1", "b:x:y"], ["a:1", "a:2"]],
    }
    for project, status, verdict, job_hash, label in itertools.product(*choices.values()):
        ids = [
            ticket.id
            for ticket, its_status, its_verdict in jobs
            if ticket.project == project
            and status in (None, its_status)
            and verdict in (None, its_verdict)
            and job_hash in (None, ticket.job_hash)
            and all(ticket.labels.get(text[0]) == text[2:] for text in label)
        ]
        filters = dict(zip(choices, (project, status, verdict, job_hash, label), strict=True))
        assert listed(dispatcher, **filters) == ids
        assert not ids or listed(dispatcher, 2, ids[0], **filters) == ids[1:3]
    for ticket, *_ in jobs:
        dispatcher.delete(ticket)
    assert not [name for name in files(tmp_path) if "index" in name]
    assert not list(tmp_path.glob("store/index/tags/*"))


def test_jobs_expire_only_with_a_retention_and_only_once_ended(tmp_path):
    dispatcher, day = opened(tmp_path), timedelta(days=1)
    template, now = dispatcher.submit(JOB), datetime.now(UTC)

    def job(ended):
        ticket = template.model_copy(update={"id": dispatch.new_job_id(now - 9 * day)})
        dispatcher.store.add(ticket, JOB)
        if ended:
            dispatcher.store.end(ticket.id, Outcome(at=ended, status="failed", done=0))
        return ticket.id

    old, lately_ended, unfinished = job(now - 8 * day), job(now - 6 * day), job(None)
    for days in (None, 1e12):
        Housekeeper(opened(tmp_path, retention_days=days)).expire_jobs()
        assert old in listed(dispatcher)
    Housekeeper(opened(tmp_path, retention_days=7)).expire_jobs()
    assert set(listed(dispatcher)) == {template.id, lately_ended, unfinished}
    assert [name for name in files(tmp_path) if old in name and not name.startswith("pending")] == []
