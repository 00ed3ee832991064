"""The whole service on one machine: Redis, the API and a pool of workers."""

import errno
import logging
import os
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack
from http.client import HTTPConnection

from sidesway_service.launch import COMMAND
from sidesway_service.processes.embedded_redis import EmbeddedRedis
from sidesway_service.processes.metrics_folder import metrics_folder
from sidesway_service.processes.supervisor import Child, Supervisor
from sidesway_spec.addresses import is_loopback
from sidesway_spec.errors import SideswayError
from sidesway_worker.broker import queue_name
from sidesway_worker.bucket_check import open_checked_blobs
from sidesway_worker.redis_check import check_at_start
from sidesway_worker.settings import ONE_THREAD, Settings
from sidesway_worker.store import JobStore

log = logging.getLogger(__name__)


def run_service(settings: Settings, host: str, port: int, workers: int, announce: Callable[[str], None]) -> None:
    """Serve until a signal says to stop. `announce` gets the URL once jobs can be sent to it."""
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port, has_keys=bool(settings.projects_by_key())))
        # Opened here first, so that a folder that will not do is told of once, and plainly.
        store = JobStore(open_checked_blobs(settings))
        embedded = None if settings.redis_url else EmbeddedRedis(settings.data)
        if embedded:
            stack.enter_context(embedded.reserved())
            settings = settings.model_copy(update={"redis_url": embedded.url})
        else:
            check_at_start(settings.redis_url, queue_name(store.id))
        os.environ.update(stack.enter_context(metrics_folder()))
        supervisor = stack.enter_context(Supervisor())
        if embedded:
            embedded.start(supervisor)
        log.info("Starting.")
        host, port = listener.getsockname()[:2]
        # Nothing can be sent to "every address", but loopback is one of them.
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        probe = "/readyz" if workers else "/healthz"
        supervisor.add(_children(settings, listener.fileno(), workers), lambda: _passes(host, port, probe))
        announce(f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}")
        supervisor.keep_alive()


def _children(settings: Settings, listener: int, workers: int) -> list[Child]:
    variables = settings.environment() | ONE_THREAD
    api = [sys.executable, "-P", "-m", "sidesway_service.processes.api", str(listener)]
    children = [Child("the API", api, variables, [listener])]
    if workers:
        children.append(Child("the pool of workers", [*COMMAND, "worker", "--workers", str(workers)], variables))
    return children


def _listen(host: str, port: int, has_keys: bool) -> socket.socket:
    """The socket belongs to this process, so callers queue at it while a dead API is replaced."""
    if not (has_keys or is_loopback(host)):
        raise SideswayError(f"without SIDESWAY_API_KEYS the service listens on loopback only, not on '{host}'")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        address = "127.0.0.1" if host.endswith("localhost") and is_loopback(host) else host
        return socket.create_server((address, port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise SideswayError(f"port {port} is in use; give another with --port, or 0 for any") from None
        raise SideswayError(f"cannot listen on '{host}', port {port}: {error.strerror}") from None


def _passes(host: str, port: int, path: str) -> bool:
    connection = HTTPConnection(host, port, timeout=1)
    try:
        connection.request("GET", path)
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()
