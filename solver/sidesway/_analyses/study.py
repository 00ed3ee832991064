"""What every analysis gives to whoever drives it: the library, or a worker of the service."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pyarrow as pa

from sidesway._build import build
from sidesway_spec import tables
from sidesway_spec.errors import SideswayError
from sidesway_spec.frame import Frame
from sidesway_spec.job import Job

COMPLETED, COLLAPSED, FAILED = "completed", "collapsed", "failed"
"""A run's status. A collapse is a result; a failure says nothing about the frame."""

STATUS_TABLES = {"runs": "run", "load_cases": "case"}
"""The tables that give statuses, and the key that names their rows in the other tables."""

Tables = dict[str, pa.Table]


class ReadTable(Protocol):
    """Reads the tables that a job has so far."""

    def __call__(self, name: str, columns: Sequence[str]) -> pa.Table:
        """Some columns of a table, whole."""

    def batches(self, name: str, columns: Sequence[str]) -> Iterator[pa.Table]:
        """The same, a piece at a time and in order, for a table that may be too large to hold."""


class Halted(SideswayError):
    """A chunk was told to stop."""


class Control:
    """Lets another thread follow a chunk, and stop it even inside a compiled loop."""

    def __init__(self) -> None:
        self.halt_flag = np.zeros(1, dtype=np.bool_)
        self.current_run: int | None = None

    def halt(self) -> None:
        self.halt_flag[0] = True

    def check(self) -> None:
        if self.halt_flag[0]:
            raise Halted

    def begin(self, run: int) -> None:
        """Called as each run starts."""
        self.check()
        self.current_run = run


@dataclass(frozen=True)
class Conclusion:
    """What can only be said once every run is in."""

    tables: Mapping[str, pa.Table | Iterable[pa.Table]] = field(default_factory=dict)
    """A large one comes in pieces."""
    warnings: list[str] = field(default_factory=list)

    def __or__(self, other: "Conclusion") -> "Conclusion":
        return Conclusion({**self.tables, **other.tables}, self.warnings + other.warnings)


class Study(ABC):
    """A job that has been checked and set up. Its work is `total` independent runs, counted from 0.

    A run's rows do not depend on the chunk that it falls in, so a driver may split a chunk further.
    A table is its chunks' parts joined in order, or else comes from `conclude`.
    Several threads may run chunks of one study at once.
    """

    total: int = 1
    chunk_tables: tuple[str, ...] = ()
    """The tables that every chunk gives a part of."""
    final_tables: tuple[str, ...] = ()
    """Those that `conclude` gives."""
    rules: Sequence[Any] = ()
    """The job's checks, each a `Rule`."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.warnings: list[str] = []
        self.model_tables: Mapping[str, Mapping[str, Any]] = {}
        """The columns of the tables that are known before any run."""
        self._schemas: dict[str, pa.Schema] = {}

    def set_up(self) -> None:  # noqa: B027
        """What the runs need but `plan` does not. It refuses nothing, so whoever only accepts jobs can leave it out."""

    def plan(self) -> list[range]:
        """The runs in chunks, in order, each a fraction of a second where a single run allows it."""
        return [range(run, run + 1) for run in range(self.total)]

    @abstractmethod
    def run_chunk(self, runs: range, control: Control) -> Tables:
        """These runs' part of each of `chunk_tables`. Raises `Halted` if told to stop."""

    def failed_run(self, run: int, reason: str) -> Tables:
        """What stands in for `run_chunk` of a run that kills its process or never ends.

        Raises `SideswayError` where the analysis has no row for a failure, so that the job fails.
        """
        raise SideswayError(reason)

    @property
    def tables(self) -> tuple[str, ...]:
        return self.chunk_tables + self.final_tables + tuple(self.model_tables)

    def renumbering(self) -> Callable[[Tables], Tables]:
        """What to do to each chunk's parts, in order, before they are joined."""
        return lambda parts: parts

    def conclude(self, read: ReadTable) -> Conclusion:
        return Conclusion()

    @cached_property
    def job_hash(self) -> str:
        return self.job.content_hash()

    def schema(self, name: str) -> pa.Schema:
        if name not in self._schemas:
            units = self.job.model.units if isinstance(self.job.model, Frame) else None
            self._schemas[name] = tables.schema(name, units, self.job_hash, build())
        return self._schemas[name]

    def unit(self, table: str, column: str, turns: bool | None = None) -> str:
        """A hinge's column has one for the hinges that turn and one for the rest. Without `turns`, it names both."""
        unit: str = (self.schema(table).field(column).metadata or {}).get(b"unit", b"1").decode()
        return unit if turns is None else unit.split(" or ")[0 if turns else -1]

    def table(self, name: str, columns: Mapping[str, Any]) -> pa.Table:
        """A table from its columns. NaN becomes null, as does a column that is left out."""
        schema = self.schema(name)
        if unknown := columns.keys() - set(schema.names):
            raise KeyError(f"{name} has no column {unknown}")
        rows = max(map(len, columns.values()), default=0)
        arrays = [_array(columns[f.name], f.type) if f.name in columns else pa.nulls(rows, f.type) for f in schema]
        return pa.Table.from_arrays(arrays, schema=schema)


def chunked(shares: Iterable[float]) -> list[range]:
    """Runs in order, gathered until their shares of a chunk fill one."""
    chunks, first, filled, stop = [], 0, 0.0, 0
    for stop, share in enumerate(shares, start=1):
        filled += share
        if filled >= 1:
            chunks.append(range(first, stop))
            first, filled = stop, 0.0
    return chunks + [range(first, stop)] * (first < stop)


def joined(parts: Sequence[Tables]) -> Tables:
    """Parts of the same tables, one after another."""
    return {name: pa.concat_tables(part[name] for part in parts) for name in parts[0]}


def _array(values: Any, kind: pa.DataType) -> pa.Array:
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    # Arrow takes five times as long as NumPy to look for NaN, so it is not asked to where there is none.
    whole = isinstance(values, np.ndarray) and values.dtype == float and not np.isnan(values).any()
    return pa.array(values, kind, from_pandas=not whole)
