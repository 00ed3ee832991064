"""What the store notes about a job. Every later release must read these, so a new field needs a default."""

import re
import secrets
from datetime import UTC, datetime, timedelta
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from sidesway_spec.checks import Verdict
from sidesway_worker.projects import DEFAULT

Ending = Literal["succeeded", "failed", "cancelled"]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def new_job_id(at: datetime | None = None) -> str:
    return _countdown(at or datetime.now(UTC)) + secrets.token_hex(9)


def id_bound(at: datetime) -> str:
    """Sorts after the id of every job created at `at` or later, and before that of every earlier one."""
    return _countdown(at) + "g"


def created_at(id: str) -> datetime:
    return _EPOCH + timedelta(microseconds=2**56 - int(id[:14], 16))


def _countdown(at: datetime) -> str:
    """Ids count time down, since an object store lists in rising order only and the newest should come first."""
    microseconds = (at - _EPOCH) // timedelta(microseconds=1)
    return f"{2**56 - min(max(microseconds, 1), 2**56):014x}"


def is_job_id(text: str) -> bool:
    return re.fullmatch("[0-9a-f]{32}", text) is not None


class Note(BaseModel):
    model_config = ConfigDict(frozen=True)

    at: datetime = Field(default_factory=lambda: datetime.now(UTC))


class Label(Note):
    """Marks the store itself."""

    format: int
    id: str
    upgrading: bool = False
    """Set until everything is in that format."""


class Subject(Note):
    """What a job is about. Plain text, so that it reads whatever a later spec makes of the job itself."""

    analysis: str
    model_name: str | None = None
    project: str = DEFAULT
    job_hash: str = ""
    labels: dict[str, str] = {}
    key_hash: str | None = None

    @property
    def label_texts(self) -> set[str]:
        """As a filter gives them."""
        return {f"{key}:{value}" for key, value in self.labels.items()}


class Ticket(Subject):
    """A job that was accepted, and its plan.

    The work is in steps: one for each chunk, counted from 0, and then the merge.
    """

    id: str
    name: str | None = None
    bounds: list[int]
    """Chunk i is the runs from `bounds[i]` up to `bounds[i + 1]`."""
    warnings: list[str]
    version: str
    """Of the release that accepted the job."""
    notify: bool = False
    """Whether its end is owed a webhook, even if the process that ends it has no address."""

    @property
    def total(self) -> int:
        return self.bounds[-1]

    @property
    def merge_step(self) -> int:
        return len(self.bounds) - 1

    def runs(self, chunk: int) -> range:
        return range(self.bounds[chunk], self.bounds[chunk + 1])


class Pending(Subject):
    """Marks a job that the reconciler must look after, with enough to clear up if it has no ticket."""

    withdrawn: bool = False


class KeyClaim(Note):
    """The job that an idempotency key stands for. With the ticket in it, anyone can finish the submission."""

    request_hash: str
    """Of the job as it was sent, so that a repeat is known before any set-up."""
    ticket: Ticket


class Outcome(Note):
    """How a job ended. The first one written stands, so that of a cancel is also the marker to stop."""

    status: Ending
    done: int
    rows: dict[str, int] = {}
    """Of each table."""
    warnings: list[str] = []
    verdict: Verdict | None = None
    error: str | None = None
    build: str = ""
    """That which computed the tables. Format 1 did not say."""
