"""Celery, set up to carry messages and nothing else. A message is only a job's id and a step's number."""

import os
import threading

from celery import Celery
from kombu.transport import redis as kombu_redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from sidesway_worker.redis_connection import PrimaryPool, connection_parameters
from sidesway_worker.redis_url import address
from sidesway_worker.settings import Settings

STEP_TASK = "sidesway.step"

# Celery takes locks that all its apps share. A child forked while another thread held one would hang at its first
# message, so a fork waits for the message that is being sent.
_sending = threading.Lock()
os.register_at_fork(before=_sending.acquire, after_in_parent=_sending.release, after_in_child=_sending.release)


class _Channel(kombu_redis.Channel):
    """Connects as our own client does. Kombu reads a URL in its own way, and by itself verifies no certificate."""

    # Like every other key, these start with the queue's name, so one pattern gives a Redis user them all.
    keyprefix_queue = "%s:bindings"
    keyprefix_binding_permanent = "%s:permanent-bindings"

    def _get_pool(self, asynchronous: bool = False) -> PrimaryPool:
        url = self.connection.client.transport_options["url"]
        parameters = connection_parameters(url)
        parameters.setdefault("health_check_interval", self.health_check_interval)
        if asynchronous:
            # Kombu's event loop watches this socket. It has a subclass that tells it when the socket closes,
            # and it must be the one to open another.
            self.connection_class = parameters["connection_class"]
            parameters["connection_class"] = self._connparams(asynchronous)["connection_class"]
            parameters["retry"] = Retry(NoBackoff(), 0)
        return PrimaryPool(**parameters)


class Transport(kombu_redis.Transport):
    Channel = _Channel
    can_parse_url = True


def queue_name(store_id: str) -> str:
    """Named for the store, so that a worker never gets a job whose files it cannot see."""
    return f"sidesway-{store_id}"


def send_step(app: Celery, job: str, step: int) -> None:
    with _sending:
        app.send_task(STEP_TASK, (job, step), ignore_result=True)


def load_celery(app: Celery) -> None:
    """What the first message would load, short of a connection, which a fork could not share."""
    app.finalize()
    _ = app.backend, app.amqp.router, app.connection_for_write().transport


def celery_app(settings: Settings, queue: str) -> Celery:
    # The last resort, for a process so stuck that its own watch cannot end it.
    time_limit = 3 * settings.run_seconds + 600
    app = Celery("sidesway", set_as_current=False)
    app.conf.update(
        broker_transport=f"{__name__}:Transport",
        # Only for Celery's log.
        broker_url=address(settings.redis_url),
        broker_transport_options={
            "url": settings.redis_url,
            # With it, an acknowledgement goes to Redis, and one that fails never frees its place in the pool.
            # A pool with no free place does not read its connection, so it never learns to connect again.
            "ack_emulation": False,
            # For a connection that is half open.
            "health_check_interval": settings.lease_seconds,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        accept_content=["json"],
        task_default_queue=queue,
        task_acks_late=True,
        task_ignore_result=True,
        task_time_limit=time_limit,
        # The reconciler sends again what was lost, so no request need wait for Redis to return.
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        worker_proc_alive_timeout=60,
    )
    return app
