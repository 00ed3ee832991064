"""Lists of motions that are stored under a name."""

from flask import Response, url_for
from pydantic import BaseModel
from werkzeug.exceptions import Conflict, NotFound

from sidesway._motions.sources import resolve_motions
from sidesway_service.checkers.checker import begin_storing
from sidesway_service.checkers.forwarding import costly
from sidesway_service.problems import documented
from sidesway_service.routes.exchange import (
    blueprint,
    dispatcher,
    json_content,
    read_body,
    reply,
    reply_as_stored,
    uploads,
)
from sidesway_spec.api import SuiteEntry, SuiteList
from sidesway_spec.suites import NameTaken, Suite

_UNKNOWN = "no stored suite has this name"

api = blueprint("suites")


class NamePath(BaseModel):
    name: str


@api.post(
    "/v1/suites",
    request_body={"required": True, **json_content(Suite)},
    responses={201: json_content(Suite), **documented(400, 409, 413)},
)
@costly
def add_suite() -> Response:
    """Store motions under a name
    A name that is in use takes only the same motions again.
    """
    suite = read_body(Suite)
    motions, _ = resolve_motions(suite.motions, uploads(), None)
    try:
        kept = uploads().add_suite(suite.model_copy(update={"motions": motions}), on_ready=begin_storing)
    except NameTaken as error:
        raise Conflict(error.errors[0].detail) from None
    return reply_as_stored(kept, 201, url_for(".get_suite", name=kept.name))


@api.get("/v1/suites", responses={200: SuiteList})
def list_suites() -> Response:
    """List the stored suites"""
    sizes = uploads().suite_sizes()
    return reply(SuiteList(suites=[SuiteEntry(name=name, motions=size) for name, size in sizes.items()]))


@api.get("/v1/suites/<name>", responses={200: json_content(Suite), **documented(404)})
def get_suite(path: NamePath) -> Response:
    """Get a stored suite, with its records' ids"""
    if (suite := uploads().suite(path.name)) is None:
        raise NotFound(_UNKNOWN)
    return reply_as_stored(suite)


@api.delete("/v1/suites/<name>", responses={204: None, **documented(404)})
def delete_suite(path: NamePath) -> Response:
    """Delete a suite
    Its motions stay, and so do the jobs that named it.
    """
    if not uploads().delete_suite(path.name):
        raise NotFound(_UNKNOWN)
    dispatcher().ask_for_sweep()
    return Response(status=204)
