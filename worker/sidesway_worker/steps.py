"""What a worker does with a message: run a chunk, or merge."""

import errno
import logging
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass

import pyarrow as pa
from redis import RedisError

from sidesway._engine import Control, Halted, Study, Tables, build, prepare
from sidesway_spec.errors import SideswayError
from sidesway_worker import parts
from sidesway_worker.attempts import Attempts
from sidesway_worker.blobs import is_full
from sidesway_worker.board import Claim, Lease
from sidesway_worker.dispatch import Dispatcher, despite_redis
from sidesway_worker.eviction import evictable
from sidesway_worker.logs import about_job, about_project
from sidesway_worker.notes import Outcome, Ticket
from sidesway_worker.watch import watched

log = logging.getLogger(__name__)

MOST_SETBACKS = 10
_JOBS_KEPT = 8
# A message that is for another build goes back to the queue, but not so soon that this process does nothing else.
_HAND_BACK_SECONDS = 0.05


class _Setback(Exception):
    """A try at a step came to nothing, through no fault of the job's."""


@dataclass
class _Job:
    """What a process keeps of a job between its steps, so that a chunk costs the store one write and no more."""

    ticket: Ticket
    has_marks: bool
    study: Study | None = None


class Worker:
    """One process's part in the jobs. A step may be done twice, even at once: the first to publish stands."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher, self._store, self._board = dispatcher, dispatcher.store, dispatcher.board
        self._jobs: dict[str, _Job] = {}

    def work(self, lease: Lease) -> None:
        with about_job(lease.job):
            goes_on = False
            with despite_redis(lease.job):
                goes_on = self._take(lease)
            (self._dispatcher.top_up if goes_on else self._dispatcher.advance)(lease.job)

    def _take(self, lease: Lease) -> bool:
        """Gives whether the job simply goes on, with no need to ask the store how it stands."""
        claim = self._board.claim(lease)
        if claim is Claim.ANOTHER_BUILDS:
            time.sleep(_HAND_BACK_SECONDS)
        if claim in (Claim.NEEDLESS, Claim.ANOTHER_BUILDS):
            return True
        with ExitStack() as logging_context:
            try:
                if (job := self._open(lease.job)) is None:
                    return False
                logging_context.enter_context(about_project(job.ticket.project))
                if claim is Claim.GRANTED:
                    return self._hold(job, lease)
                log.warning("the build that began the job has no worker left, so its runs start again")
                self._dispatcher.post(job.ticket, takeover=True)
            except (OSError, _Setback) as error:
                # The lease is left to lapse, which spaces out the tries.
                self._hold_up(lease, error)
        return False

    def _open(self, id: str) -> _Job | None:
        if id not in self._dispatcher.open_jobs:
            return None
        if id not in self._jobs and (ticket := self._store.ticket(id)):
            kept = [(other, job) for other, job in self._jobs.items() if self._board.is_posted(other)]
            self._jobs = dict(kept[1 - _JOBS_KEPT :]) | {id: _Job(ticket, self._store.has_marks(id))}
        return self._jobs.get(id)

    def _hold(self, job: _Job, lease: Lease) -> bool:
        """Do the step, and after the last chunk the merge too, as the study is at hand here."""
        ticket, attempts = job.ticket, Attempts(self._store, lease)
        chunk_done = was_last = False
        try:
            with watched(self._dispatcher, lease) as control, self._board.attempt(lease) as again:
                # Marks cost a write for each run, so they are kept only once the step has lost a process.
                suspect = attempts if again or (job.has_marks and attempts.exist()) else None
                if lease.step == ticket.merge_step:
                    self._merge(job, suspect, control)
                else:
                    chunk_done, was_last = True, self._chunk(job, lease.step, suspect, control)
        except Halted:
            pass
        except Exception as error:
            if self._store.is_open(ticket.id):
                # Redis or the store is at fault, not the job, and the step is tried again.
                if isinstance(error, RedisError | OSError | _Setback):
                    raise
                log.error("job %s failed", ticket.id, exc_info=error)
                self._fail(ticket, str(error) if isinstance(error, SideswayError) else f"internal error: {error!r}")
        self._board.release(lease)
        return self._take(lease._replace(step=ticket.merge_step)) if was_last else chunk_done

    def _hold_up(self, lease: Lease, error: OSError | _Setback) -> None:
        """A job waits for room, and through an outage. But if the store works for all else, it never will for this."""
        cause = str(getattr(error, "strerror", None) or error)
        log.error(trouble := f"the job is held up, and goes on once its store can be used: {cause}")
        self._board.note_trouble(lease.job, trouble)
        if isinstance(error, OSError) and (is_full(error) or error.errno == errno.EFBIG):
            return
        with suppress(OSError):
            self._store.check_writing()
            if self._board.count_setback(lease) >= MOST_SETBACKS and (ticket := self._store.ticket(lease.job)):
                self._fail(ticket, f"the job made no progress in {MOST_SETBACKS} tries at one step: {cause}")

    def _chunk(self, job: _Job, chunk: int, suspect: Attempts | None, control: Control) -> bool:
        """True if only the merge is left."""
        ticket = job.ticket
        runs = ticket.runs(chunk)
        # A process that died may have got as far as to publish.
        if not (suspect and self._store.has_part(ticket.id, chunk)):
            study = self._study(job, suspect)
            if suspect:
                # Run by run, so that the next death points to its cause.
                pieces = [self._single(study, run, suspect, control) for run in runs]
                tables = {name: pa.concat_tables(piece[name] for piece in pieces) for name in study.chunk_tables}
            else:
                tables = _run(study, runs, control)
            with self._store.create_part(ticket.id, chunk) as file:
                parts.pack(study, tables, file)
        return self._board.complete(ticket.id, chunk, len(runs))

    def _single(self, study: Study, run: int, attempts: Attempts, control: Control) -> Tables:
        if attempts.is_endless(run):
            limit = self._dispatcher.settings.run_seconds
            return study.failed_run(run, f"the run did not end within the limit of {limit:g} s")
        if verdict := attempts.verdict(f"run-{run}"):
            return study.failed_run(run, f"the run {verdict}")
        with attempts.trying(f"run-{run}"):
            return _run(study, range(run, run + 1), control)

    def _merge(self, job: _Job, suspect: Attempts | None, control: Control) -> None:
        ticket = job.ticket
        _, unlisted = self._store.missing_chunks(ticket, build())
        if not all(self._store.has_part(ticket.id, chunk) for chunk in unlisted):
            # Redis is ahead of the store, as after a restore from backup.
            self._dispatcher.post(ticket, takeover=True)
            raise _Setback(f"the store lacks {len(unlisted):,} of the job's parts, which had been written to it")
        study = self._study(job, suspect)
        with _risking(suspect, "merge"):
            outcome = parts.merge(self._store, ticket, study, control)
        self._store.end(ticket.id, outcome)
        del self._jobs[ticket.id]

    def _study(self, job: _Job, suspect: Attempts | None) -> Study:
        if job.study is None:
            with _risking(suspect, "set-up"), evictable():
                study = prepare(self._store.job(job.ticket.id))
            if study.total != job.ticket.total:
                raise SideswayError("this build counts the job's runs otherwise than that which took it; send it again")
            job.study = study
        return job.study

    def _fail(self, ticket: Ticket, reason: str) -> None:
        done = 0
        # The store's fault may be the very reason.
        with suppress(OSError):
            done = self._dispatcher.progress(ticket).done
        self._store.end(ticket.id, Outcome(status="failed", done=done, error=reason))


def _run(study: Study, runs: range, control: Control) -> Tables:
    try:
        with evictable():
            return study.run_chunk(runs, control)
    finally:
        control.current_run = None


@contextmanager
def _risking(suspect: Attempts | None, work: str) -> Iterator[None]:
    """Work without which there is no result. If it keeps killing its process, the job fails."""
    if suspect and (verdict := suspect.verdict(work)):
        raise SideswayError(f"the job's {work} {verdict}")
    with suspect.trying(work) if suspect else nullcontext():
        yield
