"""Submitting, following, stopping and removing jobs."""

from datetime import UTC, datetime
from typing import Annotated

from flask import Response, request
from pydantic import AfterValidator, Field

from sidesway_service.access import project
from sidesway_service.checkers.checker import begin_storing
from sidesway_service.checkers.forwarding import costly
from sidesway_service.problems import documented
from sidesway_service.routes.exchange import (
    IdPath,
    Parameters,
    blueprint,
    dispatcher,
    find_ticket,
    json_content,
    read_body,
    reply,
)
from sidesway_service.routes.paging import Page
from sidesway_spec import limits
from sidesway_spec.api import JobList, JobState, Status
from sidesway_spec.checks import Verdict
from sidesway_spec.job import Job
from sidesway_worker.listing import Filter, find_jobs, standing
from sidesway_worker.states import Standing, job_state

LONGEST_WAIT = 300

api = blueprint("jobs")

Moment = Annotated[datetime, AfterValidator(lambda at: at if at.tzinfo else at.replace(tzinfo=UTC))]


def _key_and_value(label: str) -> str:
    if ":" not in label:
        raise ValueError("write a label as KEY:VALUE")
    return label


class Submission(Parameters):
    key: str | None = Field(
        None, alias="Idempotency-Key", max_length=255, description="A repeated key gives the same job."
    )


class Waiting(Parameters):
    wait: float = Field(
        0,
        ge=0,
        allow_inf_nan=False,
        description=f"Seconds to wait for the job to end. More than {LONGEST_WAIT} counts as {LONGEST_WAIT}.",
    )


class JobPage(Page):
    after: str = Field("", pattern="^([0-9a-f]{32})?$", description="The id of the last job of the page before.")
    status: Status | None = None
    analysis: str | None = Field(None, description="The analysis's `type`.")
    model_name: str | None = Field(None, description="The frame's `name`, exactly.")
    created_from: Moment | None = Field(None, description="Created at this time or later. UTC unless it says.")
    created_before: Moment | None = Field(None, description="Created before this time.")
    verdict: Verdict | None = None
    job_hash: str | None = Field(None, pattern="^[0-9a-f]{64}$")
    label: list[Annotated[str, AfterValidator(_key_and_value)]] = Field(
        [], max_length=limits.LABELS, description="KEY:VALUE, exactly. A job must have each one that is given."
    )


@api.post(
    "/v1/jobs",
    request_body={"required": True, **json_content(Job)},
    responses={202: JobState, **documented(400, 413, 429)},
)
@costly
def submit_job(header: Submission) -> Response:
    """Check a job, and queue it"""
    ticket = dispatcher().submit(read_body(Job), header.key, project(), on_checked=begin_storing)
    state = _state(standing(dispatcher(), ticket))
    return reply(state, 202, state.links.self)


@api.get("/v1/jobs", responses={200: JobList})
def list_jobs(query: JobPage) -> Response:
    """List the jobs, newest first"""
    query.refuse_others()
    wanted = Filter(**query.model_dump(include=set(Filter._fields)), project=project())
    page, links = query.cut(find_jobs(dispatcher(), wanted, query.limit + 1, query.after), lambda job: job.ticket.id)
    return reply(JobList(jobs=[_state(job) for job in page], links=links))


@api.get("/v1/jobs/<id>", responses={200: JobState, **documented(404)})
def get_job(path: IdPath, query: Waiting) -> Response:
    """Get a job's state, or wait for it to end"""
    if not query.wait:
        return _current_state(path.id)
    room = dispatcher().waiting
    with room.turn:
        ticket = find_ticket(path.id)
    room.wait(ticket.id, min(query.wait, LONGEST_WAIT))
    # Looked up again, as it may have been deleted meanwhile.
    with room.turn:
        return _current_state(path.id)


@api.post("/v1/jobs/<id>/cancel", responses={200: JobState, **documented(404)})
def cancel_job(path: IdPath) -> Response:
    """Stop a job
    One that has already ended stays as it is.
    """
    dispatcher().cancel(find_ticket(path.id))
    return _current_state(path.id)


@api.delete("/v1/jobs/<id>", responses={204: None, **documented(404)})
def delete_job(path: IdPath) -> Response:
    """Stop a job, and remove it with its results"""
    dispatcher().delete(find_ticket(path.id))
    return Response(status=204)


def _current_state(id: str) -> Response:
    return reply(_state(standing(dispatcher(), find_ticket(id))))


def _state(job: Standing) -> JobState:
    return job_state(job, request.script_root)
