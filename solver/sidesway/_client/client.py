"""`sidesway.Client`."""

import os
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from datetime import date
from itertools import count, islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from sidesway._client.connection import CHECKING_TIMEOUT, Connection, NotFound, Unavailable, segment
from sidesway._client.local_files import with_files_read
from sidesway._client.run_filters import run_filters
from sidesway._exchange import JobSource, Progress, Results, load_job
from sidesway._motions.reading import MOST_FILE_BYTES
from sidesway_spec.errors import InputError, ServiceError, warn_of
from sidesway_spec.text import load_bytes

_UNFINISHED = ("queued", "running")
_PAGE_SIZE = 500
# Well within the minute for which a proxy usually waits.
_LONG_POLL_SECONDS = 20


class Client(Connection):
    """A Sidesway service, such as `Client("http://127.0.0.1:8000")`.

    Every method raises `InputError` as the library does, and `ServiceError` for anything else.
    Each tries again through an outage of up to a minute, and never queues a job twice.
    """

    def run(self, job: JobSource, *, workers: int = 1, progress: Progress | None = None) -> Results:
        """As `sidesway.run`, on the service, which has its own `workers`. Ctrl-C cancels the job."""
        job_id, doubts = self._submit(job)
        try:
            state = self._wait(job_id, progress)
        except Unavailable as error:
            error.add_note(_kept(job_id))
            raise
        except ServiceError:
            raise
        except BaseException as error:
            self._abandon(lambda: job_id, error, self.url + _path(job_id))
            raise
        results = self._results(state, doubts)
        warn_of(results.warnings)
        return results

    def upload(
        self, path: str | os.PathLike[str], units: str | None = None, dt: float | None = None, layout: str | None = None
    ) -> list[dict[str, str]]:
        """Store a record file, and give a motion for each of its channels, ready for a job's `motions`."""
        path = Path(path)
        given = {"units": units, "dt": dt, "layout": layout}
        form = {name: str(value) for name, value in given.items() if value is not None}
        files = {"file": (path.name.encode(errors="replace").decode(), load_bytes(path, MOST_FILE_BYTES))}
        receipt = self._patiently(lambda: self._json("POST", "/v1/motions", data=form, files=files))
        vertical = [receipt["motions"][place]["name"] for place in receipt["vertical"]]
        warn_of(
            receipt["warnings"] + [f"'{name}' is marked as vertical; give it as a motion's 'y'" for name in vertical]
        )
        return [{"id": motion["id"], "name": motion["name"]} for motion in receipt["motions"]]

    def submit(self, job: JobSource) -> str:
        """Queue a job, given as to `run`, and give its id."""
        job_id, doubts = self._submit(job)
        warn_of(doubts)
        return job_id

    def state(self, job_id: str) -> dict[str, Any]:
        """The job's `status`, `progress`, `warnings`, `verdict` and more, as they are now."""
        return self._state(job_id, wait=0)

    def wait(self, job_id: str, progress: Progress | None = None) -> dict[str, Any]:
        """The job's state once it has succeeded. Raises `ServiceError` if it ends otherwise. Ctrl-C leaves it be."""
        with _telling_of(job_id):
            return self._wait(job_id, progress)

    def results(self, job_id: str) -> Results:
        """Wait for the job, and give all its tables, as `run` does."""
        results = self._results(self.wait(job_id), [])
        warn_of(results.warnings)
        return results

    def table(
        self, job_id: str, name: str, *, columns: Iterable[str] | None = None, runs: Iterable[int] | None = None
    ) -> pa.Table:
        """One table of a job that has succeeded. The service picks out the `columns` and the rows of the `runs`."""
        query = {} if columns is None else {"columns": columns if isinstance(columns, str) else ",".join(columns)}
        if runs is None:
            return self._table(job_id, name, query)
        if not (filters := run_filters(runs)):
            return self._table(job_id, name, query | {"runs": "0"}).slice(0, 0)
        return pa.concat_tables(self._table(job_id, name, query | {"runs": each}) for each in filters)

    def cancel(self, job_id: str) -> dict[str, Any]:
        """Stop a job, and give its state. One that has ended stays as it is."""
        return self._patiently(lambda: self._json("POST", f"{_path(job_id)}/cancel"))

    def delete(self, job_id: str) -> None:
        """Stop a job, and remove it with its tables."""
        self._delete(_path(job_id))

    def jobs(
        self,
        *,
        status: str | None = None,
        verdict: str | None = None,
        analysis: str | None = None,
        model_name: str | None = None,
        job_hash: str | None = None,
        labels: Mapping[str, str] | None = None,
        created_from: date | str | None = None,
        created_before: date | str | None = None,
        limit: int | None = None,
    ) -> list[dict[str, Any]]:
        """The states of the jobs that match every filter, newest first: all of them, or the first `limit`."""
        filters = {
            "status": status,
            "verdict": verdict,
            "analysis": analysis,
            "model_name": model_name,
            "job_hash": job_hash,
            "label": [f"{key}:{value}" for key, value in (labels or {}).items()],
            "created_from": created_from,
            "created_before": created_before,
        }
        return self._list("jobs", {name: value for name, value in filters.items() if value is not None}, limit)

    def models(self) -> list[dict[str, Any]]:
        """The stored frames, each with its `id`, `name` and `uploaded_at`."""
        return self._list("models", {})

    def motions(self) -> list[dict[str, Any]]:
        """The stored records, each with its `id`, `name`, `uploaded_at`, `dt` and `points`."""
        return self._list("motions", {})

    def delete_model(self, model_id: str) -> None:
        """Remove a stored frame. The jobs that named it are unharmed."""
        self._delete(f"/v1/models/{segment(model_id)}")

    def delete_motion(self, motion_id: str) -> None:
        """Remove a stored record. The jobs and suites that named it are unharmed."""
        self._delete(f"/v1/motions/{segment(motion_id)}")

    def _list(self, kind: str, filters: dict[str, Any], limit: int | None = None) -> list[dict[str, Any]]:
        def entries() -> Iterator[dict[str, Any]]:
            query = filters | {"limit": min(limit or _PAGE_SIZE, _PAGE_SIZE)}
            while True:
                page = self._patiently(lambda: self._json("GET", f"/v1/{kind}", params=query))
                yield from page[kind]
                if not page["links"]["next"]:
                    return
                query["after"] = page[kind][-1]["id"]

        return list(islice(entries(), limit))

    def _delete(self, path: str) -> None:
        tries = count()

        def remove() -> None:
            # A try whose reply was lost may have removed it.
            with suppress(NotFound) if next(tries) else nullcontext(), self._reply("DELETE", path):
                pass

        self._patiently(remove)

    def _submit(self, source: JobSource) -> tuple[str, list[str]]:
        """The job's id, and the warnings from reading its files."""
        job, doubts = with_files_read(*load_job(source))
        body, headers = job.to_json(), {"Content-Type": "application/json", "Idempotency-Key": uuid.uuid4().hex}

        def send() -> str:
            return str(self._json("POST", "/v1/jobs", content=body, headers=headers, timeout=CHECKING_TIMEOUT)["id"])

        try:
            return self._patiently(send), doubts
        except Unavailable as error:
            error.add_note(f"The job may have been queued; see {self.url}/v1/jobs")
            raise
        except KeyboardInterrupt as error:
            # The service may have the job already, and only sending it again tells its id.
            self._abandon(send, error, f"{self.url}/v1/jobs")
            raise

    def _abandon(self, find_id: Callable[[], str], cause: BaseException, address: str) -> None:
        """Try once to cancel a job that nobody will wait for, and note on `cause` what came of it."""
        try:
            job_id = find_id()
            status = self._json("POST", f"{_path(job_id)}/cancel")["status"]
        except InputError:
            cause.add_note("The job was not queued.")
        except (ServiceError, KeyboardInterrupt):
            cause.add_note(f"The job could not be cancelled, and may still be running; see {address}")
        else:
            cause.add_note(f"Job {job_id} {'was' if status == 'cancelled' else 'had already'} {status}.")

    def _state(self, job_id: str, wait: float) -> dict[str, Any]:
        return self._patiently(lambda: self._json("GET", _path(job_id), params={"wait": wait}))

    def _wait(self, job_id: str, progress: Progress | None) -> dict[str, Any]:
        while True:
            soonest = time.monotonic() + 0.05
            state = self._state(job_id, wait=1 if progress else _LONG_POLL_SECONDS)
            if progress:
                progress(state["progress"]["done"], state["progress"]["total"])
            if state["status"] == "succeeded":
                return state
            if state["status"] not in _UNFINISHED:
                raise ServiceError(f"the job failed: {state['error']}" if state["error"] else "the job was cancelled")
            # A crowded service answers at once.
            time.sleep(max(soonest - time.monotonic(), 0))

    def _results(self, state: dict[str, Any], doubts: list[str]) -> Results:
        with _telling_of(state["id"]):
            tables = {name: self.table(state["id"], name) for name in self._table_names(state["id"])}
        return Results(tables, doubts + state["warnings"], state["verdict"])

    def _table_names(self, job_id: str) -> list[str]:
        listing = self._patiently(lambda: self._json("GET", f"{_path(job_id)}/results"))
        return [table["name"] for table in listing["tables"]]

    def _table(self, job_id: str, name: str, query: dict[str, str]) -> pa.Table:
        def download() -> bytes:
            with self._reply("GET", f"{_path(job_id)}/results/{segment(name)}.parquet", params=query) as reply:
                return reply.read()

        try:
            return pq.ParquetFile(pa.BufferReader(self._patiently(download))).read()
        except pa.ArrowInvalid as error:
            raise ServiceError(f"what {self.url} sent as '{name}' is not a whole table: {error}") from None


@contextmanager
def _telling_of(job_id: str) -> Iterator[None]:
    """Whoever loses touch with a job learns how to come back to it."""
    try:
        yield
    except (Unavailable, KeyboardInterrupt) as error:
        error.add_note(_kept(job_id))
        raise


def _kept(job_id: str) -> str:
    return f"The service keeps the job. Give its id, {job_id!r}, to the client's results() or cancel()."


def _path(job_id: str) -> str:
    return f"/v1/jobs/{segment(job_id)}"
