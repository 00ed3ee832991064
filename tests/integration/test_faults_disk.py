"""A disk that fills up: a small one of the service's own where a user may mount one, else a limit on files' size."""

import os
import resource
import shutil
import subprocess
from pathlib import Path

import pytest

import sidesway
from sidesway_service.launch import COMMAND, announced_url
from tests.integration.faulting import assert_exact, frozen, linux_only, short_leases
from tests.integration.serving import SINE, Api, children, descendants, running, shaking, until

pytestmark = linux_only

# Four chunks, nearly all history.
JOB = shaking(1000, histories=["floors"]) | {"motions": [SINE | {"acceleration": SINE["acceleration"][:20]}]}


def mounting(folder):
    return ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=64m disk "$0" && exec "$@"', folder]


class SmallDisk:
    status, cause = 507, "No space left"

    def __init__(self, pid, data):
        self.data = Path(f"/proc/{pid}/root{data}")

    def leave(self, room):
        (filler := self.data / "filler").unlink(missing_ok=True)
        if room is not None:
            filler.write_bytes(bytes(shutil.disk_usage(self.data).free - int(room)))

    def leave_room_for_parts(self, size):
        self.leave(1.25 * size)


class SmallFiles:
    status, cause = 503, "File too large"

    def __init__(self, pid, data):
        self._pid, self.data = pid, data

    def leave(self, room):
        for pid in descendants(self._pid):
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (-1 if room is None else int(room), -1))

    def leave_room_for_parts(self, size):
        self.leave(0.35 * size)


@pytest.fixture
def service(tmp_path):
    mounts = shutil.which("unshare") and not subprocess.run([*mounting(tmp_path), "true"]).returncode
    command = [*mounting(tmp_path) * bool(mounts), *COMMAND, "serve", "--port", 0, "--data", tmp_path, "--workers", 1]
    # Its log goes down a pipe, which no limit on files touches.
    with (
        short_leases(),
        running(*command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process,
        Api(announced_url(process)) as api,
    ):
        yield api, children(process.pid, " worker ")[0], (SmallDisk if mounts else SmallFiles)(process.pid, tmp_path)


def test_a_full_disk_is_told_of_and_loses_nothing(service):
    api, pool, disk = service
    size = sum(table.nbytes for table in sidesway.run(JOB).values())

    def files():
        store = disk.data / "store"
        return {str(Path(folder, name).relative_to(store)) for folder, _, names in os.walk(store) for name in names}

    def held_up_at(done):
        state = api.state(id)
        assert state["status"] in ("queued", "running")
        return state["progress"]["done"] == done and any(disk.cause in text for text in state["warnings"])

    before = files()
    disk.leave(size / 20)
    # The first record fits, and the second does not.
    too_long = shaking() | {"motions": [SINE, SINE | {"acceleration": SINE["acceleration"] * 200}]}
    assert api.post("/v1/jobs", json=too_long).status_code == disk.status
    until(lambda: files() == before, seconds=20)
    assert api.get("/v1/jobs").json()["jobs"] == []

    id = api.submit(JOB)
    until(lambda: held_up_at(0))
    until(lambda: not [name for name in files() if "parts" in name or "drafts" in name], seconds=10)

    with frozen(descendants(pool)):
        disk.leave_room_for_parts(size)
    until(lambda: held_up_at(1000))
    assert api.get(f"/v1/jobs/{id}/results").status_code == 409

    disk.leave(None)
    assert_exact(api, id, JOB)
    assert not any(disk.cause in text for text in api.state(id)["warnings"])
    until(lambda: not [name for name in files() if "parts" in name or "drafts" in name], seconds=10)
