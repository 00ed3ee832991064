"""One checker: its own loop, and the API's handle on it."""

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
        self._connection, self._began = connection, 0.0
        self.is_storing = self._has_given_way = self._is_stopped = False
        self._reply: Reply | None = None
        try:
            self._process = psutil.Process(connection.recv())
            self._first_size = self._process.memory_info().rss
        except (EOFError, OSError, psutil.Error):
            raise CheckerLost from None

    def begin(self, call: Call) -> None:
        self.is_storing, self._reply, self._began = False, None, self._processor_seconds()
        call.body.seek(0)
        try:
            self._connection.send(call.environ)
            while block := call.body.read(_BLOCK_BYTES):
                self._connection.send_bytes(block)
            self._connection.send_bytes(b"")
        except OSError:
            raise CheckerLost from None

    def runs_within(self, seconds: float, is_abandoned: Callable[[], bool]) -> bool:
        """Whether the request is answered, or is being stored, within that much processor time and with its caller."""
        while not self._glance():
            if self._processor_seconds() - self._began > seconds or is_abandoned():
                return False
        return True

    def give_way(self) -> None:
        """Let cheaper requests have the processor first. That cannot be undone, so it takes no other request."""
        if not self._has_given_way:
            self._has_given_way = True
            with suppress(psutil.Error):
                self._process.nice(self._process.nice() + _NICENESS)

    def stop(self) -> None:
        """End the process, unless the request is answered or being stored by now."""
        try:
            while not self._glance():
                evict(self._process.pid)
        except CheckerLost:
            self._is_stopped = True

    def reply(self) -> Reply | None:
        """Wait for it. None if the process was stopped."""
        while not (self._reply or self._is_stopped):
            self._glance()
        return self._reply

    def is_fit(self) -> bool:
        """Whether it is worth another request. One that is idle has nothing to say, unless it has died."""
        with suppress(psutil.Error):
            growth = self._process.memory_info().rss - self._first_size
            return growth < _MOST_GROWTH_BYTES and not (self._has_given_way or self._connection.poll())
        return False

    def close(self) -> None:
        """It exits when it next reads."""
        self._connection.close()

    def _glance(self) -> bool:
        """Whether the request is past stopping."""
        try:
            message = self._connection.recv() if self._connection.poll(_GLANCE_SECONDS) else None
        except (EOFError, OSError):
            raise CheckerLost from None
        self.is_storing |= message == _STORING
        self._reply = message if isinstance(message, Reply) else None
        return bool(self._reply) or self.is_storing

    def _processor_seconds(self) -> float:
        try:
            times = self._process.cpu_times()
        except psutil.Error:
            raise CheckerLost from None
        return times.user + times.system
