"""A job's state, as the API and a webhook both give it."""

from collections.abc import Sequence
from typing import NamedTuple

from sidesway_spec.api import JobLinks, JobState, Progress, Status
from sidesway_worker.notes import Outcome, Ticket


class Standing(NamedTuple):
    ticket: Ticket
    status: Status
    done: int
    outcome: Outcome | None
    troubles: Sequence[str] = ()
    """Why an unfinished job is held up."""

    @classmethod
    def ended(cls, ticket: Ticket, outcome: Outcome) -> "Standing":
        return cls(ticket, outcome.status, outcome.done, outcome)


def job_state(job: Standing, path_prefix: str) -> JobState:
    ticket, outcome = job.ticket, job.outcome
    path = f"{path_prefix}/v1/jobs/{ticket.id}"
    return JobState(
        id=ticket.id,
        status=job.status,
        analysis=ticket.analysis,
        model_name=ticket.model_name,
        progress=Progress(done=job.done, total=ticket.total),
        warnings=[*ticket.warnings, *(outcome.warnings if outcome else job.troubles)],
        error=outcome.error if outcome else None,
        verdict=outcome.verdict if outcome else None,
        job_hash=ticket.job_hash,
        created_at=ticket.at,
        ended_at=outcome.at if outcome else None,
        links=JobLinks(self=path, results=f"{path}/results", cancel=f"{path}/cancel"),
        name=ticket.name,
        labels=ticket.labels,
        project=ticket.project,
    )
