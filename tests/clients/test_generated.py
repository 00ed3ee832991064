"""Clients made from the OpenAPI file by the usual generators, with their default options."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from sidesway_service.examples import all_examples
from tests.acceptance.pages import FENCE
from tests.integration.serving import MODAL, PORTAL

HERE = Path(__file__).parent
PAGE = HERE.parents[1] / "docs/clients.md"

# The types must also refuse something.
TYPES = """
import type { components } from "./sidesway";
type Schemas = components["schemas"];
declare const row: Schemas["RunsRow"];
const run: number = row.run;
// @ts-expect-error
const drift: number = row.peak_drift_ratio;
// @ts-expect-error
const misspelt: Schemas["Job"] = { analysis: { type: "time_history", scale: [1] } };
"""


def tool(path):
    if not (program := Path(sys.prefix, path)).exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {program}, which `make test` sets up")
    return program


def run(folder, *command, **options):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def folder(api, tmp_path):
    (tmp_path / "openapi.json").write_bytes(api.get("/openapi.json").content)
    return tmp_path


def test_typescript_takes_every_job_and_the_example_of_the_docs(folder, service_url):
    modules = tool("typescript/node_modules")
    (folder / "node_modules").symlink_to(modules)
    jobs = [MODAL, *(json.loads(example.job.read_bytes()) for example in all_examples().values())]
    lines = (f'const job{number}: Schemas["Job"] = {json.dumps(job, indent=1)};\n' for number, job in enumerate(jobs))
    (folder / "jobs.ts").write_text(TYPES + "".join(lines))
    (example,) = (block["code"] for block in FENCE.finditer(PAGE.read_text()) if block["language"] == "ts")
    (folder / "periods.mts").write_text(example.replace("http://127.0.0.1:8000", service_url))

    # As a .ts file it is checked too, which a .d.ts is not with --skipLibCheck.
    run(folder, modules / ".bin/openapi-typescript", "openapi.json", "--output", "sidesway.ts")
    options = ["--strict", "--target", "es2022", "--module", "nodenext", "--skipLibCheck"]
    run(folder, modules / ".bin/tsc", *options, "jobs.ts", "periods.mts")
    # A cantilever with a mass at its tip: 2π·√(m·L³ / 3EI).
    assert float(run(folder, "node", "periods.mjs")) == pytest.approx(0.29804, rel=1e-4)


def test_a_python_client_goes_from_a_record_to_its_tables(folder, service_url):
    programs = tool("python-client/bin")
    # The generator tidies its output with the ruff that came with it.
    variables = os.environ | {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": str(folder)}
    options = ["--path", "openapi.json", "--output-path", "generated", "--meta", "none", "--fail-on-warning"]
    run(folder, programs / "openapi-python-client", "generate", *options, env=variables)

    (folder / "frame.json").write_text(json.dumps(PORTAL))
    rows = json.loads(run(folder, programs / "python", HERE / "python_client.py", service_url, env=variables))
    assert list(rows) == ["RunsRow", "FloorPeaksRow", "ModesRow", "PartialRow"]
    assert rows["RunsRow"] == pq.read_table(folder / "runs.parquet").to_pylist()
    assert rows["PartialRow"] == [{"scale": 1}, {"scale": 2}]
    assert (folder / "runs.csv").read_text() == '"run","scale"\n1,2.0\n'
