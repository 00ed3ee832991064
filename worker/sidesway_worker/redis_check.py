"""Whether a Redis will do for the service and, if not, why: in one line that holds no password."""

import logging
import os
import re
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager

from redis import Redis, RedisError
from redis.connection import AbstractConnection
from redis.exceptions import AuthenticationError, BusyLoadingError, InvalidResponse, NoPermissionError, ResponseError

from sidesway_spec.errors import SideswayError
from sidesway_worker.redis_connection import CLUSTER, SENTINEL, NotThePrimary, connect
from sidesway_worker.redis_url import TLS_FILES, read_url

log = logging.getLogger(__name__)

_RETRY_SECONDS = 0.5

# What the board and Celery send, with arguments enough for Redis to judge the user's rights.
_TRANSACTION = ["PING", "WATCH {key}", "UNWATCH", "MULTI", "EXEC", "MULTI", "DISCARD"]
_COMMANDS = [
    *("SCRIPT LOAD 0", "EVALSHA 0 0", "TIME", "EXISTS {key}", "DEL {key}", "GET {key}", "SET {key} 0", "SADD {key} 0"),
    *("HGET {key} 0", "HMGET {key} 0", "HSET {key} 0 0", "HSETNX {key} 0 0", "HINCRBY {key} 0 0", "HDEL {key} 0"),
    *("ZADD {key} 0 0", "ZREM {key} 0", "ZREMRANGEBYSCORE {key} 0 0", "ZRANGE {key} 0 0", "ZSCORE {key} 0"),
    *("ZCARD {key}", "LLEN {queue}", "LPUSH {key} 0", "BRPOP {key} 1"),
    *("SMEMBERS {key}", "SREM {key} 0", "ZRANGEBYSCORE {key} 0 0"),
]
_CHANNELS = ["PUBLISH {key} 0", "SUBSCRIBE {key}"]


class RedisUnfit(SideswayError):
    """Redis cannot be used as it is."""


class RedisDown(RedisUnfit):
    """It may only need time."""


def check_at_start(url: str, queue: str) -> None:
    """Raises `RedisUnfit`, and warns of what works but is unwise or slow."""
    parameters = read_url(url)
    for option in TLS_FILES:
        if option in parameters and not os.access(parameters[option], os.R_OK):
            raise RedisUnfit(f"the Redis URL's {option} cannot be read: {parameters[option]}")
    with connect(url) as redis, explained(redis):
        check_rights(redis, queue)
        if _refused(redis, _CHANNELS, queue):
            log.warning("the Redis user may not use the channels %s:*, so callers hear late that a job ended", queue)
    if parameters.get("ssl_cert_reqs") == "none":
        log.warning("Redis's certificate is not verified (ssl_cert_reqs), so an impostor would get the password")
    elif not parameters.get("ssl_check_hostname", True):
        log.warning("Redis's host name is not verified (ssl_check_hostname), so any trusted certificate will pass")


def wait_for_redis(url: str, queue: str) -> None:
    """As `check_at_start`, but a Redis that is down is waited for."""
    told = ""
    while True:
        try:
            return check_at_start(url, queue)
        except RedisDown as fault:
            if str(fault) != told:
                log.warning("waiting for Redis: %s", told := str(fault))
        time.sleep(_RETRY_SECONDS)


def check_rights(redis: Redis, queue: str) -> None:
    """Call it within `explained`."""
    refused = _refused(redis, _TRANSACTION, queue, run=True) or _refused(redis, _COMMANDS, queue)
    # Redis says "to run" of a command, and "to access" of a key.
    if commands := dict.fromkeys(name for name, why in refused if "to run" in why):
        raise RedisUnfit(f"the Redis user may not run {', '.join(commands)}")
    if refused:
        raise RedisUnfit(f"the Redis user may not read and write the keys {queue}*")


@contextmanager
def explained(redis: Redis) -> Iterator[None]:
    """Turns this client's errors into `RedisUnfit`."""
    try:
        yield
    except RedisError as error:
        raise _explain(error, redis.get_connection_kwargs()) from None


def _refused(redis: Redis, commands: list[str], queue: str, run: bool = False) -> list[tuple[str, str]]:
    """The name of each command that the user may not send, and Redis's reason.

    Redis judges a command as it joins a transaction, so one that is then discarded tries them all and changes nothing.
    """
    connection = redis.connection_pool.get_connection()
    try:
        if not run:
            connection.send_command("MULTI")
            connection.read_response()
            commands = [*commands, "DISCARD"]
        sent = [command.format(queue=queue, key=f"{queue}:check").split() for command in commands]
        # A health check could connect afresh, outside the transaction.
        connection.send_packed_command(connection.pack_commands(sent), check_health=False)
        refused = [(name, why) for name, *_ in sent if (why := _refusal(connection))]
    except BaseException:
        connection.disconnect()
        raise
    else:
        if refused:
            # It may be left within a transaction.
            connection.disconnect()
        return refused
    finally:
        redis.connection_pool.release(connection)


def _refusal(connection: AbstractConnection) -> str | None:
    try:
        connection.read_response()
    except ResponseError as error:
        if isinstance(error, NoPermissionError) or "NOPERM" in str(error):
            return str(error)
    return None


def _explain(error: RedisError, parameters: dict[str, object]) -> RedisUnfit:
    # Redis quotes the arguments of a command that it does not know, and one may be the password.
    said = str(error).partition(", with args")[0].partition("\n")[0]
    match error:
        case NotThePrimary():
            return RedisUnfit(said)
        case AuthenticationError() if parameters.get("password"):
            return RedisUnfit("Redis refuses the user name or the password")
        case AuthenticationError():
            return RedisUnfit("Redis asks for a password, and the URL has none")
        case BusyLoadingError():
            return RedisDown("Redis is still loading its data")
        # A database is selected before the node is asked what it is, and these two have none to select.
        case ResponseError() if "cluster mode" in said:
            return RedisUnfit(CLUSTER)
        case ResponseError() if "unknown command 'select'" in said.lower():
            return RedisUnfit(SENTINEL)
        case ResponseError():
            return (RedisDown if said.startswith("BUSY") else RedisUnfit)(f"Redis refuses: {said}")
        case InvalidResponse():
            return RedisUnfit("what answers at the Redis URL is not Redis")
    return _explain_connection(error, tls="ssl_cert_reqs" in parameters)


def _explain_connection(error: RedisError, tls: bool) -> RedisUnfit:
    cause = error.__cause__ or error.__context__
    match cause:
        case ssl.SSLCertVerificationError():
            return RedisUnfit(f"Redis's certificate is not trusted: {cause.verify_message}")
        case ssl.SSLError() if re.search("alert.*(certificate|unknown ca)", _in_words(cause)):
            return RedisUnfit(f"Redis wants a client certificate that it trusts ({_in_words(cause)})")
        # A proxy with nothing behind it yet does the same, so these are not final.
        case ssl.SSLEOFError() | ConnectionResetError() | BrokenPipeError():
            hint = "it may want a client certificate, or redis://" if tls else "it may want rediss://"
            return RedisDown(f"Redis does not answer, and closes the connection; {hint}")
        case ssl.SSLError():
            return RedisUnfit(f"TLS to Redis cannot be set up ({_in_words(cause)}); see the URL's ssl_ options")
        case TimeoutError() if "handshake" in str(cause):
            return RedisDown("Redis does not answer the TLS handshake; it may want redis://")
        case OSError():
            return RedisDown(f"Redis does not answer ({cause.strerror or 'timed out'})")
    return RedisDown(f"Redis does not answer ({str(error).rstrip('.')})")


def _in_words(error: ssl.SSLError) -> str:
    reason = getattr(error, "reason", None) or "a certificate, key or cipher cannot be loaded"
    return reason.lower().replace("_", " ")
