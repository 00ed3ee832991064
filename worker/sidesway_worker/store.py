"""The jobs as they are kept. Redis may lose anything; what is here is enough to finish every job.

The layout is promised for good, and is set out in docs/store.md.
"""

import logging
import re
import uuid
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from datetime import UTC, datetime, timedelta
from typing import BinaryIO, TypeVar

from pydantic import ValidationError
from pydantic_core import from_json, to_json

from sidesway._build import build
from sidesway_spec import __version__
from sidesway_spec.errors import SideswayError
from sidesway_spec.job import Job
from sidesway_worker.blobs import Blobs, is_full
from sidesway_worker.formats import LABEL_KEY, open_format
from sidesway_worker.index import Index, entries, possible_entries
from sidesway_worker.notes import KeyClaim, Note, Outcome, Pending, Subject, Ticket, is_job_id
from sidesway_worker.projects import project_folder
from sidesway_worker.records import Records, set_apart

log = logging.getLogger(__name__)

_LONGEST_SUBMISSION = timedelta(hours=1)

_Note = TypeVar("_Note", bound=Note)


class JobStore:
    def __init__(self, blobs: Blobs) -> None:
        self._blobs, self._records = blobs, Records(blobs)
        self.id, self.index, self.readers = open_format(blobs).id, Index(blobs), blobs.readers

    def check(self) -> None:
        """Raises `OSError` unless the store is still there."""
        self._blobs.open(LABEL_KEY).close()

    def check_writing(self) -> None:
        """Raises `OSError` unless the store takes a write."""
        self._blobs.write(key := f"probes/{uuid.uuid4().hex}", b"trial")
        self._blobs.delete(key)

    def add(self, ticket: Ticket, job: Job, request_hash: str = "") -> KeyClaim:
        """Keep a job, unless another has its idempotency key. Gives the one that stands."""
        claim = ours = KeyClaim(request_hash=request_hash, ticket=ticket)
        try:
            self._mark_pending(ticket)
            self._write_input(ticket.id, job)
            # The key is claimed only now, so that a claim always has a whole job behind it.
            if ticket.key_hash:
                claim = self._first(_claim_key(ticket.project, ticket.key_hash), ours)
            self._issue(claim.ticket)
        finally:
            # What cannot be cleared away now, the reconciler clears later.
            with suppress(OSError):
                if not self._has_ticket(ticket.id) and not self._claim_of(ticket.id, ticket):
                    self.tidy(ticket.id)
                    self.settle(ticket.id)
        if claim == ours:
            facts = {"project": ticket.project, "event": "accepted", "runs": ticket.total}
            log.info("job %s accepted", ticket.id, extra={"facts": facts})
        return claim

    def claimed(self, project: str, key_hash: str) -> KeyClaim | None:
        """The job of an idempotency key. If its submission was cut short, this finishes it."""
        claim = self._read(KeyClaim, _claim_key(project, key_hash))
        if claim and not self._has_ticket(claim.ticket.id):
            # Or it has just been deleted, and then its key went first.
            if not self._claim_of(claim.ticket.id, claim.ticket):
                return None
            self._issue(claim.ticket)
        return claim

    def ticket(self, id: str) -> Ticket | None:
        """`id` may be a caller's text. Every other method takes only the id of a ticket."""
        return self._read(Ticket, f"jobs/{id}/ticket.json") if is_job_id(id) else None

    def ids(self, after: str = "") -> Iterator[str]:
        """Newest first. One may be of a job that is only now being written, or removed."""
        return self._blobs.names("jobs", after)

    def job(self, id: str) -> Job:
        if (data := self._blobs.read(f"jobs/{id}/job.json")) is None:
            raise SideswayError("the job's input is missing from the store")
        document = from_json(data)
        self._records.fill_in(document.get("motions", []))
        try:
            return Job.model_validate(document)
        except ValidationError as error:
            fault = error.errors()[0]["msg"]
            raise SideswayError(f"version {__version__} no longer takes this job ({fault}); send it again") from error

    def records_of(self, id: str) -> frozenset[str]:
        return frozenset(from_json(self._blobs.read(f"jobs/{id}/records.json") or b"[]"))

    def outcome(self, id: str) -> Outcome | None:
        return self._read(Outcome, f"jobs/{id}/outcome.json")

    def end(self, id: str, outcome: Outcome) -> None:
        """The first outcome stands."""
        if self._blobs.exists(f"jobs/{id}/outcome.json") or (ticket := self.ticket(id)) is None:
            return
        self.index.add(filed := entries(id, ticket, outcome))
        first = self._first(f"jobs/{id}/outcome.json", outcome)
        if not self._has_ticket(id):
            self.index.remove(filed)
        elif first != outcome:
            self.index.remove(filed - entries(id, ticket, first))
        else:
            facts = {"project": ticket.project, "event": "ended", "status": outcome.status, "runs": outcome.done}
            log.info("job %s %s", id, outcome.status, extra={"facts": facts})

    def is_unannounced(self, id: str) -> bool:
        """Whether the job's webhook is yet to go into the outbox. A job that is settled is past that."""
        return not self._blobs.exists(f"jobs/{id}/announced") and self._blobs.exists(f"pending/{id}")

    def note_announced(self, id: str) -> None:
        self._blobs.write(f"jobs/{id}/announced", b"")

    def is_open(self, id: str) -> bool:
        """Whether the job has neither ended nor been deleted."""
        return not self._blobs.exists(f"jobs/{id}/outcome.json") and self._has_ticket(id)

    def create_part(self, id: str, chunk: int) -> AbstractContextManager[BinaryIO]:
        return self._blobs.create(f"jobs/{id}/parts/{_part_name(chunk)}")

    def open_part(self, id: str, chunk: int) -> BinaryIO:
        return self._blobs.open(f"jobs/{id}/parts/{_part_name(chunk)}")

    def has_part(self, id: str, chunk: int) -> bool:
        return self._blobs.exists(f"jobs/{id}/parts/{_part_name(chunk)}")

    def missing_chunks(self, ticket: Ticket, owner: str | None = None) -> tuple[str, list[int]]:
        """A build, and the chunks that it has yet to do. By default that which has done the most, if any has."""
        names = (name.removesuffix(".arrows") for name in self._blobs.names(f"jobs/{ticket.id}/parts"))
        parts = [name.partition("-") for name in names if re.fullmatch(r"[0-9]+-.+", name)]
        builds = Counter(tag for _, _, tag in parts)
        owner = owner or max(builds, key=builds.__getitem__, default="")
        present = {int(chunk) for chunk, _, tag in parts if tag == owner}
        return owner, [chunk for chunk in range(ticket.merge_step) if chunk not in present]

    def has_marks(self, id: str) -> bool:
        return any(self._blobs.names(f"jobs/{id}/parts/marks"))

    def mark(self, id: str, step: int, mark: str) -> None:
        self._blobs.write(f"jobs/{id}/parts/marks/{step}/{mark}", b"")

    def unmark(self, id: str, step: int, mark: str) -> None:
        self._blobs.delete(f"jobs/{id}/parts/marks/{step}/{mark}")

    def marks(self, id: str, step: int) -> set[str]:
        return set(self._blobs.names(f"jobs/{id}/parts/marks/{step}"))

    def create_table(self, id: str, name: str) -> AbstractContextManager[BinaryIO]:
        return self._blobs.create(_table_key(id, name, build()))

    def open_table(self, id: str, name: str, computed_by: str) -> BinaryIO:
        return self._blobs.open(_table_key(id, name, computed_by))

    def drop_contents(self, id: str) -> None:
        """Make room, for a job that is about to be withdrawn."""
        for folder in ("parts", "results"):
            self._blobs.delete_folder(f"jobs/{id}/{folder}")
        self._blobs.delete(f"jobs/{id}/job.json")

    def unsettled(self, after: str = "") -> list[str]:
        """Every unfinished job, and any that is yet to be cleared up after. Newest first."""
        return list(filter(is_job_id, self._blobs.names("pending", after)))

    def can_advance(self, id: str) -> bool:
        """For a job that is unsettled. One that is being written just now is to be left alone."""
        return self._has_ticket(id) or self._recover(id)

    def withdraw(self, ticket: Ticket) -> None:
        """Make the job cease to exist. `tidy` removes its files."""
        try:
            self._mark_pending(ticket, withdrawn=True)
        except OSError as error:
            # Deleting jobs is how a full disk is cured.
            if not is_full(error):
                raise
        if ticket.key_hash and self._claim_of(ticket.id, ticket):
            self._blobs.delete(_claim_key(ticket.project, ticket.key_hash))
        self._blobs.delete(f"jobs/{ticket.id}/ticket.json")
        self.index.remove(possible_entries(ticket.id, ticket))

    def tidy(self, id: str) -> None:
        """Remove what a job that has ended, or was withdrawn, no longer needs."""
        if not self._has_ticket(id):
            self._blobs.delete_folder(f"jobs/{id}")
        elif outcome := self.outcome(id):
            self._blobs.delete_folder(f"jobs/{id}/parts")
            if outcome.status != "succeeded":
                self._blobs.delete_folder(f"jobs/{id}/results")
            elif outcome.build:
                # Another build may have begun to merge.
                for name in set(self._blobs.names(f"jobs/{id}/results")) - {outcome.build}:
                    delete = self._blobs.delete if name.endswith(".parquet") else self._blobs.delete_folder
                    delete(f"jobs/{id}/results/{name}")

    def settle(self, id: str) -> None:
        """Tell the reconciler that nothing is left to do."""
        self._blobs.delete(f"pending/{id}")

    def _has_ticket(self, id: str) -> bool:
        return self._blobs.exists(f"jobs/{id}/ticket.json")

    def _write_input(self, id: str, job: Job) -> None:
        motions, samples = set_apart(job.motions)
        if samples:
            self._blobs.write(f"jobs/{id}/records.json", to_json(sorted(samples)))
            self._records.keep(samples)
        document = job.model_dump(mode="json", exclude={"motions"}, exclude_defaults=True)
        self._blobs.write(f"jobs/{id}/job.json", to_json(document | ({"motions": motions} if motions else {})))

    def _issue(self, ticket: Ticket) -> None:
        self._write(f"jobs/{ticket.id}/ticket.json", ticket)

    def _claim_of(self, id: str, job: Subject) -> KeyClaim | None:
        """The claim on the job's idempotency key, if it is for this job."""
        claim = self._read(KeyClaim, _claim_key(job.project, job.key_hash)) if job.key_hash else None
        return claim if claim and claim.ticket.id == id else None

    def _mark_pending(self, ticket: Ticket, withdrawn: bool = False) -> None:
        mark = Pending(**ticket.model_dump(include=Subject.model_fields.keys() - {"at"}), withdrawn=withdrawn)
        self._write(f"pending/{ticket.id}", mark)

    def _recover(self, id: str) -> bool:
        """Take over a submission or a deletion that was cut short. False while it may still be under way."""
        mark = self._read(Pending, f"pending/{id}")
        if mark is None or not (mark.withdrawn or datetime.now(UTC) - mark.at > _LONGEST_SUBMISSION):
            return False
        if claim := self._claim_of(id, mark):
            self._issue(claim.ticket)
        else:
            self.index.remove(possible_entries(id, mark))
        return True

    def _read(self, kind: type[_Note], key: str) -> _Note | None:
        data = self._blobs.read(key)
        return None if data is None else kind.model_validate_json(data)

    def _write(self, key: str, note: Note) -> None:
        self._blobs.write(key, note.model_dump_json().encode())

    def _first(self, key: str, note: _Note) -> _Note:
        """Write the note, and give the one that stands."""
        self._write(key, note)
        return self._read(type(note), key) or note


def _part_name(chunk: int) -> str:
    """Two builds may differ in their columns or their numbers, so a table never mixes their parts."""
    return f"{chunk}-{build()}.arrows"


def _table_key(id: str, name: str, computed_by: str) -> str:
    """Nor does a job mix their tables."""
    return f"jobs/{id}/results/{computed_by and computed_by + '/'}{name}.parquet"


def _claim_key(project: str, key_hash: str) -> str:
    return f"{project_folder(project)}keys/{key_hash}"
