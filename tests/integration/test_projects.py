"""One team's key can neither read nor harm another's work, on any route that the description lists."""

import json
import re

import pytest

import sidesway
from sidesway_worker.settings import Settings
from tests.integration.guarded import service_with
from tests.integration.serving import MODAL, PORTAL, SINE, Api, shaking

KEYS = {"bridges": ["b-5e1f09aa", "b-77c0d3e1"], "Towers / ü": ["t-0a9b44f2"]}
DEFAULT_KEY = "d-31cc8e07"
MARK = "confidential"
# These are given everything that they use, and keep nothing.
NOBODYS = {"/v1/examples", "/v1/examples/{name}", "/v1/spectrum"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("projects")


@pytest.fixture(scope="module")
def url(folder):
    variables = {"SIDESWAY_PROJECTS": json.dumps(KEYS), "SIDESWAY_API_KEYS": DEFAULT_KEY, "SIDESWAY_LOG_LEVEL": "debug"}
    with service_with(folder, variables, "--workers", 1) as (_, api):
        yield str(api.base_url)


def with_key(url, key):
    api = Api(url)
    api.headers["Authorization"] = f"Bearer {key}"
    return api


def fill(api, mark):
    """One of each thing that a project can have. Gives their ids, by the first step of their paths."""
    model = api.post("/v1/models", json=PORTAL | {"name": mark}).json()["id"]
    file = {"file": (f"{mark}.txt", "\n".join(map(str, SINE["acceleration"])))}
    motion = api.post("/v1/motions", files=file, data={"units": "g", "dt": 0.02}).json()["motions"][0]["id"]
    api.post("/v1/suites", json={"name": mark, "motions": [{"id": motion}]}).raise_for_status()
    job = shaking(1) | {"model": model, "motions": [{"suite": mark}], "labels": {"client": mark}}
    id = api.post("/v1/jobs", json=job, headers={"Idempotency-Key": mark}).json()["id"]
    api.tables(id)
    return {"jobs": id, "models": model, "motions": motion, "suites": mark}


@pytest.mark.parametrize(
    ("owners", "others"),
    [
        (KEYS["bridges"], KEYS["Towers / ü"][0]),
        (KEYS["Towers / ü"] * 2, DEFAULT_KEY),
        ([DEFAULT_KEY] * 2, KEYS["bridges"][0]),
    ],
    ids=["two projects", "from the default", "the default's"],
)
def test_every_route_keeps_a_projects_work_from_others(url, owners, others, request):
    mark = f"{MARK}{request.node.callspec.indices['owners']}"
    with with_key(url, owners[0]) as author, with_key(url, owners[1]) as owner, with_key(url, others) as other:
        ids = fill(author, mark)
        job_hash = owner.state(ids["jobs"])["job_hash"]
        borrowed = [{"model": ids["models"]}, {"motions": [{"id": ids["motions"]}]}, {"motions": [{"suite": mark}]}]
        bodies = {
            "/v1/jobs": [shaking(1) | part for part in borrowed],
            "/v1/validate": [shaking(1) | part for part in borrowed],
            "/v1/suites": [{"name": "mine"} | part for part in borrowed[1:]],
            # They name nothing that is stored.
            "/v1/models": [],
            "/v1/motions": [],
        }
        paths = owner.get("/openapi.json").json()["paths"]
        routes = [(method, path) for path in paths for method in paths[path] if "/v1" in path and path not in NOBODYS]
        assert len(routes) > 25
        # Deletions last, and a job's cancel changes nothing once it has ended.
        for method, path in sorted(routes, key=lambda route: route[0] == "delete"):
            own_id = ids.get(path.split("/")[2])
            if "{" in path:
                address = path.format(id=own_id, name=own_id, table="runs", run=0)
                unknown = other.request(method, address.replace(own_id, "0" * len(own_id)))
                theirs = other.request(method, address)
                assert (theirs.status_code, theirs.text) == (404, unknown.text), path
                assert owner.request(method, address).is_success, path
            elif method == "get":
                filters = [
                    {"job_hash": job_hash},
                    {"label": f"client:{mark}"},
                    {"model_name": mark},
                    {"status": "succeeded"},
                ]
                for query in [{}, *filters * (path == "/v1/jobs")]:
                    assert own_id in owner.get(path, params=query).text
                    assert not re.search(f"{own_id}|{mark}", other.get(path, params=query).raise_for_status().text)
            else:
                for body in bodies[path]:
                    assert other.post(path, json=body).status_code == 422, path


def test_projects_may_use_the_same_names_keys_and_content(url):
    with with_key(url, KEYS["bridges"][0]) as one, with_key(url, DEFAULT_KEY) as two:
        ours, theirs = fill(one, "same"), fill(two, "same")
        assert ours["jobs"] != theirs["jobs"]
        assert [one.state(ours["jobs"])["project"], two.state(theirs["jobs"])["project"]] == ["bridges", "default"]
        for kind, id in ours.items():
            assert one.delete(f"/v1/{kind}/{id}").status_code == 204
        assert [two.get(f"/v1/{kind}/{id}").status_code for kind, id in theirs.items()] == [200] * 4
        assert two.get(f"/v1/jobs/{theirs['jobs']}/job").status_code == 200


def test_the_log_names_the_project_and_never_the_key(url, folder):
    with sidesway.Client(url, KEYS["Towers / ü"][0]) as client:
        client.wait(id := client.submit(MODAL))
    text = (folder / "log").read_text()
    lines = [line for line in map(json.loads, text.splitlines()) if line.get("job") == id]
    assert {line["project"] for line in lines} == {"Towers / ü"}
    assert "accepted" in [line.get("event") for line in lines] and any("GET" in line["message"] for line in lines)
    assert not [key for keys in KEYS.values() for key in (*keys, DEFAULT_KEY) if key in text]


@pytest.mark.parametrize(
    ("projects", "words"),
    [
        ("{a: [hunter2]}", "JSON"),
        ('{"a": "hunter2"}', "a list of its keys"),
        ('["hunter2"]', "a list of its keys"),
        ('{"a": ["hunter2"], "b": ["hunter2"]}', "the same key"),
        ('{"a": ["default-key"]}', "the same key"),
        ('{"a": ["hunter2"], "a": ["other"]}', "named twice"),
        ('{"a": [""]}', "a key is ASCII"),
        ('{"": ["hunter2"]}', "a project's name"),
    ],
)
def test_settings_that_are_ambiguous_are_refused_unquoted(projects, words):
    with pytest.raises(ValueError, match=words) as caught:
        Settings(projects=projects, api_keys="default-key")
    assert "hunter2" not in str(caught.value)


def test_taking_away_the_last_key_does_not_open_the_service():
    with pytest.raises(ValueError, match="no project has a key"):
        Settings(projects='{"a": []}')
