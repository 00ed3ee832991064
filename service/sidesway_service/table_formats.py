"""Part or all of a stored table in each format, a batch at a time."""

import io
from collections.abc import Callable, Iterator

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pydantic_core import to_json

from sidesway_service.selection import Selection

_TEXT_ROWS = 8192
_PARQUET_ROWS = 131_072

Converter = Callable[[Selection], Iterator[bytes]]
"""Gives what comes before the rows, then a block for each batch, then what comes after them."""


def as_parquet(table: Selection) -> Iterator[bytes]:
    written = io.BytesIO()

    def drain() -> bytes:
        # The writer counts its own offsets, so the buffer can start over.
        data = written.getvalue()
        written.seek(0)
        written.truncate()
        return data

    with pq.ParquetWriter(written, table.schema) as writer:
        yield drain()
        for batch in table.batches(_PARQUET_ROWS):
            writer.write_batch(batch)
            yield drain()
    yield drain()


def as_csv(table: Selection) -> Iterator[bytes]:
    yield _lines([pa.array([name]) for name in table.schema.names])
    for batch in table.batches(_TEXT_ROWS):
        yield _lines(batch.columns)
    yield b""


def as_json(table: Selection) -> Iterator[bytes]:
    """A list with an object for each row. JSON has no infinity, so that becomes null."""
    yield b"["
    for index, batch in enumerate(table.batches(_TEXT_ROWS)):
        yield (b"," if index else b"") + to_json(batch.to_pylist(), inf_nan_mode="null")[1:-1]
    yield b"]"


def _lines(columns: list[pa.Array]) -> bytes:
    """Arrow's own writer gives 0.0 as `0`, and polars takes a column that starts so for one of integers."""
    rows = pc.binary_join_element_wise(*map(_cells, columns), ",", null_handling="replace")
    text = pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), "\n")[0]
    return text.as_buffer().to_pybytes() + b"\n"


def _cells(column: pa.Array) -> pa.Array:
    if pa.types.is_string(column.type):
        return pc.binary_join_element_wise('"', pc.replace_substring(_inert(column), '"', '""'), '"', "")
    texts = column.cast(pa.string())
    if not (pa.types.is_floating(column.type) and pc.any(pc.equal(pc.floor(column), column)).as_py()):
        return texts
    whole = pc.ascii_is_decimal(pc.ascii_ltrim(texts, "-"))
    return pc.binary_join_element_wise(texts, pc.if_else(whole, ".0", ""), "")


def _inert(texts: pa.Array) -> pa.Array:
    """A spreadsheet would run a name such as `=A1`, so it gets an apostrophe. Floor `-1` is harmless."""
    escaped = pc.replace_substring_regex(texts, r"^(\s*[=+\-@]|[\t\r])", r"'\1", max_replacements=1)
    return pc.if_else(pc.match_substring_regex(texts, r"^[+-]\d+(\.\d+)?$"), texts, escaped)
