"""What the routes about a finished job share."""

from typing import BinaryIO

from flask import Response
from werkzeug.exceptions import Conflict, NotFound

from sidesway_service.routes.exchange import dispatcher
from sidesway_worker.notes import Outcome, Ticket


def table_rows(ticket: Ticket) -> dict[str, int]:
    return _success(ticket).rows


def _success(ticket: Ticket) -> Outcome:
    outcome = dispatcher().store.outcome(ticket.id)
    if outcome is None:
        raise Conflict("the job has not ended yet; wait for it with ?wait=SECONDS")
    if outcome.status != "succeeded":
        raise Conflict(f"the job has no results: {outcome.error or 'it was cancelled'}")
    return outcome


def open_table(ticket: Ticket, table: str) -> BinaryIO:
    # The name is a caller's text, and only one that the job has may become part of a key.
    if table not in (outcome := _success(ticket)).rows:
        raise NotFound(f"this job has no such table; it has: {', '.join(outcome.rows)}")
    try:
        return dispatcher().store.open_table(ticket.id, table, outcome.build)
    except FileNotFoundError:
        raise NotFound("the table has been deleted") from None


def asked_each_time(response: Response) -> Response:
    """A job can be deleted, and a key withdrawn, so a cache must ask each time."""
    response.headers["Cache-Control"] = "private, no-cache"
    return response
