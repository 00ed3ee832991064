"""Where jobs stand: one job, or a page of those that match a filter."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from itertools import islice, takewhile
from typing import NamedTuple, get_args

from sidesway_spec.api import Status
from sidesway_spec.checks import Verdict
from sidesway_worker.dispatch import Dispatcher
from sidesway_worker.index import intersection, tags, union
from sidesway_worker.notes import Ending, Ticket, id_bound
from sidesway_worker.projects import DEFAULT
from sidesway_worker.states import Standing
from sidesway_worker.store import JobStore


class Filter(NamedTuple):
    """None matches anything."""

    status: Status | None = None
    analysis: str | None = None
    model_name: str | None = None
    created_from: datetime | None = None
    created_before: datetime | None = None
    verdict: Verdict | None = None
    job_hash: str | None = None
    label: Sequence[str] = ()
    """Each is KEY:VALUE, and a job must have them all."""
    project: str = DEFAULT

    def admits(self, ticket: Ticket) -> bool:
        return (
            ticket.project == self.project
            and self.analysis in (None, ticket.analysis)
            and self.model_name in (None, ticket.model_name)
            and self.job_hash in (None, ticket.job_hash)
            and ticket.label_texts.issuperset(self.label)
        )


def standing(dispatcher: Dispatcher, ticket: Ticket) -> Standing:
    if outcome := dispatcher.store.outcome(ticket.id):
        return Standing.ended(ticket, outcome)
    if (progress := dispatcher.posted_progress(ticket)) is None:
        progress = dispatcher.stored_progress(ticket)
        # The parts go as soon as there is an outcome, so their count holds only if there is still none.
        if outcome := dispatcher.store.outcome(ticket.id):
            return Standing.ended(ticket, outcome)
    status: Status = "running" if progress.started else "queued"
    return Standing(ticket, status, progress.done, None, dispatcher.board.troubles(ticket.id))


def find_jobs(dispatcher: Dispatcher, wanted: Filter, count: int, after: str = "") -> list[Standing]:
    """The newest `count` jobs that match, of those older than the job `after`."""

    def look(id: str) -> Standing | None:
        if not (ticket := dispatcher.store.ticket(id)) or not wanted.admits(ticket):
            return None
        job = standing(dispatcher, ticket)
        verdict = job.outcome.verdict if job.outcome else None
        return job if wanted.status in (None, job.status) and wanted.verdict in (None, verdict) else None

    ids, readers = _candidates(dispatcher.store, wanted, after), dispatcher.store.readers
    found: list[Standing] = []
    with ThreadPoolExecutor(readers) as pool:
        while len(found) < count and (batch := list(islice(ids, max(count - len(found), readers)))):
            found += filter(None, pool.map(look, batch) if readers > 1 else map(look, batch))
    return found[:count]


def _candidates(store: JobStore, wanted: Filter, after: str) -> Iterator[str]:
    """The ids of every job that matches, newest first, and of no more others than there are unfinished jobs."""
    if wanted.created_before:
        after = max(after, id_bound(wanted.created_before))
    sources: list[Iterator[str]] = []
    # The unfinished are listed first, and in full, so that a job that ends meanwhile is in the index.
    if wanted.status not in get_args(Ending) and wanted.verdict is None:
        sources.append(iter(store.unsettled(after)))
    if wanted.status in (None, *get_args(Ending)):
        sources.append(_ended(store, wanted, after))
    if wanted.created_from:
        oldest = id_bound(wanted.created_from)
        return takewhile(lambda id: id < oldest, union(sources))
    return union(sources)


def _ended(store: JobStore, wanted: Filter, after: str) -> Iterator[str]:
    wanted_tags = tags(wanted.job_hash, wanted.verdict, wanted.label)
    sources = [store.index.tagged(wanted.project, tag, after) for tag in wanted_tags]
    if not sources or (wanted.status, wanted.analysis, wanted.model_name) != (None, None, None):
        sources.append(store.index.ended(wanted.project, wanted.status, wanted.analysis, wanted.model_name, after))
    return intersection(sources)
