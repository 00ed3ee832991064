"""How many workers one deployment can feed, from what a chunk costs each part that they share."""

import io
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter, process_time

import numpy as np

import sidesway
from benchmarks import report
from benchmarks.inputs import Inputs, load_frame
from benchmarks.job_size import brief_runs
from benchmarks.watched_service import Service, cpu_seconds, watched_service
from sidesway._engine import Control, Study, prepare
from sidesway_service.processes.embedded_redis import EmbeddedRedis
from sidesway_worker import parts
from sidesway_worker.blobs import FolderBlobs
from sidesway_worker.board import Board, Lease
from sidesway_worker.notes import Ticket, new_job_id
from sidesway_worker.redis_connection import connect
from sidesway_worker.store import JobStore

FRAME, MOTIONS, SCALES = "nine-storey", 10, 100
BRIEF_RUNS = 15_000
CROWD, OFFERS = 500, 200
WRITERS, WRITES = 8, 64


def main(inputs: Inputs) -> None:
    print(f"\nThe workers that one deployment can feed with runs of the {FRAME} frame", flush=True)
    analysis = {"type": "time_history", "geometry": "p_delta", "scales": np.linspace(0.01, 1, SCALES).tolist()}
    motions = [inputs.record.model_copy(update={"name": f"copy {n}", "scale": 1 - n / 100}) for n in range(MOTIONS)]
    job = sidesway.Job.model_validate({"model": load_frame(FRAME), "analysis": analysis, "motions": motions})
    study = prepare(job)
    with watched_service() as service:
        store = JobStore(FolderBlobs(service.data / "trial"))
        work, part, merge, kept = _chunk_by_chunk(study, store)
        fixed, pool = _through_the_service(service)
        each = _redis_for_each_worker(service)
        # Its rows are written twice: as a part, and in the tables.
        write = _write(store, part) * (1 + kept)
    report.line("A chunk", f"{1000 * work:.0f} ms of work, a part of {len(part) / 1e6:.1f} MB")
    # n workers end n / work chunks a second, and each takes fixed + each·n of Redis's one thread.
    by_redis = (np.sqrt(fixed**2 + 4 * each * work) - fixed) / (2 * each)
    limits = {
        "Redis": (f"{1000 * fixed:.2f} ms and {1e6 * each:.1f} µs a worker", by_redis),
        "The store's disk": (f"{1000 * write:.1f} ms by the clock", work / write),
        "A pool's parent, one for each machine": (f"{1000 * pool:.1f} ms", work / pool),
    }
    for name, (cost, workers) in limits.items():
        report.line(name, f"{cost}: {workers:,.0f} workers")
    report.line("The first to give way", min(limits, key=lambda name: limits[name][1]))
    report.line("The merge", f"{1000 * merge:.1f} ms: as long as a lone job's runs on {work / merge:,.0f} workers")


def _chunk_by_chunk(study: Study, store: JobStore) -> tuple[float, bytes, float, float]:
    """The seconds to run a chunk, a mean part, the seconds to merge one, and the tables' size over the parts'."""
    plan, packed = study.plan(), []
    bounds = [0, *(runs.stop for runs in plan)]
    ticket = Ticket(id=new_job_id(), analysis="time_history", job_hash="", bounds=bounds, warnings=[], version="0")
    study.run_chunk(range(1), Control())  # Loads the kernels.
    started = process_time()
    for runs in plan:
        parts.pack(study, study.run_chunk(runs, Control()), file := io.BytesIO())
        packed.append(file.getvalue())
    work = process_time() - started
    for chunk, data in enumerate(packed):
        with store.create_part(ticket.id, chunk) as part:
            part.write(data)
    started = process_time()
    outcome = parts.merge(store, ticket, study, Control())
    merge, whole = process_time() - started, b"".join(packed)
    kept = 0
    for name in outcome.rows:
        with store.open_table(ticket.id, name, outcome.build) as table:
            kept += table.seek(0, io.SEEK_END)
    return work / len(plan), whole[: len(whole) // len(plan)], merge / len(plan), kept / len(whole)


def _through_the_service(service: Service) -> tuple[float, float]:
    """Redis's seconds for a chunk, and those of the pool's parent. The runs are brief, so that idling counts little."""
    job, watched = brief_runs(BRIEF_RUNS), (service.redis, [service.pool])
    chunks = len(prepare(job).plan())
    service.client.run(brief_runs(1000))
    before = list(map(cpu_seconds, watched))
    service.client.wait(service.client.submit(job))
    redis, pool = ((cpu_seconds(pids) - start) / chunks for pids, start in zip(watched, before, strict=True))
    return redis, pool


def _redis_for_each_worker(service: Service) -> float:
    """After each chunk Redis looks over the job's window, which has two places for each worker."""
    with connect(EmbeddedRedis(service.data).url) as redis:
        board, server = Board(redis, "crowd", lease_seconds=600, build="any"), service.redis
        board.check_in(list(map(str, range(CROWD))))
        board.post("job", list(range(4 * CROWD)), done=0)
        # Half of the window is in hand, and the other half on its way.
        for step in (board.offer("job") or [])[:CROWD]:
            board.claim(Lease("job", step, "holder"))
        started = cpu_seconds(server)
        for _ in range(OFFERS):
            board.offer("job")
        return (cpu_seconds(server) - started) / OFFERS / CROWD


def _write(store: JobStore, part: bytes) -> float:
    """The seconds between parts, when many workers write at once."""
    job_id = new_job_id()

    def write(chunk: int) -> None:
        with store.create_part(job_id, chunk) as file:
            file.write(part)

    started = perf_counter()
    with ThreadPoolExecutor(WRITERS) as pool:
        list(pool.map(write, range(WRITES)))
    return (perf_counter() - started) / WRITES
