"""A chunk's part of every table as the store keeps it, and the merge of a job's parts."""

from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

import pyarrow as pa

from sidesway._engine import Control, Study, Tables, build
from sidesway_worker.notes import Outcome, Ticket
from sidesway_worker.store import JobStore
from sidesway_worker.table_files import Files, write_tables

_IN_THIS_THREAD = pa.ipc.IpcReadOptions(use_threads=False)


def pack(study: Study, tables: Tables, file: BinaryIO) -> None:
    """All in one file, so that a chunk is in every table or in none. Arrow's streams need no encoding."""
    for name in study.chunk_tables:
        with pa.ipc.new_stream(file, tables[name].schema) as stream:
            stream.write_table(tables[name])


def merge(store: JobStore, ticket: Ticket, study: Study, control: Control) -> Outcome:
    """Publish the job's tables. The parts never change, so whoever does this again writes the same."""
    files = Files(partial(store.create_table, ticket.id), partial(store.open_table, ticket.id, computed_by=build()))
    rows, warnings, verdict = write_tables(study, _unpacked(store, ticket, study), files, control)
    return Outcome(status="succeeded", done=ticket.total, rows=rows, warnings=warnings, verdict=verdict, build=build())


def _unpacked(store: JobStore, ticket: Ticket, study: Study) -> Iterator[Tables]:
    for chunk in range(ticket.merge_step):
        with store.open_part(ticket.id, chunk) as file:
            tables = {name: pa.ipc.open_stream(file, options=_IN_THIS_THREAD).read_all() for name in study.chunk_tables}
        yield tables
