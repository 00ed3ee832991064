"""Has a release write a store, and notes what it answered. Every later release must answer the same from that store.

python -m tests.integration.kept_stores.write PATH/TO/ITS/sidesway tests/integration/kept_stores/format_N
"""

import json
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from sidesway_service.launch import announced_url
from tests.integration.faulting import send
from tests.integration.serving import PORTAL, SINE, Api, descendants, long_job, running, until

FRAME = PORTAL | {"name": "Portal", "loads": {"gravity": {"nodes": [{"node": n, "fy": -300} for n in (3, 4)]}}}
PERIOD = {"table": "modes", "column": "period", "values": [0.7]}
ANALYSES = [
    {"type": "modal"},
    {"type": "static"},
    {"type": "pushover", "pattern": "uniform", "target": 0.02},
    {"type": "buckling"},
    {"type": "time_history"},
    {"type": "ida", "tolerance": 0.2},
    {"type": "spectrum", "periods": [0.5, 1.0]},
    {"type": "comparison", "analysis": {"type": "modal"}},
    {"type": "identification", "analysis": {"type": "modal"}, "response": [PERIOD]},
]


def fill(api):
    """Gives the addresses whose replies must never change."""
    model = api.post("/v1/models", json=FRAME).raise_for_status().json()["id"]
    samples = "\n".join(map(repr, SINE["acceleration"]))
    files = [("file", (name, samples)) for name in ("north.txt", "again.txt")]
    receipt = api.post("/v1/motions", files=files, data={"units": "g", "dt": 0.02}).raise_for_status().json()
    north, again = ({"id": motion["id"]} for motion in receipt["motions"])
    nameless = {"dt": 0.01, "units": "m/s2", "acceleration": SINE["acceleration"][:200]}
    suite = {"name": "site", "motions": [north | {"scale": 1.5}, nameless, {"x": again, "y": north}]}
    kept = api.post("/v1/suites", json=suite).raise_for_status().json()
    paths = [f"/v1/models/{model}", "/v1/suites", "/v1/suites/site"]
    paths += [f"/v1/motions/{motion['id']}" for motion in (north, again, kept["motions"][1])]

    jobs = [{"model": model, "analysis": analysis} for analysis in ANALYSES]
    for job in jobs[4:7]:
        job["motions"] = [north]
    for limit in (1e-4, 1.0):
        check = {"name": "drift", "type": "limit", "table": "floor_peaks", "column": "peak_drift_ratio", "max": limit}
        jobs.append(jobs[4] | {"motions": [{"suite": "site"}], "checks": [check]})
    for number, job in enumerate(jobs):
        reply = api.post("/v1/jobs", json=job, headers={"Idempotency-Key": f"key {number}"})
        assert reply.status_code == 202, reply.text
        api.tables(id := reply.json()["id"])
        paths += [f"/v1/jobs/{id}{part}" for part in ("", "/job", "/results")]
    api.post(f"/v1/jobs/{(id := api.submit(long_job(200)))}/cancel").raise_for_status()
    return [*paths, f"/v1/jobs/{id}"], jobs


def main(program, target):
    with (
        tempfile.TemporaryDirectory() as data,
        running(program, "serve", "--port", 0, "--data", data, "--workers", 1, stdout=subprocess.PIPE) as service,
        Api(announced_url(service)) as api,
    ):
        paths, jobs = fill(api)
        replies = {path: api.get(path).raise_for_status().json() for path in paths}
        until(lambda: not list(Path(data, "store", "pending").iterdir()))
        api.until_under_way(unfinished := api.submit(long_job(12) | {"model": FRAME}))
        send(signal.SIGKILL, [service.pid, *descendants(service.pid)])
        shutil.copytree(Path(data, "store"), target / "store", ignore=shutil.ignore_patterns("drafts"))
    noted = {"unfinished": unfinished, "sent": jobs, "replies": replies}
    (target / "noted.json").write_text(json.dumps(noted) + "\n")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
