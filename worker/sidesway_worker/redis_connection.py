"""Connections that stay with Redis's primary.

A failover leaves old connections open to a node that has become a replica. Here that counts as a lost connection, so
redis-py and Celery do what they do for any other: they connect again, and the address leads to the new primary.
"""

import re
import time
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.connection import AbstractConnection
from redis.exceptions import MasterDownError, NoScriptError, ReadOnlyError, ResponseError
from redis.retry import Retry

from sidesway_worker.redis_url import USE_THE_PRIMARY, read_url

REPLICA = f"Redis is a replica; {USE_THE_PRIMARY}"
SENTINEL = f"the Redis URL leads to a Sentinel, which is not supported; {USE_THE_PRIMARY}"
CLUSTER = "Redis is a node of a Cluster, which is not supported; give one with cluster mode off"

# A replica answers reads without complaint, so a connection that is in use asks this often what it is talking to.
_ROLE_SECONDS = 1.0
# redis-py has no class for UNBLOCKED, and the others may be quoted within a script's or a transaction's error.
_DEMOTED = re.compile(r"\b(UNBLOCKED|READONLY|MASTERDOWN)\b")


class NotThePrimary(redis.ConnectionError):
    """The node answers, but it is a replica, a Sentinel or part of a Cluster."""


def connect(url: str, timeout: float | None = None) -> redis.Redis:
    """A client that fails at once while Redis is down. The reconciler makes up for it."""
    parameters = connection_parameters(url)
    if timeout:
        parameters.update(socket_timeout=timeout, socket_connect_timeout=timeout)
    return redis.Redis.from_pool(PrimaryPool(**parameters, decode_responses=True))


def connection_parameters(url: str) -> dict[str, Any]:
    """For a `PrimaryPool`."""
    given = read_url(url)
    return {
        # For a Redis that is frozen, or a connection that is half open.
        "socket_connect_timeout": 2,
        "socket_timeout": 5,
        "retry": Retry(NoBackoff(), 1),
        **given,
        "connection_class": _CLASSES[given.get("connection_class", redis.Connection)],
        "redis_connect_func": _ToPrimary.handshake,
    }


class PrimaryPool(redis.ConnectionPool):
    def get_connection(self, *args: Any, **options: Any) -> Any:
        connection: Any = super().get_connection(*args, **options)
        try:
            if time.monotonic() > connection.role_due:
                connection.retry.call_with_retry(connection.check_role, lambda _: connection.disconnect())
        except BaseException:
            self.release(connection)
            raise
        return connection


class _ToPrimary(AbstractConnection):
    role_due = 0.0

    def handshake(self) -> None:
        self.on_connect()
        self.check_role()

    def check_role(self) -> None:
        node = self._hello()
        if fault := {"sentinel": SENTINEL, "cluster": CLUSTER}.get(node.get("mode", "")):
            raise NotThePrimary(fault)
        if node.get("role") == "replica":
            raise NotThePrimary(REPLICA)
        self.role_due = time.monotonic() + _ROLE_SECONDS

    def read_response(self, *args: Any, **options: Any) -> Any:
        try:
            reply = super().read_response(*args, **options)
        except ResponseError as error:
            self._leave_if_demoted(error)
            if isinstance(error, NoScriptError):
                # The script is loaded next, and a replica would take it.
                self.role_due = 0.0
            raise
        # A transaction's errors come as items of its reply.
        for item in reply if isinstance(reply, list) else ():
            if isinstance(item, ResponseError):
                self._leave_if_demoted(item)
        return reply

    def _leave_if_demoted(self, error: ResponseError) -> None:
        if isinstance(error, ReadOnlyError | MasterDownError) or _DEMOTED.search(str(error)):
            self.disconnect()
            raise NotThePrimary(REPLICA) from error

    def _hello(self) -> dict[str, Any]:
        """What the node says of itself. Any user may send HELLO, whereas ROLE and INFO take rights."""
        self.send_command("HELLO", check_health=False)
        try:
            reply = self.read_response()
        except ResponseError:
            # Some proxies lack it.
            return {}
        pairs = reply.items() if isinstance(reply, dict) else zip(reply[::2], reply[1::2], strict=True)
        return {self.encoder.decode(name, force=True): self.encoder.decode(value, force=True) for name, value in pairs}


_CLASSES = {
    plain: type(plain.__name__, (_ToPrimary, plain), {})
    for plain in (redis.Connection, redis.SSLConnection, redis.UnixDomainSocketConnection)
}
