"""How many requests the service makes of a bucket, counted by a relay in front of moto's server."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import report
from benchmarks.inputs import Inputs
from tests.integration.buckets import Relay, moto_server, new_bucket, s3_at
from tests.integration.guarded import service_with
from tests.integration.serving import long_job, shaking, until

WAITING, SECONDS = 200, 20


def main(_: Inputs) -> None:
    print("\nRequests to a bucket, from a service with one worker", flush=True)
    with (
        moto_server() as (_server, port),
        Relay(port) as relay,
        s3_at(relay.server_port),
        TemporaryDirectory() as folder,
        service_with(Path(folder), {"SIDESWAY_STORE_URL": new_bucket()}, "--workers", 1) as (_process, api),
    ):

        def count_a_while(label: str) -> str:
            """Gives the paths that were asked for."""
            time.sleep(3)
            relay.seen.clear()
            time.sleep(SECONDS)
            seen = list(relay.seen)
            parts = sum(method == "PUT" and ".arrows" in path for method, path in seen)
            report.line(label, f"{len(seen) / SECONDS:.1f} a second, of which {parts / SECONDS:.1f} write results")
            return " ".join(path for _, path in seen)

        count_a_while("Idle")
        relay.seen.clear()
        api.state(api.submit(shaking(1)), wait=60)
        time.sleep(1)
        report.line("A job of one run, sent and awaited", str(len(relay.seen)))

        api.until_under_way(busy := api.submit(long_job(5000)))
        count_a_while("A busy worker")
        api.delete(f"/v1/jobs/{busy}")

        # A run takes so long that nearly all of them wait.
        endless = long_job(1, free_vibration=1900)
        first, *rest = [api.submit(endless) for _job in range(WAITING)]
        until(lambda: api.state(first)["status"] != "queued")
        paths = count_a_while(f"{WAITING} jobs in the queue")
        waiting = {job["id"] for job in api.get("/v1/jobs?status=queued&limit=1000").json()["jobs"]} & set(rest)
        report.line(f"Those about the {len(waiting)} that still wait", str(sum(map(paths.count, waiting))))
        relay.seen.clear()
        api.get("/metrics").raise_for_status()
        report.line("/metrics meanwhile", str(len(relay.seen)))
