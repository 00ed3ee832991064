"""The columns and runs of a stored table that a caller asks for, read a batch at a time."""

import re
import reprlib
from collections.abc import Iterator
from copy import copy
from typing import BinaryIO, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from sidesway_spec.errors import InputError, suggestion

_RUN = "run"
_SPAN = re.compile(r"([0-9]{1,18})(?:-([0-9]{1,18}))?")


class Selection:
    """`columns` and `runs` are lists with commas, or None for all. Raises `InputError`."""

    def __init__(self, file: BinaryIO, columns: str | None, runs: str | None, total_runs: int) -> None:
        self._table = pq.ParquetFile(file)
        whole = self._table.schema_arrow
        names = whole.names if columns is None else _names(columns, whole.names)
        self.schema = pa.schema(map(whole.field, names), whole.metadata)
        self._groups = list(range(self._table.num_row_groups))
        self.group: int | None = None
        """The row group that `batches` is reading, if any."""
        self._spans = None
        if runs is not None:
            if _RUN not in whole.names:
                raise InputError(f"this table has no column '{_RUN}' to filter by", "/runs")
            held = [self._runs_in(group, whole.names.index(_RUN), total_runs) for group in self._groups]
            # An identification numbers its rows by the runs of the analysis within it, which may be more.
            self._spans = _spans(runs, max([total_runs - 1, *(last for _, last in held)]))
            self._groups = [group for group in self._groups if self._wants(*held[group])]

    def only(self, group: int) -> Self:
        """What this has of one row group."""
        part = copy(self)
        part._groups = [group]
        return part

    def batches(self, rows: int) -> Iterator[pa.RecordBatch]:
        """None is empty, nor longer than `rows`."""
        names = self.schema.names
        read = names if self._spans is None or _RUN in names else [*names, _RUN]
        # One row group at a time: asked for them all, Arrow reads ahead through the whole file.
        for group in self._groups:
            self.group = group
            for batch in self._table.iter_batches(rows, [group], read, use_threads=False):
                if self._spans is not None:
                    runs = batch[_RUN].fill_null(-1).to_numpy()
                    batch = batch.filter(self._wants(runs, runs))
                if len(batch):
                    yield batch.select(names)
        self.group = None

    def _runs_in(self, group: int, column: int, total_runs: int) -> tuple[int, int]:
        statistics = self._table.metadata.row_group(group).column(column).statistics
        return (statistics.min, statistics.max) if statistics and statistics.has_min_max else (0, total_runs - 1)

    def _wants(self, first: int | np.ndarray, last: int | np.ndarray) -> np.ndarray:
        """A run from `first` to `last` is wanted if more spans start by the last than end before the first."""
        assert self._spans is not None
        starts, ends = self._spans
        return np.asarray(np.searchsorted(starts, last, "right") > np.searchsorted(ends, first, "left"))


def _names(text: str, known: list[str]) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name not in known:
            hint = suggestion(name, known) or f"; expected one of: {', '.join(known)}"
            raise InputError(f"this table has no column {reprlib.repr(name)}{hint}", "/columns")
    return list(dict.fromkeys(names))


def _spans(text: str, last_run: int) -> np.ndarray:
    """The starts and the ends, each sorted."""
    spans = []
    for part in text.split(","):
        if not (match := _SPAN.fullmatch(part.strip())):
            raise InputError(f"{reprlib.repr(part)} is not a run or a range; write them as 0,4,10-19", "/runs")
        first, last = int(match[1]), int(match[2] or match[1])
        if first > last:
            raise InputError(f"the range {match[0]} goes backwards; write {last}-{first}", "/runs")
        if last > last_run:
            raise InputError(f"there is no run {last}; this job's are 0 to {last_run}", "/runs")
        spans.append((first, last))
    return np.sort(np.array(spans).T)
