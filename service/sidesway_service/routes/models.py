"""Frames that are stored once, and named in many jobs."""

from flask import Response, url_for
from werkzeug.exceptions import NotFound

from sidesway._engine import check_frame
from sidesway_service.checkers.checker import begin_storing
from sidesway_service.checkers.forwarding import costly
from sidesway_service.problems import documented
from sidesway_service.routes.exchange import (
    IdPath,
    blueprint,
    json_content,
    read_body,
    reply,
    reply_as_stored,
    uploads,
)
from sidesway_service.routes.paging import UploadPage
from sidesway_spec.api import ModelEntry, ModelList, ModelReceipt
from sidesway_spec.frame import Frame

_UNKNOWN = "no stored model has this id"

api = blueprint("models")


@api.post(
    "/v1/models",
    request_body={"required": True, **json_content(Frame)},
    responses={201: ModelReceipt, **documented(400, 413)},
)
@costly
def add_model() -> Response:
    """Check a frame, and store it"""
    frame = read_body(Frame)
    warnings = check_frame(frame)
    begin_storing()
    id = uploads().add_model(frame)
    return reply(ModelReceipt(id=id, warnings=warnings), 201, url_for(".get_model", id=id))


@api.get("/v1/models", responses={200: ModelList})
@costly
def list_models(query: UploadPage) -> Response:
    """List the stored frames"""
    query.refuse_others()
    page, links = query.cut(uploads().page("models", query.limit + 1, query.after), lambda entry: entry.id)
    models = [ModelEntry(id=id, name=frame["name"], uploaded_at=at) for id, at, frame in page]
    return reply(ModelList(models=models, links=links))


@api.get("/v1/models/<id>", responses={200: json_content(Frame), **documented(404)})
@costly
def get_model(path: IdPath) -> Response:
    """Get a stored frame"""
    if (frame := uploads().model(path.id)) is None:
        raise NotFound(_UNKNOWN)
    return reply_as_stored(frame)


@api.delete("/v1/models/<id>", responses={204: None, **documented(404)})
def delete_model(path: IdPath) -> Response:
    """Delete a stored frame
    The jobs that named it keep their own copies.
    """
    if not uploads().delete("models", path.id):
        raise NotFound(_UNKNOWN)
    return Response(status=204)
