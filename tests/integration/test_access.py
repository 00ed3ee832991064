import json
import re
import socket
import subprocess

import pytest

from sidesway import Client, ServiceError
from sidesway_service.launch import COMMAND
from sidesway_spec.errors import InputError
from sidesway_spec.job import Job
from sidesway_worker.settings import Settings
from tests.integration.guarded import service_with
from tests.integration.serving import MODAL, PORTAL, SINE, Api, processes, shaking

KEYS = ("first-b7e1c09a", "second-44d2f6e8")
WRONG = "wrong-91ac03be"


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("keys")


@pytest.fixture(scope="module")
def locked(folder):
    variables = {"SIDESWAY_API_KEYS": " , ".join(KEYS) + ","}
    with service_with(folder, variables, "--host", "0.0.0.0", "--workers", 1) as (_, api):
        yield api


@pytest.fixture(scope="module")
def keyless(service_url):
    with Api(service_url) as api:
        yield api


def test_every_route_of_v1_needs_a_key_and_says_so(locked):
    paths = locked.get("/openapi.json").json()["paths"]
    routes = [(method, path, about) for path in paths for method, about in paths[path].items() if "/v1" in path]
    assert len(routes) > 10
    for method, path, about in routes:
        reply = locked.request(method, re.sub(r"{\w+}", "x", path))
        assert (reply.status_code, reply.json()["status"]) == (401, 401), path
        assert reply.headers["WWW-Authenticate"].startswith("Bearer")
        assert "401" in about["responses"]
        assert {"key": []} in about["security"]
    assert [locked.get(path).status_code for path in ("/healthz", "/readyz", "/docs")] == [200] * 3


@pytest.mark.parametrize(
    "header",
    ["Bearer", f"Bearer {WRONG}", f"Bearer {KEYS[0][:-1]}", f"Bearer {','.join(KEYS)}", f"Basic {KEYS[0]}", "Bearer é"],
)
def test_anything_but_a_key_is_refused(locked, header):
    assert locked.get("/v1/jobs", headers={"Authorization": header.encode()}).status_code == 401


def test_each_key_works_under_any_name_of_the_host(locked):
    for key in KEYS:
        assert locked.get("/v1/jobs", headers=bearer(key) | {"Host": "frames.example"}).status_code == 200


def test_the_key_is_checked_before_the_body_is_read(locked):
    for path, kind in (("jobs", "application/json"), ("motions", "multipart/form-data; boundary=x")):
        with socket.create_connection((locked.base_url.host, locked.base_url.port), timeout=10) as line:
            head = f"POST /v1/{path} HTTP/1.1\r\nHost: a\r\nContent-Type: {kind}\r\nContent-Length: 999999\r\n\r\n"
            line.sendall(head.encode())
            assert line.recv(100).startswith(b"HTTP/1.1 401")


def test_the_client_tells_of_a_missing_or_wrong_key(locked, monkeypatch):
    monkeypatch.delenv("SIDESWAY_API_KEY", raising=False)
    large = Job.model_validate(shaking() | {"motions": [SINE | {"acceleration": [0.123456789] * 1_500_000}]})
    for key, words in ((None, "needs a key"), (WRONG, "does not know this key")):
        with Client(str(locked.base_url), key) as client, pytest.raises(ServiceError, match=words):
            client.submit(large)
    with pytest.raises(InputError) as caught:
        Client(str(locked.base_url), f"{WRONG}\nmore")
    assert WRONG not in str(caught.value)


def test_the_command_sends_the_key_and_nothing_shows_it(locked, folder, tmp_path, monkeypatch):
    monkeypatch.setenv("SIDESWAY_API_KEY", KEYS[1])
    (tmp_path / "job.json").write_text(json.dumps(MODAL))
    subprocess.run([*COMMAND, "run", "job.json", "--out", ".", "--url", str(locked.base_url)], cwd=tmp_path, check=True)
    assert (tmp_path / "modes.parquet").exists()
    shown = [locked.get("/v1/jobs", headers=bearer(WRONG)).text, locked.get("/metrics").text, str(processes())]
    shown += [file.read_text(errors="replace") for file in folder.rglob("*") if file.is_file()]
    assert not [key for key in (*KEYS, WRONG) if key in "".join(shown)]


def test_keys_that_could_never_be_sent_are_refused():
    assert Settings(api_keys=" , ").projects_by_key() == {}
    with pytest.raises(ValueError, match="commas"):
        Settings(api_keys="one two")


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.example"},
        {"Host": "127.0.0.1.elsewhere.example"},
        {"Host": "localhost.elsewhere.example:8000"},
        {"Host": "elsewhere.example@localhost"},
        {"Host": "elsewhere.example", "Origin": "http://elsewhere.example", "Sec-Fetch-Site": "same-origin"},
        {"Origin": "https://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
    ],
)
def test_without_keys_a_page_elsewhere_is_refused(keyless, headers):
    for reply in (keyless.post("/v1/jobs", json=MODAL, headers=headers), keyless.get("/v1/jobs", headers=headers)):
        assert (reply.status_code, reply.json()["status"]) == (403, 403)
        assert "Access-Control-Allow-Origin" not in reply.headers


@pytest.mark.parametrize("host", ["127.0.0.1:8000", "localhost:9000", "[::1]:8000", "LOCALHOST"])
def test_without_keys_its_own_page_is_let_in(keyless, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert keyless.post("/v1/models", json=PORTAL, headers=headers).status_code == 201


def test_a_link_may_lead_to_a_page_but_no_one_may_frame_it(keyless):
    reply = keyless.get("/docs", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert (reply.status_code, reply.headers["X-Frame-Options"]) == (200, "DENY")
    assert keyless.get("/docs", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"}).status_code == 403


@pytest.mark.parametrize("nested", [False, True])
def test_no_request_reads_a_file_or_fetches_a_url(keyless, tmp_path, nested):
    record = tmp_path / "record.txt"
    record.write_text("0\n0.1\n0\n")
    inner = {"type": "time_history"}
    job = {"model": PORTAL, "analysis": {"type": "comparison", "analysis": inner} if nested else inner}
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for place in (str(record), f"http://127.0.0.1:{listener.getsockname()[1]}/record.txt", "../format"):
            file = {"file": place, "dt": 0.01, "units": "g"}
            for motion, pointer in ((file, "file"), ({"x": SINE, "y": file}, "y/file"), ({"id": place}, "id")):
                reply = keyless.post("/v1/jobs", json=job | {"motions": [motion]})
                assert [fault["pointer"] for fault in reply.json()["errors"]] == [f"/motions/0/{pointer}"]
            assert "no stored model" in keyless.post("/v1/jobs", json=job | {"model": place}).text
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_an_uploads_name_is_only_a_name(keyless, tmp_path):
    files = {"file": (str(tmp_path / "planted.txt"), b"0\n0.1\n0\n")}
    assert keyless.post("/v1/motions", files=files, data={"units": "g", "dt": "0.01"}).status_code == 201
    assert not list(tmp_path.iterdir())


def test_a_callers_text_cannot_start_a_line_of_the_log(locked, folder):
    forged = "\nFORGED line"
    id = locked.post("/v1/jobs", json=MODAL | {"model": PORTAL | {"name": forged}}, headers=bearer(KEYS[0])).json()[
        "id"
    ]
    assert locked.get(f"/v1/jobs/{id}?wait=60", headers=bearer(KEYS[0])).json()["status"] == "succeeded"
    assert locked.get("/v1/jobs/%0AFORGED", headers=bearer(KEYS[0])).status_code == 404
    assert "\nFORGED" not in (folder / "log").read_text()
