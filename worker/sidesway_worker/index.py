"""A project's ended jobs, filed so that a filtered list reads only the jobs that match, however rare they are.

An entry is an empty blob. Each job is at `index/SCOPE/STATUS.ANALYSIS/ID`, for the scope `all` and for a hash of its
model's name, and at `index/tags/TAG/ID` for its hash, its verdict and each of its labels. Entries are written before
the outcome, so none is ever missing, but one may be out of date: the job's own notes decide.
"""

import hashlib
import heapq
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import get_args

from sidesway_spec.checks import Verdict
from sidesway_worker.blobs import Blobs, together
from sidesway_worker.notes import Ending, Outcome, Subject
from sidesway_worker.projects import project_folder


class Index:
    def __init__(self, blobs: Blobs) -> None:
        self._blobs = blobs

    def add(self, keys: set[str]) -> None:
        together(lambda key: self._blobs.write(key, b""), keys)

    def remove(self, keys: set[str]) -> None:
        together(self._blobs.delete, keys)
        for key in keys:
            if "/tags/" in key:
                self._blobs.prune(key.rpartition("/")[0])

    def ended(
        self, project: str, status: str | None, analysis: str | None, model: str | None, after: str
    ) -> Iterator[str]:
        """The ids that match, newest first. None matches anything."""
        scope = _scope(project, model)
        return union(
            self._blobs.names(f"{scope}/{shelf}", after)
            for shelf in self._blobs.names(scope)
            if status in (None, shelf.partition(".")[0]) and analysis in (None, shelf.partition(".")[2])
        )

    def tagged(self, project: str, tag: str, after: str) -> Iterator[str]:
        return self._blobs.names(_tag_folder(project, tag), after)


def entries(id: str, subject: Subject, outcome: Outcome) -> set[str]:
    shelves = {
        f"{_scope(subject.project, model)}/{outcome.status}.{subject.analysis}" for model in (None, subject.model_name)
    }
    tagged = {_tag_folder(subject.project, tag) for tag in tags(subject.job_hash, outcome.verdict, subject.label_texts)}
    return {f"{folder}/{id}" for folder in shelves | tagged}


def possible_entries(id: str, subject: Subject) -> set[str]:
    """However the job ended."""
    outcomes = [Outcome(status=status, done=0) for status in get_args(Ending)]
    outcomes += [Outcome(status="succeeded", done=0, verdict=verdict) for verdict in get_args(Verdict)]
    return {key for outcome in outcomes for key in entries(id, subject, outcome)}


def tags(job_hash: str | None, verdict: str | None, labels: Iterable[str]) -> set[str]:
    """`labels` are each KEY:VALUE."""
    marks = [("hash", job_hash), ("verdict", verdict), *(("label", label) for label in labels)]
    return {f"{kind} {value}" for kind, value in marks if value}


def union(sources: Iterable[Iterator[str]]) -> Iterator[str]:
    """Of ids that come in order.

    >>> "".join(union([iter("abd"), iter("bc")]))
    'abcd'
    """
    return (id for id, _ in groupby(heapq.merge(*sources)))


def intersection(sources: list[Iterator[str]]) -> Iterator[str]:
    """It reads no source beyond the end of the shortest.

    >>> "".join(intersection([iter("abdeg"), iter("bcdgh"), iter("abcdefg")]))
    'bdg'
    """
    heads = [next(source, "") for source in sources]
    while all(heads):
        if (lowest := min(heads)) == max(heads):
            yield lowest
        heads = [next(source, "") if head == lowest else head for source, head in zip(sources, heads, strict=True)]


def _scope(project: str, model: str | None) -> str:
    return f"{project_folder(project)}index/{'all' if model is None else _hashed(model)}"


def _tag_folder(project: str, tag: str) -> str:
    return f"{project_folder(project)}index/tags/{_hashed(tag)}"


def _hashed(text: str) -> str:
    """A name is a caller's text, and only a hash may become part of a key."""
    return hashlib.sha256(text.encode()).hexdigest()[:32]
