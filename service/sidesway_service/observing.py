"""Times and counts every request, and ties what it logs to its job."""

import logging
import re
import time
from contextlib import AbstractContextManager, ExitStack

from flask import Flask, Response, g, request, request_finished, request_started

from sidesway_service.checkers.checker import in_checker
from sidesway_service.metrics import count_request
from sidesway_worker.logs import about_job
from sidesway_worker.notes import is_job_id

log = logging.getLogger(__name__)


def observe_requests(app: Flask) -> None:
    # Signals, unlike hooks, also see a request that an earlier hook refuses.
    request_started.connect(_begin, app)
    request_finished.connect(_finish, app)
    app.teardown_request(lambda _: g.pop("log_context", ExitStack()).close())


def log_under(context: AbstractContextManager[None]) -> None:
    """For the rest of the request."""
    g.log_context.enter_context(context)


def _begin(_: Flask) -> None:
    g.started, g.log_context = time.perf_counter(), ExitStack()
    if _route().startswith("/v1/jobs/") and is_job_id(id := (request.view_args or {}).get("id", "")):
        log_under(about_job(id))


def _finish(_: Flask, response: Response) -> None:
    # The process that handed it on counts it.
    if in_checker():
        return
    seconds = time.perf_counter() - g.started
    count_request(request.method, _route(), response.status_code, seconds)
    log.debug("%s %s: %d in %.3f s", request.method, _route(), response.status_code, seconds)


def _route() -> str:
    """The template, as the OpenAPI file spells it."""
    if request.url_rule is None:
        return "unmatched"
    template = re.sub(r"<(?:[^<>]*:)?(\w+)>", r"{\1}", request.url_rule.rule)
    # A call that is asked to wait says nothing about how quick the service is.
    return f"{template}?wait" if template == "/v1/jobs/{id}" and "wait" in request.args else template
