"""One checker: its own loop, and the API's handle on it."""

import math
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from tempfile import SpooledTemporaryFile
from typing import IO, Any, NamedTuple

import psutil
from flask import Flask, Response, request

from sidesway_worker.eviction import evict, evictable, resist_eviction

SPOOL_BYTES = 4 * 2**20
"""A larger body waits on disk."""

_CONNECTION = "sidesway.checker"
_STORING = "storing"
_BLOCK_BYTES = 2**20
_GLANCE_SECONDS = 0.03
# A third of the share of a process that has not given way.
_NICENESS = 5
# Past this growth it is replaced, which gives the memory back.
_MOST_GROWTH_BYTES = 300 * 2**20


class Call(NamedTuple):
    """A request, as it is handed on."""

    environ: dict[str, Any]
    body: IO[bytes]
    size: int


class Reply(NamedTuple):
    body: bytes
    status: int
    headers: list[tuple[str, str]]


class CheckerLost(Exception):
    """Its process died, most likely for want of memory."""


def in_checker() -> bool:
    return _CONNECTION in request.environ


def begin_storing() -> None:
    """For a route, before its first write. From then on it is neither stopped nor started again."""
    resist_eviction()
    request.environ[_CONNECTION].send(_STORING)


def serve(app: Flask, api: Connection) -> None:
    """The checker's side: answer requests until the API closes the connection."""
    api.send(os.getpid())
    while True:
        environ = api.recv()
        with SpooledTemporaryFile(SPOOL_BYTES) as body:
            body.writelines(iter(api.recv_bytes, b""))
            environ |= {
                _CONNECTION: api,
                "CONTENT_LENGTH": str(body.tell()),
                "wsgi.input": body,
                "wsgi.errors": sys.stderr,
            }
            body.seek(0)
            with evictable():
                # Past any middleware, which has had its turn.
                response = Response.from_app(partial(Flask.wsgi_app, app), environ, buffered=True)
        api.send(Reply(response.get_data(), response.status_code, list(response.headers)))
        del response


class Checker:
    """The API's side. Each method raises `CheckerLost` if the process dies unasked."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._storing, self._began = connection, False, 0.0
        self._has_given_way = False
        try:
            self._process = psutil.Process(connection.recv())
            self._first_size = self._process.memory_info().rss
        except (EOFError, OSError, psutil.Error):
            raise CheckerLost from None

    def begin(self, call: Call) -> None:
        self._storing, self._began = False, self._processor_seconds()
        call.body.seek(0)
        try:
            self._connection.send(call.environ)
            while block := call.body.read(_BLOCK_BYTES):
                self._connection.send_bytes(block)
            self._connection.send_bytes(b"")
        except OSError:
            raise CheckerLost from None

    def reply_within(self, seconds: float, is_abandoned: Callable[[], bool]) -> Reply | None:
        """None once the request has taken that much processor time, or has lost its caller."""
        while not (reply := self._glance()):
            if self._processor_seconds() - self._began > seconds or is_abandoned():
                return None
        return reply

    def give_way(self) -> None:
        """Let cheaper requests have the processor first. That cannot be undone, so it takes no other request."""
        if not self._has_given_way:
            self._has_given_way = True
            with suppress(psutil.Error):
                self._process.nice(self._process.nice() + _NICENESS)

    def stop(self) -> Reply | None:
        """End the process, unless the request is already being stored. If so, give its reply."""
        try:
            while not self._storing:
                evict(self._process.pid)
                if reply := self._glance():
                    return reply
        except CheckerLost:
            return None
        return self.reply_within(math.inf, lambda: False)

    def is_fit(self) -> bool:
        """Whether it is worth another request. One that is idle has nothing to say, unless it has died."""
        with suppress(psutil.Error):
            growth = self._process.memory_info().rss - self._first_size
            return growth < _MOST_GROWTH_BYTES and not (self._has_given_way or self._connection.poll())
        return False

    def close(self) -> None:
        """It exits when it next reads."""
        self._connection.close()

    def _glance(self) -> Reply | None:
        try:
            message = self._connection.recv() if self._connection.poll(_GLANCE_SECONDS) else None
        except (EOFError, OSError):
            raise CheckerLost from None
        self._storing |= message == _STORING
        return message if isinstance(message, Reply) else None

    def _processor_seconds(self) -> float:
        try:
            times = self._process.cpu_times()
        except psutil.Error:
            raise CheckerLost from None
        return times.user + times.system
