"""Records are kept once, and freed when nothing uses them, whatever goes on meanwhile. Redis is away."""

import os
import time
from contextlib import suppress
from datetime import timedelta

import numpy as np
import pytest

from sidesway_spec.errors import SideswayError
from sidesway_spec.job import Job
from sidesway_spec.motions import Record
from sidesway_spec.suites import Suite
from sidesway_worker import records
from sidesway_worker.dispatch import Dispatcher
from sidesway_worker.housekeeping import Housekeeper
from sidesway_worker.settings import Settings
from sidesway_worker.sweep import Sweeper
from tests.integration.killing import Killed, before_each_change, killed_after
from tests.integration.serving import SINE, shaking

JOB = Job.model_validate(shaking())
RECORD = Record.model_validate(SINE)


@pytest.fixture
def dispatcher(tmp_path):
    return Dispatcher(Settings(data=tmp_path, redis_url=f"unix://{tmp_path}/absent", upload_retention_days=7))


@pytest.fixture
def sweep(dispatcher):
    return Sweeper(dispatcher.blobs, dispatcher.store).sweep


def size(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def kept(data):
    return len(list(data.glob("store/records/*")))


def test_a_job_that_names_44_stored_motions_adds_kilobytes(dispatcher, tmp_path):
    noise = np.random.default_rng(2).normal(0, 0.05, (44, 4000))
    motions = [Record(name=f"r{n}", dt=0.01, units="g", acceleration=each) for n, each in enumerate(noise)]
    ids = dispatcher.uploads("default").add_motions(motions)
    assert (uploaded := size(tmp_path)) < 1.02 * noise.nbytes
    by_id = dispatcher.submit(Job.model_validate(shaking(1) | {"motions": [{"id": id} for id in ids]}))
    written_out = dispatcher.submit(job := Job.model_validate(shaking(1) | {"motions": motions}), project="other")
    assert size(tmp_path) - uploaded < 2 * 15_000
    assert dispatcher.store.job(by_id.id) == dispatcher.store.job(written_out.id) == job


def test_components_and_brief_records_come_back_to_the_bit(dispatcher):
    odd = SINE | {"acceleration": [-0.0, 5e-324, 1 / 3, *SINE["acceleration"]], "scale": 2, "pair": "1", "suite": "s"}
    job = Job.model_validate(shaking() | {"motions": [{"x": odd, "y": SINE | {"acceleration": [0, 0.1]}, "scale": 3}]})
    assert dispatcher.store.job(dispatcher.submit(job).id).to_json() == job.to_json()


@pytest.mark.parametrize("last", ["job", "motion", "suite"])
def test_a_record_goes_with_the_last_that_uses_it(dispatcher, sweep, tmp_path, last):
    uploads, ticket = dispatcher.uploads("other"), dispatcher.submit(JOB)
    (motion,) = uploads.add_suite(Suite(name="site", motions=[RECORD])).motions
    deletions = {
        "job": lambda: dispatcher.delete(ticket),
        "motion": lambda: uploads.delete("motions", motion.id),
        "suite": lambda: uploads.delete_suite("site"),
    }
    for name in sorted(deletions, key=lambda name: name == last):
        sweep()
        assert kept(tmp_path) == 1
        deletions[name]()
    sweep()
    assert kept(tmp_path) == 0


@pytest.mark.parametrize("user", ["job", "motion"])
@pytest.mark.parametrize(
    ("within", "change"), [("the sweep", 0), ("the sweep", 1), ("the writing", 0), ("the writing", 1)]
)
def test_a_sweep_never_takes_a_record_that_comes_into_use_meanwhile(dispatcher, sweep, user, within, change):
    dispatcher.delete(dispatcher.submit(JOB))
    uploads, made = dispatcher.uploads("default"), []

    def use():
        made.append(dispatcher.submit(JOB).id if user == "job" else uploads.add_motions([RECORD])[0])

    outer, inner = (sweep, use) if within == "the sweep" else (use, sweep)
    with before_each_change(lambda number: number == change and inner()):
        outer()
    sweep()
    assert dispatcher.store.job(made[0]) == JOB if user == "job" else uploads.motion(made[0]) == RECORD


@pytest.mark.parametrize("changes", range(2))
def test_a_sweep_that_is_killed_loses_nothing_and_is_made_good(dispatcher, sweep, tmp_path, monkeypatch, changes):
    dispatcher.delete(dispatcher.submit(JOB))
    with suppress(Killed), killed_after(changes):
        sweep()
    ticket = dispatcher.submit(JOB)
    assert dispatcher.store.job(ticket.id) == JOB
    dispatcher.delete(ticket)
    monkeypatch.setattr(records, "_LONGEST_SWEEP", timedelta(0))
    sweep()
    assert kept(tmp_path) == 0


def test_a_record_that_a_sweep_has_set_aside_is_still_read(dispatcher):
    ticket, kept = dispatcher.submit(JOB), records.Records(dispatcher.blobs)
    kept.retire(*kept.digests())
    assert dispatcher.store.job(ticket.id) == JOB


def test_a_damaged_record_is_never_run(dispatcher, tmp_path):
    ticket, (file,) = dispatcher.submit(JOB), tmp_path.glob("store/records/*")
    file.write_bytes(bytes(8) * 300)
    with pytest.raises(SideswayError, match="damaged"):
        dispatcher.store.job(ticket.id)


def test_uploads_expire_from_their_last_upload_and_suites_keep_theirs(dispatcher, sweep, tmp_path):
    uploads = dispatcher.uploads("other")
    model, (motion,) = uploads.add_model(JOB.model), uploads.add_suite(Suite(name="site", motions=[RECORD])).motions
    (renewed,) = uploads.add_motions([again := RECORD.model_copy(update={"name": "again"})])
    for path in tmp_path.rglob("*.json"):
        os.utime(path, (time.time() - 8 * 86400,) * 2)
    uploads.add_motions([again])
    Housekeeper(dispatcher).expire_uploads()
    assert (uploads.model(model), uploads.motion(motion.id), uploads.motion(renewed)) == (None, None, again)
    uploads.delete("motions", renewed)
    sweep()
    ticket = dispatcher.submit(Job.model_validate(shaking() | {"motions": [{"suite": "site"}]}), project="other")
    assert dispatcher.store.job(ticket.id) == JOB
