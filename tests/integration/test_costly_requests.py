"""A request that is small to send and costly to check holds up no other, and is dropped when its caller has gone."""

import json
import select
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.integration.costly import COSTLY, massive, sent
from tests.integration.faulting import computing, cpu_seconds, linux_only, send
from tests.integration.guarded import service_with
from tests.integration.serving import MODAL, children, descendants, shaking, until

pytestmark = linux_only

LIMIT = 400_000


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("costly")
    with service_with(folder, {"SIDESWAY_MAX_BODY_BYTES": str(LIMIT)}, "--workers", 0) as (process, api):
        (parent,) = children(process.pid, "processes.api")
        yield api, parent


def test_eight_costly_requests_hold_up_no_small_job_and_go_with_their_callers(service):
    api, parent = service
    answering = children(parent)
    before = sum(map(cpu_seconds, answering))
    with ExitStack() as stack:
        callers = [stack.enter_context(sent(api, path, COSTLY)) for path in ["/v1/jobs", "/v1/validate"] * 4]
        for _ in range(8):
            api.submit(MODAL)
        assert not select.select(callers, [], [], 0)[0], "a small job waited for a costly one"
        assert computing(descendants(parent))
    until(lambda: not computing(descendants(parent)), seconds=3)
    assert sum(map(cpu_seconds, answering)) - before < 1
    assert {job["analysis"] for job in api.get("/v1/jobs").json()["jobs"]} == {"modal"}


def test_callers_who_stay_each_get_their_own_answer_once(service):
    """More at once than have places, so that some are stopped and started again."""
    api, _ = service
    job = shaking(1) | {"model": massive(18, 10), "labels": {"kind": "patient"}}
    unstable = job | {"model": job["model"] | {"loads": {"gravity": {"nodes": [{"node": "(0, 18)", "fy": -1e6}]}}}}
    with ThreadPoolExecutor(6) as pool:
        *taken, refused = pool.map(lambda each: api.post("/v1/jobs", json=each), [job] * 5 + [unstable])
    assert refused.status_code == 422, refused.text
    listed = api.get("/v1/jobs?label=kind:patient").json()["jobs"]
    assert sorted(job["id"] for job in listed) == sorted(reply.json()["id"] for reply in taken)


def test_a_suite_that_is_costly_to_store_is_dropped_with_its_caller(service):
    api, parent = service
    file = {"file": ("long.txt", "0.1\n0.2\n" * 15_000)}
    (motion,) = api.post("/v1/motions", files=file, data={"units": "g", "dt": 0.01}).json()["motions"]
    suite = {"name": "large", "motions": [{"id": motion["id"], "name": f"copy {n}"} for n in range(900)]}
    with sent(api, "/v1/suites", suite):
        until(lambda: computing(descendants(parent)))
    until(lambda: not computing(descendants(parent)), seconds=5)
    assert api.get("/v1/suites/large").status_code == 404


def test_a_checker_that_dies_costs_only_its_own_request(service):
    api, parent = service

    def checkers():
        return [pid for process in children(parent) for server in children(process) for pid in children(server)]

    with sent(api, "/v1/validate", COSTLY) as caller:
        until(lambda: computing(checkers()))
        send(signal.SIGKILL, checkers())
        assert caller.recv(100).startswith(b"HTTP/1.1 503")
    api.submit(MODAL)


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_of_exactly_the_limit_is_taken(service, chunked):
    api, _ = service
    form = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
    form += b"t (s),a (g)\n0,0\n1,1\n%b\r\n--b--\r\n"
    for extra, statuses in ((0, [200, 201]), (1, [413, 413])):
        bodies = {
            "/v1/validate": json.dumps(MODAL).encode().ljust(LIMIT + extra),
            "/v1/motions": form % (b"\n" * (LIMIT + extra - len(form % b""))),
        }
        headers = {"Content-Type": "multipart/form-data; boundary=b"}
        replies = [
            api.post(path, content=iter([body]) if chunked else body, headers=headers) for path, body in bodies.items()
        ]
        assert [reply.status_code for reply in replies] == statuses
