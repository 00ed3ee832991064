"""Names, labels and filters, and the lists of uploads, over HTTP and from `sidesway.Client`."""

import uuid
from datetime import UTC, datetime, timedelta

import pytest

import sidesway
from sidesway._client import client as client_module
from tests.integration.serving import MODAL, PORTAL, SINE, assert_same_as_library, shaking


@pytest.fixture
def client(service_url, monkeypatch):
    monkeypatch.setattr(client_module, "_PAGE_SIZE", 2)
    with sidesway.Client(service_url) as client:
        yield client


def checked(limit):
    check = {"name": "drift", "type": "limit", "table": "floor_peaks", "column": "peak_drift_ratio", "max": limit}
    return shaking(1) | {"checks": [check]}


def test_a_name_and_labels_are_in_the_state_and_not_in_the_hash(api):
    told = {"name": "Level 3 <b>", "labels": {"commit": "ab12", "ü: x": ""}}
    plain, named = api.state(api.submit(MODAL)), api.state(api.submit(MODAL | told))
    assert ({key: named[key] for key in told}, plain["name"], plain["labels"]) == (told, None, {})
    assert named["job_hash"] == plain["job_hash"]
    assert_same_as_library(api.tables(named["id"]), MODAL)
    assert sidesway.run(MODAL | told) == sidesway.run(MODAL)
    assert api.get(f"/v1/jobs/{named['id']}/job").json()["labels"] == told["labels"]


def test_other_labels_make_another_request(api):
    headers = {"Idempotency-Key": uuid.uuid4().hex}
    jobs = [MODAL | {"labels": labels} for labels in ({"a": "1", "b": "2"}, {"b": "2", "a": "1"}, {"a": "2"})]
    assert [api.post("/v1/jobs", json=job, headers=headers).status_code for job in jobs] == [202, 202, 422]


@pytest.mark.parametrize("labels", [{"a": 1}, {"a": None}, ["a"], {"": "a"}, dict.fromkeys(map(str, range(65)), "")])
def test_labels_are_text_to_text(api, labels):
    assert api.post("/v1/jobs", json=MODAL | {"labels": labels}).json()["errors"][0]["pointer"].startswith("/labels")


def test_jobs_are_found_by_label_verdict_and_hash(api, client):
    batch = {"batch": f"a:b &{uuid.uuid4()}"}
    jobs = [checked(1.0), checked(1e-5), MODAL, checked(1.0), checked(1e-5)]
    ids = [client.submit(job | {"labels": batch | {"odd": str(n % 2)}}) for n, job in enumerate(jobs)]
    hashes = [client.wait(id)["job_hash"] for id in ids]

    def found(**filters):
        return [ids.index(job["id"]) for job in client.jobs(**{"labels": batch} | filters)]

    assert found() == [4, 3, 2, 1, 0]
    assert (found(verdict="fail"), found(verdict="pass"), found(verdict="inconclusive")) == ([4, 1], [3, 0], [])
    assert found(job_hash=hashes[0]) == [3, 0]
    assert found(labels=batch | {"odd": "1"}) == [3, 1]
    assert found(limit=3, created_from=datetime.now(UTC) - timedelta(days=1)) == [4, 3, 2]
    assert found(created_before=datetime.now(UTC).date() - timedelta(days=1)) == []
    first = api.get("/v1/jobs", params={"label": [f"batch:{batch['batch']}", "odd:0"], "limit": 2}).json()
    assert [job["id"] for job in api.get(first["links"]["next"]).json()["jobs"]] == [ids[0]]


@pytest.mark.parametrize(
    ("query", "pointer", "words"),
    [
        ("jobs?verdicts=fail", "/verdicts", "did you mean 'verdict'"),
        ("jobs?project=other", "/project", "unknown filter"),
        ("jobs?verdict=failed", "/verdict", "'fail'"),
        ("jobs?verdict=pass&verdict=fail", "/verdict", "one value"),
        ("jobs?label=commit", "/label/0", "KEY:VALUE"),
        ("jobs?job_hash=ab12", "/job_hash", "pattern"),
        ("models?name=Portal", "/name", "unknown filter"),
        ("motions?name=sine", "/name", "unknown filter"),
    ],
)
def test_a_filter_that_would_be_passed_over_is_refused(api, query, pointer, words):
    reply = api.get(f"/v1/{query}")
    (fault,) = reply.json()["errors"]
    assert (reply.status_code, fault["pointer"], words in fault["detail"]) == (422, pointer, True)


def test_uploads_are_listed_and_deleting_them_harms_no_job_or_suite(api, client, tmp_path):
    mark = uuid.uuid4().hex
    models = [api.post("/v1/models", json=PORTAL | {"name": f"{mark} {n}"}).json()["id"] for n in range(3)]
    (file := tmp_path / f"{mark}.txt").write_text("\n".join(map(str, SINE["acceleration"])))
    (motion,) = client.upload(file, units="g", dt=0.02)
    assert [each["id"] for each in client.models() if mark in (each["name"] or "")] == sorted(models)
    (listed,) = [each for each in client.motions() if each["id"] == motion["id"]]
    assert (listed["name"], listed["dt"], listed["points"]) == (mark, 0.02, 300)
    assert datetime.now(UTC) - datetime.fromisoformat(listed["uploaded_at"]) < timedelta(minutes=5)

    suite = api.post("/v1/suites", json={"name": mark, "motions": [motion]}).json()
    id = api.submit(shaking() | {"model": models[0], "motions": [motion]})
    client.delete_model(models[0])
    client.delete_motion(motion["id"])
    assert [api.get(path).status_code for path in (f"/v1/models/{models[0]}", f"/v1/motions/{motion['id']}")] == [
        404
    ] * 2
    assert motion["id"] not in [each["id"] for each in client.motions()]
    with pytest.raises(sidesway.ServiceError, match="no stored motion"):
        client.delete_motion(motion["id"])

    written_out = shaking() | {"motions": [SINE | {"name": mark}]}
    assert_same_as_library(api.tables(id), written_out | {"model": PORTAL | {"name": f"{mark} 0"}})
    assert api.get(f"/v1/suites/{mark}").json() == suite
    assert_same_as_library(api.tables(api.submit(shaking() | {"motions": [{"suite": mark}]})), written_out)
    assert api.post("/v1/jobs", json=shaking() | {"motions": [{"suite": mark}, motion]}).status_code == 422
