"""Records that are uploaded once, and named in many jobs."""

from typing import Any

from flask import Response, request
from flask_openapi import FileStorage
from pydantic import BaseModel, Field, field_validator
from werkzeug.exceptions import NotFound

from sidesway._motions.measures import measure
from sidesway._motions.reading import read_bytes
from sidesway_service.checkers.checker import begin_storing
from sidesway_service.checkers.forwarding import costly
from sidesway_service.problems import documented
from sidesway_service.routes.exchange import IdPath, blueprint, dispatcher, reply, uploads
from sidesway_service.routes.paging import UploadPage
from sidesway_spec import limits
from sidesway_spec.api import MotionDetail, MotionEntry, MotionList, MotionReceipt, MotionSummary
from sidesway_spec.errors import Fault, InputError, pointer_to, refuse
from sidesway_spec.motions import Layout, Record
from sidesway_spec.units import AccelerationUnit
from sidesway_worker.records import count_points

_LONGEST_FIELD = 100
_UNKNOWN = "no stored motion has this id"

api = blueprint("motions")


class MotionUpload(BaseModel):
    file: list[FileStorage]
    units: AccelerationUnit | None = Field(None, description="For files that do not state theirs.")
    dt: float | None = Field(None, gt=0, allow_inf_nan=False, description="In seconds, likewise.")
    layout: Layout | None = Field(
        None, description="Whether unheaded rows of several values are one series, or channels. By default they tell."
    )

    @field_validator("units", "dt", "layout", mode="before")
    @classmethod
    def _blank_is_absent(cls, value: Any) -> Any:
        return None if value == "" else value

    @field_validator("file", mode="before")
    @classmethod
    def _not_text(cls, value: Any) -> Any:
        if not isinstance(value, list):
            raise ValueError("send the file itself, not its name; with curl, -F file=@NAME")
        return value


@api.before_request
def _refuse_long_fields() -> None:
    """The framework tries each as JSON, with no care for depth or digits."""
    for name in ("units", "dt", "layout") if request.method == "POST" else ():
        if len(request.form.get(name, "")) > _LONGEST_FIELD:
            raise InputError(f"more than the limit of {_LONGEST_FIELD} characters", pointer_to(name))


@api.post("/v1/motions", responses={201: MotionReceipt, **documented(400, 413)})
@costly
def add_motions(form: MotionUpload) -> Response:
    """Read record files, and store them
    If one file is refused, none is stored.
    """
    records, vertical, skipped, warnings = _read(form)
    measured = [_measured(record) for record in records]
    ids = uploads().add_motions(records, on_ready=begin_storing)
    summaries = [MotionSummary(id=id, **measures) for id, measures in zip(ids, measured, strict=True)]
    return reply(MotionReceipt(motions=summaries, vertical=vertical, skipped=skipped, warnings=warnings), 201)


@api.get("/v1/motions", responses={200: MotionList})
def list_motions(query: UploadPage) -> Response:
    """List the stored records"""
    query.refuse_others()
    page, links = query.cut(uploads().page("motions", query.limit + 1, query.after), lambda entry: entry.id)
    motions = [
        MotionEntry(id=id, name=record.get("name"), uploaded_at=at, dt=record["dt"], points=count_points(record))
        for id, at, record in page
    ]
    return reply(MotionList(motions=motions, links=links))


@api.get("/v1/motions/<id>", responses={200: MotionDetail, **documented(404)})
@costly
def get_motion(path: IdPath) -> Response:
    """Get a stored record, with its samples"""
    if (record := uploads().motion(path.id)) is None:
        raise NotFound(_UNKNOWN)
    return reply(
        MotionDetail(id=path.id, **_measured(record), units=record.units, acceleration=record.acceleration.tolist())
    )


@api.delete("/v1/motions/<id>", responses={204: None, **documented(404)})
def delete_motion(path: IdPath) -> Response:
    """Delete a stored record
    The jobs and suites that named it keep its samples.
    """
    if not uploads().delete("motions", path.id):
        raise NotFound(_UNKNOWN)
    dispatcher().ask_for_sweep()
    return Response(status=204)


def _read(form: MotionUpload) -> tuple[list[Record], list[int], list[str], list[str]]:
    records: list[Record] = []
    vertical: list[int] = []
    skipped: list[str] = []
    warnings: list[str] = []
    faults: list[Fault] = []
    samples = 0
    for index, file in enumerate(form.file):
        try:
            reading = read_bytes(
                file.read(), file.filename or "record", units=form.units, dt=form.dt, layout=form.layout
            )
        except InputError as error:
            faults += [Fault(fault.pointer or f"/file/{index}", fault.detail) for fault in error.errors]
            continue
        vertical += [n for n, record in enumerate(reading.records, len(records)) if record.name in reading.vertical]
        records += reading.records
        skipped += reading.skipped
        warnings += reading.warnings
        samples += sum(len(record.acceleration) for record in reading.records)
        if len(records) > limits.MOTIONS:
            raise InputError(f"the files hold more than the limit of {limits.MOTIONS:,} records", "/file")
        if samples > limits.JOB_SAMPLES:
            raise InputError(f"the files hold more than the limit of {limits.JOB_SAMPLES:,} samples", "/file")
    refuse(faults)
    return records, vertical, skipped, warnings


def _measured(record: Record) -> dict[str, Any]:
    return {"name": record.name, "dt": record.dt, "points": len(record.acceleration), **measure(record)._asdict()}
