"""A job's life, from its acceptance to its end. The API and the workers both go through here."""

import hashlib
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from kombu.exceptions import OperationalError
from pydantic_core import to_json
from redis import RedisError

from sidesway._engine import build, check_job, resolve
from sidesway_spec import __version__
from sidesway_spec.api import JobEnded
from sidesway_spec.errors import InputError, SideswayError
from sidesway_spec.frame import Frame
from sidesway_spec.job import Job
from sidesway_worker.blobs import is_full, open_blobs
from sidesway_worker.board import Board, Progress
from sidesway_worker.broker import celery_app, queue_name, send_step
from sidesway_worker.notes import Outcome, Ticket, new_job_id
from sidesway_worker.open_jobs import OpenJobs
from sidesway_worker.outbox import Outbox
from sidesway_worker.projects import DEFAULT, project_folder
from sidesway_worker.redis_connection import connect
from sidesway_worker.settings import Settings
from sidesway_worker.states import Standing, job_state
from sidesway_worker.store import JobStore
from sidesway_worker.timers import Timers
from sidesway_worker.uploads import Uploads
from sidesway_worker.waiting import WaitingRoom

log = logging.getLogger(__name__)

SWEEP = "sweep-of-records"


class QueueFull(SideswayError):
    """As many jobs are unfinished as the operator allows."""


@contextmanager
def despite_redis(job: str) -> Iterator[None]:
    """For what the reconciler will do anyway, once Redis is back."""
    try:
        yield
    except (RedisError, OperationalError) as error:
        log.warning("job %s waits for Redis: %s", job, error)


class Dispatcher:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.blobs = settings, open_blobs(settings)
        self.store = JobStore(self.blobs)
        self.redis, self.queue = connect(settings.redis_url), queue_name(self.store.id)
        self.board = Board(self.redis, self.queue, settings.lease_seconds, build())
        self.timers, self.outbox = Timers(self.redis, self.queue), Outbox(self.blobs, self.redis, self.queue)
        self.celery = celery_app(settings, self.queue)
        # For questions that the store can answer too, if Redis is slow to.
        impatient = Board(connect(settings.redis_url, timeout=0.3), self.queue, settings.lease_seconds, build())
        self.open_jobs = OpenJobs(self.store, impatient, settings.lease_seconds)
        self.waiting = WaitingRoom(OpenJobs(self.store, impatient, seconds=60), self.board)

    def uploads(self, project: str) -> Uploads:
        return Uploads(self.blobs, project_folder(project))

    def submit(
        self, job: Job, key: str | None = None, project: str = DEFAULT, on_checked: Callable[[], None] = lambda: None
    ) -> Ticket:
        """Check a job and keep it. Once this returns, the job will end, whatever dies.

        Until `on_checked` is called, nothing new has been stored.
        """
        key_hash = hashlib.sha256(key.encode()).hexdigest() if key else None
        request_hash = _request_hash(job) if key else ""
        if not (claim := self.store.claimed(project, key_hash) if key_hash else None):
            self._require_room()
            ticket, job = self._plan(job, key_hash, project)
            # Others may have come during a long check.
            self._require_room()
            on_checked()
            claim = self.store.add(ticket, job, request_hash)
        self.advance(claim.ticket.id)
        if claim.request_hash != request_hash:
            raise InputError("this Idempotency-Key was already used for a different job", "/Idempotency-Key")
        return claim.ticket

    def advance(self, id: str) -> None:
        """Queue the job's next few steps, or clear up after it. Anyone may call this, at any time."""
        with despite_redis(id):
            ticket = self.store.ticket(id)
            outcome = self.store.outcome(id) if ticket else None
            if ticket and not outcome:
                if not self._offer(id):
                    self.post(ticket)
                    self._offer(id)
                return
            try:
                if ticket and outcome:
                    self._announce(ticket, outcome)
            finally:
                self._clear_away(id)
            self.store.settle(id)
            if not ticket:
                self.ask_for_sweep()

    def top_up(self, id: str) -> None:
        """As `advance`, but it takes Redis's word that the job is open, and then asks nothing of the store."""
        with suppress(RedisError, OperationalError):
            if self._offer(id):
                return
        self.advance(id)

    def post(self, ticket: Ticket, takeover: bool = False) -> None:
        """Tell Redis what is left to do. With `takeover`, that is all that this build has not done itself."""
        owner, missing = self.store.missing_chunks(ticket, build() if takeover else None)
        self.board.post(ticket.id, [*missing, ticket.merge_step], _runs_done(ticket, missing), owner, afresh=takeover)

    def cancel(self, ticket: Ticket) -> None:
        self.store.end(ticket.id, Outcome(status="cancelled", done=self.progress(ticket).done))
        self.advance(ticket.id)

    def delete(self, ticket: Ticket) -> None:
        if outcome := self.store.outcome(ticket.id):
            try:
                self._announce(ticket, outcome)
            except OSError as error:
                if not is_full(error):
                    raise
                # Deleting jobs is how a full disk is cured.
                self.store.drop_contents(ticket.id)
                self._announce(ticket, outcome)
        self.store.withdraw(ticket)
        self.advance(ticket.id)

    def ask_for_sweep(self) -> None:
        """After a deletion, which may have left records that nothing uses. Without Redis they wait for the next."""
        with suppress(RedisError):
            self.timers.set(SWEEP, 0)

    def unfinished(self) -> list[str]:
        """Newest first, from one listing. Without Redis it includes any that are being written or cleared away."""
        marked = self.store.unsettled()
        try:
            posted = self.board.posted()
        except RedisError:
            return marked
        return [id for id in marked if id in posted or self.store.is_open(id)]

    def progress(self, ticket: Ticket) -> Progress:
        return self.posted_progress(ticket) or self.stored_progress(ticket)

    def posted_progress(self, ticket: Ticket) -> Progress | None:
        with suppress(RedisError):
            return self.board.progress(ticket.id)
        return None

    def stored_progress(self, ticket: Ticket) -> Progress:
        done = _runs_done(ticket, self.store.missing_chunks(ticket)[1])
        return Progress(done > 0, done)

    def _require_room(self) -> None:
        if (limit := self.settings.max_unfinished_jobs) and len(self.unfinished()) >= limit:
            raise QueueFull(f"the service has its limit of {limit:,} unfinished jobs; send this one again later")

    def _plan(self, job: Job, key_hash: str | None, project: str) -> tuple[Ticket, Job]:
        job, doubts = resolve(job, catalogue=self.uploads(project))
        study = check_job(job)
        now = datetime.now(UTC)
        ticket = Ticket(
            at=now,
            id=new_job_id(now),
            project=project,
            name=job.name,
            labels=job.labels,
            analysis=job.analysis.type,
            model_name=job.model.name if isinstance(job.model, Frame) else None,
            job_hash=study.job_hash,
            bounds=[0, *(runs.stop for runs in study.plan())],
            warnings=doubts + study.warnings,
            key_hash=key_hash,
            version=__version__,
            notify=bool(self.settings.webhook_url),
        )
        return ticket, job

    def _offer(self, id: str) -> bool:
        """False if the job is not posted."""
        steps = self.board.offer(id)
        for step in steps or ():
            send_step(self.celery, id, step)
        return steps is not None

    def _announce(self, ticket: Ticket, outcome: Outcome) -> None:
        """A job stays pending until this is done, so no fault can come between its end and its webhook."""
        if (ticket.notify or self.settings.webhook_url) and self.store.is_unannounced(ticket.id):
            state = job_state(Standing.ended(ticket, outcome), self.settings.path_prefix)
            self.outbox.add(JobEnded(type="job.ended", timestamp=outcome.at, data=state))
            self.store.note_announced(ticket.id)

    def _clear_away(self, id: str) -> None:
        try:
            self.board.take_down(id)
        finally:
            self.store.tidy(id)


def _request_hash(job: Job) -> str:
    """A job's hash leaves out its name and labels, but with others it is another request."""
    if job.name is None and not job.labels:
        return job.content_hash()
    return hashlib.sha256(to_json([job.content_hash(), job.name, job.labels])).hexdigest()


def _runs_done(ticket: Ticket, missing: list[int]) -> int:
    return ticket.total - sum(len(ticket.runs(chunk)) for chunk in missing)
