"""Two builds of one version on one store, as in a rolling upgrade. The second has a copy of the solver, changed."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

import sidesway
from sidesway._build import build
from sidesway_service.launch import COMMAND
from tests.integration.faulting import frozen, linux_only, send, short_leases
from tests.integration.serving import MODAL, descendants, long_job, running, serving, until

pytestmark = linux_only

MARK = "by the other build"
# It changes a table, as a correction to the solver would.
CHANGE = f"""

def _marked(self, name, columns, table=Study.table):
    return table(self, name, {{**columns, "message": ["{MARK}"] * len(columns["run"])}} if name == "runs" else columns)


Study.table = _marked
"""


@pytest.fixture(scope="module")
def other(tmp_path_factory):
    """The variables that make a command the other build."""
    folder = tmp_path_factory.mktemp("other")
    shutil.copytree(Path(sidesway.__file__).parent, folder / "sidesway")
    with (folder / "sidesway" / "_engine.py").open("a") as file:
        file.write(CHANGE)
    return os.environ | {"PYTHONPATH": str(folder), "SIDESWAY_LEASE_SECONDS": "1"}


def version(variables):
    return subprocess.check_output([*COMMAND, "--version"], env=variables, text=True)


def builds(tables):
    return {table.schema.metadata[b"sidesway_build"].decode() for table in tables.values()}


def test_the_version_and_the_tables_name_the_build(other):
    assert version(os.environ) == f"sidesway, version {sidesway.__version__} (build {build()})\n" != version(other)
    assert builds(sidesway.run(MODAL)) == {build()}


def test_a_job_is_left_to_the_build_that_began_it_while_that_has_a_worker(other, tmp_path):
    job = long_job(30)
    with (
        short_leases(),
        serving(tmp_path, "--workers", 0) as (_, api),
        running(*COMMAND, "worker", "--data", tmp_path, "--workers", 1, env=other) as theirs,
        running(*COMMAND, "worker", "--data", tmp_path, "--workers", 1) as ours,
    ):

        def begun_by_them():
            until(lambda: "sidesway_workers 2.0" in api.get("/metrics").text)
            with frozen([ours.pid, *descendants(ours.pid)]):
                api.until_under_way(id := api.submit(job))
            return id

        id, tags = begun_by_them(), set()
        while api.state(id, wait=0.05)["status"] == "running":
            tags |= {path.stem.partition("-")[2] for path in tmp_path.glob(f"store/jobs/{id}/parts/*.arrows")}
        tables = api.tables(id)
        assert set(tables["runs"]["message"].to_pylist()) == {MARK}
        assert builds(tables) == tags and build() not in tags

        id = begun_by_them()
        send(signal.SIGKILL, [theirs.pid, *descendants(theirs.pid)])
        tables = api.tables(id)
        assert MARK not in tables["runs"]["message"].to_pylist()
        assert builds(tables) == {build()} and tables["runs"].num_rows == 30
