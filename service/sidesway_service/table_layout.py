"""Any part of a converted table, without keeping the table in memory or on disk.

A table converts to the same bytes each time. One pass notes where each row group lies among them, and a part
then costs only the row groups that it touches.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from threading import Lock
from typing import NamedTuple

from sidesway_service.callers import Abandoned
from sidesway_service.selection import Selection
from sidesway_service.table_formats import Converter

# polars asks for dozens of parts at once, and each thread that converts keeps memory of its own.
_CONVERTERS = ThreadPoolExecutor(2)


class Layout(NamedTuple):
    head: bytes
    groups: dict[int, range]
    """The bytes that each stored row group becomes."""
    tail: bytes
    size: int

    def part(self, table: Selection, convert: Converter, span: range) -> Iterator[bytes]:
        """`table` and `convert` are as those that were measured."""
        yield from _cut([self.head], range(len(self.head)), span)
        for group, place in self.groups.items():
            if place.start < span.stop and span.start < place.stop:
                blocks = islice(convert(table.only(group)), 1, None)
                yield from _CONVERTERS.submit(_cut, blocks, place, span).result()
        yield from _cut([self.tail], range(self.size - len(self.tail), self.size), span)


@dataclass
class _Kept:
    layout: Layout | None = None
    measuring: Lock = field(default_factory=Lock)


def layout_of(
    table: Selection, convert: Converter, etag: str, is_abandoned: Callable[[], bool] = lambda: False
) -> Layout:
    """Measured once, however many ask together."""
    kept = _kept(etag)
    with kept.measuring:
        kept.layout = kept.layout or _measure(table, convert, is_abandoned)
        return kept.layout


@lru_cache(maxsize=256)
def _kept(etag: str) -> _Kept:
    return _Kept()


def _measure(table: Selection, convert: Converter, is_abandoned: Callable[[], bool]) -> Layout:
    blocks = convert(table)
    head = next(blocks)
    size, groups, tail = len(head), dict[int, range](), b""
    # A block at a time, among the converters' other work, so that many passes take no more cores than one.
    while (block := _CONVERTERS.submit(next, blocks, None).result()) is not None:
        if is_abandoned():
            raise Abandoned
        start, size = size, size + len(block)
        if table.group is None:
            tail += block
        else:
            groups[table.group] = range(groups[table.group].start if table.group in groups else start, size)
    return Layout(head, groups, tail, size)


def _cut(blocks: Iterable[bytes], place: range, span: range) -> list[bytes]:
    """What lies in `span`, of the blocks that fill `place`."""
    pieces, offset, stop = [], place.start, min(place.stop, span.stop)
    for block in blocks:
        pieces.append(block[max(span.start - offset, 0) : max(stop - offset, 0)])
        if (offset := offset + len(block)) >= stop:
            break
    return [piece for piece in pieces if piece]
