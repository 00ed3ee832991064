"""Every error leaves as an RFC 9457 problem."""

import time
from collections.abc import Iterable
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from flask import Flask, Response, current_app, request
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from sidesway_service.callers import Abandoned
from sidesway_spec.api import Problem, ProblemFault
from sidesway_spec.documents import MalformedDocument
from sidesway_spec.errors import Fault, InputError, pointer_to
from sidesway_worker.blobs import is_full
from sidesway_worker.dispatch import QueueFull

MEDIA_TYPE = "application/problem+json"
_DISCARD_SECONDS = 5
_RETRY_SECONDS = 5
_MEANINGS: dict[int | str, str] = {
    400: "The JSON is broken",
    401: "The service has keys, and the request has none of them",
    403: "The service has no keys, and the request comes from another site",
    404: "There is no such thing",
    409: "The job has no results",
    412: "`If-Match` does not have the ETag",
    413: "The body is over the limit",
    416: "The range starts past the end of the file",
    422: "The input is wrong",
    429: "The queue is full. `Retry-After` gives the seconds to wait",
    503: "The service cannot run jobs just now",
    "default": "Any other error",
}


def documented(*statuses: int | str) -> dict[Any, Any]:
    """These statuses as the OpenAPI file lists them."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def problem(status: int, detail: str, faults: Iterable[Fault] = ()) -> Response:
    errors = [ProblemFault(pointer=_printable(f.pointer), detail=_printable(f.detail)) for f in faults]
    body = Problem(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        detail=_printable(detail),
        errors=errors,
    )
    return Response(body.model_dump_json(), status, mimetype=MEDIA_TYPE)


def refuse_parameters(error: ValidationError) -> Response:
    """For a query, a header or a form."""
    return _refused(InputError(Fault(pointer_to(*fault["loc"]), fault["msg"]) for fault in error.errors()))


def handle_errors(app: Flask) -> None:
    app.register_error_handler(InputError, _refused)
    app.register_error_handler(RequestEntityTooLarge, _too_large)
    app.register_error_handler(QueueFull, _queue_full)
    app.register_error_handler(Abandoned, _dropped)
    app.register_error_handler(OSError, _store_trouble)
    app.register_error_handler(MemoryError, _out_of_memory)
    # Flask logs any other exception, and hands it on as an HTTP 500.
    app.register_error_handler(HTTPException, _plain)


def _refused(error: InputError) -> Response:
    return problem(400 if isinstance(error, MalformedDocument) else 422, str(error), error.errors)


def _too_large(_: RequestEntityTooLarge) -> Response:
    # Most clients listen only once they have sent everything; cut off, they report a broken connection.
    deadline = time.monotonic() + _DISCARD_SECONDS
    with suppress(OSError):
        while time.monotonic() < deadline and request.input_stream.read(2**16):
            pass
    size, parts = current_app.config["MAX_CONTENT_LENGTH"], current_app.config["MAX_FORM_PARTS"]
    return problem(413, f"the body is over the limit of {size:,} bytes, or a form over that of {parts:,} parts")


def _queue_full(error: QueueFull) -> Response:
    response = problem(429, str(error))
    response.headers["Retry-After"] = str(_RETRY_SECONDS)
    return response


def _dropped(_: Abandoned) -> Response:
    """Nobody is there to read it, but it is counted, under the status that nginx uses."""
    current_app.logger.info("a request was dropped, as its caller had gone")
    return Response(status=499)


def _store_trouble(error: OSError) -> Response:
    current_app.logger.error("the store failed", exc_info=error)
    # What was refused may have left records that nothing uses.
    if request.method == "POST":
        current_app.extensions["dispatcher"].ask_for_sweep()
    if is_full(error):
        return problem(507, "the service's disk is full")
    return problem(503, f"the service cannot use its store: {error.strerror}")


def _out_of_memory(_: MemoryError) -> Response:
    current_app.logger.error("a request ran out of memory")
    return problem(503, "the service has too little memory for this request")


def _plain(error: HTTPException) -> Response:
    response = problem(error.code or 500, error.description or error.name)
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response


def _printable(text: str) -> str:
    """A message may quote half a surrogate pair, which UTF-8 cannot carry."""
    return text.encode(errors="backslashreplace").decode()
