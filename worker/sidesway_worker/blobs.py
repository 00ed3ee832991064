"""Where the truth is kept: named blobs that are written whole or not at all."""

import errno
import os
import shutil
import stat
import time
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO, TypeVar

from sidesway_spec.errors import SideswayError
from sidesway_worker.settings import Settings

_ABANDONED_SECONDS = 3600
_AT_ONCE = 16

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Blobs(ABC):
    """Keys are paths such as `jobs/7f3a/job.json`. Nothing here goes beyond what an object store offers."""

    readers = 1
    """How many small blobs are worth reading at once."""

    @abstractmethod
    def create(self, key: str, replace: bool = False) -> AbstractContextManager[BinaryIO]:
        """A file to fill. It is durable under `key` once the block ends. Without `replace`, the first stands."""

    @abstractmethod
    def open(self, key: str) -> BinaryIO:
        """The blob as a seekable file. Raises `FileNotFoundError`."""

    @abstractmethod
    def written_at(self, key: str) -> datetime | None:
        """None if there is no such blob."""

    @abstractmethod
    def names(self, folder: str, after: str = "") -> Iterator[str]:
        """The names directly under `folder` that sort after `after`, in order.

        A folder that has been emptied may still be among them.
        """

    @abstractmethod
    def dated(self, folder: str, after: str = "") -> Iterator[tuple[str, datetime]]:
        """As `names`, but only the blobs, each with the time at which it was written."""

    @abstractmethod
    def delete(self, key: str) -> None:
        """Remove the blob, if there is one."""

    @abstractmethod
    def delete_folder(self, folder: str) -> None:
        """Remove everything under the folder, if there is any."""

    def prune(self, folder: str) -> None:  # noqa: B027
        """Remove the folder if it is empty, where an empty one takes room."""

    def exists(self, key: str) -> bool:
        return self.written_at(key) is not None

    def move(self, key: str, target: str) -> None:
        """If the blob is there. It is always under one key or both. `target` is new, or has the same content."""
        if (data := self.read(key)) is not None:
            self.write(target, data)
            self.delete(key)

    def write(self, key: str, data: bytes, replace: bool = False) -> None:
        """Keep `data` under `key`, if nothing is there yet. Read it back to learn who won."""
        with self.create(key, replace) as file:
            file.write(data)

    def read(self, key: str) -> bytes | None:
        try:
            with self.open(key) as file:
                return file.read()
        except FileNotFoundError:
            return None


def is_full(error: OSError) -> bool:
    """Whether the store only lacks room."""
    return error.errno in (errno.ENOSPC, errno.EDQUOT)


def together(action: Callable[[_Item], _Result], items: Collection[_Item]) -> list[_Result]:
    """Several at once, since a write, or any request to a bucket, is all waiting."""
    if len(items) < 2:
        return list(map(action, items))
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        return list(pool.map(action, items))


def open_blobs(settings: Settings) -> Blobs:
    """The bucket that the settings name, or else the data folder's store."""
    if not settings.store_url:
        return FolderBlobs(settings.store)
    bucket, _, prefix = settings.store_url.removeprefix("s3://").partition("/")
    if not settings.store_url.startswith("s3://") or not bucket:
        raise SideswayError("SIDESWAY_STORE_URL must be s3://BUCKET or s3://BUCKET/PREFIX")
    try:
        from sidesway_worker.s3 import S3Blobs
    except ModuleNotFoundError as error:
        raise SideswayError("a store in S3 needs boto3: pip install 'sidesway[s3]'") from error
    return S3Blobs(bucket, prefix.strip("/"))


class FolderBlobs(Blobs):
    def __init__(self, root: Path) -> None:
        self._root = root
        self._drafts = root / "drafts"
        _make_folder(self._drafts)
        self._drop_abandoned_drafts()

    @contextmanager
    def create(self, key: str, replace: bool = False) -> Iterator[BinaryIO]:
        draft, path = self._drafts / uuid.uuid4().hex, self._root / key
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            try:
                _publish(draft, path, replace)
            except FileNotFoundError:
                # Its folder was removed at that very instant.
                _publish(draft, path, replace)
        finally:
            draft.unlink(missing_ok=True)

    def open(self, key: str) -> BinaryIO:
        return (self._root / key).open("rb")

    def written_at(self, key: str) -> datetime | None:
        with suppress(FileNotFoundError, NotADirectoryError):
            if stat.S_ISREG((status := (self._root / key).stat()).st_mode):
                return datetime.fromtimestamp(status.st_mtime, UTC)
        return None

    def move(self, key: str, target: str) -> None:
        """Unlike a copy, it needs no room."""
        with suppress(FileNotFoundError):
            _publish(self._root / key, self._root / target, replace=True)

    def names(self, folder: str, after: str = "") -> Iterator[str]:
        with suppress(FileNotFoundError), os.scandir(self._root / folder) as entries:
            # File browsers leave hidden files of their own.
            return iter(sorted(e.name for e in entries if e.name > after and not e.name.startswith(".")))
        return iter(())

    def dated(self, folder: str, after: str = "") -> Iterator[tuple[str, datetime]]:
        for name in self.names(folder, after):
            if written := self.written_at(f"{folder}/{name}"):
                yield name, written

    def delete(self, key: str) -> None:
        (self._root / key).unlink(missing_ok=True)

    def delete_folder(self, folder: str) -> None:
        # Moved aside first, so that it goes at one stroke even while others write to it or delete it.
        aside = self._drafts / uuid.uuid4().hex
        with suppress(FileNotFoundError):
            (self._root / folder).rename(aside)
        shutil.rmtree(aside, ignore_errors=True)

    def prune(self, folder: str) -> None:
        with suppress(OSError):
            (self._root / folder).rmdir()

    def _drop_abandoned_drafts(self) -> None:
        """A process that is killed as it writes leaves its draft."""
        for draft in self._drafts.iterdir():
            with suppress(FileNotFoundError):
                if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                    (self.delete_folder if draft.is_dir() else self.delete)(f"drafts/{draft.name}")


def _publish(draft: Path, path: Path, replace: bool) -> None:
    _make_folder(path.parent)
    # Unlike a rename, a link never replaces what is there.
    with suppress(FileExistsError):
        (os.replace if replace else os.link)(draft, path)
    _sync(path.parent)


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        _sync(folder.parent)


def _sync(folder: Path) -> None:
    """A new name outlives a power cut only once its folder is flushed."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
