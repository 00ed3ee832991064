"""Times the job list over HTTP, on a folder of many stored jobs."""

import random
import statistics
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx

from benchmarks import report
from benchmarks.inputs import Inputs
from sidesway_service.launch import local_service
from sidesway_worker.index import entries
from sidesway_worker.notes import Outcome, Ticket, new_job_id

START = datetime(2025, 1, 1, tzinfo=UTC)
JOBS = 100_000
QUERIES = {
    "No filter": "",
    "The commonest status": "status=succeeded",
    "A rare status": "status=failed",
    "A status that none has": "status=running",
    "An analysis": "analysis=pushover",
    "A model": "model_name=frame 7",
    "A rare status, an analysis and a model": "status=failed&analysis=modal&model_name=frame 7",
    "A rare verdict": "verdict=fail",
    "A label": "label=commit:77",
    "A label and the commonest status": "label=commit:77&status=succeeded",
    "The oldest day": "created_before=2025-01-02",
    "A status, an analysis and a date": "status=succeeded&analysis=modal&created_before=2025-01-03",
}


def fill(store: Path, jobs: int) -> None:
    """One job a minute, of 100 models; one in 10,000 failed. Written as plain files, since flushing each is slow."""
    chance = random.Random(0)
    for number in range(jobs):
        at = START + timedelta(minutes=number)
        ticket = Ticket(
            at=at,
            id=new_job_id(at),
            analysis=chance.choice(["modal", "time_history", "pushover"]),
            model_name=f"frame {chance.randrange(100)}",
            job_hash="0" * 64,
            labels={"commit": str(number // 100)},
            bounds=[0, 1],
            warnings=[],
            version="0",
        )
        verdict = "fail" if number % 1000 == 1 else None
        outcome = Outcome(at=at, status="succeeded" if number % 10_000 else "failed", done=1, verdict=verdict)
        files = dict.fromkeys(entries(ticket.id, ticket, outcome), "") | {
            f"jobs/{ticket.id}/ticket.json": ticket.model_dump_json(),
            f"jobs/{ticket.id}/outcome.json": outcome.model_dump_json(),
        }
        for key, text in files.items():
            (store / key).parent.mkdir(parents=True, exist_ok=True)
            (store / key).write_text(text)


def main(_: Inputs) -> None:
    print(f"\nThe first page of the list, of {JOBS:,} stored jobs: the median of five, by the clock", flush=True)
    with tempfile.TemporaryDirectory() as data:
        fill(Path(data) / "store", JOBS)
        with local_service(data) as url, httpx.Client(base_url=url, trust_env=False, timeout=60) as api:
            for label, query in QUERIES.items():
                seconds = []
                for _try in range(5):
                    start = time.perf_counter()
                    page = api.get(f"/v1/jobs?{query}").raise_for_status().json()
                    seconds.append(time.perf_counter() - start)
                report.line(label, f"{1000 * statistics.median(seconds):.0f} ms for {len(page['jobs'])} jobs")
