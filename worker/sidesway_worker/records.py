"""The samples of ground motions, kept once each under a hash of their content, for jobs and uploads to refer to."""

import hashlib
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from sidesway_spec.errors import SideswayError
from sidesway_spec.motions import Components, Motion, Record
from sidesway_worker.blobs import Blobs, together

Document = dict[str, Any]
"""A motion as JSON, in which a reference may stand for a record's `acceleration`."""

# Fewer take less room as text than as a file of their own.
_FEWEST_SAMPLES = 128
# Beside the records, so that setting one aside needs no new folder on a full disk.
_RETIRED = "records/retired."
_LONGEST_SWEEP = timedelta(hours=1)


class MissingRecord(SideswayError):
    """The store has lost a record's samples, or changed them."""


def set_apart(motions: Iterable[Motion]) -> tuple[list[Document], dict[str, np.ndarray]]:
    """Each motion as a document, and the samples that those refer to, by their hashes."""
    samples: dict[str, np.ndarray] = {}

    def document(motion: Motion) -> Document:
        if isinstance(motion, Components):
            channels = {axis: document(channel) for axis, channel in motion.channels.items()}
            return motion.model_dump(mode="json", exclude=set(channels), exclude_defaults=True) | channels
        if not isinstance(motion, Record) or len(motion.acceleration) < _FEWEST_SAMPLES:
            return motion.model_dump(mode="json", exclude_defaults=True)
        values = np.ascontiguousarray(motion.acceleration, "<f8")
        samples[digest := hashlib.sha256(values.data).hexdigest()] = values
        reference = {"acceleration": {"record": digest, "points": len(values)}}
        return motion.model_dump(mode="json", exclude={"acceleration"}, exclude_defaults=True) | reference

    return list(map(document, motions)), samples


def referred_to(documents: Iterable[Document]) -> set[str]:
    return {channel["acceleration"]["record"] for channel in _referring(documents)}


def count_points(document: Document) -> int:
    acceleration = document["acceleration"]
    return acceleration["points"] if isinstance(acceleration, dict) else len(acceleration)


def _referring(documents: Iterable[Document]) -> Iterator[Document]:
    for document in documents:
        for channel in (document, *(document[axis] for axis in "xyz" if axis in document)):
            if isinstance(channel.get("acceleration"), dict):
                yield channel


class Records:
    """Safe from a sweep by one rule on each side, with no lock.

    A writer calls `keep` after its reference is in the store. A sweep first retires a record, which moves it aside,
    then looks for references again, and only then discards it. So the writer finds it gone, or the sweep finds it used.
    """

    def __init__(self, blobs: Blobs) -> None:
        self._blobs = blobs

    def keep(self, samples: dict[str, np.ndarray]) -> None:
        def keep_one(digest: str) -> None:
            if not self._blobs.exists(f"records/{digest}"):
                self._blobs.write(f"records/{digest}", samples[digest].tobytes())

        together(keep_one, samples)

    def fill_in(self, documents: list[Document]) -> None:
        """Put the samples in place of each reference."""
        digests = list(referred_to(documents))
        found = together(self._read, digests) if self._blobs.readers > 1 else map(self._read, digests)
        samples = dict(zip(digests, found, strict=True))
        for channel in _referring(documents):
            channel["acceleration"] = samples[channel["acceleration"]["record"]]

    def digests(self) -> set[str]:
        return {name for name in self._blobs.names("records") if "." not in name}

    def retire(self, digest: str) -> str:
        """Gives the name to `restore` or `discard` it by, which no other sweep has."""
        name = f"{digest}.{uuid.uuid4().hex}"
        self._blobs.move(f"records/{digest}", _RETIRED + name)
        return name

    def restore(self, name: str) -> None:
        self._blobs.move(_RETIRED + name, f"records/{name.partition('.')[0]}")

    def discard(self, name: str) -> None:
        self._blobs.delete(_RETIRED + name)

    def restore_abandoned(self) -> None:
        """A sweep that is killed leaves what it had retired."""
        for name in self._retired():
            if (at := self._blobs.written_at(_RETIRED + name)) and datetime.now(UTC) - at > _LONGEST_SWEEP:
                self.restore(name)

    def _retired(self) -> list[str]:
        folder, _, start = _RETIRED.partition("/")
        return [name.removeprefix(start) for name in self._blobs.names(folder, after=start) if name.startswith(start)]

    def _read(self, digest: str) -> np.ndarray:
        for key in self._places(digest):
            with suppress(FileNotFoundError), self._blobs.open(key) as file:
                if hashlib.sha256(data := file.read()).hexdigest() != digest:
                    raise MissingRecord(f"the store's {key} is damaged; delete that file and send the record again")
                return np.frombuffer(data, "<f8")
        raise MissingRecord(f"the store has lost records/{digest}; send the record again")

    def _places(self, digest: str) -> Iterator[str]:
        """A sweep may move it aside, and back, as we look."""
        for _ in range(3):
            yield f"records/{digest}"
            yield from (_RETIRED + name for name in self._retired() if name.startswith(digest))
