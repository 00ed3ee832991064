"""What the HTTP API answers."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from sidesway_spec import describes_fields
from sidesway_spec.checks import Verdict
from sidesway_spec.units import AccelerationUnit

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class Reply(BaseModel):
    """A later version may add keys."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=describes_fields, defer_build=True)


class Progress(Reply):
    """Counted in runs."""

    done: int
    total: int


class JobLinks(Reply):
    self: str
    results: str
    cancel: str


class JobState(Reply):
    id: str
    status: Status
    analysis: str
    """The analysis's `type`."""
    model_name: str | None
    """The frame's `name`, if it has one."""
    progress: Progress
    warnings: list[str]
    """About input that is legal, but probably a mistake."""
    error: str | None
    """Why the job failed. A single run that fails is a row of `runs`, and does not fail its job."""
    verdict: Verdict | None
    """The worst row of `checks`. Null until the job has succeeded, and for a job with no checks."""
    job_hash: str
    """As in the metadata of its tables."""
    created_at: datetime
    ended_at: datetime | None
    links: JobLinks
    name: str | None
    labels: dict[str, str]
    project: str
    """That of the key which sent it."""


class JobEnded(Reply):
    """The body of a webhook."""

    type: Literal["job.ended"]
    timestamp: datetime
    """When the job ended."""
    data: JobState


class PageLinks(Reply):
    next: str | None
    """Null on the last page."""


class JobList(Reply):
    jobs: list[JobState]
    """Newest first."""
    links: PageLinks


class TableLinks(Reply):
    parquet: str
    csv: str
    # A field named `json` would hide a method of pydantic's.
    json_: str

    model_config = ConfigDict(
        alias_generator=lambda name: name.rstrip("_"), validate_by_name=True, serialize_by_alias=True
    )


class TableEntry(Reply):
    name: str
    rows: int
    links: TableLinks


class TableList(Reply):
    tables: list[TableEntry]


class ModelReceipt(Reply):
    id: str
    """A hash of the content. Give it as a job's `model`."""
    warnings: list[str]


class ModelEntry(Reply):
    id: str
    name: str | None
    uploaded_at: datetime
    """The last time."""


class ModelList(Reply):
    models: list[ModelEntry]
    """In the order of their ids."""
    links: PageLinks


class MotionEntry(ModelEntry):
    dt: float
    points: int


class MotionList(Reply):
    motions: list[MotionEntry]
    """In the order of their ids."""
    links: PageLinks


class MotionSummary(Reply):
    id: str
    """A hash of the content, name included. Give it in a job's `motions` as `{"id": ...}`."""
    name: str | None
    dt: float
    points: int
    pga: float
    """In g."""
    pgv: float
    """In m/s, integrated from rest with no baseline correction."""
    arias_intensity: float
    """In m/s."""
    duration_5_95: float
    """The seconds between 5 % and 95 % of the Arias intensity."""
    duration_5_75: float


class MotionReceipt(Reply):
    motions: list[MotionSummary]
    """One for each channel of each file, in the order sent."""
    vertical: list[int]
    """The places in `motions`, from 0, of those that their files mark as vertical."""
    skipped: list[str]
    """The files in a zip that hold no acceleration, each with the reason."""
    warnings: list[str]


class MotionDetail(MotionSummary):
    units: AccelerationUnit
    acceleration: list[float]


class SuiteEntry(Reply):
    name: str
    motions: int
    """How many it has."""


class SuiteList(Reply):
    suites: list[SuiteEntry]
    """By name."""


class ExampleEntry(Reply):
    name: str
    about: str
    analysis: str
    """The analysis's `type`."""


class ExampleList(Reply):
    examples: list[ExampleEntry]


class Validation(Reply):
    runs: int
    """What the job's `progress` would count up to."""
    warnings: list[str]


class RecordSpectrum(Reply):
    damping: float
    periods: list[float]
    """In seconds."""
    sa: list[float]
    """Pseudo-acceleration in g, with the record's `scale`."""


class Health(Reply):
    status: Literal["ok"]


class ProblemFault(Reply):
    pointer: str
    """A JSON pointer into the body, or `/NAME` for a parameter or a form's field."""
    detail: str


class Problem(Reply):
    """An error, after RFC 9457."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[ProblemFault]
    """Each fault of refused input."""
