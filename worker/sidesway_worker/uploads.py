"""A project's models, motions and suites. An id is the hash of the content, so storing twice makes no second copy."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import islice
from typing import Any, Literal, NamedTuple, TypeVar, get_args

import numpy as np
from pydantic import ValidationError
from pydantic_core import from_json, to_json

from sidesway_spec.base import Part
from sidesway_spec.errors import InputError
from sidesway_spec.frame import Frame
from sidesway_spec.motions import Components, Motion, Record, StoredMotion
from sidesway_spec.suites import NameTaken, Suite, file_name
from sidesway_worker.blobs import Blobs, together
from sidesway_worker.records import Document, MissingRecord, Records, set_apart

Kind = Literal["models", "motions"]
_Upload = TypeVar("_Upload", bound=Part)

UNLISTED = "unlisted"
"""Marks a motion that nobody uploaded: format 1 made it to hold the samples of others. It lasts as long as they do."""


class Entry(NamedTuple):
    id: str
    uploaded_at: datetime
    document: Document


class _Motions(NamedTuple):
    """Records, ready to be written."""

    ids: list[str]
    documents: dict[str, Document]
    samples: dict[str, np.ndarray]

    @classmethod
    def of(cls, records: list[Record]) -> "_Motions":
        # An id takes printing every sample, and a suite may name one record many times.
        marks = [(id(record.acceleration), record.model_dump_json(exclude={"acceleration"})) for record in records]
        distinct = dict(zip(marks, records, strict=True))
        ids = {mark: record.content_hash() for mark, record in distinct.items()}
        documents, samples = set_apart(distinct.values())
        return cls([ids[mark] for mark in marks], dict(zip(ids.values(), documents, strict=True)), samples)


class Uploads:
    """The solver's `Catalogue`. Make one for each request, as it remembers the suites that it has read."""

    def __init__(self, blobs: Blobs, folder: str = "") -> None:
        """`folder` is the project's."""
        self._blobs, self._folder, self._records = blobs, folder, Records(blobs)
        self._in_suites: dict[str, dict[str, Document]] = {}

    def add_model(self, frame: Frame) -> str:
        # Written again if it is there, so that it expires from now.
        self._blobs.write(self._key("models", id := frame.content_hash()), frame.to_json(), replace=True)
        return id

    def add_motions(self, records: list[Record], on_ready: Callable[[], None] = lambda: None) -> list[str]:
        """`on_ready` is called when only the writing is left."""
        motions = _Motions.of(records)
        on_ready()
        self._write(motions)
        return motions.ids

    def model(self, id: str) -> Frame | None:
        return _checked(Frame, self.document("models", id), id)

    def motion(self, id: str, suite: str | None = None) -> Record | None:
        document = self.document("motions", id) if suite is None else dict(self._in_suites[suite][id])
        if document is None:
            return None
        unlisted = document.pop(UNLISTED, False)
        try:
            self._records.fill_in([document])
        except MissingRecord as error:
            # Unless it was deleted as we read.
            if unlisted or (suite is None and self.document("motions", id) is None):
                return None
            raise InputError(str(error)) from None
        return _checked(Record, document, id)

    def document(self, kind: Kind, id: str) -> Document | None:
        data = _is_id(id) and self._blobs.read(self._key(kind, id))
        return from_json(data) if data else None

    def ids(self, kind: Kind, after: str = "") -> Iterator[tuple[str, datetime]]:
        """In order, each with the time of its last upload."""
        for name, uploaded_at in self._blobs.dated(self._folder + kind, after and f"{after}.json"):
            yield name.removesuffix(".json"), uploaded_at

    def page(self, kind: Kind, count: int, after: str = "") -> list[Entry]:
        def entry(found: tuple[str, datetime]) -> Entry | None:
            document = self.document(kind, found[0])
            if document is None or UNLISTED in document:
                return None
            # A frame may be large, and a list has only its name.
            return Entry(*found, document if kind == "motions" else {"name": document.get("name")})

        ids, entries = self.ids(kind, after), list[Entry]()
        while batch := list(islice(ids, count - len(entries))):
            entries += filter(None, together(entry, batch))
        return entries

    def delete(self, kind: Kind, id: str) -> bool:
        """Whether there was one. Jobs and suites have their own hold on what they use."""
        return _is_id(id) and self._delete(self._key(kind, id))

    def expire(self, cutoff: datetime) -> int:
        """Delete the models and motions that were last uploaded before then, and count them."""
        old = [
            self._key(kind, id) for kind in get_args(Kind) for id, uploaded_at in self.ids(kind) if uploaded_at < cutoff
        ]

        def delete(key: str) -> None:
            # It may have been uploaded again since the listing.
            if (uploaded_at := self._blobs.written_at(key)) and uploaded_at < cutoff:
                self._blobs.delete(key)

        together(delete, old)
        return len(old)

    def add_suite(self, suite: Suite, on_ready: Callable[[], None] = lambda: None) -> Suite:
        """Keep a suite whose records are written out, and give it as it is kept, with their ids in their place."""
        records = [each.model_copy(update={"scale": 1.0}) for motion in suite.motions for each in _records_of(motion)]
        motions = _Motions.of(records)
        kept = suite.model_copy(update={"motions": _by_id(suite.motions, iter(motions.ids))})
        content = from_json(kept.to_json()) | {"records": motions.documents}
        on_ready()
        self._write(motions)
        self._blobs.write(self._suite_key(suite.name), to_json(content))
        if self.suite(suite.name) != kept:
            raise NameTaken(suite.name)
        self._records.keep(motions.samples)
        return kept

    def suite(self, name: str) -> Suite | None:
        if not (data := self._blobs.read(self._suite_key(name))):
            return None
        content = from_json(data)
        self._in_suites[name] = content.pop("records")
        return _checked(Suite, content, name)

    def suite_documents(self) -> Iterator[Document]:
        folder = f"{self._folder}suites"
        return map(
            from_json, filter(None, (self._blobs.read(f"{folder}/{name}") for name in self._blobs.names(folder)))
        )

    def suite_sizes(self) -> dict[str, int]:
        """The number of motions in each suite, by name."""
        return dict(sorted((suite["name"], len(suite["motions"])) for suite in self.suite_documents()))

    def delete_suite(self, name: str) -> bool:
        """Whether there was one. Its motions stay."""
        return self._delete(self._suite_key(name))

    def _write(self, motions: _Motions) -> None:
        def write(id: str) -> None:
            self._blobs.write(self._key("motions", id), to_json(motions.documents[id]), replace=True)

        # First so that no motion is ever without its samples, and again for the rule of `Records`.
        self._records.keep(motions.samples)
        together(write, motions.documents)
        self._records.keep(motions.samples)

    def _delete(self, key: str) -> bool:
        found = self._blobs.exists(key)
        self._blobs.delete(key)
        return found

    def _key(self, kind: Kind, id: str) -> str:
        return f"{self._folder}{kind}/{id}.json"

    def _suite_key(self, name: str) -> str:
        return f"{self._folder}suites/{file_name(name)}"


def all_uploads(blobs: Blobs) -> list[Uploads]:
    """Of every project that has stored anything, even one that no longer has a key."""
    return [Uploads(blobs), *(Uploads(blobs, f"projects/{name}/") for name in blobs.names("projects"))]


def _is_id(text: str) -> bool:
    """An id is a caller's text, and only a hash may become part of a key."""
    return re.fullmatch("[0-9a-f]{64}", text) is not None


def _records_of(motion: Motion) -> list[Record]:
    channels = motion.channels.values() if isinstance(motion, Components) else [motion]
    return [channel for channel in channels if isinstance(channel, Record)]


def _by_id(motions: list[Motion], ids: Iterator[str]) -> list[Motion]:
    """`ids` are those of the motions' records, in order."""

    def stored(motion: Motion) -> Motion:
        if isinstance(motion, Components):
            return motion.model_copy(update={axis: stored(each) for axis, each in motion.channels.items()})
        assert isinstance(motion, Record)
        return StoredMotion(id=next(ids), name=motion.name, scale=motion.scale)

    return list(map(stored, motions))


def _checked(kind: type[_Upload], document: dict[str, Any] | None, id: str) -> _Upload | None:
    try:
        return None if document is None else kind.model_validate(document)
    except ValidationError as error:
        raise InputError(f"this version no longer takes the upload '{id}': {error.errors()[0]['msg']}") from error
