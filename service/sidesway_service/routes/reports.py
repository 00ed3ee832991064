"""A job as a whole: its input, its overview and its report."""

from functools import lru_cache, partial

from flask import Response

from sidesway_service.checkers.forwarding import costly
from sidesway_service.overview import account_of, overview_of
from sidesway_service.problems import documented
from sidesway_service.report import POLICY_OF_REPLY, report_of
from sidesway_service.routes.exchange import (
    IdPath,
    blueprint,
    dispatcher,
    find_ticket,
    json_content,
    reply,
    reply_as_stored,
)
from sidesway_service.routes.finished import asked_each_time, open_table, table_rows
from sidesway_spec.job import Job
from sidesway_spec.overview import Overview

api = blueprint("reports")
api.after_request(asked_each_time)


@api.get("/v1/jobs/<id>/job", responses={200: json_content(Job), **documented(404)})
@costly
def get_input(path: IdPath) -> Response:
    """Get a job as it was run
    Its model and its records are written out in it, so it can be sent again, to any service.
    """
    return reply_as_stored(dispatcher().store.job(find_ticket(path.id).id))


@api.get("/v1/jobs/<id>/overview", responses={200: Overview, **documented(404, 409)})
@costly
def get_overview(path: IdPath) -> Response:
    """Get a job and its results in one small document
    Large tables are cut down, and each says how.
    """
    return reply(_overview(path.id))


@api.get(
    "/v1/jobs/<id>/report.html",
    responses={200: {"content": {"text/html": {"schema": {"type": "string"}}}}, **documented(404, 409)},
)
@costly
def get_report(path: IdPath) -> Response:
    """Get a job's report, as one file that needs no network"""
    response = Response(report_of(_overview(path.id)), mimetype="text/html")
    response.headers["Content-Security-Policy"] = POLICY_OF_REPLY
    response.headers.set("Content-Disposition", "inline", filename="report.html")
    return response


def _overview(id: str) -> Overview:
    # Refuses a job that has no results, or has been deleted since its overview was made.
    table_rows(find_ticket(id))
    return _remembered(id)


@lru_cache(maxsize=4)
def _remembered(id: str) -> Overview:
    ticket = find_ticket(id)
    outcome = dispatcher().store.outcome(id)
    warnings = ticket.warnings + (outcome.warnings if outcome else [])
    account = account_of(dispatcher().store.job(id), ticket.job_hash, warnings)
    return overview_of(account, table_rows(ticket), partial(open_table, ticket))
