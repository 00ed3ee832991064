"""Proves that a bucket does what the store relies on. Servers that call themselves S3 differ, and fail in silence."""

import uuid
from contextlib import suppress

from sidesway_spec.errors import SideswayError
from sidesway_worker.blobs import Blobs, open_blobs
from sidesway_worker.settings import Settings


def open_checked_blobs(settings: Settings) -> Blobs:
    """For a start. Raises `SideswayError`, naming what a bucket does not do."""
    blobs = open_blobs(settings)
    if not settings.store_url:
        return blobs
    folder = f"probes/{uuid.uuid4().hex}"
    try:
        fault = _first_fault(blobs, folder)
    except OSError as error:
        fault = f"it fails a trial ({error.strerror or error})"
    finally:
        with suppress(OSError):
            blobs.delete_folder(folder)
    if fault:
        raise SideswayError(f"the bucket cannot hold the store: {fault}")
    return blobs


def _first_fault(blobs: Blobs, folder: str) -> str | None:
    # `b` has a neighbour on each side, which a listing of `b` must leave out.
    for name in ("a", "b/1", "b/2/x", "b/3", "c/1"):
        blobs.write(f"{folder}/{name}", b"first")
    blobs.write(f"{folder}/a", b"second")
    if (kept := blobs.read(f"{folder}/a")) == b"second":
        return "it ignores If-None-Match, so one result could overwrite another"
    if kept != b"first":
        return "it does not give back what was just written"
    listings = [list(blobs.names(f"{folder}/b", after)) for after in ("", "1")]
    if listings != [["1", "2", "3"], ["2", "3"]]:
        return "it does not list what was just written, so jobs would be lost"
    blobs.delete(f"{folder}/a")
    return "it keeps what was just deleted" if blobs.exists(f"{folder}/a") else None
