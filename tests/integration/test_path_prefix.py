"""The API behind nginx, under a path prefix."""

import json
import re
from http.client import HTTPConnection

import pytest
from flask import Flask, url_for

import sidesway
from sidesway_service.openapi import routed_app
from sidesway_service.path_prefix import serve_under_prefix
from sidesway_spec.errors import SideswayError
from tests.commands import command
from tests.integration.guarded import service_with
from tests.integration.nginx import NAMES_PREFIX, PREFIX, nginx
from tests.integration.serving import MODAL, PORTAL, Api

KEY = "prefix-3e9a"
BEARER = {"Authorization": f"Bearer {KEY}"}
# Each set-up's service, nginx's directives, and whether nginx strips the prefix.
SET_UPS = {
    "X-Forwarded-Prefix": ("plain", NAMES_PREFIX, True),
    "SCRIPT_NAME header": ("plain", f"proxy_set_header SCRIPT_NAME {PREFIX};", False),
    "setting, stripped": ("setting", "", True),
    "setting, not stripped": ("setting", "", False),
}


def guarded_service(**variables):
    @pytest.fixture(scope="module")
    def service(tmp_path_factory):
        folder = tmp_path_factory.mktemp("prefixed")
        with service_with(folder, {"SIDESWAY_API_KEYS": KEY, **variables}, "--workers", 0) as (_, api):
            yield api

    return service


plain = guarded_service()
# If gunicorn saw this SCRIPT_NAME, it would refuse every request.
setting = guarded_service(SIDESWAY_PATH_PREFIX=f"{PREFIX}/", SCRIPT_NAME="/other")


@pytest.fixture(scope="module", params=SET_UPS)
def proxy(request):
    """A client of nginx's root, where nothing outside the prefix is found."""
    service, directives, strips = SET_UPS[request.param]
    with (
        nginx(request.getfixturevalue(service).base_url, directives, strips) as url,
        Api(url.removesuffix(PREFIX)) as api,
    ):
        yield api


def status_as_typed(api, path, headers):
    """httpx would tidy the path."""
    connection = HTTPConnection(api.base_url.host, api.base_url.port)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as reply:
        connection.close()
        return reply.status


def test_every_address_in_a_reply_leads_through_the_proxy(proxy):
    jobs = [proxy.post(f"{PREFIX}/v1/jobs", json=MODAL, headers=BEARER) for _ in range(2)]
    model = proxy.post(f"{PREFIX}/v1/models", json=PORTAL, headers=BEARER)
    next_page = proxy.get(f"{PREFIX}/v1/jobs?limit=1", headers=BEARER).json()["links"]["next"]
    links = jobs[0].json()["links"]
    for address in (jobs[0].headers["Location"], model.headers["Location"], next_page, links["self"]):
        assert proxy.get(address, headers=BEARER).status_code == 200, address
    assert proxy.post(links["cancel"], headers=BEARER).json()["status"] == "cancelled"
    assert proxy.get(links["results"], headers=BEARER).status_code == 409
    assert proxy.get(f"{PREFIX}/openapi.json").json()["servers"] == [{"url": PREFIX}]


@pytest.mark.parametrize("page", ["/", "/jobs/0", "/docs", "/docs/"])
def test_a_page_finds_its_files(proxy, page):
    reply = proxy.get(PREFIX + page).raise_for_status()
    files = re.findall(r'(?:src|href)="([^"]+)"', reply.text)
    assert {proxy.get(reply.url.join(file)).status_code for file in files} == {200}


def test_a_key_is_still_needed(proxy):
    assert proxy.get(f"{PREFIX}/v1/jobs").status_code == 401
    for path in ("//v1/jobs", "/%761/jobs", "/x/../v1/jobs", f"{PREFIX}/v1/jobs"):
        for headers in ({}, {"X-Forwarded-Prefix": "/v1"}):
            assert status_as_typed(proxy, PREFIX + path, headers) in (401, 404), path


@pytest.mark.parametrize("service", ["plain", "setting"])
def test_past_the_proxy_the_probes_answer_and_a_key_is_needed(request, service):
    api = request.getfixturevalue(service)
    assert api.get("/healthz").status_code == 200
    for header in ("X-Forwarded-Prefix", "SCRIPT_NAME"):
        for prefix, path in [(PREFIX, f"{PREFIX}/v1/jobs"), ("/", "/v1/jobs"), ("/v1", "/v1/v1/jobs")]:
            assert status_as_typed(api, path, {header: prefix}) in (401, 404)


def test_the_setting_wins_over_a_header(setting):
    assert setting.get("/openapi.json", headers={"X-Forwarded-Prefix": "/other"}).json()["servers"] == [{"url": PREFIX}]


def test_the_variable_script_name_stands_in_for_the_setting(monkeypatch):
    monkeypatch.setenv("SCRIPT_NAME", PREFIX)
    app = Flask(__name__)
    app.add_url_rule("/own", "own", lambda: url_for("own"))
    serve_under_prefix(app, "")
    assert [app.test_client().get(path).text for path in ("/own", f"{PREFIX}/own")] == [f"{PREFIX}/own"] * 2


def test_the_prefix_alone_gives_the_page(setting):
    assert f'src="{PREFIX}/static/start.js"' in setting.get(PREFIX).text
    assert setting.get(f"{PREFIX}jobs").status_code == 404


@pytest.mark.parametrize(
    "text", ["//localhost", "/\\localhost", "http://localhost", '/"><b>', "/a/../b", "/a?b", "/%2F", "/a, /b", "a", "/"]
)
def test_a_header_that_is_no_plain_path_is_ignored(api, text):
    headers = {"X-Forwarded-Prefix": text}
    assert api.post("/v1/models", json=PORTAL, headers=headers).headers["Location"].startswith("/v1/models/")
    for page in ("/", "/docs", "/openapi.json"):
        assert api.get(page, headers=headers).text == api.get(page).text


def test_a_cache_is_told_of_the_header(api):
    assert "X-Forwarded-Prefix" in api.get("/", headers={"X-Forwarded-Prefix": PREFIX}).headers["Vary"]


def test_a_wrong_setting_is_refused(tmp_path):
    refusal = command("serve", "--port", 0, "--data", tmp_path, env={"SIDESWAY_PATH_PREFIX": "sidesway"})
    assert "SIDESWAY_PATH_PREFIX: it should be a plain path" in refusal.output
    with pytest.raises(SideswayError, match="/v1 is one of the service's own"):
        serve_under_prefix(routed_app(), "/v1")


def test_the_clients_take_a_prefixed_address(service_url, tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(MODAL))
    with nginx(service_url, NAMES_PREFIX) as url, sidesway.Client(url) as client, Api(url.removesuffix(PREFIX)) as api:
        id = client.submit(MODAL)
        assert client.results(id)["modes"].num_rows > 0
        assert command("run", tmp_path / "job.json", "--out", tmp_path / "out", "--url", f"{url}/").exit_code == 0
        links = api.get(client.state(id)["links"]["results"]).json()["tables"][0]["links"]
        assert [api.get(link).status_code for link in links.values()] == [200] * 3
