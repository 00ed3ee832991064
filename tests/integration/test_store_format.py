"""`kept_stores/format_1` was written by the first release, with the replies that it gave. It is never written again."""

import json
import shutil
from pathlib import Path

import pytest

from sidesway_spec.errors import SideswayError
from sidesway_worker.blobs import FolderBlobs
from sidesway_worker.store import JobStore
from tests.integration.killing import Killed, killed_after
from tests.integration.serving import assert_same_as_library, serving, until

KEPT = Path(__file__).with_name("kept_stores") / "format_1"
NOTED = json.loads((KEPT / "noted.json").read_bytes())
STATES = [reply for reply in NOTED["replies"].values() if "job_hash" in reply]
SUCCEEDED = [state for state in STATES if state["status"] == "succeeded"]
MOTIONS = [reply for reply in NOTED["replies"].values() if "acceleration" in reply]


def contents(store):
    return {str(path.relative_to(store)): path.read_bytes() for path in store.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return shutil.copytree(KEPT / "store", tmp_path_factory.mktemp("kept") / "store")


@pytest.fixture(scope="module")
def api(store):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SIDESWAY_LEASE_SECONDS", "1")
        with serving(store.parent, "--workers", 1) as (_, client):
            yield client


def test_it_has_a_job_of_each_analysis_that_the_release_had():
    assert len({state["analysis"] for state in SUCCEEDED}) == 9


def test_every_reply_is_as_it_was_but_for_new_keys(api):
    for path, then in NOTED["replies"].items():
        now = api.get(path).json()
        assert (now if path.endswith("/job") else {key: now[key] for key in then}) == then, path


def test_every_table_is_the_same_to_the_byte(api):
    for state in SUCCEEDED:
        files = {path.stem: path for path in (KEPT / "store" / "jobs" / state["id"] / "results").iterdir()}
        assert api.tables(state["id"]).keys() == files.keys()
        for name, path in files.items():
            assert api.get(f"{state['links']['results']}/{name}.parquet").content == path.read_bytes()
            assert api.get(f"{state['links']['results']}/{name}.csv").status_code == 200
        assert api.get(f"{state['links']['self']}/report.html").status_code == 200


def test_the_unfinished_job_finishes(api):
    """Its one part is another build's, so that chunk is run again."""
    job = json.loads((KEPT / "store" / "jobs" / NOTED["unfinished"] / "job.json").read_bytes())
    assert_same_as_library(api.tables(NOTED["unfinished"]), job)


def test_old_jobs_are_found_by_old_filters_and_new(api):
    def listed(**query):
        return {job["id"] for job in api.get("/v1/jobs", params=query).json()["jobs"]}

    assert listed() == {NOTED["unfinished"], *(state["id"] for state in STATES)}
    for key in ("status", "verdict", "job_hash", "analysis"):
        for value in {state[key] for state in STATES} - {None}:
            found = listed(**{key: value}) - {NOTED["unfinished"]}
            assert found == {state["id"] for state in STATES if state[key] == value}
    assert len(listed(verdict="fail")) == len(listed(verdict="pass")) == 1


def test_the_idempotency_keys_still_hold(api):
    for number, job in enumerate(NOTED["sent"]):
        repeat = api.post("/v1/jobs", json=job, headers={"Idempotency-Key": f"key {number}"})
        assert repeat.json()["id"] == SUCCEEDED[number]["id"]


def test_old_uploads_are_listed_and_can_be_deleted_without_harm(api, store):
    assert {motion["id"] for motion in api.get("/v1/motions").json()["motions"]} == {each["id"] for each in MOTIONS}
    first, *others = MOTIONS
    assert api.delete(f"/v1/motions/{first['id']}").status_code == 204
    assert [api.get(f"/v1/motions/{motion['id']}").json() for motion in others] == others
    for motion in others:
        api.delete(f"/v1/motions/{motion['id']}")
    again = api.state(api.submit(NOTED["sent"][-1]), wait=60)
    assert (again["status"], again["job_hash"]) == ("succeeded", SUCCEEDED[-1]["job_hash"])
    api.delete(again["links"]["self"])
    api.delete("/v1/suites/site")
    until(lambda: not list((store / "records").iterdir()))


def test_a_finished_job_is_read_without_its_input(api, store):
    """As if a later spec had come to refuse it."""
    (store / "jobs" / SUCCEEDED[0]["id"] / "job.json").write_text('{"analysis": {"type": "long_gone"}}')
    assert api.tables(SUCCEEDED[0]["id"])


def test_an_upgrade_that_is_cut_short_anywhere_comes_to_the_same(tmp_path):
    JobStore(FolderBlobs(whole := shutil.copytree(KEPT / "store", tmp_path / "whole")))
    assert {key: json.loads((whole / "format.json").read_bytes())[key] for key in ("format", "id")} == {
        "format": 2,
        "id": json.loads((KEPT / "store" / "format.json").read_bytes())["id"],
    }
    for changes in [*range(1, 12), 20]:
        store = shutil.copytree(KEPT / "store", tmp_path / str(changes))
        with pytest.raises(Killed), killed_after(changes):
            JobStore(FolderBlobs(store))
        JobStore(FolderBlobs(store))
        assert contents(store) == contents(whole)


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "format.json").write_text('{"format": 1000, "id": "0"}')
    with pytest.raises(SideswayError, match="upgrade"):
        JobStore(FolderBlobs(tmp_path))
