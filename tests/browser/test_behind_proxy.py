"""The pages under a path prefix. nginx answers 404 outside it, and any such reply fails the test."""

import pytest
from selenium.webdriver.support.select import Select

from tests.integration.nginx import NAMES_PREFIX, nginx
from tests.integration.serving import MODAL, until


@pytest.fixture
def proxy_url(request, page, service_url, tmp_path):
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    with nginx(service_url, getattr(request, "param", "")) as page.url:
        yield page.url


def test_every_view_and_link_stays_under_a_prefix_that_the_service_does_not_know(page, proxy_url, tmp_path):
    def shows(path):
        links = page.script("return [...document.querySelectorAll('a[href]')].map((link) => link.href)")
        return page.driver.current_url == proxy_url + path and all(link.startswith(f"{proxy_url}/") for link in links)

    page.open("/")
    page.find("[data-example=portal] a")
    assert shows("/") and page.find("nav [aria-current]").text == "Examples"
    page.click("[data-example=portal] a")
    page.find(".findings", "Ready")
    page.click(".heading button", "Run")
    page.click(".result-run")
    page.find("#replay .player svg")
    id = page.driver.current_url.rpartition("/")[2]
    assert shows(f"/jobs/{id}") and page.find("nav [aria-current]").text == "Jobs"

    page.click("[data-table=runs] button", "CSV")
    page.click("button", "Download report")
    until(lambda: list(tmp_path.glob("report-*.html")) and (tmp_path / "runs.csv").exists())
    page.click("a", "Edit a copy")
    page.find(".findings", "Ready")

    page.click("nav a", "Jobs")
    Select(page.find("select[name=status]")).select_by_value("succeeded")
    page.find(f"[data-job='{id}']")
    assert shows("/jobs?status=succeeded")


@pytest.mark.parametrize("proxy_url", [NAMES_PREFIX], ids=["named"], indirect=True)
def test_a_link_that_has_the_prefix_does_not_get_it_twice(page, api, proxy_url, tmp_path):
    page.open(f"/jobs/{api.submit(MODAL)}")
    page.click("[data-table=modes] button", "CSV")
    until((tmp_path / "modes.csv").exists)
    page.click(".heading button", "Delete")
    page.click("dialog button", "Delete")
    page.find("h1", "Jobs")
    page.find("table.jobs:not([hidden]), .card > .muted:not(:empty)")
    assert page.driver.current_url == f"{proxy_url}/jobs"


def test_the_docs_try_a_route_under_the_prefix(page, proxy_url):
    page.open("/docs")
    page.click("#operations-health-get_health .opblock-summary-control")
    page.click(".try-out__btn")
    page.click(".execute")
    page.find(".live-responses-table", '"ok"')
    assert page.find(".request-url pre").text == f"{proxy_url}/healthz"
