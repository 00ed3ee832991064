"""A replica takes over behind one address, while connections stay open to the node that was the primary."""

import queue
import subprocess
import threading
import time
from contextlib import suppress

import pytest
from redis import RedisError

from sidesway_service.launch import COMMAND
from sidesway_worker.broker import send_step
from sidesway_worker.dispatch import Dispatcher
from sidesway_worker.redis_check import RedisDown, check_at_start
from sidesway_worker.redis_connection import connect
from sidesway_worker.settings import Settings
from tests.integration.faulting import assert_exact, linux_only
from tests.integration.guarded import service_with
from tests.integration.redis_servers import needs_redis_server, redis_server, replicated_pair
from tests.integration.serving import descendants, long_job, running, shaking, until

pytestmark = needs_redis_server

WRITE = "redis.call('SET', KEYS[1], 'new')"


@pytest.fixture
def pair():
    with replicated_pair() as pair:
        yield pair


def test_each_kind_of_write_goes_to_the_new_primary_at_its_first_try(pair, tmp_path):
    writes = {
        "command": lambda redis, key: redis.set(key, "new"),
        "script": lambda redis, key: redis.register_script(WRITE)([key]),
        "transaction": lambda redis, key: redis.pipeline().set(key, "new").execute(),
        "pipeline": lambda redis, key: redis.pipeline(transaction=False).set(key, "new").execute(),
        "script in a transaction": lambda redis, key: redis.pipeline().eval(WRITE, 1, key).execute(),
    }
    dispatcher = Dispatcher(Settings(data=tmp_path, redis_url=pair.url))
    send_step(dispatcher.celery, "before", 0)
    clients = {key: connect(pair.url) for key in writes}
    assert all(redis.ping() for redis in clients.values())
    pair.fail_over()

    for key, write in writes.items():
        write(clients[key], key)
        assert pair.primary.admin.get(key) == "new"
    send_step(dispatcher.celery, "after", 0)
    assert "after" in pair.primary.admin.lindex(dispatcher.celery.conf.task_default_queue, 0)


@pytest.mark.parametrize(("serves_stale_data", "seconds"), [("yes", 1.1), ("no", 0)])
def test_a_client_that_only_reads_follows_too(pair, serves_stale_data, seconds):
    """A replica that may not serve stale data says MASTERDOWN. One that may says nothing."""
    pair.primary.admin.config_set("replica-serve-stale-data", serves_stale_data)
    redis = connect(pair.url)
    assert redis.get("key") is None
    pair.fail_over()
    pair.primary.admin.set("key", "new")
    time.sleep(seconds)
    assert redis.get("key") == "new"


def test_the_subscription_follows(pair, tmp_path):
    dispatcher = Dispatcher(Settings(data=tmp_path, redis_url=pair.url, lease_seconds=0.2))
    heard = queue.Queue()

    def listen():
        with suppress(RedisError):
            for _ in range(2):
                for job in dispatcher.board.endings():
                    heard.put(job)

    threading.Thread(target=listen, daemon=True).start()
    assert heard.get(timeout=5) is None
    pair.fail_over()
    assert heard.get(timeout=5) is None
    dispatcher.board.take_down("job")
    assert heard.get(timeout=5) == "job"


def test_a_redis_that_is_loading_is_waited_for(tmp_path):
    slowly = ["--key-load-delay", 1000, "--loading-process-events-interval-bytes", 1024]
    with redis_server("--enable-debug-command", "yes", "--rdbcompression", "no", *slowly) as server:
        url = f"redis://127.0.0.1:{server.port}"
        dispatcher = Dispatcher(Settings(data=tmp_path, redis_url=url))
        send_step(dispatcher.celery, "before", 0)
        server.admin.mset({str(key): "x" * 1024 for key in range(1000)})
        reloading = threading.Thread(target=server.admin.execute_command, args=("DEBUG", "RELOAD"))
        reloading.start()
        until(lambda: server.admin.info("persistence")["loading"])
        with pytest.raises(RedisDown, match="still loading"):
            check_at_start(url, "sidesway-test")
        reloading.join()
        send_step(dispatcher.celery, "after", 0)
        assert dispatcher.board.queued_steps() == 2


@linux_only
def test_the_api_and_a_worker_go_on_in_the_same_processes(pair, tmp_path, monkeypatch):
    monkeypatch.setenv("SIDESWAY_LEASE_SECONDS", "2")
    monkeypatch.setenv("SIDESWAY_REDIS_URL", pair.url)
    long, short = long_job(24), shaking()
    command = [*COMMAND, "worker", "--workers", 1, "--data", tmp_path / "data"]
    with (
        running(*command, stderr=subprocess.PIPE) as worker,
        service_with(tmp_path, {}, "--workers", 0) as (service, api),
    ):
        assert_exact(api, api.submit(short), short)
        processes = {*descendants(service.pid)}

        # While the worker is idle, and so blocked on the queue.
        until(lambda: any("b" in client["flags"] for client in pair.primary.admin.client_list()))
        pair.fail_over()
        after = api.submit(short)
        until(lambda: worker.poll() is not None or api.state(after, wait=1)["status"] == "succeeded")
        assert worker.poll() is None, worker.stderr.read()
        assert_exact(api, after, short)

        # And back, in the midst of a job.
        pair.replicate()
        api.until_under_way(before := api.submit(long))
        pair.fail_over()
        after = api.submit(short)
        assert_exact(api, before, long)
        assert_exact(api, after, short)
        until(lambda: not any((tmp_path / "data/store/pending").iterdir()), seconds=10)
        until(lambda: not any(int(client["sub"]) for client in pair.replica.admin.client_list()), seconds=10)
        assert api.get("/readyz").status_code == 200
        assert processes == {*descendants(service.pid)}

        worker.terminate()
        log = worker.communicate(timeout=20)[1]
        assert (worker.returncode, "afresh" in log, "traceback" in log) == (0, False, False), log

        # An address that leads to no primary.
        pair.primary.admin.replicaof("127.0.0.1", 0)
        assert api.get("/readyz").json()["detail"].startswith("Redis is a replica")
