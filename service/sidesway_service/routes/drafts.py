"""Help in writing a job: examples to start from, a check, and a record's spectrum. Nothing here is stored."""

import json

import numpy as np
from flask import Response
from pydantic import BaseModel
from werkzeug.exceptions import NotFound

from sidesway._engine import check_job, resolve
from sidesway._spectra.response import STANDARD_DAMPING, Oscillators
from sidesway_service.checkers.forwarding import costly
from sidesway_service.examples import all_examples
from sidesway_service.problems import documented
from sidesway_service.routes.exchange import blueprint, json_content, read_body, reply, uploads
from sidesway_spec.api import ExampleEntry, ExampleList, RecordSpectrum, Validation
from sidesway_spec.job import Job
from sidesway_spec.motions import Record
from sidesway_spec.units import IN_G

_PERIODS = np.geomspace(0.01, 10, 151)

api = blueprint("drafts")


class ExamplePath(BaseModel):
    name: str


@api.get("/v1/examples", responses={200: ExampleList})
def list_examples() -> Response:
    """List the example jobs"""
    entries = [ExampleEntry(name=name, about=job.about, analysis=job.analysis) for name, job in all_examples().items()]
    return reply(ExampleList(examples=entries))


@api.get("/v1/examples/<name>", responses={200: json_content(Job), **documented(404)})
@costly
def get_example(path: ExamplePath) -> Response:
    """Get an example job, with its records written out in it"""
    if (example := all_examples().get(path.name)) is None:
        raise NotFound("no example has this name")
    return Response(json.dumps(example.standing_alone()), mimetype="application/json")


@api.post(
    "/v1/validate",
    request_body={"required": True, **json_content(Job)},
    responses={200: Validation, **documented(400, 413)},
)
@costly
def validate_job() -> Response:
    """Check a job without queuing it"""
    job, doubts = resolve(read_body(Job), catalogue=uploads())
    study = check_job(job)
    return reply(Validation(runs=study.total, warnings=doubts + study.warnings))


@api.post(
    "/v1/spectrum",
    request_body={"required": True, **json_content(Record)},
    responses={200: RecordSpectrum, **documented(400, 413)},
)
@costly
def find_spectrum() -> Response:
    """Get one record's spectrum at once
    It has 5 % damping, and periods from 0.01 to 10 s. For anything else, post a `spectrum` job.
    """
    record = read_body(Record)
    in_g = record.acceleration * (record.scale * IN_G[record.units])
    sa = Oscillators(_PERIODS).spectrum(in_g, record.dt)
    return reply(RecordSpectrum(damping=STANDARD_DAMPING, periods=_PERIODS.tolist(), sa=sa.tolist()))
