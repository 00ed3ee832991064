"""A job's life, from its acceptance to its end. The API and the workers both go through here."""

import hashlib
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta

from kombu.exceptions import OperationalError
from redis import RedisError

from sidesway._engine import check_job, resolve
from sidesway_spec import __version__
from sidesway_spec.errors import InputError
from sidesway_spec.frame import Frame
from sidesway_spec.job import Job
from sidesway_worker.blobs import open_blobs
from sidesway_worker.board import Board, Progress
from sidesway_worker.broker import celery_app, queue_name, send_step
from sidesway_worker.notes import Outcome, Ticket, id_bound, new_job_id
from sidesway_worker.redis_connection import connect
from sidesway_worker.settings import Settings
from sidesway_worker.store import JobStore
from sidesway_worker.uploads import Uploads
from sidesway_worker.waiting import WaitingRoom

log = logging.getLogger(__name__)

# The reconciler has its own work to get back to.
_EXPIRY_SECONDS = 0.5


@contextmanager
def despite_redis(job: str) -> Iterator[None]:
    """For what the reconciler will do anyway, once Redis is back."""
    try:
        yield
    except (RedisError, OperationalError) as error:
        log.warning("job %s waits for Redis: %s", job, error)


class Dispatcher:
    def __init__(self, settings: Settings) -> None:
        blobs = open_blobs(settings)
        self.settings, self.store, self.uploads = settings, JobStore(blobs), Uploads(blobs)
        self.redis, self.queue = connect(settings.redis_url), queue_name(self.store.id)
        self.board = Board(self.redis, self.queue, settings.lease_seconds)
        self.celery = celery_app(settings, self.queue)
        self.waiting = WaitingRoom(self.store, self.board)
        self._expiry_due, self._expired_to = 0.0, ""

    def submit(self, job: Job, key: str | None = None) -> Ticket:
        """Check a job and keep it. Once this returns, the job will end, whatever dies."""
        key_hash = hashlib.sha256(key.encode()).hexdigest() if key else None
        request_hash = job.content_hash() if key else ""
        if not (claim := self.store.claimed(key_hash) if key_hash else None):
            claim = self.store.add(*self._plan(job, key_hash), request_hash)
        self.advance(claim.ticket.id)
        if claim.request_hash != request_hash:
            raise InputError("this Idempotency-Key was already used for a different job", "/Idempotency-Key")
        return claim.ticket

    def advance(self, id: str) -> None:
        """Queue the job's next few steps, or clear up after it. Anyone may call this, at any time."""
        with despite_redis(id):
            if self.store.is_open(id) and (ticket := self.store.ticket(id)):
                for step in self._offers(ticket):
                    send_step(self.celery, id, step)
                return
            try:
                self.board.take_down(id)
            finally:
                self.store.tidy(id)
            self.store.settle(id)

    def cancel(self, ticket: Ticket) -> None:
        self.store.end(ticket.id, Outcome(status="cancelled", done=self.progress(ticket).done))
        self.advance(ticket.id)

    def delete(self, ticket: Ticket) -> None:
        self.store.withdraw(ticket)
        self.advance(ticket.id)

    def expire(self) -> None:
        """Delete jobs that ended longer ago than the retention, if one is set. Brief, and cheap to call often."""
        days, start = self.settings.retention_days, time.monotonic()
        if days is None or start < self._expiry_due:
            return
        now = datetime.now(UTC)
        cutoff = now - timedelta(days=min(days, now.timestamp() / 86400))
        for id in self.store.ids(after=max(id_bound(cutoff), self._expired_to)):
            # Noted first, so that one damaged job does not hold up the rest.
            self._expired_to = id
            if (outcome := self.store.outcome(id)) and outcome.at < cutoff and (ticket := self.store.ticket(id)):
                self.delete(ticket)
            if time.monotonic() - start > _EXPIRY_SECONDS:
                return
        self._expiry_due, self._expired_to = start + min(60, 8640 * days), ""

    def progress(self, ticket: Ticket) -> Progress:
        with suppress(RedisError):
            if progress := self.board.progress(ticket.id):
                return progress
        done = _runs_done(ticket, self.store.missing_chunks(ticket))
        return Progress(done > 0, done)

    def _plan(self, job: Job, key_hash: str | None) -> tuple[Ticket, Job]:
        job, doubts = resolve(job, catalogue=self.uploads)
        study = check_job(job)
        now = datetime.now(UTC)
        ticket = Ticket(
            at=now,
            id=new_job_id(now),
            analysis=job.analysis.type,
            model_name=job.model.name if isinstance(job.model, Frame) else None,
            job_hash=study.job_hash,
            bounds=[0, *(runs.stop for runs in study.plan())],
            warnings=doubts + study.warnings,
            key_hash=key_hash,
            version=__version__,
        )
        return ticket, job

    def _offers(self, ticket: Ticket) -> list[int]:
        if (steps := self.board.offer(ticket.id, ticket.merge_step)) is None:
            missing = self.store.missing_chunks(ticket)
            self.board.post(ticket.id, [*missing, ticket.merge_step], _runs_done(ticket, missing))
            steps = self.board.offer(ticket.id, ticket.merge_step)
        return steps or []


def _runs_done(ticket: Ticket, missing: list[int]) -> int:
    return ticket.total - sum(len(ticket.runs(chunk)) for chunk in missing)
