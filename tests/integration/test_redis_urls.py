"""Redis URLs, TLS and users: our own client and Celery read a URL alike, and what will not do is named."""

import os
import socket
import subprocess
from contextlib import ExitStack, suppress
from urllib.parse import quote

import pytest
from kombu.exceptions import OperationalError
from pydantic import ValidationError
from redis import RedisError

from sidesway_service.launch import COMMAND
from sidesway_spec.job import Job
from sidesway_spec.validation import validate
from sidesway_worker.broker import send_step
from sidesway_worker.dispatch import Dispatcher
from sidesway_worker.redis_check import RedisDown, RedisUnfit, check_at_start
from sidesway_worker.settings import Settings
from tests.integration.faulting import assert_exact
from tests.integration.guarded import service_with
from tests.integration.redis_servers import documented_rights, make_certificates, needs_redis_server, redis_server
from tests.integration.serving import MODAL, free_port, running, shaking, until

pytestmark = needs_redis_server

PASSWORD = "hush/@:?#&;+%41[é]"
QUEUE = "sidesway-test"


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    return make_certificates(tmp_path_factory.mktemp("certificates"))


@pytest.fixture(scope="module")
def servers(certificates):
    cluster = ["--cluster-enabled", "yes", "--cluster-port", free_port()]
    with ExitStack() as stack:
        servers = {
            "plain": stack.enter_context(redis_server("--requirepass", PASSWORD)),
            "tls": stack.enter_context(redis_server("--requirepass", PASSWORD, certificates=certificates)),
            "replica": stack.enter_context(redis_server("--replicaof", "127.0.0.1", 0)),
            "cluster": stack.enter_context(redis_server(*cluster)),
            "sentinel": stack.enter_context(redis_server("--sentinel")),
        }
        for name, rights in {
            "least": documented_rights(),
            "no-scripts": "~* &* +@all -@scripting",
            "no-lists": "~* &* +@all -@list",
            "no-exec": "~* &* +@all -exec",
            "no-multi": "~* &* +@all -multi",
            "no-select": "~* &* +@all -select",
            "other-keys": "~other* &* +@all",
            "reader": "%R~* &* +@all",
            "no-channels": "~* +@all resetchannels",
        }.items():
            for kind in ("plain", "tls"):
                servers[kind].add_user(name, PASSWORD, rights)
        yield servers


@pytest.fixture
def spelt(servers, certificates):
    """Fills in a URL's pattern."""
    return lambda pattern: pattern.format(
        **{name: f"127.0.0.1:{server.port}" for name, server in servers.items()},
        port=servers["plain"].port,
        tls_port=servers["tls"].port,
        socket=servers["plain"].socket,
        pw=quote(PASSWORD, safe=""),
        files=certificates,
        ca=f"ssl_ca_certs={certificates}/ca.crt",
        client=f"ssl_certfile={certificates}/client.crt&ssl_keyfile={certificates}/client.key",
    )


def has_ipv6():
    with suppress(OSError), socket.create_server(("::1", 0), family=socket.AF_INET6):
        return True
    return False


def assert_carries_a_message(url, data):
    """From Celery's producer, past our own client, to Celery's consumer."""
    dispatcher = Dispatcher(Settings(data=data, redis_url=url))
    send_step(dispatcher.celery, "job", 7)
    assert dispatcher.board.queued_steps() == 1
    queue = dispatcher.celery.amqp.default_queue
    with dispatcher.celery.connection_for_read() as connection:
        connection.transport.brpop_timeout = 0.01
        with connection.SimpleQueue(queue, no_ack=True) as messages:
            assert messages.get(timeout=5).payload[0] == ["job", 7]


@pytest.mark.parametrize(
    "url",
    [
        "redis://:{pw}@{plain}",
        "redis://{plain}?password={pw}",
        "redis://{plain}/1?username=least&password={pw}&client_name=frames",
        "redis://least:{pw}@{plain}?db=3&socket_keepalive=true&health_check_interval=15",
        "redis://:{pw}@{plain}/2?db=3&socket_timeout=2.5&retry_on_timeout=yes&max_connections=20",
        "redis://:{pw}@{plain}?protocol=2&decode_responses=True",
        "redis://:{pw}@[::1]:{port}/4?socket_connect_timeout=1&protocol=3",
        "unix://{socket}?password={pw}&db=5&health_check_interval=5",
        "unix://least:{pw}@{socket}?socket_timeout=3&db=6",
        "rediss://:{pw}@{tls}?{ca}&{client}",
        "rediss://least:{pw}@{tls}/1?{ca}&{client}&ssl_cert_reqs=CERT_REQUIRED&ssl_min_version=772",
    ],
)
def test_a_url_means_the_same_to_celery(url, spelt, tmp_path, caplog):
    if "[::1]" in url and not has_ipv6():
        pytest.skip("needs IPv6 on loopback")
    assert_carries_a_message(spelt(url), tmp_path)
    check_at_start(spelt(url), QUEUE)
    assert not caplog.records


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("rediss://:{pw}@{tls}?{client}", "self-signed"),
        ("rediss://:{pw}@{tls}?{client}&ssl_ca_certs={files}/stranger.crt", "self-signed"),
        ("rediss://:{pw}@localhost:{tls_port}?{client}&{ca}", "Hostname mismatch"),
    ],
)
def test_no_password_goes_to_a_certificate_that_fails(url, cause, spelt, servers, tmp_path):
    admin = servers["tls"].admin
    admin.config_resetstat()
    dispatcher = Dispatcher(Settings(data=tmp_path, redis_url=spelt(url)))
    with pytest.raises(RedisError, match=cause):
        dispatcher.board.queued_steps()
    for connection in (dispatcher.celery.connection_for_write(), dispatcher.celery.connection_for_read()):
        with pytest.raises(OperationalError, match=cause):
            connection.ensure_connection(max_retries=0)
    assert not {"cmdstat_hello", "cmdstat_auth"} & set(admin.info("commandstats"))


def test_celery_verifies_a_url_that_has_no_options(certificates, tmp_path, monkeypatch):
    with redis_server("--tls-auth-clients", "no", certificates=certificates) as server:
        url = f"rediss://127.0.0.1:{server.port}"
        connection = Dispatcher(Settings(data=tmp_path, redis_url=url)).celery.connection_for_write()
        with pytest.raises(OperationalError, match="self-signed"):
            connection.ensure_connection(max_retries=0)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificates / "ca.crt"))
        assert_carries_a_message(url, tmp_path)


@pytest.mark.parametrize("option", ["ssl_cert_reqs=none", "ssl_cert_reqs=CERT_NONE", "ssl_check_hostname=false&{ca}"])
def test_verification_can_be_turned_off_with_a_warning(option, spelt, tmp_path, caplog):
    url = spelt("rediss://:{pw}@localhost:{tls_port}?{client}&" + option)
    assert_carries_a_message(url, tmp_path)
    check_at_start(url, QUEUE)
    [warning] = caplog.messages
    assert "is not verified" in warning


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("redis://:hush@127.0.0.1?socket_timout=5", "'socket_timout' is not an option"),
        ("redis://:hush@127.0.0.1?virtual_host=", "'virtual_host' is not an option"),
        ("redis://:hush@127.0.0.1?ssl_ca_certs=ca.crt", "'ssl_ca_certs' is only for rediss://"),
        ("unix:///s?socket_keepalive=1", "'socket_keepalive' is only for redis:// and rediss://"),
        ("redis://127.0.0.1?db=hush", "'db'"),
        ("redis://127.0.0.1?socket_timeout=-1", "'socket_timeout' is a positive number"),
        ("redis://127.0.0.1?protocol=4", "'protocol' is one of 2, 3"),
        ("rediss://127.0.0.1?ssl_cert_reqs=no", "'ssl_cert_reqs' is one of"),
        ("redis://127.0.0.1?password=a&hush", "%26"),
        ("redis://127.0.0.1?password=a#hush", "%23"),
        ("redis://:12/hush@127.0.0.1", "%2F"),
        ("redis://:[hush]@127.0.0.1", "%5B"),
        ("unix://s", "unix:///PATH"),
        ("sentinel://:hush@127.0.0.1:26379", "Sentinel is not supported; give an address"),
        ("redis+sentinel://:hush@127.0.0.1:26379/main", "Sentinel is not supported; give an address"),
    ],
)
def test_a_url_that_cannot_be_followed_is_refused(url, cause):
    with pytest.raises(ValidationError) as refusal:
        Settings(redis_url=url)
    assert cause in str(refusal.value)
    assert "hush" not in str(refusal.value)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("redis://{plain}", "asks for a password"),
        ("redis://{plain}?protocol=2", "asks for a password"),
        ("redis://nobody:{pw}@{plain}?protocol=2", "refuses the user name or the password"),
        ("redis://no-lists:{pw}@{plain}", "may not run LLEN, LPUSH, BRPOP$"),
        ("redis://no-exec:{pw}@{plain}", "may not run EXEC"),
        ("redis://no-multi:{pw}@{plain}", "may not run MULTI$"),
        ("redis://no-select:{pw}@{plain}/1", "'select' command"),
        ("redis://other-keys:{pw}@{plain}", r"the keys sidesway-test\*"),
        ("redis://reader:{pw}@{plain}", r"the keys sidesway-test\*"),
        ("redis://:{pw}@{plain}/99", "DB index is out of range"),
        ("rediss://:{pw}@localhost:{tls_port}?{ca}&{client}", "not trusted: Hostname mismatch"),
        ("rediss://:{pw}@{tls}?ssl_ca_certs={files}/absent", "ssl_ca_certs cannot be read"),
        ("rediss://:{pw}@{tls}?ssl_ca_certs={files}/ca.key", "TLS to Redis cannot be set up"),
        ("rediss://:{pw}@{tls}?{ca}&ssl_certfile={files}/client.crt", "key or cipher cannot be loaded"),
        ("rediss://:{pw}@{tls}?{ca}&ssl_ciphers=unknown", "key or cipher cannot be loaded"),
        ("redis://{replica}?protocol=2", "is a replica"),
        ("redis://{cluster}/1", "node of a Cluster"),
        ("redis://{sentinel}", "a Sentinel, which is not supported; give an address"),
        ("redis://{sentinel}/1?protocol=2", "a Sentinel, which is not supported; give an address"),
    ],
)
def test_a_redis_that_will_not_do_is_not_waited_for(url, cause, spelt, servers):
    with pytest.raises(RedisUnfit, match=cause) as refusal:
        check_at_start(spelt(url), QUEUE)
    assert not isinstance(refusal.value, RedisDown)
    assert "hush" not in str(refusal.value)
    assert not servers["plain"].admin.keys(f"{QUEUE}*")


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("rediss://:{pw}@{tls}?{ca}", "a client certificate"),
        ("redis://:{pw}@{tls}", "rediss://"),
        ("rediss://:{pw}@{plain}?socket_connect_timeout=0.1", "redis://"),
    ],
)
def test_a_mismatch_over_tls_is_named(url, cause, spelt):
    with pytest.raises(RedisUnfit, match=cause):
        check_at_start(spelt(url), QUEUE)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("redis://:hush@{plain}", "Redis refuses the user name or the password"),
        ("redis://no-scripts:{pw}@{plain}", "the Redis user may not run SCRIPT, EVALSHA"),
        ("rediss://:{pw}@{tls}?{client}", "Redis's certificate is not trusted: self-signed"),
        ("redis://{replica}", "Redis is a replica"),
        ("redis://{cluster}", "Redis is a node of a Cluster"),
    ],
)
def test_both_commands_refuse_in_one_line(url, cause, spelt, tmp_path):
    options = {"env": os.environ | {"SIDESWAY_REDIS_URL": spelt(url)}, "stderr": subprocess.PIPE}
    (tmp_path / "store").mkdir()
    with (
        running(*COMMAND, "serve", "--port", 0, "--workers", 1, "--data", tmp_path, **options) as serve,
        running(*COMMAND, "worker", "--workers", 1, "--data", tmp_path, **options) as worker,
    ):
        for process in (serve, worker):
            [line] = process.communicate(timeout=30)[1].splitlines()
            assert (process.returncode, line[: len(cause) + 7]) == (3, f"Error: {cause}")
            assert "hush" not in line


def test_a_worker_waits_for_a_redis_that_is_not_up_and_then_judges_it(tmp_path):
    port = free_port()
    command = [*COMMAND, "worker", "--workers", 1, "--data", tmp_path, "--redis-url", f"redis://127.0.0.1:{port}"]
    (tmp_path / "store").mkdir()
    with running(*command, stderr=subprocess.PIPE) as patient, running(*command, stderr=subprocess.PIPE) as stopped:
        for worker in (patient, stopped):
            assert "Connection refused" in worker.stderr.readline()
        stopped.terminate()
        assert stopped.wait(10) == 0
        with redis_server("--requirepass", PASSWORD, port=port):
            assert "Error: Redis asks for a password" in patient.communicate(timeout=10)[1]


def test_a_service_on_tls_with_the_least_rights_and_then_fewer(spelt, servers, certificates, tmp_path):
    server, job = servers["tls"], shaking()
    server.add_user("service", PASSWORD, documented_rights())
    server.admin.acl_log_reset()
    variables = {
        "SIDESWAY_REDIS_URL": spelt("rediss://{tls}?username=service&password={pw}&socket_keepalive=1&{client}"),
        "SSL_CERT_FILE": str(certificates / "ca.crt"),
        "SIDESWAY_LEASE_SECONDS": "1",
    }

    def run_and_settle():
        assert_exact(api, id := api.submit(job), job)
        pending = tmp_path / "data/store/pending" / id
        until(lambda: not pending.exists() and not server.admin.keys(f"*{id}*"), seconds=10)

    def unready_after(*rules):
        server.admin.execute_command("ACL", "SETUSER", "service", *rules)
        reply = api.get("/readyz")
        assert reply.status_code == 503
        return reply.json()["detail"]

    with service_with(tmp_path, variables, "--workers", 1) as (_, api):
        run_and_settle()
        assert server.admin.acl_log() == []

        server.admin.execute_command("ACL", "SETUSER", "service", "resetchannels")
        for _ in range(2):
            run_and_settle()
        assert api.get("/readyz").status_code == 200
        log = (tmp_path / "log").read_text()
        assert [line for line in log.splitlines() if '"level": "info"' not in line] == []

        assert unready_after("-hset") == "the Redis user may not run HSET"
        server.admin.execute_command("ACL", "SETUSER", "service", "resetpass", ">another")
        server.admin.client_kill_filter(user="service")
        assert unready_after("+hset") == "Redis refuses the user name or the password"
    assert "hush" not in (tmp_path / "log").read_text()


def test_with_no_rights_to_channels_jobs_settle_and_waiters_do_not_keep_asking(spelt, servers, tmp_path, caplog):
    url, admin = spelt("unix://no-channels:{pw}@{socket}"), servers["plain"].admin
    dispatcher = Dispatcher(Settings(data=tmp_path, redis_url=url))
    ticket = dispatcher.submit(validate(Job, MODAL))
    admin.acl_log_reset()
    dispatcher.waiting.wait(ticket.id, 2.5)
    subscriptions = sum(entry["count"] for entry in admin.acl_log() if entry["reason"] == "channel")
    dispatcher.cancel(ticket)
    assert (dispatcher.store.unsettled(), admin.keys(f"*{ticket.id}*"), subscriptions) == ([], [], 1)
    check_at_start(url, QUEUE)
    [warning] = caplog.messages
    assert "may not use the channels" in warning
