"""What the routes share: reading a request, and writing a reply."""

from functools import cache
from typing import Any, TypeVar

from flask import Response, current_app, request
from flask_openapi import APIBlueprint
from pydantic import BaseModel
from werkzeug.exceptions import NotFound

from sidesway_service.access import project
from sidesway_service.problems import documented
from sidesway_spec.base import Part
from sidesway_spec.documents import parse_document
from sidesway_spec.validation import validate
from sidesway_worker.dispatch import Dispatcher
from sidesway_worker.notes import Ticket
from sidesway_worker.uploads import Uploads

_Body = TypeVar("_Body", bound=BaseModel)


class Parameters(BaseModel):
    """A route's query or headers."""

    @classmethod
    def model_json_schema(cls, *arguments: Any, **options: Any) -> dict[str, Any]:
        """flask-openapi asks for the plain one at each request, where making it took longer than all the rest."""
        return super().model_json_schema(*arguments, **options) if arguments or options else cls._plain_schema()

    @classmethod
    @cache
    def _plain_schema(cls) -> dict[str, Any]:
        return super().model_json_schema()


class IdPath(BaseModel):
    id: str


def blueprint(name: str) -> APIBlueprint:
    return APIBlueprint(
        name,
        __name__,
        abp_tags=[{"name": name}],
        abp_responses=documented(422, "default"),
        operation_id_callback=lambda name, path, method: name,
    )


def dispatcher() -> Dispatcher:
    return current_app.extensions["dispatcher"]


def uploads() -> Uploads:
    """The caller's project's."""
    return dispatcher().uploads(project())


def find_ticket(id: str) -> Ticket:
    """Every route to a job comes through here, so another project's is as one that never was."""
    if (ticket := dispatcher().store.ticket(id)) is None or ticket.project != project():
        raise NotFound("no job has this id")
    return ticket


def json_content(kind: type[BaseModel]) -> dict[str, Any]:
    """How the OpenAPI file describes a body that `read_body` reads, or one that is sent back as it came."""
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{kind.__name__}"}}}}


def read_body(kind: type[_Body]) -> _Body:
    """Read as the library reads a file, so that both refuse the same input in the same words."""
    return validate(kind, parse_document(request.stream.read()))


def reply(body: BaseModel, status: int = 200, location: str | None = None) -> Response:
    return _json_reply(body.model_dump_json(), status, location)


def reply_as_stored(body: Part, status: int = 200, location: str | None = None) -> Response:
    """A user's own document, with its defaults left out."""
    return _json_reply(body.to_json(), status, location)


def _json_reply(body: str | bytes, status: int, location: str | None) -> Response:
    headers = {"Location": location} if location else {}
    return Response(body, status, headers, mimetype="application/json")
