"""Blobs in an S3 bucket. Its address and credentials come from the usual `AWS_*` variables."""

import errno
import io
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import cache
from itertools import count
from tempfile import SpooledTemporaryFile
from typing import IO, Any, BinaryIO, cast

import boto3
import botocore.loaders
import botocore.session
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from sidesway_worker.blobs import Blobs

_READ_BYTES = 2**20
_PART_BYTES = 16 * 2**20
_MOST_PARTS = 10_000
_KEYS_A_PAGE = 1000
_CONFLICT_PAUSES = (0.05, 0.2, 1.0)
_ERRNOS = {
    "404": errno.ENOENT,
    "NoSuchKey": errno.ENOENT,
    "PreconditionFailed": errno.EEXIST,
    "ConditionalRequestConflict": errno.EAGAIN,
    "InvalidRange": errno.ERANGE,
    "QuotaExceeded": errno.EDQUOT,
    "XMinioStorageFull": errno.ENOSPC,
}


_LOADER = botocore.loaders.create_loader()


@cache
def _client(pid: int) -> Any:
    """One for each process: a forked child must not speak on its parent's connections."""
    config = Config(
        connect_timeout=3,
        read_timeout=20,
        retries={"mode": "standard", "total_max_attempts": 3},
        max_pool_connections=64,
    )
    session = botocore.session.Session()
    # Reading S3's description is most of what a client costs, and a forked child need not do it again.
    session.register_component("data_loader", _LOADER)
    return boto3.Session(botocore_session=session).client("s3", config=config)


@contextmanager
def _as_os_errors() -> Iterator[None]:
    """Callers take an `OSError` for the store's fault and try again. Any other would fail the job."""
    try:
        yield
    except ClientError as error:
        raise OSError(_ERRNOS.get(error.response.get("Error", {}).get("Code"), errno.EIO), f"S3: {error}") from error
    except BotoCoreError as error:
        raise OSError(errno.EIO, f"S3: {error}") from error


class S3Blobs(Blobs):
    readers = 16

    def __init__(self, bucket: str, prefix: str) -> None:
        self._bucket, self._prefix = bucket, f"{prefix}/" if prefix else ""

    @contextmanager
    def create(self, key: str, replace: bool = False) -> Iterator[BinaryIO]:
        # Drafted on local disk, so that a failed upload can be sent again and a killed writer leaves nothing.
        with SpooledTemporaryFile(_READ_BYTES) as draft:
            yield cast(BinaryIO, draft)
            condition = {} if replace else {"IfNoneMatch": "*"}
            with suppress(FileExistsError):
                for pause in _CONFLICT_PAUSES:
                    # Two writers at once may both be told to try again.
                    with suppress(BlockingIOError):
                        return self._upload(key, draft, condition)
                    time.sleep(pause)
                self._upload(key, draft, condition)

    def open(self, key: str) -> BinaryIO:
        def fetch(start: int, length: int) -> tuple[bytes, int]:
            try:
                reply = self._call("get_object", key, Range=f"bytes={start}-{start + length - 1}")
            except OSError as error:
                # An empty object has no first byte to ask for.
                if error.errno == errno.ERANGE and start == 0:
                    return b"", 0
                raise
            with _as_os_errors():
                data = reply["Body"].read()
            return data, int(reply["ContentRange"].rpartition("/")[2]) if "ContentRange" in reply else len(data)

        return cast(BinaryIO, _RangedFile(fetch))

    def written_at(self, key: str) -> datetime | None:
        try:
            return self._call("head_object", key)["LastModified"]
        except FileNotFoundError:
            return None

    def names(self, folder: str, after: str = "") -> Iterator[str]:
        return (name for name, _ in self._entries(folder, after))

    def dated(self, folder: str, after: str = "") -> Iterator[tuple[str, datetime]]:
        return ((name, written) for name, written in self._entries(folder, after) if written)

    def delete(self, key: str) -> None:
        self._call("delete_object", key)

    def delete_folder(self, folder: str) -> None:
        for keys in filter(None, self._pages(f"{self._prefix}{folder}/")):
            reply = self._call("delete_objects", Delete={"Objects": [{"Key": key} for key in keys], "Quiet": True})
            if refusals := reply.get("Errors"):
                raise OSError(errno.EIO, f"S3: cannot delete: {refusals[0].get('Message')}")

    def _entries(self, folder: str, after: str) -> Iterator[tuple[str, datetime | None]]:
        start = f"{self._prefix}{folder}/"
        # Asked to start after the prefix itself, SeaweedFS lists the folder's neighbours.
        resume = {"StartAfter": start + after} if after else {}
        for keys in self._pages(start, Delimiter="/", **resume):
            entries = {key.removeprefix(start).rstrip("/"): written for key, written in keys.items()}
            yield from ((name, entries[name]) for name in sorted(entries) if name > after)

    def _upload(self, key: str, draft: IO[bytes], condition: dict[str, str]) -> None:
        size = draft.seek(0, os.SEEK_END)
        draft.seek(0)
        if size <= _PART_BYTES:
            self._call("put_object", key, Body=draft.read(), **condition)
            return
        part_bytes = max(_PART_BYTES, size // _MOST_PARTS + 1)
        upload = self._call("create_multipart_upload", key, ChecksumAlgorithm="CRC32")["UploadId"]
        try:
            parts = []
            for number, data in zip(count(1), iter(lambda: draft.read(part_bytes), b"")):
                sent = self._call(
                    "upload_part", key, UploadId=upload, PartNumber=number, Body=data, ChecksumAlgorithm="CRC32"
                )
                parts.append({"PartNumber": number} | {k: sent[k] for k in ("ETag", "ChecksumCRC32") if k in sent})
            self._call("complete_multipart_upload", key, UploadId=upload, MultipartUpload={"Parts": parts}, **condition)
        except BaseException:
            with suppress(OSError):
                self._call("abort_multipart_upload", key, UploadId=upload)
            raise

    def _pages(self, prefix: str, **query: str) -> Iterator[dict[str, datetime | None]]:
        """The keys, and when each was written. A folder has no time."""
        while True:
            page = self._call("list_objects_v2", None, Prefix=prefix, MaxKeys=_KEYS_A_PAGE, **query)
            keys = dict.fromkeys(entry["Prefix"] for entry in page.get("CommonPrefixes", []))
            keys |= {entry["Key"]: entry["LastModified"] for entry in page.get("Contents", [])}
            # What is listed may be deleted, or taken for all there is, so a wrong answer must not pass.
            if stray := next((key for key in keys if not key.startswith(prefix)), None):
                raise OSError(errno.EIO, f"S3: asked for the keys under '{prefix}', the server listed '{stray}'")
            yield keys
            if not page.get("IsTruncated"):
                return
            if page.get("NextContinuationToken") in (None, query.get("ContinuationToken")):
                raise OSError(errno.EIO, f"S3: the server does not list the rest of the keys under '{prefix}'")
            query["ContinuationToken"] = page["NextContinuationToken"]

    def _call(self, operation: str, key: str | None = None, **arguments: Any) -> Any:
        if key is not None:
            arguments["Key"] = self._prefix + key
        with _as_os_errors():
            return getattr(_client(os.getpid()), operation)(Bucket=self._bucket, **arguments)


class _RangedFile(io.BufferedIOBase):
    """Fetches only what is read, and holds one block of it."""

    def __init__(self, fetch: Callable[[int, int], tuple[bytes, int]]) -> None:
        """`fetch(start, length)` gives those bytes, and the size of the whole."""
        self._fetch = fetch
        self._block, self._size = fetch(0, _READ_BYTES)
        self._block_start = self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if (position := offset + (0, self._position, self._size)[whence]) < 0:
            raise OSError(errno.EINVAL, "seek before the start")
        self._position = position
        return position

    def read(self, size: int | None = -1) -> bytes:
        start = self._position
        stop = self._size if size is None or size < 0 else min(start + size, self._size)
        if stop <= start:
            return b""
        if start < self._block_start or stop > self._block_start + len(self._block):
            self._block, self._block_start = self._fetch(start, max(stop - start, _READ_BYTES))[0], start
        self._position = stop
        return self._block[start - self._block_start : stop - self._block_start]
