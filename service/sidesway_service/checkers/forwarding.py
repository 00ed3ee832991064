"""Hands each costly request to a checker, and its reply to the caller."""

import socket
from collections.abc import Callable, Iterable
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import IO, TypeVar

from flask import Flask, Response, current_app, request
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, ServiceUnavailable

from sidesway_service.callers import caller_has_gone
from sidesway_service.checkers.checker import SPOOL_BYTES, Call, CheckerLost, in_checker, serve
from sidesway_service.checkers.fork_server import ForkServer
from sidesway_service.checkers.queues import Checkers

_Route = TypeVar("_Route", bound=Callable[..., Response])


def costly(route: _Route) -> _Route:
    """Marks a route whose work grows with what a caller sent, then or earlier."""
    route.is_costly = True  # type: ignore[attr-defined]
    return route


def start_checkers(app: Flask, listeners: Iterable[socket.socket]) -> None:
    """In each API process, before it has threads."""
    app.extensions["checkers"] = Checkers(ForkServer(partial(serve, app), listeners))


def forward_if_costly() -> Response | None:
    route = current_app.view_functions.get(request.endpoint or "")
    if in_checker() or request.method == "OPTIONS" or not getattr(route, "is_costly", False):
        return None
    environ = {name: value for name, value in request.environ.items() if isinstance(value, str)}
    environ.pop("HTTP_TRANSFER_ENCODING", None)
    if request.method == "HEAD":
        environ["REQUEST_METHOD"] = "GET"
    # The whole body first, so that a slow sender holds no one up.
    with SpooledTemporaryFile(SPOOL_BYTES) as body:
        call = Call(environ, body, _receive(body))
        try:
            return Response(*current_app.extensions["checkers"].answer(call, caller_has_gone))
        except CheckerLost:
            current_app.logger.error("a checker died; the machine may have too little memory")
            raise ServiceUnavailable("the process for this request died; it may need more memory") from None


def _receive(body: IO[bytes]) -> int:
    """Gives the size. Werkzeug's own stream refuses a body of exactly the limit."""
    limit, promised = current_app.config["MAX_CONTENT_LENGTH"], request.content_length
    while max(body.tell(), promised or 0) <= limit:
        try:
            block = request.input_stream.read(2**16)
        except OSError:
            raise BadRequest("the body was cut short") from None
        if not block:
            if promised not in (None, body.tell()):
                raise BadRequest("the body is shorter than its Content-Length")
            return body.tell()
        body.write(block)
    raise RequestEntityTooLarge
