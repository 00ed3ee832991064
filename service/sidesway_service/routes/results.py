"""A finished job's tables."""

import hashlib
from contextlib import ExitStack
from functools import partial
from typing import Any

import pyarrow as pa
from flask import Response, request, url_for
from pydantic import Field
from werkzeug.exceptions import Conflict, NotFound, PreconditionFailed

from sidesway_service.callers import caller_has_gone
from sidesway_service.pelicun import Demands
from sidesway_service.problems import documented
from sidesway_service.routes.byte_ranges import file_response, ranged_response
from sidesway_service.routes.exchange import IdPath, Parameters, blueprint, find_ticket, reply
from sidesway_service.routes.finished import asked_each_time, open_table, table_rows
from sidesway_service.selection import Selection
from sidesway_service.table_formats import Converter, as_csv, as_json, as_parquet
from sidesway_service.table_layout import layout_of
from sidesway_service.table_schemas import any_table
from sidesway_spec import __version__
from sidesway_spec.api import TableEntry, TableLinks, TableList
from sidesway_spec.errors import InputError

_FORMATS: dict[str, tuple[list[str], Converter]] = {
    # The first is sent unless `Accept` prefers another. Generated clients know no bytes but the second.
    "parquet": (["application/vnd.apache.parquet", "application/octet-stream"], as_parquet),
    "csv": (["text/csv"], as_csv),
    "json": (["application/json"], as_json),
}
_IN_RANGES = ("parquet", "csv")

api = blueprint("results")


class TablePath(IdPath):
    table: str


class Filters(Parameters):
    columns: list[str] = Field([], description="Only these, in this order: `run,peak_drift_ratio`.")
    runs: list[str] = Field([], description="Only the rows of these runs. A range includes both ends: `0,4,10-19`.")


class PelicunQuery(Parameters):
    level: float | None = Field(None, description="The scale or intensity, where the job has several.")
    skip_failed: bool = Field(False, description="Leave out runs that failed, instead of refusing.")


def _responses(kind: str, **schema: object) -> dict[Any, Any]:
    content = {media_type: {"schema": schema} for media_type in _FORMATS[kind][0]}
    whole = {"content": content, "headers": {"ETag": {"schema": {"type": "string"}}}}
    ranges = {206: dict(whole), **documented(416)} if kind in _IN_RANGES else {}
    return {200: whole, 304: {"description": "`If-None-Match` has its ETag"}, **documented(404, 409, 412), **ranges}


@api.get("/v1/jobs/<id>/results", responses={200: TableList, **documented(404, 409)})
def list_tables(path: IdPath) -> Response:
    """List a job's tables"""

    def links(table: str) -> TableLinks:
        urls = {kind: url_for(f".get_{kind}", id=path.id, table=table) for kind in ("parquet", "csv", "json")}
        return TableLinks.model_validate(urls)

    counts = table_rows(find_ticket(path.id))
    tables = [TableEntry(name=name, rows=rows, links=links(name)) for name, rows in counts.items()]
    return reply(TableList(tables=tables))


@api.get("/v1/jobs/<id>/results/<table>.parquet", responses=_responses("parquet", type="string", format="binary"))
def get_parquet(path: TablePath, query: Filters) -> Response:
    """Get a table as Parquet
    Each column's metadata holds its unit. A `Range` header is honoured.
    """
    return _table(path, query, "parquet")


@api.get("/v1/jobs/<id>/results/<table>.csv", responses=_responses("csv", type="string"))
def get_csv(path: TablePath, query: Filters) -> Response:
    """Get a table as CSV
    A `Range` header is honoured.
    """
    return _table(path, query, "csv")


@api.get("/v1/jobs/<id>/results/<table>.json", responses=_responses("json", **any_table()))
def get_json(path: TablePath, query: Filters) -> Response:
    """Get a table as a list of rows
    An infinite value is null here, as is a missing one.
    """
    return _table(path, query, "json")


@api.get(
    "/v1/jobs/<id>/pelicun.csv",
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}, **documented(404, 409)},
)
def get_pelicun(path: IdPath, query: PelicunQuery) -> Response:
    """Get a time history's demands as a pelicun file"""
    ticket = find_ticket(path.id)
    try:
        demands = Demands(table_rows(ticket), lambda table: open_table(ticket, table))
        level = demands.levels[0] if query.level is None and len(demands.levels) == 1 else query.level
        if level is None or level not in demands.levels:
            raise NotFound(f"there is a file for each {demands.key}; give as ?level= one of {demands.levels[:50]}")
        response = Response(demands.lines(level, query.skip_failed), mimetype="text/csv")
    except InputError as error:
        raise Conflict(str(error)) from None
    response.headers.set("Content-Disposition", "attachment", filename=demands.file_name(level))
    return asked_each_time(response)


def _table(path: TablePath, filters: Filters, kind: str) -> Response:
    ticket, (media_types, _) = find_ticket(path.id), _FORMATS[kind]
    media_type = request.accept_mimetypes.best_match(media_types, media_types[0])
    columns, runs = (",".join(parts) if parts else None for parts in (filters.columns, filters.runs))
    as_stored = kind == "parquet" and columns is None and runs is None
    # A stored table never changes, but another release may write what is made from it otherwise.
    making = () if as_stored else (kind, columns, runs, __version__, pa.__version__)
    etag = hashlib.sha256(ascii((ticket.id, path.table, *making)).encode()).hexdigest()[:32]
    with ExitStack() as stack:
        file = stack.enter_context(open_table(ticket, path.table))
        if request.if_match and not request.if_match.contains(etag):
            raise PreconditionFailed("the table's ETag is not the one in If-Match")
        if request.if_none_match.contains_weak(etag):
            response = Response(status=304)
        elif as_stored:
            response = file_response(file, media_type, etag)
        else:
            response = _converted(Selection(file, columns, runs, ticket.total), kind, media_type, etag)
        response.call_on_close(stack.pop_all().close)
    response.set_etag(etag)
    response.vary.add("Accept")
    response.headers.set(
        "Content-Disposition", "inline" if kind == "json" else "attachment", filename=f"{path.table}.{kind}"
    )
    return asked_each_time(response)


def _converted(table: Selection, kind: str, media_type: str, etag: str) -> Response:
    _, convert = _FORMATS[kind]
    if kind not in _IN_RANGES:
        return Response(convert(table), mimetype=media_type)
    # Finding the length takes a pass over the table, which a plain download need not wait for.
    if request.method == "GET" and not request.range:
        return Response(convert(table), headers={"Accept-Ranges": "bytes"}, mimetype=media_type)
    layout = layout_of(table, convert, etag, caller_has_gone)
    return ranged_response(layout.size, partial(layout.part, table, convert), media_type, etag)
