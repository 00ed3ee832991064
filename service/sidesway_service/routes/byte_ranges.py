"""A file, whole or in part, so that a reader can fetch only what it needs."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import BinaryIO

from flask import Response, request
from werkzeug.exceptions import RequestedRangeNotSatisfiable

_BLOCK_BYTES = 2**20


def file_response(file: BinaryIO, media_type: str, etag: str) -> Response:
    return ranged_response(file.seek(0, os.SEEK_END), partial(_blocks, file), media_type, etag)


def ranged_response(size: int, read: Callable[[range], Iterator[bytes]], media_type: str, etag: str) -> Response:
    part = _asked_for(size, etag)
    span = part or range(size)
    headers = {"Accept-Ranges": "bytes", "Content-Length": str(len(span))}
    if part:
        headers["Content-Range"] = f"bytes {part[0]}-{part[-1]}/{size}"
    return Response(read(span), 206 if part else 200, headers, mimetype=media_type)


def _asked_for(size: int, etag: str) -> range | None:
    """RFC 9110 lets a server answer with the whole file, as this does for anything but one range of bytes."""
    asked = request.range
    if not asked or asked.units != "bytes" or len(asked.ranges) != 1:
        return None
    if request.headers.get("If-Range", f'"{etag}"') != f'"{etag}"':
        return None
    start, stop = asked.ranges[0]
    if not (part := range(size)[start:stop]):
        raise RequestedRangeNotSatisfiable(size, description=f"the file has only {size:,} bytes")
    return part


def _blocks(file: BinaryIO, span: range) -> Iterator[bytes]:
    file.seek(span.start)
    for start in span[::_BLOCK_BYTES]:
        yield file.read(min(_BLOCK_BYTES, span.stop - start))
